import assert from "node:assert/strict";
import { loadProject } from "../../engine";
import { selecting } from "../support/folder";
import { deliver, pipeline, play } from "../support/pipelines";
import { day, scenario, type Sandbox } from "../support/sandbox";

const EVENT_TIME = { scd2_mode: "event_time", sequence_by: "event_ts" };
const CHAINED = { source_table: "silver.earlier", dedup_order_columns: undefined, max_delete_fraction: 1 };
const FROM_UNIFIED = { ...CHAINED, source_table: "unified.items_scd2" };

function chain(s: Sandbox, first: object, second: object, template?: string) {
  s.table({ table_name: "earlier", ...first }, template);
  s.table({ ...CHAINED, ...second });
}

const last = async (s: Sandbox) => (await s.attempt()).tables.at(-1)!;

describe("a table that reads another table of the project", () => {
  scenario("needs no watermark or order, and reads only the entities that have changed", async (s) => {
    chain(s, { scd_type: 1 }, {}, "SELECT id, source_system, v FROM source_deduped");
    assert.deepEqual((await loadProject(s.dir)).warnings, []);
    await s.arrive("A@1 k2:X@1 k3:P@1");
    assert.equal((await last(s)).records_read, 3);
    await s.arrive("B@2 k2:X@2");
    assert.deepEqual([(await last(s)).records_read, (await last(s)).records_read], [1, 0]);
    assert.equal(await s.history(), "k1 A[100,101) k1 B[101,) k2 X[100,) k3 P[100,)");
  });

  scenario.light("sees a row that --since applies there, and one that is corrected there", async (s) => {
    const first = (condition: string) => ({
      scd_type: 1,
      expectations: [{ name: "good", condition, on_violation: "quarantine" }],
    });
    chain(s, first("v <> 'A'"), { scd_type: 1 });
    await s.play("A@1 k3:wrong@1 ; k2:B@1");
    chain(s, first("true"), { scd_type: 1 });
    await s.sql("UPDATE bronze.events SET v = 'right' WHERE id = 'k3'");
    await s.run({ tables: ["earlier"], since: day(0) });
    await s.run();
    await s.expect("SELECT v FROM silver.items ORDER BY id", [["A"], ["B"], ["right"]]);
  });

  scenario("sees a value move to the next column, two rows swap values, and a row go and come back", async (s) => {
    chain(s, { scd_type: 1 }, { scd_type: 1 });
    await s.play("A@1 k2:B@1");
    const rows = "SELECT v, note, deleted_ind FROM silver.items ORDER BY id";
    const after = async (sql: string) => (
      await s.sql(sql),
      await s.run({ tables: ["items"] }),
      String(await s.sql(rows))
    );
    assert.equal(await after("UPDATE silver.earlier SET v = if(v = 'A', 'B', 'A')"), "B,,false,A,,false");
    assert.equal(await after("UPDATE silver.earlier SET v = NULL, note = v"), ",B,false,,A,false");
    await s.sql("CREATE TABLE bronze.kept AS SELECT * FROM silver.earlier WHERE id = 'k2'");
    assert.equal(await after("DELETE FROM silver.earlier WHERE id = 'k2'"), ",B,false,,A,true");
    assert.equal(await after("INSERT INTO silver.earlier SELECT * FROM bronze.kept"), ",B,false,,A,false");
  });

  scenario("takes the current version as its state, whatever its columns are called", async (s) => {
    chain(s, { ...EVENT_TIME, scd2_columns: { start: "since", end: "until", curr: "open" } }, { scd_type: 1 });
    await s.play("A@1 C@20 ; B@10");
    await s.expect("SELECT v, deleted_ind FROM silver.items", [["C", false]]);
  });

  for (const [name, metadata] of Object.entries({
    passthrough: { scd2_mode: "passthrough" },
    "event time": EVENT_TIME,
  })) {
    scenario(`follows versions that are moved, merged and corrected: ${name}`, async (s) => {
      chain(s, { ...EVENT_TIME, sequence_by: ["event_ts", "ingestion_ts"] }, metadata);
      await s.play("A@5 B@10 k2:X@5 ; A@2 A@10 k2:Y@7");
      assert.equal(await s.history(), "k1 A[2,) k2 X[5,7) k2 Y[7,)");
      await s.sql(`UPDATE bronze.events SET event_ts = TIMESTAMP'${day(6)}' WHERE v = 'X'`);
      await s.run({ tables: ["earlier"], since: day(0) });
      await s.run();
      assert.equal(await s.history(), "k1 A[2,) k2 X[6,7) k2 Y[7,)");
    });
  }

  scenario("moves an event although another entity has changed at its old instant", async (s) => {
    chain(s, EVENT_TIME, EVENT_TIME);
    await s.play("A@5 k2:X@5");
    await s.sql(`UPDATE bronze.events SET v = 'B' WHERE v = 'A';
      UPDATE bronze.events SET event_ts = TIMESTAMP'${day(6)}' WHERE v = 'X'`);
    await s.run({ tables: ["earlier"], since: day(0) });
    await s.run();
    assert.equal(await s.history(), "k1 B[5,) k2 X[6,)");
  });

  scenario.light("keeps every state of an SCD1 table, under event time", async (s) => {
    chain(s, { scd_type: 1 }, EVENT_TIME);
    await s.play("A@1 ; B@5 ; C@5");
    assert.equal(await s.history(), "k1 A[1,5) k1 C[5,)");
  });

  scenario.light(
    "loses an entity that its source has taken back, and says so, but keeps history from elsewhere",
    async (s) => {
      await s.versions("old[1,3) k9:old[1,)");
      s.table({ scd2_mode: "passthrough", source_table: "bronze.versions", dedup_order_columns: undefined });
      await s.run();
      pipeline(s);
      s.table({ ...FROM_UNIFIED, scd2_mode: "passthrough" });
      await play(s, "A@5 k2:X@5 ; delete@5 k2:delete@5");
      assert.equal(await s.history(), "k1 old[1,3) k9 old[1,)");
      assert.match(s.warnings.join(), /unified.items_scd2 has no version left of 2 entities/);
    },
  );

  scenario.light("is live while any system's record is, if its key leaves the system out", async (s) => {
    pipeline(s, { sources: ["app", "crm"] });
    s.table({ ...FROM_UNIFIED, scd_type: 1, source_system_column: null });
    await deliver(s, "X@5 delete@6", "crm");
    await play(s, "A@1");
    await s.expect("SELECT v, deleted_ind FROM silver.items", [["A", false]]);
  });

  scenario.light("breaks a tie the same way whatever checksums its source has, as on another engine", async (s) => {
    const tied = { ...CHAINED, scd_type: 1, business_key_columns: ["note"] };
    s.table({ table_name: "earliest", scd_type: 1 });
    chain(s, { ...CHAINED, source_table: "silver.earliest", scd_type: 1 }, tied);
    await s.arrive(...[..."abcdefghijklmnop"].map((id, at) => ({ id, v: id, note: `pair ${at % 8}` })));
    await s.run();
    await s.sql("UPDATE silver.earlier SET _seen__checksum = ascii(id)");
    s.table({ ...tied, table_name: "twin" });
    await s.run({ tables: ["twin"] });
    const winners = (table: string) => s.sql(`SELECT note, v FROM silver.${table} ORDER BY note`);
    assert.equal((await winners("items")).length, 8);
    assert.deepEqual(await winners("twin"), await winners("items"));
  });

  scenario.light("quarantines each rejected state once, with no watermark to tell them apart", async (s) => {
    const expectations = [{ name: "good", condition: "v NOT LIKE 'bad%'", on_violation: "quarantine" }];
    chain(s, { scd_type: 1 }, { expectations }, "SELECT id, source_system, v FROM source_deduped");
    await s.play("bad1@1 ; k2:X@1 ; bad2@2 ; k2:Y@2");
    await s.expect("SELECT count(*) FROM silver.curation_quarantine", [[2]]);
  });

  scenario.light("still fails on a watermark or order column that it names, and its source lacks", async (s) => {
    await s.arrive("A@1");
    for (const stated of [{ watermark_column: "gone" }, { dedup_order_columns: ["gone DESC"] }]) {
      chain(s, {}, stated);
      assert.match(await s.failure(), /silver.earlier has no column "gone"/);
    }
  });

  scenario.light("is compared whole by a unified table too", async (s) => {
    s.table(
      { table_name: "earlier", scd_type: 1 },
      selecting("src.v, src.note, src.event_ts, false AS deleted, src.ingestion_ts AS arrived"),
    );
    pipeline(s, { source: { table_name: "silver.earlier" } });
    await s.play("A@1");
    await s.arrive({ id: "k2", v: "X", arrived: 50 });
    await s.run({ tables: ["earlier"], since: day(0) });
    await s.run();
    await s.expect("SELECT count(*) FROM unified.items_scd2", [[2]]);
  });
});

describe("the batch supplies deleted_ind and the SCD2 columns", () => {
  const reading =
    "coalesce(src.deleted_ind, false) AS deleted_ind, src.effective_start_date, src.effective_end_date, src.is_current";

  scenario("from the versions of a unified table", async (s) => {
    pipeline(s);
    s.table(
      { ...FROM_UNIFIED, scd2_mode: "passthrough", track_columns: ["v", "deleted_ind"] },
      selecting(`src.v, ${reading}`),
    );
    s.table({ ...FROM_UNIFIED, table_name: "flat", scd_type: 1 }, selecting(`src.v, ${reading}`));
    await play(s, "A@1 B@5 k2:X@1 k2:delete@3");
    assert.equal(await s.history(), "k1 A[1,5) k1 B[5,) k2 X[1,3)");
    await s.expect(
      "SELECT effective_start_date, effective_end_date, is_current, deleted_ind FROM silver.flat ORDER BY id",
      [
        [day(5), "9999-12-31 23:59:59", true, false],
        [day(1), day(3), false, true],
      ],
    );
  });

  scenario.light("for plain events, by an unqualified name too", async (s) => {
    await s.arrive("A@1").then(() => s.dropColumn("bronze.events", "deleted_ind"));
    s.table(
      EVENT_TIME,
      "SELECT id, source_system, v, effective_start_date AS began, coalesce(deleted_ind, true) AS deleted_ind FROM source_deduped WHERE is_current",
    );
    await s.run();
    await s.expect("SELECT began, deleted_ind FROM silver.items", [[day(1), false]]);
  });

  scenario.light("only where they are read, so that a star or a reference's column means what it did", async (s) => {
    await s.arrive("A@1").then(() => s.dropColumn("bronze.events", "deleted_ind"));
    await s.sql("CREATE TABLE bronze.flags AS SELECT true AS is_current");
    const metadata = { scd_type: 1, reference_tables: [{ table: "bronze.flags", alias: "f" }] };
    s.table(metadata, "SELECT s.*, v = 'A' AS deleted_ind FROM source_deduped s CROSS JOIN f WHERE is_current");
    await s.run();
    await s.expect("SELECT deleted_ind FROM silver.items", [[true]]);
    assert.doesNotMatch(await s.columns("silver", "items"), /is_current|effective/);
  });
});
