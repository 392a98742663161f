import assert from "node:assert/strict";
import { loadProject, runProject, type Warehouse } from "../../engine";
import { runWatched } from "../support/crashes";
import { selecting } from "../support/folder";
import { day, scenario, type Sandbox } from "../support/sandbox";

/** Runs as on Delta, and lets something happen just before its first MERGE. Returns how many it sent. */
async function attemptsWith(s: Sandbox, meanwhile: () => Promise<unknown>) {
  let merges = 0;
  const { tables } = await runWatched(s, (sql) => /^MERGE INTO \S*items/.test(sql) && ++merges === 1 && meanwhile());
  assert.equal(tables[0]!.error_message, null);
  return merges;
}

/** Another run, which has read Bronze before its last event came. */
async function earlierReader(s: Sandbox, now: number) {
  await s.sql(`CREATE TABLE bronze.kept AS SELECT * FROM bronze.events WHERE event_ts = TIMESTAMP'${day(9)}';
    DELETE FROM bronze.events WHERE event_ts = TIMESTAMP'${day(9)}'`);
  await s.run({ now: day(now) });
  await s.sql("INSERT INTO bronze.events SELECT * FROM bronze.kept");
}

const hashingBy = (hash: string) =>
  `SELECT ${hash} AS _pk_hash, {{_diff_hash}}, src.id, src.source_system, src.v FROM {{source}} src
   WHERE EXISTS (SELECT {{_pk_hash}} FROM {{source}} src)`;

describe("a batch that was compared as it was staged", () => {
  for (const more of [{ scd_type: 1 }, { scd_type: 2 }, { untracked_columns: "update" }]) {
    scenario.light(`is merged at the first attempt if nothing else writes: ${JSON.stringify(more)}`, async (s) => {
      s.table(more);
      await s.play("A@1 k2:X@1 k3:P@1");
      await s.arrive("B@2 k2:X@2 k4:N@2", { id: "k3", v: "P", note: "new", at: 2 });
      assert.equal(await attemptsWith(s, async () => {}), 1);
      await s.expect("SELECT count(DISTINCT id), count_if(v = 'B') FROM silver.items", [[4, 1]]);
    });
  }

  scenario("is compared again if its unchanged row has become a change", async (s) => {
    s.table();
    await s.play("A@1");
    await s.arrive("B@2 A@9");
    assert.equal(await attemptsWith(s, () => earlierReader(s, 100.5)), 2);
    assert.equal(await s.history(), "k1 A[100,100.5) k1 B[100.5,101) k1 A[101,)");
  });

  scenario.light("is compared again in SCD1 too", async (s) => {
    s.table({ scd_type: 1 }, selecting("src.v"));
    await s.play("A@1");
    await s.arrive("B@2 A@9");
    assert.equal(await attemptsWith(s, () => earlierReader(s, 101)), 2);
    await s.expect("SELECT v FROM silver.items", [["A"]]);
  });

  scenario.light("does not close a version before its start", async (s) => {
    s.table();
    await s.play("A@1");
    await s.arrive("B@2 C@9");
    assert.equal(await attemptsWith(s, () => earlierReader(s, 105)), 2);
    await s.expect(
      "SELECT v, effective_end_date > effective_start_date FROM silver.items ORDER BY effective_start_date",
      ["A", "B", "C"].map((v) => [v, true]),
    );
  });

  scenario.light("does not insert an entity that another run has inserted", async (s) => {
    s.table();
    await s.play("A@1");
    await s.arrive("B@2 k2:X@2 k2:Y@9");
    assert.equal(await attemptsWith(s, () => earlierReader(s, 100.5)), 2);
    assert.equal(await s.history(), "k1 A[100,100.5) k1 B[100.5,) k2 X[100.5,101) k2 Y[101,)");
  });

  for (const scd_type of [1, 2]) {
    scenario(`inserts once an SCD${scd_type} entity whose row has gone`, async (s) => {
      s.table({ scd_type });
      await s.play("A@1 k2:X@1");
      await s.arrive("B@2");
      assert.equal(await attemptsWith(s, () => s.sql("DELETE FROM silver.items WHERE id = 'k1'")), 2);
      await s.expect("SELECT v FROM silver.items ORDER BY id", [["B"], ["X"]]);
    });
  }

  scenario.light("gets in though its template makes up a _pk_hash of its own", async (s) => {
    s.table({}, hashingBy("md5(src.id)"));
    await s.play("A@1");
    await s.arrive("B@2");
    await attemptsWith(s, async () => {});
    assert.equal(await s.history(), "k1 A[100,101) k1 B[101,)");
  });

  for (const [notes, test] of [
    ["array(src.note)", scenario],
    ["map(0, src.note)", scenario.light],
  ] as const) {
    test(`leaves out and counts rejected rows, and compares ${notes}`, async (s) => {
      s.table(
        { scd_type: 1, expectations: [{ name: "known", condition: "v <> 'bad'", on_violation: "quarantine" }] },
        selecting(`src.v, ${notes} AS notes`),
      );
      await s.play("A@1 k2:X@1 k3:P@1");
      await s.arrive({ v: "A", note: "new", at: 2 }, "k2:bad@2 k3:P@2 k4:bad@2");
      let merges = 0;
      const [table] = (await runWatched(s, (sql) => /^MERGE INTO \S*items/.test(sql) && merges++)).tables;
      assert.equal(merges, 1);
      assert.deepEqual(
        [table!.error_message, table!.records_inserted, table!.records_updated, table!.records_quarantined],
        [null, 0, 1, 2],
      );
      await s.expect("SELECT id, v, notes[0] FROM silver.items ORDER BY id", [
        ["k1", "A", "new"],
        ["k2", "X", null],
        ["k3", "P", null],
      ]);
    });
  }

  scenario.light("blames the target or the template, whichever repeats an entity", async (s) => {
    s.table(
      { reference_tables: [{ table: "bronze.one", alias: "o" }] },
      selecting("src.v", "CROSS JOIN {{ref:one}} o"),
    );
    await s.sql("CREATE TABLE bronze.one AS SELECT 1 AS n");
    await s.play("A@1");
    await s.arrive("B@2");
    const failure = async () => (await runWatched(s, () => {})).tables[0]!.error_message!;
    await s.sql("INSERT INTO silver.items SELECT * FROM silver.items");
    assert.match(await failure(), /silver.items has several current rows for one entity, such as id = "k1"/);
    await s.sql("INSERT INTO bronze.one VALUES (2)");
    assert.match(await failure(), /items.sql outputs several rows for one entity, such as id = "k1"/);
  });
});

describe("the check for repeated entities", () => {
  scenario.light("is not misled by two keys with one quick hash", async (s) => {
    s.table();
    await s.arrive("A@1 k2:X@1");
    const warehouse: Warehouse = { ...s.warehouse, dialect: { ...s.warehouse.dialect, quickHash: () => "1" } };
    const { tables } = await runProject(await loadProject(s.dir), warehouse, { now: day(100) });
    assert.deepEqual([tables[0]!.error_message, tables[0]!.records_inserted], [null, 2]);
  });

  scenario.light("refuses a row without a _pk_hash", async (s) => {
    s.table({}, hashingBy("CAST(NULL AS STRING)"));
    await s.arrive("A@1");
    assert.match(await s.failure(), /outputs 1 row whose key is not in the batch/);
  });
});
