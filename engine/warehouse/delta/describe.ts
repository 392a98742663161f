import { SqlError } from "../../project/errors";
import { sparkTableName } from "../../project/sql/quote";
import { showTable, type TableName } from "../../project/sql/table-name";
import type { StoredColumn, TableShape } from "../../project/sql/table-shape";
import type { Cell, Result } from "../warehouse";
import type { Described, Statements } from "./statements";
import { readTypeName } from "./type-names";

const ABSENT = /^(TABLE_OR_VIEW_NOT_FOUND|SCHEMA_NOT_FOUND|DELTA_TABLE_NOT_FOUND)/;

/** Nothing if there is no such table. A view is described as a table with no properties. */
export async function describeTable(statements: Statements, table: TableName): Promise<TableShape | undefined> {
  const relation = sparkTableName(table);
  const description = await statements.command(`DESCRIBE TABLE ${relation}`).catch(orNothingIf(ABSENT));
  if (!description) return undefined;
  // Further sections, such as the partitions, follow a row without a type.
  const end = description.rows.findIndex(([, type]) => !type);
  const columns = await statements.described(description.rows.slice(0, end < 0 ? undefined : end), relation);
  // SHOW TBLPROPERTIES would be cheaper, but hides every value that has "url", "token" or "secret" in it.
  const detail = firstRow(await statements.command(`DESCRIBE DETAIL ${relation}`).catch(orNothingIf(/VIEW/)));
  const partitionBy = (detail.partitionColumns ?? []) as string[];
  return {
    columns: columns.map((column) => storedColumn(column, showTable(table))),
    comment: (detail.description as string | null) || undefined,
    properties: (detail.properties ?? {}) as Record<string, string>,
    clusterBy: (detail.clusteringColumns ?? []) as string[],
    ...(partitionBy.length > 0 ? { partitionBy } : {}),
  };
}

/** Nothing for what has no versions to read: a view, a table in another format, or one with masks or row filters. */
export async function pinTable(statements: Statements, table: TableName): Promise<string | undefined> {
  const relation = sparkTableName(table);
  try {
    const { version } = firstRow(await statements.command(`DESCRIBE HISTORY ${relation} LIMIT 1`));
    const pinned = `${relation} VERSION AS OF ${Number(version)}`;
    await statements.command(`DESCRIBE QUERY SELECT 1 FROM ${pinned}`);
    return pinned;
  } catch (error) {
    // Each kind is refused in other words. A table that cannot be read at all fails the next statement too.
    if (error instanceof SqlError && /^(42|0A)/.test(error.sqlState ?? "")) return undefined;
    throw error;
  }
}

export function storedColumn({ name, typeName, comment }: Described, owner: string): StoredColumn {
  const type = readTypeName(typeName, () => {
    throw new SqlError(
      `Column ${name} of ${owner} is ${typeName}, which cannot be curated. Cast it to another type, in a view if need be.`,
    );
  });
  return { name, type, comment };
}

function firstRow(result: Result | undefined): Record<string, Cell | undefined> {
  return Object.fromEntries(result?.columns.map((name, index) => [name, result.rows[0]?.[index]]) ?? []);
}

function orNothingIf(condition: RegExp): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof SqlError && condition.test(error.condition ?? "")) return undefined;
    throw error;
  };
}
