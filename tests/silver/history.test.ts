import assert from "node:assert/strict";
import { selecting } from "../support/folder";
import { day, scenario } from "../support/sandbox";

describe("history", () => {
  scenario("a change closes one version and opens the next at the run's instant", async (s) => {
    s.table();
    assert.deepEqual(await s.play("A@1 k2:X@1 ; B@2 k2:X@2 k3:Y@2"), [2, 1]);
    assert.equal(await s.history(), "k1 A[100,101) k1 B[101,) k2 X[100,) k3 Y[101,)");
    await s.expect("SELECT DISTINCT effective_end_date FROM silver.items WHERE is_current", [["9999-12-31 23:59:59"]]);
  });

  scenario.light("an unchanged event is recorded, and keeps out an older one long after", async (s) => {
    s.table();
    assert.deepEqual(await s.play("A@1 ; A@9"), [0, 0]);
    await s.play("k2:X@1 ; k2:X@2 ; B@5");
    assert.equal(await s.history(), "k1 A[100,) k2 X[102,)");
  });

  scenario("a version has length even if the clock stands still or steps back", async (s) => {
    s.table();
    for (const [event, now] of [
      ["A@1", 100],
      ["B@2", 100],
      ["C@3", 50],
    ] as const) {
      await s.arrive(event);
      await s.run({ now: day(now) });
    }
    await s.expect("SELECT v, effective_start_date, effective_end_date FROM silver.items ORDER BY 2", [
      ["A", day(100), `${day(100)}.000001`],
      ["B", `${day(100)}.000001`, `${day(100)}.000002`],
      ["C", `${day(100)}.000002`, "9999-12-31 23:59:59"],
    ]);
  });

  scenario.light("an entity with only closed versions opens after the last of them", async (s) => {
    s.table();
    await s.play("A@1");
    await s.sql(`UPDATE silver.items SET is_current = false, effective_end_date = TIMESTAMP'${day(150)}'`);
    await s.play("B@2");
    assert.equal(await s.history(), "k1 A[100,150) k1 B[150,)");
  });

  scenario.light("a delete in the source is kept even if the template does not select it", async (s) => {
    s.table({}, selecting("src.v"));
    await s.play("A@1");
    await s.arrive({ v: "A", deleted: true, at: 2 });
    await s.run();
    assert.equal(await s.history(), "k1 A[100,101) k1 deleted[101,)");
  });

  scenario.light("a tracked column makes a version even if it is not output", async (s) => {
    s.table({ track_columns: ["note"] }, selecting("src.v"));
    for (const note of ["one", "two"]) await s.arrive({ v: "A", note }).then(() => s.run());
    assert.equal(await s.history(), "k1 A[100,101) k1 A[101,)");
  });

  scenario("editing the tracked columns or their algorithm versions only the rows that changed", async (s) => {
    const template = selecting("src.v AS label, src.note");
    s.table({}, template);
    await s.play("A@1 k2:B@1");
    s.table(
      { track_columns: undefined, hash_keys: { _diff_hash: { algorithm: "MD5", track_columns: ["note", "v"] } } },
      template,
    );
    assert.deepEqual(await s.play("A@2 k2:C@2"), [1, 1]);
    await s.play("D@3");
    assert.equal(await s.history("label"), "k1 A[100,102) k1 D[102,) k2 B[100,101) k2 C[101,)");
  });

  scenario.light("adding a tracked column makes no version until a new event brings it a value", async (s) => {
    s.table({}, selecting("src.v"));
    await s.arrive({ v: "A", note: "there all along" }, { id: "k2", v: "B" });
    await s.run();
    s.table({ track_columns: ["v", "note"] }, selecting("src.v, src.note"));
    assert.deepEqual(await s.run(), [0, 0]);
    await s.arrive({ v: "A", note: "there all along", at: 2 }, { id: "k2", v: "B", at: 2 });
    await s.run();
    assert.equal(await s.history("note"), "k1 null[100,102) k1 there all along[102,) k2 null[100,)");
  });

  scenario.light("with no tracked columns listed, a later event with the same values is no change", async (s) => {
    s.table({ track_columns: undefined });
    assert.deepEqual(await s.play("A@1 ; A@2"), [0, 0]);
    await s.arrive({ v: "A", note: "new", at: 3 });
    assert.deepEqual(await s.run(), [1, 1]);
  });

  scenario.light("a new dedup order reads the source again, so that late events still lose", async (s) => {
    s.table({ dedup_order_columns: undefined });
    await s.play("A@9 ; k2:X@1 ; k2:X@2");
    s.table();
    await s.play("B@5");
    assert.equal(await s.history(), "k1 A[100,) k2 X[101,)");
  });

  scenario.light("a tie goes to the later version of a source that has versions", async (s) => {
    await s.sql(`CREATE TABLE bronze.versions AS SELECT 'k1' AS id, 'app' AS source_system, v, TIMESTAMP'${day(100)}' AS ingestion_ts,
      timestamp(start) AS effective_start_date, timestamp(start) AS effective_end_date, true AS is_current
      FROM VALUES ('later', '2025-02-01'), ('zearlier', '2025-01-01') AS t(v, start)`);
    s.table({ source_table: "bronze.versions", dedup_order_columns: undefined });
    await s.run();
    assert.equal(await s.history(), "k1 later[100,)");
  });

  scenario.light("a template that reads the clock changes no row until there is something new", async (s) => {
    s.table({ scd_type: 1 }, selecting("src.v, ${processing_date} AS seen_on, current_timestamp() AS stamped"));
    await s.play("A@1");
    assert.deepEqual(await s.run(), [0, 0]);
    await s.expect("SELECT seen_on FROM silver.items", [[day(100).slice(0, 10)]]);
    assert.deepEqual(await s.play("B@2"), [0, 1]);
  });

  scenario.light("one Silver table may be the source of another", async (s) => {
    s.table({ table_name: "upstream", scd_type: 1 });
    s.table({ source_table: "silver.upstream" });
    await s.play("A@1 ; B@2");
    assert.equal(await s.history(), "k1 A[100,101) k1 B[101,)");
  });

  scenario.light("a table that another tool began is carried on without a spurious version", async (s) => {
    await s.sql(`CREATE SCHEMA silver; CREATE TABLE silver.items AS SELECT id, 'app' AS source_system, 'A' AS v, 'theirs' AS _diff_hash,
      TIMESTAMP'${day(7)}' AS effective_start_date, TIMESTAMP'9999-12-31' AS effective_end_date, true AS is_current
      FROM VALUES ('k1 '), ('k2') AS t(id)`);
    s.table();
    await s.play("A@1 k2:B@1");
    assert.equal(await s.history(), "k1  A[7,) k2 A[7,100) k2 B[100,)");
  });

  scenario.light("a target with two current rows for an entity is not written", async (s) => {
    s.table();
    await s.play("A@1 ; B@2");
    await s.sql("UPDATE silver.items SET is_current = true");
    await s.arrive("C@3");
    assert.match(await s.failure(), /several current rows for one entity, such as id = "k1"/);
    await s.expect("SELECT count(*) FROM silver.items", [[2]]);
  });
});
