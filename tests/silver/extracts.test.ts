import assert from "node:assert/strict";
import { crashAt } from "../support/crashes";
import { selecting } from "../support/folder";
import { day, scenario } from "../support/sandbox";

/** "A@3" is then a row of the extract of day 3. */
const EXTRACTS = { snapshot_column: "event_ts" };
const whole = (at: number) => ["A", "k2:B", "k3:C", "k4:D"].map((row) => `${row}@${at}`).join(" ");
const UNTOUCHED = "k1 A[100,) k2 B[100,) k3 C[100,) k4 D[100,)";

describe("full extracts", () => {
  scenario.light("refuse each cut-off one, until a whole one follows", async (s) => {
    s.table(EXTRACTS);
    await s.play(whole(1));
    for (const events of ["A@2", "A@3"]) {
      await s.arrive(events);
      assert.match(await s.failure(), /event_ts = 2025-01-02 00:00:00 from app in bronze.events lacks 3 of 4 entities/);
    }
    assert.deepEqual(await s.play(whole(4)), [0, 0]);
    assert.equal(await s.history(), UNTOUCHED);
  });

  scenario.light("let a large delete through once it is allowed, and do not hold it against later runs", async (s) => {
    for (const strategy of [{ scd_type: 1 }, { scd2_mode: "event_time", sequence_by: "event_ts" }]) {
      await s.sql("DELETE FROM bronze.events; DROP TABLE IF EXISTS silver.items");
      s.table({ ...EXTRACTS, ...strategy, max_delete_fraction: 0.75 });
      await s.play(`${whole(1)} ; A@2`);
      s.table({ ...EXTRACTS, ...strategy });
      assert.deepEqual(await s.run({ since: day(1) }), [0, 0]);
      await s.expect("SELECT count_if(deleted_ind) FROM silver.items", [[3]]);
    }
  });

  scenario.light("compare each of several with the one before it, and not with the first", async (s) => {
    s.table(EXTRACTS);
    await s.play(`${whole(1)} A@2 k2:B@2 A@3`);
    assert.equal(await s.history(), "k1 A[100,) k2 deleted[100,) k3 deleted[100,) k4 deleted[100,)");
  });

  scenario.light("under event time date each change by its extract, and refuse a cut-off one among them", async (s) => {
    s.table({ ...EXTRACTS, scd2_mode: "event_time", sequence_by: "event_ts" });
    await s.arrive(`${whole(1)} A@2 ${whole(3)}`);
    assert.match(await s.failure(), /lacks 3 of 4 entities.*load the rest or delete it\./);
    await s.play("k2:X@2 k3:C@2");
    assert.equal(
      await s.history(),
      "k1 A[1,) k2 B[1,2) k2 X[2,3) k2 B[3,) k3 C[1,) k4 D[1,2) k4 deleted[2,3) k4 D[3,)",
    );
  });

  for (const [name, strategy, deleted] of [
    ["the clock", {}, "K4 D[100,101) K4 deleted[101,)"],
    ["event time", { scd2_mode: "event_time", sequence_by: "event_ts" }, "K4 D[1,2) K4 deleted[2,)"],
  ] as const) {
    scenario.light(`by ${name} delete no entity whose row was left out, in a source that is overwritten`, async (s) => {
      const expectations = [{ name: "good", condition: "v <> 'bad'", on_violation: "quarantine" }];
      s.table(
        { ...EXTRACTS, ...strategy, expectations },
        "SELECT upper(id) AS id, upper(source_system) AS source_system, v FROM source_deduped WHERE v <> 'skip'",
      );
      const overwrite = (events: string) => s.sql("DELETE FROM bronze.events").then(() => s.play(events));
      await overwrite(whole(1));
      await overwrite("A@2 k2:bad@2 k3:skip@2");
      assert.ok((await s.history()).endsWith(deleted));
      await s.expect("SELECT id, v FROM silver.items WHERE deleted_ind", [["K4", "D"]]);
      await overwrite("A@3 k3:C@3");
      await s.expect("SELECT id FROM silver.items WHERE deleted_ind ORDER BY 1", [["K2"], ["K4"]]);
    });
  }

  scenario.light("under event time keep a past delete's values in a run that infers none", async (s) => {
    s.table({ ...EXTRACTS, scd2_mode: "event_time", sequence_by: "event_ts", lookback_interval: "0 SECONDS" });
    assert.deepEqual(await s.play("A@1 k2:B@1 ; A@2 ; A@3 k2:B@3"), [1, 1]);
    await s.expect("SELECT id, v FROM silver.items WHERE deleted_ind", [["k2", "B"]]);
  });

  scenario.light(
    "under event time show a delete that a crash left in the event log, once its extract has gone",
    async (s) => {
      s.table({ ...EXTRACTS, scd2_mode: "event_time", sequence_by: "event_ts" });
      await s.play("A@1 k2:B@1");
      await s.arrive("A@2");
      await crashAt(s, 1);
      await s.sql("DELETE FROM bronze.events");
      await s.play("A@3");
      assert.equal(await s.history(), "k1 A[1,) k2 B[1,2) k2 deleted[2,)");
    },
  );

  scenario.light("read an extract whole when only the rest of it is new", async (s) => {
    s.table({ ...EXTRACTS, lookback_interval: "0 SECONDS" });
    await s.play(`${whole(1)} ; A@2 k2:B@2 k3:C@2`);
    await s.arrive("k4:D@2");
    assert.equal((await s.attempt()).tables[0]?.records_read, 1);
    assert.equal(await s.history(), "k1 A[100,) k2 B[100,) k3 C[100,) k4 D[100,101) k4 deleted[101,102) k4 D[102,)");
  });

  scenario.light("quarantine a row that belongs to none", async (s) => {
    s.table(EXTRACTS, selecting("src.v"));
    await s.arrive(whole(1), { v: "X", at: null });
    await s.run();
    assert.equal(await s.history(), UNTOUCHED);
    await s.expect("SELECT reason FROM silver.curation_quarantine", [["missing_snapshot"]]);
  });

  scenario.light("can be asked for on a table that has rows", async (s) => {
    s.table();
    await s.play(`${whole(1)} ; A@2 k2:B@2 k3:C@2`);
    await s.sql("DELETE FROM bronze.events WHERE day(event_ts) = 1");
    s.table(EXTRACTS);
    assert.deepEqual(await s.run(), [1, 1]);
    assert.match(await s.history(), /k4 deleted\[102,\)$/);
  });
});
