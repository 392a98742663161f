import { CurationError } from "../../base/errors";
import { shadowTableName } from "../../formats/scratch-names";
import { sparkQuoting, sparkSchemaName, sparkTableName } from "../../sql/quote";
import { showTable, type TableName } from "../../sql/table-name";
import type { TableShape } from "../../sql/table-shape";
import type { ShadowTables } from "../warehouse";
import { createTableSql, fillTableSql, settable } from "./definitions";
import { describeMasks, describeTable, orNothingIfAbsent, orNothingIfUnsupported } from "./describe";
import type { Statements } from "./statements";

/**
 * Each shadow table goes in the schema of the table that it shadows. If that schema has to be created, it is dropped on
 * release, unless something else has been put in it.
 */
export async function shadowTablesFor(
  statements: Statements,
  cleanup: Statements,
  tables: readonly TableName[],
): Promise<ShadowTables> {
  const names = new Map(tables.map((table) => [showTable(table), shadowTableName(table)]));
  const absent: string[] = [];
  for (const schema of new Set(tables.map(sparkSchemaName))) {
    if (!(await statements.command(`DESCRIBE SCHEMA ${schema}`).catch(orNothingIfAbsent))) absent.push(schema);
  }
  const drops = [
    ...[...names.values()].map((name) => `DROP TABLE IF EXISTS ${sparkTableName(name)}`),
    ...absent.map((schema) => `DROP SCHEMA IF EXISTS ${schema} RESTRICT`),
  ];
  return {
    names,
    // A table that cannot be dropped now is cleaned up later, like any abandoned scratch table.
    async release() {
      for (const drop of drops) await cleanup.command(drop).catch(() => undefined);
    },
  };
}

/** Unity Catalog cannot clone a table that has masks, so such a table is copied instead. */
export async function cloneTable(statements: Statements, from: TableName, to: TableName): Promise<void> {
  const clone = `CREATE TABLE ${sparkTableName(to)} SHALLOW CLONE ${sparkTableName(from)}`;
  const hasMasks = (await describeMasks(statements, from)).length > 0;
  if (hasMasks || !(await statements.command(clone).catch(orNothingIfUnsupported)))
    await copyTable(statements, from, to);
}

export async function copyTable(
  statements: Statements,
  from: TableName,
  to: TableName,
  properties?: TableShape["properties"],
): Promise<void> {
  const original = await describeTable(statements, from);
  if (!original) throw new CurationError(`${showTable(from)} was dropped while it was being copied. Try again.`);
  const shape = { ...original, properties: settable(properties ?? original.properties) };
  const rows = `SELECT * FROM ${sparkTableName(from)}`;
  const masks = (await describeMasks(statements, from)).map(
    ({ column, path }) =>
      `ALTER TABLE ${sparkTableName(to)} ALTER COLUMN ${sparkQuoting.name(column)} SET MASK ${path.map(sparkQuoting.name).join(".")}`,
  );
  // A new table gets its masks before its rows. An existing table must be replaced in a single commit.
  const steps = (await describeTable(statements, to))
    ? fillTableSql("CREATE OR REPLACE", to, shape, rows).toSpliced(1, 0, ...masks)
    : [createTableSql(to, shape), ...masks, `INSERT INTO ${sparkTableName(to)} ${rows}`];
  for (const sql of steps) await statements.command(sql);
}
