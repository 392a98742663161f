import assert from "node:assert/strict";
import {
  eraseSubject,
  loadProject,
  restateTables,
  type EraseOptions,
  type RestateOptions,
  type Warehouse,
} from "../../engine";
import { isReservedName } from "../../engine/formats/engine-columns";
import { allTables } from "../../engine/model/any-table";
import { sparkQuoting } from "../../engine/sql/quote";
import { showTable } from "../../engine/sql/table-name";
import { day, type Sandbox } from "./sandbox";
import { sortedRows } from "./strategies";

interface Through {
  /** Default: the sandbox's own. */
  warehouse?: Warehouse;
}

/** Restates half a day before the next run, whatever comes of it. Default: every table. */
export async function tryRestate(
  s: Sandbox,
  from: number,
  options: RestateOptions & Through & { tables?: string[] } = {},
) {
  const project = await loadProject(s.dir);
  const { tables = project.order.map(({ table }) => table), warehouse = s.warehouse } = options;
  return restateTables(project, warehouse, tables, { from: day(from), now: day(s.today - 0.5), ...options });
}

export async function restate(...args: Parameters<typeof tryRestate>) {
  const restated = await tryRestate(...args);
  assert.deepEqual(
    restated.tables.flatMap(({ table_name: name, error_message: error }) => (error ? `${name}: ${error}` : [])),
    [],
  );
  return restated;
}

export async function erase(s: Sandbox, values: string[], options: EraseOptions & Through = {}) {
  const { warehouse = s.warehouse } = options;
  return eraseSubject(await loadProject(s.dir), warehouse, "member", values, { now: day(s.today - 0.5), ...options });
}

/** What readers see of each table, and what the quarantine has of it. Stamps of when a row was written are left out. */
export async function visibleRows(s: Sandbox, except: string[] = []) {
  const seen: Record<string, string[]> = {};
  for (const { name, target } of allTables(await loadProject(s.dir))) {
    const columns = (await s.warehouse.describe(target))!.columns
      .filter((column) => !isReservedName(column.name) && !["_unified_at", ...except].includes(column.name))
      .map((column) => sparkQuoting.name(column.name));
    seen[name] = await sortedRows(s, `SELECT ${columns.join(", ")} FROM ${showTable(target)}`);
  }
  seen.quarantine = await sortedRows(
    s,
    "SELECT table_name, reason, record, resolved_at IS NULL FROM silver.curation_quarantine",
  );
  return seen;
}

/** Fails with just the rows that differ. */
export function assertSameRows(actual: Record<string, string[]>, expected: Record<string, string[]>, when: string) {
  const only = (rows: typeof actual, others: typeof actual, sign: string) =>
    Object.entries(rows).flatMap(([table, each]) => {
      const left = [...(others[table] ?? [])];
      return each.flatMap((row) =>
        left.includes(row) && left.splice(left.indexOf(row), 1) ? [] : `${table} ${row} ${sign}`,
      );
    });
  const differences = [...only(actual, expected, "is unexpected"), ...only(expected, actual, "is missing")].sort();
  assert.ok(differences.length === 0, `${when}:\n${differences.join("\n")}`);
}

const SCHEMAS = [
  "bronze",
  "raw_data_layer",
  "silver",
  "unified",
  "curation_staging_silver",
  "curation_staging_unified",
];

/** The tables of any schema that have this text in some value. */
export async function tablesHolding(s: Sandbox, text: string) {
  const found = [];
  for (const schema of SCHEMAS) {
    for (const [, name] of await s.sql(`SHOW TABLES IN ${schema}`).catch(() => [])) {
      if (JSON.stringify(await s.sql(`SELECT * FROM ${schema}.${name}`)).includes(text))
        found.push(`${schema}.${name}`);
    }
  }
  return found.sort();
}
