import { SqlError } from "../../base/errors";
import { VARIANT } from "../../sql/data-type";
import { sparkTableName } from "../../sql/quote";
import type { TableName } from "../../sql/table-name";
import type { StoredColumn, TableShape } from "../../sql/table-shape";
import { nameOf, tokenize } from "../../sql/tokens";
import type { Cell, Result } from "../warehouse";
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

export async function propertiesOf(statements: Statements, relation: string): Promise<Record<string, string>> {
  const shown = (await statements.command(`SHOW TBLPROPERTIES ${relation}`)).rows as [string, string][];
  // SHOW TBLPROPERTIES redacts any value containing "url", "token" or "secret". DESCRIBE DETAIL redacts nothing, but
  // runs a job, so it is only a fallback.
  if (!shown.some(([, value]) => value.endsWith("(redacted)"))) return Object.fromEntries(shown);
  const [detail = {}] = byColumnName(
    await statements.command(`DESCRIBE DETAIL ${relation}`).catch(orNothingIfUnsupported),
  );
  return {
    ...Object.fromEntries(shown),
    ...(detail.properties as Record<string, string> | undefined),
    clusteringColumns: JSON.stringify(((detail.clusteringColumns ?? []) as string[]).map((name) => [name])),
  };
}

export function storedColumn({ name, typeName, comment }: ColumnDescription): StoredColumn {
  const type = readTypeName(typeName, (other) =>
    other === "variant" ? VARIANT : { kind: "unsupported", name: other },
  );
  return { name, type, comment };
}

export function byColumnName(result: Result | undefined): Record<string, Cell | undefined>[] {
  return result?.rows.map((row) => Object.fromEntries(result.columns.map((name, at) => [name, row[at]]))) ?? [];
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
