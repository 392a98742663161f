import { indent } from "../../sql/layout";
import { sparkQuoting } from "../../sql/quote";
import { interruptibly } from "../interruption";
import type { Cell, Result } from "../warehouse";
import { exactRow, readRow } from "./cells";
import { withoutData } from "./errors";
import { isQuery, withoutVariables } from "./statement-text";
import { ServerError, type ColumnDescription, type StagedFile, type Transport } from "./transport";
import { isTruncated } from "./type-names";

/** Runs statements so that values come back exact, and errors come back without data. */
export class Statements {
  constructor(
    private readonly transport: Transport,
    private readonly signal?: AbortSignal,
  ) {}

  execute(sql: string): Promise<Result> {
    return isQuery(sql) ? this.#query(sql) : this.command(sql);
  }

  /** For statements whose result, if any, is text and counts. */
  command(sql: string): Promise<Result> {
    const statement = withoutVariables(sql);
    return this.#guarded(statement, () => this.transport.run(statement, this.signal));
  }

  offer(path: string): Promise<StagedFile> {
    return this.#guarded("", () => this.transport.offer(path, this.signal));
  }

  /** The output columns of a query, without running it. */
  async columnsOf(query: string): Promise<ColumnDescription[]> {
    return this.readColumns((await this.command(`DESCRIBE QUERY ${query}`)).rows, `(${indent(query)})`);
  }

  /** Reads the rows of a DESCRIBE of `relation`. */
  async readColumns(rows: Result["rows"], relation: string): Promise<ColumnDescription[]> {
    const columns = (rows as [string, string, string | null][]).map(([name, typeName, comment]) => ({
      name,
      typeName,
      comment: comment || undefined,
    }));
    if (!columns.some(({ typeName }) => isTruncated(typeName))) return columns;
    const names = positional(columns);
    const { rows: typeNames } = await this.command(
      `SELECT ${names.map((name) => `typeof(${name}) AS ${name}`).join(", ")} ` +
        `FROM (SELECT 1) one LEFT JOIN (SELECT * FROM ${relation} LIMIT 0) AS described(${names.join(", ")}) ON true`,
    );
    return columns.map((column, index) => ({ ...column, typeName: typeNames[0]?.[index] as string }));
  }

  async #query(sql: string): Promise<Result> {
    const columns = await this.columnsOf(sql);
    const names = positional(columns);
    const { rows } = await this.command(
      `SELECT ${exactRow(names, columns)} AS exact FROM (${indent(sql)}) AS result(${names.join(", ")})`,
    );
    const read = readRow(columns);
    return { columns: columns.map(({ name }) => name), rows: rows.map(([json]): Cell[] => read(json as string)) };
  }

  #guarded<T>(statement: string, action: () => Promise<T>): Promise<T> {
    return interruptibly(this.signal, () =>
      action().catch((error: unknown) => {
        throw error instanceof ServerError ? withoutData(error, statement) : error;
      }),
    );
  }
}

// A query may output one name twice.
function positional(columns: readonly ColumnDescription[]): string[] {
  return columns.map((_, index) => sparkQuoting.name(`c${index}`));
}
