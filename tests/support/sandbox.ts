import assert from "node:assert/strict";
import { applyProject, loadProject, runProject, type RunOptions } from "../../engine";
import type { Engine } from "../../engine/model/stack";
import { runScript } from "../../engine/operations/script";
import { showType } from "../../engine/sql/data-type";
import { sparkQuoting } from "../../engine/sql/quote";
import { onEngines, openEmpty, type Reach } from "./engines";
import { Folder } from "./folder";

const DAY = 86_400_000;
const DAY_ZERO = Date.UTC(2024, 11, 31);

/** Day 1 is 2025-01-01. */
export const day = (n: number) => new Date(DAY_ZERO + Math.round(n * DAY)).toISOString().slice(0, 19).replace("T", " ");
export const dayOf = (text: unknown) => (Date.parse(`${String(text).replace(" ", "T")}Z`) - DAY_ZERO) / DAY;

export interface Event {
  id?: string | null;
  system?: string;
  v?: string | null;
  note?: string | null;
  deleted?: boolean | null;
  at?: number | null;
  arrived?: number | null;
}

interface SourceVersion extends Event {
  start: number | null;
  end: number | null;
}

const text = (value: string | null) => (value === null ? "NULL" : sparkQuoting.string(value));
const instant = (n: number | null) => (n === null ? "NULL" : `TIMESTAMP'${day(n)}'`);

/** A project folder with its warehouse open, driven through the engine's API. */
export class Sandbox extends Folder {
  warehouse!: Awaited<ReturnType<typeof openEmpty>>;
  /** Events arrive and runs happen on this day. Each run moves it on by one. */
  today = 100;
  warnings: string[] = [];

  static async open(engine: Engine = "duckdb") {
    const sandbox = new Sandbox();
    sandbox.warehouse = await openEmpty(engine, sandbox.dir);
    await sandbox.sql(`CREATE SCHEMA bronze; CREATE TABLE bronze.events (
      id STRING, source_system STRING, v STRING, note STRING, deleted_ind BOOLEAN, event_ts TIMESTAMP, ingestion_ts TIMESTAMP)`);
    return sandbox;
  }

  async close() {
    await this.warehouse.close();
    this.remove();
  }

  async sql(script: string) {
    return (await runScript(this.warehouse, script))?.rows ?? [];
  }

  async expect(query: string, rows: unknown[][]) {
    assert.deepEqual(await this.sql(query), rows);
  }

  /** As "id string, n decimal(4,1)". */
  async columns(schema: string, name: string) {
    const { columns } = (await this.warehouse.describe({ schema, name }))!;
    return columns.map((column) => `${column.name} ${showType(column.type).toLowerCase()}`).join(", ");
  }

  /** Delta drops a column only under column mapping. */
  async dropColumn(table: string, column: string) {
    await this.sql(`ALTER TABLE ${table} SET TBLPROPERTIES ('delta.columnMapping.mode' = 'name');
      ALTER TABLE ${table} DROP COLUMN ${column}`);
  }

  /** Appends to `bronze.events`. "A@3 k2:B@4" is value A for k1 on day 3, and B for k2 on day 4. */
  async arrive(...events: (Event | string)[]) {
    const parse = (word: string): Event => {
      const [, id, v, at] = /^(?:(\w+):)?(\w+)@(\d+)$/.exec(word)!;
      return { id, v, at: Number(at) };
    };
    const rows = events
      .flatMap((event) => (typeof event === "string" ? event.split(" ").map(parse) : event))
      .map(({ id = "k1", system = "app", v = null, note = null, deleted = false, at = 1, arrived = this.today }) =>
        [text(id), text(system), text(v), text(note), String(deleted), instant(at), instant(arrived)].join(", "),
      );
    await this.sql(`INSERT INTO bronze.events VALUES (${rows.join("), (")})`);
  }

  /**
   * Writes to `bronze.versions`, whose dates are Lakeflow's, or with `named` the default SCD2 columns.
   * "A[1,5) k2:B[5,)" is value A for k1 from day 1 to day 5, and B for k2 from then on.
   */
  async versions(versions: string | SourceVersion[], { named = false, replace = false } = {}) {
    const parse = (word: string): SourceVersion => {
      const [, id, v, start, end] = /^(?:(\w+):)?(\w+)\[(\d*),(\d*)\)$/.exec(word)!;
      return { id, v, start: start ? Number(start) : null, end: end ? Number(end) : null };
    };
    const rows = (typeof versions === "string" ? versions.split(" ").map(parse) : versions).map(
      ({ id = "k1", system = "app", v = null, note = null, arrived = this.today, start, end }) =>
        [
          ...[id, system, v, note].map(text),
          ...[arrived, start, end].map(instant),
          ...(named ? [end === null] : []),
        ].join(", "),
    );
    const dates = named
      ? "effective_start_date TIMESTAMP, effective_end_date TIMESTAMP, is_current BOOLEAN"
      : "__START_AT TIMESTAMP, __END_AT TIMESTAMP";
    await this.sql(`CREATE TABLE IF NOT EXISTS bronze.versions (
      id STRING, source_system STRING, v STRING, note STRING, ingestion_ts TIMESTAMP, ${dates})`);
    if (rows.length > 0)
      await this.sql(`INSERT ${replace ? "OVERWRITE" : "INTO"} bronze.versions VALUES (${rows.join("), (")})`);
    else if (replace) await this.sql("DELETE FROM bronze.versions");
  }

  async apply() {
    return applyProject(await loadProject(this.dir), this.warehouse);
  }

  /** Runs, whatever comes of it. */
  async attempt(options: RunOptions = {}) {
    this.warnings = [];
    return runProject(await loadProject(this.dir), this.warehouse, {
      now: day(this.today++),
      onEvent: (event) => event.kind === "warning" && this.warnings.push(event.message),
      ...options,
    });
  }

  /** Runs successfully, and returns the first table's counts as [inserted, updated]. */
  async run(options: RunOptions = {}) {
    const { tables } = await this.attempt(options);
    assert.deepEqual(
      tables.flatMap((table) => table.error_message ?? []),
      [],
    );
    return [tables[0]?.records_inserted, tables[0]?.records_updated];
  }

  /** Runs, and returns why a table failed. */
  async failure(options: RunOptions = {}) {
    const failed = (await this.attempt(options)).tables.find((table) => table.status === "FAILED");
    assert.ok(failed, "No table failed");
    return failed.error_message ?? "";
  }

  /** Runs after each batch of "A@1 ; B@2", and returns the last counts. */
  async play(batches: string) {
    let counts;
    for (const batch of batches.split(" ; ")) {
      await this.arrive(batch);
      counts = await this.run();
    }
    return counts;
  }

  /** As "k1 A[100,101) k1 B[101,)". */
  async history(value = "v") {
    const rows = await this.sql(
      `SELECT id, ${value}, deleted_ind, effective_start_date, effective_end_date, is_current FROM silver.items ORDER BY 1, 4`,
    );
    const version = ([id, v, deleted, start, end, current]: readonly unknown[]) =>
      `${id} ${deleted ? "deleted" : v}[${dayOf(start)},${current ? "" : dayOf(end)})`;
    return rows.map(version).join(" ");
  }
}

type Test = (sandbox: Sandbox, engine: Engine) => Promise<unknown>;

export async function inSandbox(engine: Engine, test: Test) {
  const sandbox = await Sandbox.open(engine);
  try {
    await test(sandbox, engine);
  } finally {
    await sandbox.close();
  }
}

const scenarioOn = (reach: Reach) => (title: string, test: Test) =>
  onEngines(reach, title, (engine) => inSandbox(engine, test));

/** A test with a sandbox of its own, once for each engine. */
export const scenario = Object.assign(scenarioOn("spark"), {
  /** For what is decided in Node, and sends no SQL that other scenarios do not. */
  light: scenarioOn("duckdb"),
  /** For what goes through the SQL driver in a way of its own. */
  everywhere: scenarioOn("databricks"),
  onlyDuckDb: scenarioOn("only duckdb"),
  onlyDelta: scenarioOn("only delta"),
  /** Spark stages rows in reused tables, and the stand-in for a warehouse in temporary ones. */
  eachStaging: scenarioOn("spark and databricks"),
});
