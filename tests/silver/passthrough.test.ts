import assert from "node:assert/strict";
import { crashAt, runWatched } from "../support/crashes";
import { selecting } from "../support/folder";
import { day, scenario, type Sandbox } from "../support/sandbox";

const VERSIONS = { source_table: "bronze.versions", dedup_order_columns: undefined };
const PASSTHROUGH = { ...VERSIONS, scd2_mode: "passthrough" };
const PAIR = { ...VERSIONS, scd2_mode: { historical: "passthrough", incremental: "framework_managed" } };
const NAMED = { named: true };
const close = (s: Sandbox, end: number, where = "true") =>
  s.sql(`UPDATE bronze.versions SET __END_AT = TIMESTAMP'${day(end)}' WHERE __END_AT IS NULL AND ${where}`);

describe("passthrough", () => {
  scenario.light("ends a version where the next begins, even one that comes late and open", async (s) => {
    s.table(PASSTHROUGH);
    for (const versions of ["B[5,)", "C[9,)", "A[1,)"]) await s.versions(versions, NAMED).then(() => s.run());
    assert.equal(await s.history(), "k1 A[1,5) k1 B[5,9) k1 C[9,)");
    assert.deepEqual(await s.run(), [0, 0]);
  });

  scenario.light(
    "keeps the versions that have expired from the source, around a correction of an older one",
    async (s) => {
      s.table(PASSTHROUGH);
      await s.versions("A[1,5) B[5,9) C[9,) k2:A[1,5) k2:B[5,) k3:A[1,5) k3:B[5,)", NAMED);
      await s.run();
      await s.versions("X[1,5) k2:A[1,5) k2:B[8,) k3:A[1,)", { ...NAMED, replace: true });
      await s.run();
      assert.equal(await s.history(), "k1 X[1,5) k1 B[5,9) k1 C[9,) k2 A[1,5) k2 B[8,) k3 A[1,)");
    },
  );

  scenario.light("ends a stored version where the source's oldest now starts, with no new watermark", async (s) => {
    s.table({ ...PASSTHROUGH, lookback_interval: "0 SECONDS" });
    await s.versions("A[1,)");
    await s.run();
    await s.sql(`UPDATE bronze.versions SET __START_AT = TIMESTAMP'${day(4)}', v = 'B'`);
    await s.run();
    assert.equal(await s.history(), "k1 A[1,4) k1 B[4,)");
  });

  scenario.light("removes a version that the source has deleted in place", async (s) => {
    s.table(PASSTHROUGH);
    await s.versions("A[1,5) B[5,)", NAMED);
    await s.run();
    await s.sql("DELETE FROM bronze.versions WHERE v = 'B'");
    assert.deepEqual(await s.run(), [0, 1]);
    assert.equal(await s.history(), "k1 A[1,5)");
  });

  scenario.light("takes another tool's far end date, or its flag, for open", async (s) => {
    s.table(PASSTHROUGH);
    await s.versions("A[1,) k2:B[1,) k3:C[1,)", NAMED);
    await s.sql(`UPDATE bronze.versions SET effective_end_date = TIMESTAMP'9999-12-31', is_current = NULL WHERE id = 'k1';
      UPDATE bronze.versions SET effective_end_date = TIMESTAMP'2999-01-01' WHERE id = 'k2'`);
    await s.run();
    await s.expect("SELECT DISTINCT effective_end_date, is_current FROM silver.items", [["9999-12-31 23:59:59", true]]);
  });

  scenario.light("quarantines a version with no start or no length", async (s) => {
    s.table(PASSTHROUGH);
    await s.versions("A[1,5) X[5,5) B[5,) Y[9,7) Z[,)", NAMED);
    await s.run();
    await s.run();
    assert.equal(await s.history(), "k1 A[1,5) k1 B[5,)");
    await s.expect("SELECT reason, count(*) FROM silver.curation_quarantine GROUP BY 1 ORDER BY 1", [
      ["empty_version", 2],
      ["missing_start", 1],
    ]);
  });

  scenario.light("keeps the values of a version whose correction is rejected, and follows its dates", async (s) => {
    s.table({ ...PASSTHROUGH, expectations: [{ name: "good", condition: "v <> 'bad'", on_violation: "quarantine" }] });
    await s.versions("A[1,)");
    await s.run();
    await s.versions("bad[1,5) bad[5,9) C[9,)", { replace: true });
    await s.run();
    await close(s, 12);
    await s.run();
    assert.equal(await s.history(), "k1 A[1,5) k1 C[9,12)");
    await s.expect("SELECT count(*) FROM silver.curation_quarantine", [[2]]);
  });

  scenario.light("leaves today's reference data out of versions that the source has only closed", async (s) => {
    await s.sql("CREATE TABLE bronze.rates AS SELECT 1 AS rate");
    s.table(PASSTHROUGH, selecting("src.v, r.rate", "CROSS JOIN bronze.rates r"));
    await s.versions("A[1,5) B[5,)");
    await s.run();
    await s.sql("UPDATE bronze.rates SET rate = 2");
    await close(s, 9);
    await s.versions("C[9,)");
    assert.deepEqual(await s.run(), [1, 1]);
    assert.equal(await s.history("concat(v, rate)"), "k1 A1[1,5) k1 B1[5,9) k1 C2[9,)");
    assert.deepEqual(await s.run({ since: day(1) }), [0, 2]);
  });

  scenario.light("carries on a table that another tool began, and changes none of its versions", async (s) => {
    await s.versions("A[1,5) B[5,)", NAMED);
    await s.sql(`CREATE SCHEMA silver; CREATE TABLE silver.items AS SELECT id, source_system, v, effective_start_date,
      coalesce(effective_end_date, TIMESTAMP'9999-12-31') AS effective_end_date, is_current FROM bronze.versions`);
    await s.sql("DELETE FROM bronze.versions WHERE v = 'A'");
    s.table(PASSTHROUGH, selecting("src.v"));
    assert.deepEqual(await s.run(), [0, 0]);
    await s.versions("B[5,9) C[9,)", NAMED);
    assert.deepEqual(await s.run(), [1, 1]);
    assert.equal(await s.history(), "k1 A[1,5) k1 B[5,9) k1 C[9,)");
  });

  scenario.light("names an entity that the target has twice for one start", async (s) => {
    s.table(PASSTHROUGH);
    await s.versions("A[1,)");
    await s.run();
    await s.sql("INSERT INTO silver.items SELECT * FROM silver.items");
    await s.versions("k2:B[1,)");
    assert.match(await s.failure(), /several rows with the same effective_start_date.*id = "k1"/);
  });

  scenario.light("fails clearly on a source without versions", async (s) => {
    s.table({ scd2_mode: "passthrough" });
    assert.match(await s.failure(), /bronze.events has no versions to pass through/);
  });
});

describe("a historical load", () => {
  scenario.light("is not undone by reading its rows again, in whatever order they arrived", async (s) => {
    s.table({ ...PAIR, lookback_interval: "9 DAYS" });
    await s.versions("B[5,) k2:X[1,) k3:Q[5,)", NAMED);
    s.today++;
    await s.versions("A[1,5) k2:X[1,7) k3:P[1,)", NAMED);
    await s.run();
    assert.deepEqual(await s.run(), [0, 0]);
    await s.versions("C[,) k2:Y[,)", NAMED);
    await s.run();
    assert.equal(await s.history(), "k1 A[1,5) k1 B[5,103) k1 C[103,) k2 X[1,7) k2 Y[103,) k3 P[1,5) k3 Q[5,)");
  });

  scenario("takes the undated events that are there already, even after a crash", async (s) => {
    s.table({ ...PAIR, target_watermark_column: "read_at" });
    await s.versions("k2:X[,)", NAMED);
    s.today++;
    await s.versions("A[1,5) B[5,)", NAMED);
    await crashAt(s, 1);
    assert.equal(await s.history(), "k1 A[1,5) k1 B[5,)");
    await s.run();
    assert.equal(await s.history(), "k1 A[1,5) k1 B[5,) k2 X[101,)");
  });

  for (const named of [true, false])
    scenario.light(
      `and its undated events make one run, dated ${named ? "by name" : "as Lakeflow does"}`,
      async (s) => {
        s.table(PAIR, selecting("src.v"));
        await s.versions("A[1,5) B[5,) k2:X[1,)", { named });
        s.today++;
        await s.versions("C[,) k2:X[,)", { named });
        const [report] = (await s.attempt()).tables;
        assert.deepEqual([report?.records_read, report?.records_inserted, report?.records_updated], [5, 4, 1]);
        assert.equal(await s.history(), "k1 A[1,5) k1 B[5,101) k1 C[101,) k2 X[1,)");
      },
    );

  scenario.light("of a source without versions is a managed one", async (s) => {
    s.table({ scd2_mode: PAIR.scd2_mode });
    await s.play("A@1 ; B@2");
    assert.equal(await s.history(), "k1 A[100,101) k1 B[101,)");
  });
});

describe("a source that deletes by closing versions", () => {
  scenario.light("is followed by a template that reads only open versions and changes their key", async (s) => {
    s.table(VERSIONS, "SELECT upper(id) AS id, source_system, v FROM source_deduped WHERE __END_AT IS NULL");
    await s.versions("A[1,) k2:B[1,)");
    await s.run();
    await close(s, 9, "id = 'k1'");
    assert.deepEqual(await s.run(), [1, 1]);
    assert.deepEqual(await s.run(), [0, 0]);
    await s.sql("UPDATE bronze.versions SET __END_AT = NULL");
    await s.run();
    assert.equal(await s.history(), "K1 A[100,101) K1 deleted[101,103) K1 A[103,) K2 B[100,)");
    await s.expect("SELECT v FROM silver.items WHERE deleted_ind", [["A"]]);
  });

  scenario.light("may count its versions by a number, and does not pass its two columns on", async (s) => {
    await s.sql(`CREATE TABLE bronze.versions AS SELECT 'k1' AS id, 'app' AS source_system, 'A' AS v,
      TIMESTAMP'${day(1)}' AS ingestion_ts, 7 AS __START_AT, CAST(NULL AS INT) AS __END_AT`);
    s.table(VERSIONS);
    await s.run();
    await s.sql("UPDATE bronze.versions SET __END_AT = 8");
    await s.run();
    assert.equal(await s.history(), "k1 A[100,101) k1 deleted[101,)");
    assert.doesNotMatch(await s.columns("silver", "items"), /__START_AT|__END_AT/);
  });

  scenario.light("deletes nothing while it is empty for a refresh", async (s) => {
    s.table(VERSIONS);
    await s.versions("A[1,) k2:B[1,) k3:C[1,)");
    await s.run();
    await s.sql("DELETE FROM bronze.versions");
    assert.match(await s.failure(), /no row left of 3 of 3 entities, more than the "max_delete_fraction"/);
    await s.versions("A[1,) k2:B[1,)");
    await s.run();
    assert.equal(await s.history(), "k1 A[100,) k2 B[100,) k3 C[100,102) k3 deleted[102,)");
  });

  scenario.light("is refused as a source of events or extracts", async (s) => {
    await s.versions("A[1,)");
    s.table({ ...VERSIONS, snapshot_column: "ingestion_ts" });
    assert.match(await s.failure(), /its rows are versions, and not events or extracts/);
  });

  scenario("is not put back by a run that read it before another", async (s) => {
    s.table(VERSIONS);
    await s.versions("A[1,)");
    await s.run();
    await s.versions("A[1,2) B[2,)", { replace: true });
    let hasInterfered = false;
    const runConcurrently = async (sql: string) => {
      if (hasInterfered || !/^MERGE INTO \S*items/.test(sql)) return;
      hasInterfered = true;
      await s.versions("A[1,2) B[2,3) C[3,)", { replace: true });
      await s.run();
    };
    assert.equal((await runWatched(s, runConcurrently)).status, "SUCCESS");
    assert.equal(await s.history(), "k1 A[100,101) k1 C[101,)");
  });
});
