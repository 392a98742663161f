import { SqlError } from "../../base/errors";
import { VARIANT } from "../../sql/data-type";
import { sparkTableName } from "../../sql/quote";
import type { TableName } from "../../sql/table-name";
import type { StoredColumn, TableShape } from "../../sql/table-shape";
import { nameOf, tokenize } from "../../sql/tokens";
import type { Cell, Pinned, Result } from "../warehouse";
import { FailedStatementError } from "./errors";
import type { Statements } from "./statements";
import type { ColumnDescription } from "./transport";
import { readTypeName } from "./type-names";

// Spark's conditions, and then Unity Catalog's.
const ABSENT = /^((TABLE_OR_VIEW|SCHEMA|DELTA_TABLE|TEMP_TABLE)_NOT_FOUND|(TABLE|SCHEMA)_DOES_NOT_EXIST)/;

/** Returns undefined if there is no such table. */
export async function describeTable(statements: Statements, table: TableName): Promise<TableShape | undefined> {
  const relation = sparkTableName(table);
  const section = await describeSections(statements, table);
  if (!section) return undefined;
  const masks = masksIn(section);
  const columns = await statements.readColumns(section(""), relation);
  const [, comment] = section("# Detailed Table Information").find(([key]) => key === "Comment") ?? [];
  const partitionBy = section("# Partition Information").map(([name]) => unquoted(name as string));
  const { clusteringColumns = "[]", ...properties } = await propertiesOf(statements, relation);
  return {
    columns: columns.map((column) => {
      const mask = masks.find((each) => each.column === column.name)?.path.at(-1);
      return { ...storedColumn(column), ...(mask === undefined ? {} : { mask }) };
    }),
    comment: (comment as string | undefined) || undefined,
    properties,
    clusterBy: (JSON.parse(clusteringColumns) as string[][]).map((path) => path.join(".")),
    ...(partitionBy.length > 0 ? { partitionBy } : {}),
  };
}

export interface Mask {
  readonly column: string;
  readonly typeName: string;
  /** The function's catalog, schema and name. */
  readonly path: readonly string[];
}

export async function describeMasks(statements: Statements, table: TableName): Promise<Mask[]> {
  const section = await describeSections(statements, table);
  return section ? masksIn(section) : [];
}

type Sections = (heading: string) => Result["rows"];

async function describeSections(statements: Statements, table: TableName): Promise<Sections | undefined> {
  const description = statements.command(`DESCRIBE TABLE EXTENDED ${sparkTableName(table)}`);
  return description.then(({ rows }) => sectionsOf(rows), orNothingIfAbsent);
}

function masksIn(section: Sections): Mask[] {
  const types = new Map(section("").map(([name, type]) => [name, type as string]));
  return (section("# Column Masks") as [string, string][]).map(([name, call]) => {
    const column = types.has(name) ? name : unquoted(name);
    const dotted = /^(?:`(?:[^`]|``)*`|[\w.])*/.exec(call)?.[0] ?? "";
    return { column, typeName: types.get(column) ?? "", path: tokenize(dotted).flatMap((part) => nameOf(part) ?? []) };
  });
}

/** The columns come first, with no heading. A heading is a row that starts with # and has no type. */
function sectionsOf(rows: Result["rows"]): Sections {
  const sections = new Map<string, Result["rows"][number][]>();
  let heading = "";
  for (const row of rows) {
    const [name, type] = row as [string, string | null];
    if (!type && /^(#|$)/.test(name)) heading = name || "#";
    else if (heading === "" || name !== "# col_name") sections.set(heading, [...(sections.get(heading) ?? []), row]);
  }
  return (wanted) => sections.get(wanted) ?? [];
}

function unquoted(name: string): string {
  return /^`.*`$/s.test(name) ? name.slice(1, -1).replaceAll("``", "`") : name;
}

async function propertiesOf(statements: Statements, relation: string): Promise<Record<string, string>> {
  const shown = (await statements.command(`SHOW TBLPROPERTIES ${relation}`)).rows as [string, string][];
  // SHOW TBLPROPERTIES redacts any value containing "url", "token" or "secret". DESCRIBE DETAIL redacts nothing, but
  // runs a job, so it is only a fallback.
  if (!shown.some(([, value]) => value.endsWith("(redacted)"))) return Object.fromEntries(shown);
  const detail = firstRow(await statements.command(`DESCRIBE DETAIL ${relation}`).catch(orNothingIfUnsupported));
  return {
    ...Object.fromEntries(shown),
    ...(detail.properties as Record<string, string> | undefined),
    clusteringColumns: JSON.stringify(((detail.clusteringColumns ?? []) as string[]).map((name) => [name])),
  };
}

/**
 * Returns undefined where time travel is unavailable: for a view, a table in another format, or a table with masks or
 * row filters.
 */
export async function pinTable(statements: Statements, table: TableName): Promise<Pinned | undefined> {
  const relation = sparkTableName(table);
  const pin = async (): Promise<Pinned> => {
    const { version, timestamp } = await lastCommit(statements, table);
    const pinned = `${relation} VERSION AS OF ${Number(version)}`;
    await statements.command(`DESCRIBE QUERY SELECT 1 FROM ${pinned}`);
    // Include the timestamp, because a recreated table numbers its versions from 0 again.
    return { relation: pinned, version: JSON.stringify([version, timestamp]) };
  };
  return pin().catch(orNothingIfFailed);
}

/**
 * Whether the last commit is a MERGE that inserted or updated a row. Reading even one row would first have Delta replay
 * the table's log and list its files, which is the largest cost of an idle run.
 */
export async function lastCommitLeftRows(statements: Statements, table: TableName): Promise<boolean> {
  const commit = await lastCommit(statements, table).catch(orNothingIfFailed);
  const metrics = commit?.operationMetrics as Record<string, string | undefined> | null | undefined;
  return Number(metrics?.numTargetRowsInserted) > 0 || Number(metrics?.numTargetRowsUpdated) > 0;
}

async function lastCommit(statements: Statements, table: TableName): Promise<Record<string, Cell | undefined>> {
  return firstRow(await statements.command(`DESCRIBE HISTORY ${sparkTableName(table)} LIMIT 1`));
}

export function storedColumn({ name, typeName, comment }: ColumnDescription): StoredColumn {
  const type = readTypeName(typeName, (other) =>
    other === "variant" ? VARIANT : { kind: "unsupported", name: other },
  );
  return { name, type, comment };
}

function firstRow(result: Result | undefined): Record<string, Cell | undefined> {
  return Object.fromEntries(result?.columns.map((name, index) => [name, result.rows[0]?.[index]]) ?? []);
}

export function orNothingIfAbsent(error: unknown): undefined {
  if (error instanceof SqlError && ABSENT.test(error.condition ?? "")) return undefined;
  throw error;
}

/**
 * For a statement that has a fallback. Each kind of table refuses in its own way, so any answer of the server counts.
 * This hides nothing: a table that cannot be read at all fails the fallback too.
 */
export function orNothingIfFailed(error: unknown): undefined {
  if (error instanceof FailedStatementError) return undefined;
  throw error;
}

// A view, a materialised view or a table in another format. Each gives a different error, so whole classes are matched.
function orNothingIfUnsupported(error: unknown): undefined {
  if (error instanceof SqlError && /^(42|0A|56038)/.test(error.sqlState ?? "")) return undefined;
  // This one has no SQLSTATE.
  if (error instanceof SqlError && error.condition?.startsWith("ROW_COLUMN_ACCESS")) return undefined;
  throw error;
}
