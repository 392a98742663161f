import { SqlError } from "../../base/errors";
import { findNamed } from "../../base/names";
import { sameType, showType } from "../../sql/data-type";
import { indent } from "../../sql/layout";
import { sparkSchemaName } from "../../sql/quote";
import { sparkDialect as dialect } from "../../sql/spark-dialect";
import { step, withSteps } from "../../sql/steps";
import type { TableName } from "../../sql/table-name";
import type { TableShape } from "../../sql/table-shape";
import type { Warehouse } from "../warehouse";
import { cloneTable, copyTable } from "./copies";
import { alterTableSql, createTableSql, dependsOnShape, fillTableSql } from "./definitions";
import { describeTable, storedColumn } from "./describe";
import { raceAsConflict } from "./errors";
import { lastCommitLeftRows, pinTable } from "./history";
import { hiddenColumns } from "./masks";
import { ownersOn } from "./owners";
import { purgeTables } from "./purge";
import { deltaScratch } from "./staging/scratch";
import { leaseShadowTables } from "./staging/shadow-sets";
import { StagingArea } from "./staging/staging-area";
import { vacuumStaging } from "./staging/upkeep";
import { Vacancies } from "./staging/vacancies";
import { returnsRows, withCatalog, type CatalogRename } from "./statement-text";
import { Statements } from "./statements";
import type { Transport } from "./transport";
import { defineTableOrView } from "./views";

export interface DeltaOptions {
  readonly local: boolean;
  /** Set when the server has no catalog with the stack's name, and another catalog is used instead. */
  readonly renameCatalog?: CatalogRename;
}

const ignore = (): void => undefined;

/** Delta tables, on Spark and on a SQL warehouse alike: both are sent the same statements. */
export function deltaWarehouse(server: Transport, options: DeltaOptions): Warehouse {
  const transport = new Vacancies(server);
  const area = new StagingArea(new Statements(transport), options.local);
  // Unity Catalog cannot replace a shallow clone, so each one would have to be dropped, and count against its quota.
  const canClone = options.local || options.renameCatalog !== undefined;
  const rewriteUserSql = (sql: string): string =>
    options.renameCatalog ? withCatalog(sql, options.renameCatalog) : sql;

  function until(signal?: AbortSignal): Warehouse {
    const statements = new Statements(transport, signal);
    const define = async (definitions: readonly string[]): Promise<void> => {
      for (const sql of definitions) await defineTableOrView(statements, sql).catch(raceAsConflict);
    };
    // Check first, so that no permission to create schemas is needed when the schema exists.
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
        // Ignore a failed cleanup: either the rows are loaded, or a more important error is being thrown.
        await file.drop().catch(() => undefined);
      }
    };

    return {
      dialect,
      local: options.local,
      exclusive: false,
      owners: ownersOn(statements),
      until,
      execute: (sql) => statements.execute(sql),
      async executeSparkSql(sql) {
        const result = await statements.execute(rewriteUserSql(sql));
        return returnsRows(sql) ? result : undefined;
      },
      async prepareSparkSql(written, views) {
        const sql = rewriteUserSql(written);
        const steps = Object.entries(views).map(([name, view]) => step(name, "What the query reads", [], view.sql));
        const query = `SELECT * FROM (${indent(sql)}) prepared`;
        const columns = await statements.columnsOf(withSteps(steps, query));
        return { sql, columns: columns.map(storedColumn) };
      },
      pin: (table) => pinTable(statements, table),
      scratch: (target, isRetry, warn = ignore) => deltaScratch(statements, area, { target, isRetry, warn }),
      standIns: (tables, warn = ignore) => leaseShadowTables(area, transport, tables, warn),
      vacuumStaging: (beside) => vacuumStaging(statements, area, beside),

      describe: (table) => describeTable(statements, table),
      isKnownToHaveRows: (table) => lastCommitLeftRows(statements, table),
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
      cloneTable: (from, to) => (canClone ? cloneTable : copyTable)(statements, from, to),
      copyTable: (from, to, properties) => copyTable(statements, from, to, properties),
      async compact(table) {
        // VACUUM follows the table's own retention setting.
        const commands = ["OPTIMIZE", "VACUUM"];
        await define(commands.map((command) => `${command} ${dialect.table(table)}`));
        return commands;
      },
      purge: (tables) => purgeTables(statements, tables),

      async appendParquet(table, path) {
        const shape = await describeTable(statements, table);
        if (!shape) throw new SqlError(`${dialect.table(table)} was dropped during the load. Load the files again.`);
        await withRows(path, shape, (query) => [`INSERT INTO ${dialect.table(table)} ${query}`]);
      },
      async createWithParquet(table, shape, path) {
        await createSchemaOf(table);
        await withRows(path, shape, (query) => fillTableSql("CREATE", table, shape, query));
      },
      async replaceWithParquet(table, shape, path) {
        const actual = await describeTable(statements, table);
        // Prefer an overwrite, which keeps what `TableShape` does not describe, such as constraints.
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
