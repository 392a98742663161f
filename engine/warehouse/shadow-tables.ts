import { replaceTables } from "../sql/replace-tables";
import { showTable, type TableName } from "../sql/table-name";
import type { ShadowTables, Warehouse } from "./warehouse";

/** Wraps a warehouse so that reads and writes of these tables go to their shadow tables. */
export function redirected(inner: Warehouse, catalog: string, others: ShadowTables["names"]): Warehouse {
  const other = (table: TableName): TableName => others.get(showTable(table)) ?? table;
  const rewriteUserSql = (sql: string): string => replaceTables(sql, catalog, others);
  return {
    dialect: { ...inner.dialect, table: (table) => inner.dialect.table(other(table)) },
    local: inner.local,
    exclusive: inner.exclusive,
    database: inner.database,
    until: (signal) => redirected(inner.until(signal), catalog, others),
    execute: (sql) => inner.execute(sql),
    executeSparkSql: (sql) => inner.executeSparkSql(rewriteUserSql(sql)),
    prepareSparkSql: (sql, views) => inner.prepareSparkSql(rewriteUserSql(sql), views),
    pin: (table) => inner.pin(other(table)),
    scratch: (target, isRetry, warn) => inner.scratch(other(target), isRetry, warn),
    standIns: (tables, warn) => inner.standIns(tables, warn),
    describe: (table) => inner.describe(other(table)),
    isKnownToHaveRows: async (table) => (await inner.isKnownToHaveRows?.(other(table))) ?? false,
    // Not redirected, because a shadow table may have been filled through the real table's masks.
    hiddenColumns: (table) => inner.hiddenColumns(table),
    createTable: (table, shape) => inner.createTable(other(table), shape),
    createSchemaOf: (table) => inner.createSchemaOf(other(table)),
    alterTable: (table, changes) => inner.alterTable(other(table), changes),
    dropTable: (table) => inner.dropTable(other(table)),
    cloneTable: (from, to) => inner.cloneTable(other(from), other(to)),
    copyTable: (from, to, properties) => inner.copyTable(other(from), other(to), properties),
    compact: (table) => inner.compact(other(table)),
    purge: (tables) => inner.purge(tables.map(other)),
    appendParquet: (table, path) => inner.appendParquet(other(table), path),
    createWithParquet: (table, shape, path) => inner.createWithParquet(other(table), shape, path),
    replaceWithParquet: (table, shape, path) => inner.replaceWithParquet(other(table), shape, path),
    close: () => Promise.resolve(),
  };
}

/** Runs `use` with these tables redirected to shadow tables, which do not exist yet and are emptied afterwards. */
export async function withShadowTables<T>(
  warehouse: Warehouse,
  { catalog, tables, warn }: { catalog: string; tables: readonly TableName[]; warn: (message: string) => void },
  use: (other: Warehouse, nameOf: (table: TableName) => TableName) => Promise<T>,
): Promise<T> {
  const shadows = await warehouse.standIns(tables, warn);
  try {
    return await use(
      redirected(warehouse, catalog, shadows.names),
      (table) => shadows.names.get(showTable(table)) ?? table,
    );
  } finally {
    await shadows.release();
  }
}
