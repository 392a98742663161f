import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Engine } from "../../../engine/model/stack";
import { sparkQuoting } from "../../../engine/sql/quote";
import { assertSameRows, restate, visibleRows } from "../../support/corrections";
import { itOnSpark } from "../../support/engines";
import { changesOf, createSources, dayOfRound, describeEveryStrategy, feedRound } from "../../support/every-strategy";
import { withIntercepted, type Intercept } from "../../support/interception";
import { PIPELINE } from "../../support/pipelines";
import { day, inSandbox, type Sandbox } from "../../support/sandbox";

const CHANGES = changesOf({
  changed: "A+x@1 ; B@2",
  deleted: "A@1 ; delete@2",
  late: "A@5 ; B@3",
  rejected: "bad@1 ; A@2",
  mistaken: "A@1 ; X@2",
  shared: "A@1 crm:C+y@2 ; crm:D@3",
  new: "; A@2",
});
const RAW = ["raw_data_layer.app", "raw_data_layer.crm"];
const SOURCES = ["bronze.events", "bronze.extracts", "bronze.versions", "bronze.flagged_versions", ...RAW];

function describeTables(s: Sandbox, added: string[]) {
  describeEveryStrategy(s);
  s.table({ table_name: "partial_updates", ignore_null_updates: ["v", "note"], track_columns: ["v", "note"] });
  const pipeline = JSON.parse(readFileSync(join(s.dir, PIPELINE), "utf8"));
  for (const { schema, source_mappings } of pipeline.targets) {
    for (const name of added) {
      schema[name] = { dtype: "STRING" };
      for (const system of Object.keys(source_mappings)) source_mappings[system].column_mapping[name] = name;
    }
  }
  s.write(PIPELINE, pipeline);
}

/** Loads, runs, reads again and restates, with these columns added to every source. Returns the other columns' rows. */
async function play(s: Sandbox, added: string[] = []) {
  const names = added.map((name) => sparkQuoting.name(name));
  const selectFrom = async (tables: string[], items: string) => {
    for (const table of added.length > 0 ? tables : [])
      await s.sql(`CREATE OR REPLACE TABLE ${table} AS SELECT ${items} FROM ${table}`);
  };
  const widen = (tables: string[]) => selectFrom(tables, `*, ${names.map((name) => `'?' AS ${name}`).join(", ")}`);

  describeTables(s, added);
  await createSources(s);
  await widen(["bronze.labels"]);
  for (const round of [1, 2]) {
    if (round > 1) await selectFrom(SOURCES, `* EXCEPT (${names.join(", ")})`);
    await feedRound(s, CHANGES, round);
    await widen(SOURCES);
    await s.run(round > 1 ? { since: day(dayOfRound(1)) } : {});
  }
  for (const table of ["bronze.events", ...RAW]) await s.sql(`DELETE FROM ${table} WHERE v = 'X'`);
  await restate(s, dayOfRound(2));
  const { quarantine, ...tables } = await visibleRows(s, added);
  return { ...tables, quarantine: quarantine!.map((row) => String(JSON.parse(row).slice(0, 2))) };
}

const ALIASES = /\b([a-z][a-z_]*)\.[a-z_"]/g;
const ALL_NAMES = /\b([a-z][a-z_]*)\b(?!\()/g;

/** Plays on DuckDB, and then again with a column for each name that those statements had. */
async function playWithNames(engine: Engine, pattern: RegExp) {
  const statements: string[] = [];
  const record: Intercept = (statement, send) => (statements.push(statement), send());
  let expected = {};
  await inSandbox("duckdb", async (twin) => {
    expected = await withIntercepted({ warehouse: twin.warehouse }, "duckdb", record, (warehouse) =>
      play(Object.assign(twin, { warehouse })),
    );
  });
  const sql = statements.join("\n").replace(/'[^']*'|--.*/g, "");
  const matches = (each: RegExp) => new Set([...sql.matchAll(each)].map(([, name]) => name!));
  const taken = matches(/"(v|\w\w+)"/g);
  const names = [...matches(pattern)].filter((name) => !taken.has(name));
  assert.ok(names.includes("t") && names.length > 20, names.join());
  await inSandbox(engine, async (s) => assertSameRows(await play(s, names), expected, "With those columns"));
}

describe("in every strategy, a source column may have", () => {
  it("any name that the engine's SQL has", () => playWithNames("duckdb", ALL_NAMES));
  // Hundreds of columns would take Spark hours.
  itOnSpark("the name of any alias in the engine's SQL [on spark]", () => playWithNames("spark", ALIASES));
});
