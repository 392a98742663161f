import { SqlError } from "../base/errors";
import { duckdbQuoting } from "../sql/quote";
import { showTable, type TableName } from "../sql/table-name";

/** What the file is attached as. It stands for the stack's catalog. */
export const DATABASE = "stack";

/** The catalog of tables that are kept in memory, outside the file. */
export const SHADOW_CATALOG = "curation_stand_in";

export function duckdbSchema(table: TableName): string {
  if (table.catalog === SHADOW_CATALOG) return `memory.${duckdbQuoting.name(table.schema)}`;
  if (table.catalog !== undefined) {
    throw new SqlError(
      `${showTable(table)} is outside the stack's catalog, and DuckDB has no other. Leave the catalog out of the name.`,
    );
  }
  return `${DATABASE}.${duckdbQuoting.name(table.schema)}`;
}

export function duckdbTable(table: TableName): string {
  return `${duckdbSchema(table)}.${duckdbQuoting.name(table.name)}`;
}
