import { SqlError } from "../../../base/errors";
import { suggest } from "../../../base/names";
import { showTable, tableNameOf, type TableName } from "../../../sql/table-name";
import type { KnownTable } from "../../../transpiler/scope";
import type { Catalog } from "../catalog";
import type { Session } from "../session";

/** What a user's statement runs against. */
export interface Database {
  readonly catalogName: string;
  readonly catalog: Catalog;
  readonly session: Session;
}

/** As in Spark, a name without a schema is in `default`. */
export function resolveName(parts: readonly string[], { catalogName }: Database): TableName {
  return tableNameOf(parts, { catalog: catalogName, schema: "default" });
}

/** Reads the columns of the tables that a statement mentions in advance, so that translation can be synchronous. */
export async function lookUp(
  mentioned: readonly string[][],
  database: Database,
): Promise<(parts: readonly string[]) => KnownTable> {
  const found = new Map<string, KnownTable>();
  for (const parts of mentioned.filter((name) => !name.some((part) => /\s/.test(part)))) {
    const name = resolveName(parts, database);
    const columns = found.get(showTable(name))?.columns ?? (await database.catalog.describe(name))?.columns;
    if (columns) found.set(showTable(name), { name, columns });
  }
  const existing = await database.catalog.tableNames();
  return (parts) => {
    const table = found.get(showTable(resolveName(parts, database)));
    if (table) return table;
    const hint = existing.length > 0 ? suggest(parts.slice(-2).join("."), existing) : "Create or load it first.";
    throw new SqlError(`There is no table ${parts.join(".")}. ${hint}`);
  };
}
