import assert from "node:assert/strict";
import type { RunOptions } from "../../../engine";
import type { Engine } from "../../../engine/model/stack";
import { runIntercepted } from "../../support/interception";
import { deliver, pipeline, play, versions } from "../../support/pipelines";
import { day, scenario, type Sandbox } from "../../support/sandbox";
import { sortedRows } from "../../support/strategies";

async function statementsOf(s: Sandbox, engine: Engine, options: RunOptions = {}) {
  const sent: string[] = [];
  const { tables } = await runIntercepted(s, engine, (sql, send) => (sent.push(sql), send()), options);
  s.today++;
  assert.deepEqual(
    tables.flatMap((table) => table.error_message ?? []),
    [],
  );
  return sent;
}

const setFeed = (s: Sandbox, isOn: boolean) =>
  s.sql(`ALTER TABLE bronze.versions SET TBLPROPERTIES ('delta.enableChangeDataFeed' = '${isOn}')`);

/** Runs, and says how each table's changes were found. */
async function waysTried(s: Sandbox, engine: Engine, options?: RunOptions) {
  const comparisons = (await statementsOf(s, engine, options)).filter(
    (sql) => sql.startsWith("CREATE") && sql.includes("changed_rows AS"),
  );
  return comparisons.map((sql) => (sql.includes("table_changes(") ? "feed" : "every entity")).join(", then ");
}

const FOLLOWER = { source_table: "bronze.versions", dedup_order_columns: undefined, max_delete_fraction: 1 };
const at = (n: number) => `TIMESTAMP'${day(n)}'`;

describe("a source with a change data feed", () => {
  const KINDS = {
    "a managed table": {},
    "a passed-through one": { scd2_mode: "passthrough" },
    "a shaped one with no watermark": {
      scd_type: 1,
      watermark_column: null,
      source_table: undefined,
      source: { table: "bronze.versions", derive: { id: "lower(id)" }, filter: "v <> 'hidden'" },
    },
  };
  for (const [kind, metadata] of Object.entries(KINDS)) {
    scenario.onlyDelta(`gives ${kind} the rows that comparing every entity gives`, async (s, engine) => {
      s.table({ ...FOLLOWER, ...metadata });
      s.table({ ...FOLLOWER, ...metadata, table_name: "twin" });
      await s.versions("A[1,) closed:A[1,) gone:A[1,) moved:A[1,2) moved:B[2,) hides:A[1,) same:A[1,)");
      // The others are then outside the lookback, and nothing below moves the watermark.
      await s.versions([{ id: "recent", v: "A", start: 1, end: null, arrived: 101 }]);
      await setFeed(s, true);
      s.today = 102;
      await s.run();
      await s.sql(`
        UPDATE bronze.versions SET __END_AT = ${at(5)} WHERE id IN ('k1', 'closed');
        INSERT INTO bronze.versions VALUES ('k1 ', 'app', 'B', NULL, ${at(100)}, ${at(5)}, NULL);
        UPDATE bronze.versions SET __START_AT = ${at(3)} WHERE id = 'moved' AND v = 'B';
        UPDATE bronze.versions SET v = 'hidden' WHERE id = 'hides';
        INSERT INTO bronze.versions VALUES ('brief', 'app', 'A', NULL, ${at(100)}, ${at(5)}, NULL);
        DELETE FROM bronze.versions WHERE id IN ('gone', 'brief');
        UPDATE silver.curation_control SET settled_digest = NULL WHERE table_name = 'twin'`);
      const rows = (table: string) => sortedRows(s, `SELECT * FROM silver.${table}`);
      const [before, now] = [await rows("items"), day(s.today)];
      assert.equal(await waysTried(s, engine, { tables: ["items"], now }), "feed");
      assert.equal(await waysTried(s, engine, { tables: ["twin"], now }), "every entity");
      assert.notDeepEqual(await rows("items"), before);
      assert.deepEqual(await rows("items"), await rows("twin"));
    });
  }

  scenario.onlyDelta("is compared whole if the feed has a gap, or is another table's", async (s, engine) => {
    s.table({ ...FOLLOWER, scd2_mode: "passthrough" });
    await s.versions("A[1,) k2:A[1,)");
    await s.run();
    await s.sql(`UPDATE bronze.versions SET __END_AT = ${at(5)} WHERE id = 'k1'`);
    await setFeed(s, true);
    assert.equal(await waysTried(s, engine), "feed, then every entity");
    assert.equal(await s.history(), "k1 A[1,5) k2 A[1,)");

    // It gets as far as the version that was last read, and further.
    await s.sql("DROP TABLE bronze.versions");
    await s.versions([
      { v: "A", start: 1, end: 5, arrived: 1 },
      { id: "k2", v: "A", start: 1, end: 7, arrived: 1 },
    ]);
    for (let commits = 0; commits < 4; commits++) await setFeed(s, true);
    assert.equal(await waysTried(s, engine), "every entity");
    assert.equal(await s.history(), "k1 A[1,5) k2 A[1,7)");
  });
});

describe("a unified table on Delta", () => {
  scenario.onlyDelta("reads nothing until its source, its target or its metadata changes", async (s, engine) => {
    const isIdle = async (options?: RunOptions) =>
      !(await statementsOf(s, engine, options)).some(
        (sql) => !/^(DESCRIBE|SHOW)/.test(sql) && /`(app|\w*items_scd2)`/.test(sql),
      );
    pipeline(s);
    await play(s, "A@1");
    assert.equal(await isIdle(), true);
    await s.expect("SELECT watermark_value FROM silver.curation_control", [[day(100)]]);
    assert.equal(await isIdle({ since: day(1) }), false);

    await deliver(s, "B@2");
    await s.run();
    await s.sql("DELETE FROM unified.items_scd2");
    await s.run();
    assert.equal(await versions(s), "k1 A[1,2) k1 B[2,)");
    pipeline(s, { source: { lookback_interval: "1 DAY" } });
    assert.deepEqual([await isIdle(), await isIdle()], [false, true]);
  });
});
