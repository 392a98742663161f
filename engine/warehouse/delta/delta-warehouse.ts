import { ConflictError, SqlError } from "../../base/errors";
import { findNamed } from "../../base/names";
import { sameType, showType } from "../../sql/data-type";
import { indent, withSteps } from "../../sql/layout";
import { sparkSchemaName } from "../../sql/quote";
import { sparkDialect as dialect } from "../../sql/spark-dialect";
import type { TableName } from "../../sql/table-name";
import type { TableShape } from "../../sql/table-shape";
import type { Warehouse } from "../warehouse";
import { cloneTable, copyTable, shadowTablesFor } from "./copies";
import { alterTableSql, createTableSql, dependsOnShape, fillTableSql } from "./definitions";
import { describeTable, pinTable, storedColumn } from "./describe";
import { hiddenColumns } from "./masks";
import { DeltaScratch } from "./scratch";
import { isShown, withCatalog, type Renaming } from "./statement-text";
import { Statements } from "./statements";
import type { Transport } from "./transport";

export interface DeltaOptions {
  readonly local: boolean;
  /** Where the server has no catalog of the stack's name, and another stands in. */
  readonly renameCatalog?: Renaming;
}

// What a definition fails with when another process has just made the same one.
const RACE = /ALREADY_EXIST|^DELTA_(CREATE_TABLE_WITH_NON_EMPTY_LOCATION|DUPLICATE_COLUMNS_FOUND)/;

/** Delta tables, on Spark and on a SQL warehouse alike: both are sent the same statements. */
export function deltaWarehouse(transport: Transport, options: DeltaOptions): Warehouse {
  const tidying = new Statements(transport);
  const users = (sql: string): string => (options.renameCatalog ? withCatalog(sql, options.renameCatalog) : sql);

  function until(signal?: AbortSignal): Warehouse {
    const statements = new Statements(transport, signal);
    const define = async (definitions: readonly string[]): Promise<void> => {
      for (const sql of definitions) await statements.command(sql).catch(raceAsConflict);
    };
    // Asking first needs no right to create schemas.
    const createSchemaOf = async (table: TableName): Promise<void> => {
      const schema = sparkSchemaName(table);
      await statements
        .command(`DESCRIBE SCHEMA ${schema}`)
        .catch(() => define([`CREATE SCHEMA IF NOT EXISTS ${schema}`]));
    };
    const withRows = async (path: string, shape: TableShape, write: (query: string) => string[]): Promise<void> => {
      const file = await statements.offer(path);
      try {
        const present = await statements.columnsOf(`SELECT * FROM ${file.relation}`);
        const items = shape.columns.map(({ name, type }) => {
          const value = findNamed(present, name) ? dialect.name(name) : "NULL";
          return `CAST(${value} AS ${showType(type)}) AS ${dialect.name(name)}`;
        });
        await define(write(`SELECT ${items.join(", ")} FROM ${file.relation}`));
      } finally {
        // The rows are in, or the real error is on its way.
        await file.drop().catch(() => undefined);
      }
    };

    return {
      dialect,
      local: options.local,
      exclusive: false,
      until,
      execute: (sql) => statements.execute(sql),
      async executeSparkSql(sql) {
        const result = await statements.execute(users(sql));
        return isShown(sql) ? result : undefined;
      },
      async prepareSparkSql(written, views) {
        const sql = users(written);
        const steps = Object.fromEntries(Object.entries(views).map(([name, view]) => [name, view.sql]));
        const query = `SELECT * FROM (${indent(sql)}) prepared`;
        const columns = await statements.columnsOf(Object.keys(steps).length > 0 ? withSteps(steps, query) : query);
        return { sql, columns: columns.map((column) => storedColumn(column, "the query")) };
      },
      pin: (table) => pinTable(statements, table),
      scratch: (target, isRetry) => new DeltaScratch(statements, tidying, target, isRetry),
      standIns: (tables) => shadowTablesFor(statements, tidying, tables),

      describe: (table) => describeTable(statements, table),
      hiddenColumns: (table) => (options.local ? Promise.resolve([]) : hiddenColumns(statements, table)),
      createSchemaOf,
      async createTable(table, shape) {
        await createSchemaOf(table);
        await define([createTableSql(table, shape)]);
      },
      async alterTable(table, changes) {
        const actual = changes.some(dependsOnShape) ? await describeTable(statements, table) : undefined;
        await define(alterTableSql(table, changes, actual));
      },
      dropTable: (table) => define([`DROP TABLE IF EXISTS ${dialect.table(table)}`]),
      cloneTable: (from, to) => cloneTable(statements, from, to),
      copyTable: (from, to, properties) => copyTable(statements, from, to, properties),
      async compact(table) {
        // VACUUM keeps what the table's own retention asks for.
        const commands = ["OPTIMIZE", "VACUUM"];
        await define(commands.map((command) => `${command} ${dialect.table(table)}`));
        return commands;
      },

      async appendParquet(table, path) {
        const shape = await describeTable(statements, table);
        if (!shape) throw new SqlError(`${dialect.table(table)} was dropped meanwhile. Load the files again.`);
        await withRows(path, shape, (query) => [`INSERT INTO ${dialect.table(table)} ${query}`]);
      },
      async createWithParquet(table, shape, path) {
        await createSchemaOf(table);
        await withRows(path, shape, (query) => fillTableSql("CREATE", table, shape, query));
      },
      async replaceWithParquet(table, shape, path) {
        const actual = await describeTable(statements, table);
        // An overwrite keeps what a shape does not tell, such as constraints.
        await withRows(path, shape, (query) =>
          actual && sameColumns(actual, shape)
            ? [`INSERT OVERWRITE ${dialect.table(table)} ${query}`]
            : fillTableSql("CREATE OR REPLACE", table, shape, query),
        );
      },

      close: () => transport.close(),
    };
  }
  return until();
}

function sameColumns(a: TableShape, b: TableShape): boolean {
  return sameType({ kind: "struct", fields: a.columns }, { kind: "struct", fields: b.columns });
}

function raceAsConflict(error: unknown): never {
  throw error instanceof SqlError && RACE.test(error.condition ?? "") ? new ConflictError(error.message, error) : error;
}
