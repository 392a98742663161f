import { SqlError } from "../base/errors";
import { duckdbQuoting } from "../sql/quote";
import { showTable, type TableName } from "../sql/table-name";

/** The name under which the database file is attached. It represents the stack's catalog. */
export const DATABASE = "stack";

/** The catalog of shadow tables, which are kept in memory, outside the file. */
export const SHADOW_CATALOG = "curation_stand_in";

export function duckdbSchema(table: TableName): string {
  if (table.catalog === SHADOW_CATALOG) return `memory.${duckdbQuoting.name(table.schema)}`;
  if (table.catalog !== undefined) {
    throw new SqlError(
      `${showTable(table)} is outside the stack's catalog, which is the only catalog on DuckDB. Leave the catalog out of the name.`,
    );
  }
  return `${DATABASE}.${duckdbQuoting.name(table.schema)}`;
}

export function duckdbTable(table: TableName): string {
  return `${duckdbSchema(table)}.${duckdbQuoting.name(table.name)}`;
}
