import type { Cursor } from "../../../sql/cursor";
import { readType } from "../../../sql/data-type";
import type { StoredColumn, TableShape } from "../../../sql/table-shape";
import { unsupported } from "../../../transpiler/value";

/** The parts of CREATE TABLE and ALTER TABLE. */

export function readColumns(cursor: Cursor): StoredColumn[] {
  return cursor.parenthesized(() => (skipPrimaryKey(cursor) ? [] : [readColumn(cursor)])).flat();
}

export function readColumn(cursor: Cursor): StoredColumn {
  let column: StoredColumn = { name: cursor.name(), type: readType(cursor) };
  while (cursor.next?.kind === "word") {
    if (cursor.accept("NOT", "NULL")) column = { ...column, notNull: true };
    else if (cursor.accept("COMMENT")) column = { ...column, comment: cursor.string() };
    else if (!cursor.accept("PRIMARY", "KEY")) unsupported(`${cursor.name().toUpperCase()} in a column's definition`);
  }
  return column;
}

// Databricks does not enforce a primary key, so DuckDB must not enforce it either.
function skipPrimaryKey(cursor: Cursor): boolean {
  const isNamed = cursor.accept("CONSTRAINT") && cursor.name() !== "";
  if (!cursor.accept("PRIMARY", "KEY")) return isNamed && unsupported("a constraint other than PRIMARY KEY");
  cursor.parenthesized(() => cursor.name());
  return true;
}

export function readTableClauses(cursor: Cursor): Omit<TableShape, "columns"> {
  const names = (): string[] => cursor.parenthesized(() => cursor.name());
  let clauses: Omit<TableShape, "columns"> = { properties: {}, clusterBy: [] };
  while (cursor.next?.kind === "word" && !cursor.sees("AS") && !cursor.sees("SELECT")) {
    if (cursor.accept("COMMENT")) clauses = { ...clauses, comment: cursor.string() };
    else if (cursor.accept("TBLPROPERTIES")) clauses = { ...clauses, properties: readProperties(cursor) };
    else if (cursor.accept("CLUSTER", "BY")) clauses = { ...clauses, clusterBy: names() };
    else if (cursor.accept("PARTITIONED", "BY")) clauses = { ...clauses, partitionBy: names() };
    else if (!cursor.accept("USING", "DELTA")) unsupported(`CREATE TABLE ... ${cursor.name().toUpperCase()}`);
  }
  return clauses;
}

export function readProperties(cursor: Cursor): Record<string, string> {
  const entries = cursor.parenthesized((): [string, string] => {
    const key = readPropertyKey(cursor);
    cursor.accept("=");
    if (cursor.next?.kind === "string") return [key, cursor.string()];
    return [key, cursor.next?.kind === "number" ? String(cursor.integer()) : cursor.name().toLowerCase()];
  });
  return Object.fromEntries(entries);
}

export function readPropertyKey(cursor: Cursor): string {
  return cursor.next?.kind === "string" ? cursor.string() : cursor.dottedName().join(".");
}
