import assert from "node:assert/strict";
import fc from "fast-check";
import { loadProject, type RunOptions } from "../../engine";
import type { Engine } from "../../engine/model/stack";
import { checkTables } from "../../engine/operations/check/check-tables";
import { crashAt } from "../support/crashes";
import { EXHAUSTIVE, onEngines } from "../support/engines";
import {
  inferredDeletes,
  entityOf,
  eventHistory,
  golden,
  groups,
  latest,
  managed,
  overwritten,
  passedThrough,
  presentOf,
  type Fact,
  type State,
  type Version,
} from "../support/history-models";
import { RUNS, forAllCuts } from "../support/properties";
import { dayOf, inSandbox, type Event, type Sandbox } from "../support/sandbox";
import { sortedRows } from "../support/strategies";

type Row = Omit<Required<Event>, "arrived">;

// Columns with the names that the engine's own SQL gives to its tables and values.
const CLASHING = "a b e f k o r s t entity place seen starts_at ends_at arrived"
  .split(" ")
  .map((name) => `1 AS ${name}`);
const TEMPLATE = `SELECT {{_pk_hash}}, {{_diff_hash}}, trim(src.id) AS id, src.source_system, src.v, src.note, ${CLASHING}
  FROM {{source}} src`;
const PRIORITY = ["app", "crm"];
const NEWEST: (keyof Fact)[] = ["at", "note", "v", "arrived"];
const byId = ({ id }: State) => id;

const cutsOf = (row: fc.Arbitrary<Row>, maxLength: number) =>
  fc.array(fc.array(row, { maxLength, size: "max" }), { minLength: 3, maxLength: 4, size: "max" });
const event = (days: number) =>
  fc.record({
    id: fc.constantFrom("k1", "k1 ", "k1", "k2", "k2", "k3", "k4", "k5", null),
    system: fc.constantFrom("app", "app", "app", "crm", "crm", "web"),
    v: fc.constantFrom("A", "A", "A ", "B", "B", null),
    note: fc.constantFrom("x", "y", null),
    deleted: fc.constantFrom(false, false, false, true, null),
    at: fc.option(fc.integer({ min: 1, max: days }), { freq: 15 }),
  });
const extractRow = event(7).map((row) => ({ ...row, deleted: false }));
// So few entities that some extracts lack none.
const rosterRow = extractRow.map((row) => ({ ...row, id: row.id?.startsWith("k1") ? "k1" : "k2", system: "app" }));

/** Without the rows that have no key. */
const factsOf = (rows: Row[], arrived: number) =>
  rows.flatMap((row) =>
    row.id === null ? [] : ({ ...row, id: row.id.trim(), deleted: !!row.deleted, arrived } as Fact),
  );
const dated = (facts: Fact[]) => facts.filter(({ at }) => at !== null);

interface Subject<Source> {
  metadata: Record<string, unknown>;
  /** Whether it is part of the large case on Delta. */
  large?: boolean;
  expected(source: Source, stored: Version[], now: number): Version[];
}

interface Play<Source> {
  common: Record<string, unknown>;
  subjects: Record<string, Subject<Source>>;
  /** Whether the source keeps only its last batch. */
  purges?: boolean;
  /** Gives the source a batch, and returns what the models see. */
  deliver(s: Sandbox, batch: Row[]): Promise<Source>;
}

const asText = ({ id, system, v, note, deleted, start, end }: Version) =>
  JSON.stringify([id, system, v, note, deleted, start, end]);

async function rowsOf(s: Sandbox, name: string, { scd_type }: Record<string, unknown>) {
  const dates = scd_type === 1 ? "NULL, NULL" : "effective_start_date, if(is_current, NULL, effective_end_date)";
  const rows = await s.sql(`SELECT id, source_system, v, note, deleted_ind, ${dates} FROM silver.${name}`);
  return rows.map((row) => JSON.stringify([...row.slice(0, 5), row[5] ? dayOf(row[5]) : 0, row[6] && dayOf(row[6])]));
}

/** The new versions, and those that were changed or removed. */
function countsOf(before: Version[], after: Version[], isGolden: boolean) {
  const keyOf = (version: Version) => `${isGolden ? version.id : entityOf(version)} ${version.start}`;
  const [known, kept] = [new Set(before.map(keyOf)), new Set(after.map(asText))];
  return [
    after.filter((each) => !known.has(keyOf(each))).length,
    before.filter((each) => !kept.has(asText(each))).length,
  ];
}

/** After each batch every table has its model's rows and counts. In one small case of three, each table first crashes. */
function holds<Source>(engine: Engine, batches: fc.Arbitrary<Row[][]>, begin: (seed: number) => Play<Source>) {
  const test = (cuts: Row[][], lookback_interval: string, seed: number) =>
    inSandbox(engine, async (s) => {
      const play = begin(seed);
      const crashes = engine === "duckdb" && seed % 3 === 1;
      const tables = Object.entries(play.subjects)
        .filter(([, { large }]) => engine === "duckdb" || large || EXHAUSTIVE)
        .map(([name, subject]) => ({ ...subject, name, rows: [] as Version[] }));
      const order = { dedup_order_columns: ["event_ts DESC", "note DESC", "v DESC", "ingestion_ts DESC"] };
      for (const { name, metadata } of tables) {
        s.table({ table_name: name, lookback_interval, ...order, ...play.common, ...metadata }, TEMPLATE);
      }
      for (const [index, batch] of cuts.entries()) {
        const source = await play.deliver(s, batch);
        const now = s.today;
        for (const { name } of crashes ? tables : []) await crashAt(s, ((seed >> 2) + index) % 4, { tables: [name] });
        const report = await s.attempt();
        for (const table of tables) {
          const { name, metadata, rows: before } = table;
          table.rows = table.expected(source, before, now);
          const { error_message, records_inserted, records_updated } = report.tables.find(
            (t) => t.table_name === name,
          )!;
          assert.equal(error_message, null, name);
          assert.deepEqual([name, (await rowsOf(s, name, metadata)).sort()], [name, table.rows.map(asText).sort()]);
          const counts = countsOf(before, table.rows, "entity_resolution" in metadata);
          if (!crashes) assert.deepEqual([name, records_inserted, records_updated], [name, ...counts]);
        }
      }
      if (engine !== "duckdb") return;
      const staysTheSame = async (options: RunOptions, withStamps: boolean) => {
        const everything = () =>
          Promise.all(
            tables.map(({ name, metadata: { target_watermark_column: stamp } }) =>
              sortedRows(s, `SELECT * ${stamp && !withStamps ? `EXCEPT (${stamp})` : ""} FROM silver.${name}`),
            ),
          );
        const before = await everything();
        await s.run(options);
        assert.deepEqual(await everything(), before);
      };
      await staysTheSame({}, true);
      // An event that was delivered twice takes the arrival of the delivery that the source still has.
      await staysTheSame({ since: "2000-01-01" }, !play.purges);
      const project = await loadProject(s.dir);
      assert.deepEqual((await checkTables(project, s.warehouse, project.tables)).problems, []);
    });
  // Each case tries several tables.
  return forAllCuts(engine, batches, test, Math.ceil(RUNS / 6));
}

/** With `purges`, the source keeps only its last batch. */
function appending(purges: boolean) {
  const facts: Fact[] = [];
  const deliver = async (s: Sandbox, batch: Row[]) => {
    if (purges && batch.length > 0) await s.sql("DELETE FROM bronze.events");
    if (batch.length > 0) await s.arrive(...batch);
    facts.push(...factsOf(batch, s.today));
    return facts;
  };
  return { purges, deliver };
}

/** What AUTO CDC makes of the events. A delete leaves a gap, and a row keeps the arrival time of its last event. */
const versionsOf = (facts: Fact[]) => eventHistory(dated(facts), "last").filter(({ deleted }) => !deleted);

describe("over random events, batch cuts, arrival orders and crashes", function () {
  this.timeout(600_000 + RUNS * 30_000);
  const eventTime = { scd2_mode: "event_time", sequence_by: "event_ts" };
  const resolution = (fill_nulls: boolean) => ({ entity_resolution: { priority: PRIORITY, fill_nulls } });

  onEngines("spark", "event-time histories and golden records follow their models", (engine) =>
    holds<Fact[]>(engine, cutsOf(event(12), 30), (seed) => ({
      common: {},
      ...appending(seed % 2 === 0),
      subjects: {
        first: { metadata: eventTime, expected: (facts) => eventHistory(dated(facts), "first") },
        last: {
          large: true,
          metadata: {
            ...eventTime,
            untracked_columns: "update",
            surrogate_key: "sk",
            target_watermark_column: "read_at",
          },
          expected: (facts) => eventHistory(dated(facts), "last"),
        },
        validated: {
          metadata: {
            ...eventTime,
            expectations: [{ name: "noted", condition: "note < 'y'", on_violation: "quarantine" }],
          },
          expected: (facts) =>
            eventHistory(
              dated(facts).filter(({ note }) => note === "x"),
              "first",
            ),
        },
        chosen: {
          metadata: { ...resolution(false), scd_type: 1, target_watermark_column: "read_at" },
          expected: (facts) => overwritten(golden(latest(facts), PRIORITY, false, NEWEST)),
        },
        filled: {
          large: true,
          metadata: { ...resolution(true), surrogate_key: "sk" },
          expected: (facts, stored, now) => managed(golden(latest(facts), PRIORITY, true, NEWEST), stored, now, byId),
        },
      },
    })),
  );

  onEngines("spark", "tables over full extracts follow their models", (engine) => {
    const present = (facts: Fact[]) =>
      latest(dated(facts)).map((last) => ({
        ...last,
        deleted: facts.some(({ system, at }) => system === last.system && at > last.at),
      }));
    return holds<Fact[]>(engine, fc.oneof(cutsOf(extractRow, 25), cutsOf(rosterRow, 4)), () => ({
      common: { snapshot_column: "event_ts", max_delete_fraction: 1 },
      ...appending(false),
      subjects: {
        current: { metadata: { scd_type: 1 }, expected: (facts) => overwritten(present(facts)) },
        clocked: { large: true, metadata: {}, expected: (facts, stored, now) => managed(present(facts), stored, now) },
        released: {
          large: true,
          metadata: eventTime,
          expected: (facts) => eventHistory([...dated(facts), ...inferredDeletes(dated(facts))], "first"),
        },
        chosen: {
          metadata: { ...resolution(true), scd_type: 1 },
          expected: (facts) => overwritten(golden(present(facts), PRIORITY, true, NEWEST)),
        },
      },
    }));
  });

  onEngines("spark", "tables over a source that changes its versions in place follow their models", (engine) =>
    holds<{ versions: Version[]; states: Fact[] }>(engine, cutsOf(event(12), 20), () => {
      const facts: Fact[] = [];
      let states: Fact[] = [];
      return {
        common: { source_table: "bronze.versions", dedup_order_columns: ["ingestion_ts DESC"], max_delete_fraction: 1 },
        async deliver(s, batch) {
          facts.push(...factsOf(batch, s.today).map((fact) => ({ ...fact, v: fact.v?.trim() ?? null })));
          // Retention drops the versions that ended early.
          const versions = versionsOf(facts).filter(({ end }) => end === null || end > 2 * (s.today - 100));
          await s.versions(versions, { replace: true });
          return { versions, states: (states = presentOf(versions, states)) };
        },
        subjects: {
          mirror: {
            large: true,
            metadata: { scd2_mode: "passthrough" },
            expected: ({ versions }, stored) => passedThrough(versions, stored),
          },
          carried: {
            large: true,
            metadata: { scd2_mode: { historical: "passthrough", incremental: "framework_managed" } },
            expected({ versions, states }, stored, now) {
              const held = new Set(stored.map(entityOf));
              return managed(states, [...stored, ...versions.filter((each) => !held.has(entityOf(each)))], now);
            },
          },
          clocked: { metadata: {}, expected: ({ states }, stored, now) => managed(states, stored, now) },
          current: { metadata: { scd_type: 1 }, expected: ({ states }) => overwritten(states) },
          chosen: {
            metadata: { ...resolution(false), scd_type: 1 },
            expected: ({ states }) => overwritten(golden(states, PRIORITY, false, ["at"])),
          },
        },
      };
    }),
  );

  onEngines("duckdb", "passthrough finds the true history in a source that only appends its versions", (engine) =>
    holds<Version[]>(engine, cutsOf(event(40), 25), () => {
      let facts: Fact[] = [];
      let sent = new Set<string>();
      return {
        common: { source_table: "bronze.versions", dedup_order_columns: undefined },
        async deliver(s, batch) {
          // Such a source has no way to take a version back, so no event replaces another.
          const all = [...facts, ...factsOf(batch, s.today)];
          facts = groups(all, (fact) => `${entityOf(fact)} ${fact.at}`).map((tied) => tied[0]!);
          const versions = versionsOf(facts);
          const changed = versions.filter((version) => !sent.has(asText(version)));
          sent = new Set(versions.map(asText));
          await s.versions(
            [...changed, ...changed.slice(0, 3)].map((row) => ({ ...row, arrived: s.today })),
            { named: true },
          );
          return versions;
        },
        subjects: { mirror: { metadata: { scd2_mode: "passthrough" }, expected: (versions) => versions } },
      };
    }),
  );

  onEngines("duckdb", "an event-time history is the same however its tied events are ordered and cut", (engine) =>
    forAllCuts(
      engine,
      cutsOf(event(3), 15),
      async (cuts, _lookback, seed) => {
        const all = fc.sample(fc.shuffledSubarray(cuts.flat(), { minLength: cuts.flat().length }), {
          seed,
          numRuns: 1,
        });
        const results: unknown[] = [];
        for (const plan of [cuts, cuts.toReversed(), all]) {
          await inSandbox(engine, async (s) => {
            s.table({ ...eventTime, untracked_columns: "update" }, TEMPLATE.replace("src.v", "trim(src.v) AS v"));
            for (const batch of plan)
              await appending(false)
                .deliver(s, batch)
                .then(() => s.run());
            results.push((await rowsOf(s, "items", {})).sort());
          });
        }
        assert.deepEqual(results.slice(1), [results[0], results[0]]);
      },
      Math.ceil(RUNS / 6),
    ),
  );
});
