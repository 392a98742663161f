import assert from "node:assert/strict";
import {
  ColumnNotFoundError,
  DedupColumnsNotFoundError,
  SourceTableNotFoundError,
  ViewCreationError,
  WatermarkColumnNotFoundError,
  loadProject,
} from "../../engine";
import { currentTimestamp } from "../../engine/base/time";
import { inspectRows, inspectSql } from "../../engine/operations/inspect/inspect";
import type { InspectStep } from "../../engine/operations/inspect/inspection";
import { CONVERSIONS } from "../support/conversions";
import {
  ITEMS,
  PIPELINE,
  deliver,
  direct,
  pipeline,
  pipelineOf,
  play,
  quarantined,
  schema,
  versions,
} from "../support/pipelines";
import { day, scenario, type Sandbox } from "../support/sandbox";

async function thrown(s: Sandbox) {
  let error: unknown;
  await s.attempt({ onEvent: (event) => event.kind === "ended" && (error ??= event.error) });
  return error;
}

describe("a mapping", () => {
  scenario("converts by every transform, and keeps and reports each row whose value does not convert", async (s) => {
    const { source, target, columns, expected, reasons } = CONVERSIONS;
    s.write(PIPELINE, { pipeline: { name: "demo" }, sources: { mixed: source }, targets: [target] });
    await CONVERSIONS.load(s);
    await s.run();
    await s.expect(`SELECT ${columns} FROM unified.converted ORDER BY n`, expected);
    await s.expect(
      "SELECT reason FROM silver.curation_quarantine ORDER BY CAST(get_json_object(record, '$.n') AS INT)",
      reasons.flatMap((reason) => (reason ? [[reason]] : [])),
    );
  });

  scenario.light("takes defaults, fields of structs and odd names, and treats them all as text", async (s) => {
    const odd = "it's ${env:HOME} \\";
    const column_mapping = {
      id: "payload.key.id",
      v: { source_col: "`a.b`", default: odd },
      "my note": { default: 7 },
      born: { source_col: "dob", transform: "to_date", default: "1/2/1900" },
      source_system: "origin",
    };
    const columns = schema({ id: "STRING", v: "STRING", "my note": "STRING", born: "DATE", unmapped: "INT" });
    const target = { schema: columns, sequence_by: "seq", delete_condition: null, track_history_except_columns: [] };
    pipeline(s, { target, mapping: { column_mapping }, source: { arrival_column: undefined } });
    await s.sql(`CREATE SCHEMA raw_data_layer;
      CREATE TABLE raw_data_layer.app (payload STRUCT<key: STRUCT<id: INT>>, \`a.b\` STRING, dob STRING, origin STRING, seq STRING);
      INSERT INTO raw_data_layer.app VALUES (named_struct('key', named_struct('id', 1)), NULL, '', NULL, '2025-01-05'),
        (named_struct('key', named_struct('id', 2)), 'x', 'unknown', 'other', '2025-01-06')`);
    await s.run();
    await s.expect(
      "SELECT id, v, `my note`, born, unmapped, source_system, __START_AT FROM unified.items_scd2 ORDER BY 1",
      [
        ["1", odd, "7", "1900-01-02", null, "app", day(5)],
        ["2", "x", "7", null, null, "other", day(6)],
      ],
    );
    await s.expect("SELECT reason FROM silver.curation_quarantine", [["not_converted: born (from dob)"]]);
  });

  scenario.light("keeps out a row without a key, a sequence or a required value, but not a bare delete", async (s) => {
    pipeline(s, { target: { schema: { ...schema(ITEMS), note: { dtype: "STRING", nullable: false } } } });
    const twice = { id: null, v: "keyless", note: "n" };
    await deliver(s, [
      twice,
      twice,
      { v: "undated", at: null },
      { v: "bare" },
      { v: "A", note: "n" },
      { deleted: true, at: 2 },
    ]);
    await s.run();
    await s.sql("ALTER TABLE raw_data_layer.app ADD COLUMNS (extra STRING)");
    await s.run();
    assert.equal(await versions(s), "k1 A[1,2)");
    assert.deepEqual(await quarantined(s), [
      "missing_key keyless",
      "missing_key keyless",
      "missing_sequence undated",
      "missing_value: note bare",
    ]);
  });

  scenario.light(
    "routes parts of one source to several targets, and reads again when a filter is widened",
    async (s) => {
      const routed = (filters: string[]) => {
        const parts = filters.map((filter, at) => pipelineOf({ mapping: { filter }, target: { name: `t${at}` } }));
        s.write(PIPELINE, { ...parts[0], targets: parts.flatMap(({ targets }) => targets) });
      };
      routed(["v = 'A'", "v = 'B' OR v = 'C'"]);
      await play(s, "A@1 B@2 D@3 ; k2:C@1 k2:A@2");
      routed(["v IN ('A', 'D')", "v = 'B' OR v = 'C'"]);
      await s.run();
      assert.equal(await versions(s, "v", "unified.t0"), "k1 A[1,3) k1 D[3,) k2 A[2,)");
      assert.equal(await versions(s, "v", "unified.t1"), "k1 B[2,) k2 C[1,)");
    },
  );

  scenario("applies an edit to new and quarantined rows only, until --since maps the old ones again", async (s) => {
    pipeline(s);
    await deliver(s, [
      { id: "wrong", v: "A", note: "k1" },
      { id: null, v: "B", note: "k1", at: 2 },
    ]);
    await s.run();
    pipeline(s, { mapping: { column_mapping: { ...direct("v", "event_ts"), id: "note" } } });
    await s.run();
    assert.equal(await versions(s), "k1 B[2,) wrong A[1,)");
    assert.deepEqual(await s.run({ since: day(1) }), [1, 1]);
    assert.equal(await versions(s), "k1 A[1,2) k1 B[2,)");
  });

  scenario.light("lets a source go without the delete flag only if another mapping states it", async (s) => {
    const column_mapping = direct("id", "v", "event_ts");
    await deliver(s, "A@1 delete@2");
    await s.sql("CREATE TABLE raw_data_layer.old AS SELECT * EXCEPT (deleted) FROM raw_data_layer.app WHERE v = 'A'");
    pipeline(s, { sources: ["app", "old"] });
    assert.match(await s.failure(), /"old", raw_data_layer.old, has no column "deleted", which the delete_condition/);
    const source_mappings = {
      app: { column_mapping: { ...column_mapping, deleted: "deleted" } },
      old: { column_mapping },
    };
    pipeline(s, { sources: ["app", "old"], target: { source_mappings } });
    await s.run();
    assert.equal(await versions(s, "source_system"), "k1 app[1,2) k1 old[1,)");
  });

  scenario.light("shows each step of its next batch, and changes nothing", async (s) => {
    pipeline(s, { source: { dedup: { partition_columns: ["id"], order_column: "event_ts" } } });
    await deliver(s, [{ v: "A" }, { v: "B", at: 2 }, { id: null }]);
    const project = await loadProject(s.dir);
    const inspection = { project, table: project.unified[0]!, clock: { now: currentTimestamp() } };
    const last = async (step: InspectStep) =>
      (await inspectRows(s.warehouse, inspection, step, 9)).rows.map((row) => row.at(-1)).sort();
    assert.deepEqual(await last("dedup"), ["accepted", "rejected", "superseded"]);
    assert.deepEqual(await last("transform"), ["missing_key", null, null]);
    assert.deepEqual([(await last("read")).length, await last("output")], [3, ["app"]]);
    assert.match((await inspectSql(s.warehouse, inspection)).merge, /^MERGE INTO .*items_scd2/);
    assert.equal(await s.warehouse.describe(project.unified[0]!.target), undefined);
  });
});

describe("a raw source that does not fit its mapping", () => {
  scenario.light("fails its target by name, moves no watermark, and stops only what reads that target", async (s) => {
    const { targets, ...rest } = pipelineOf({ sources: ["app", "crm"] });
    s.write(PIPELINE, { ...rest, targets: [...targets, ...pipelineOf({ target: { name: "unrelated" } }).targets] });
    s.table({ source_table: "unified.items_scd2", watermark_column: "_unified_at", dedup_order_columns: undefined });
    await deliver(s, "k2:X@1", "crm");
    await play(s, "A@1");
    await s.sql("CREATE TABLE bronze.kept AS SELECT * FROM raw_data_layer.crm; DROP TABLE raw_data_layer.crm");
    await deliver(s, "B@2");

    const missing = await thrown(s);
    assert.ok(missing instanceof SourceTableNotFoundError);
    assert.match(
      missing.message,
      /"crm", raw_data_layer.crm, does not exist, so items_scd2 was not changed.*demo_pipeline.json/,
    );
    await s.sql("CREATE TABLE raw_data_layer.crm AS SELECT id, v AS value, event_ts, arrived FROM bronze.kept");
    const lacking = await thrown(s);
    assert.ok(lacking instanceof ColumnNotFoundError);
    assert.deepEqual(
      { ...lacking },
      {
        name: "ColumnNotFoundError",
        column_name: "v",
        source_name: "crm",
        available_columns: ["id", "value", "event_ts", "arrived"],
      },
    );
    assert.match(
      lacking.message,
      /raw_data_layer.crm, has no column "v", which the column_mapping of items_scd2 needs/,
    );
    await s.expect("SELECT table_name, last_run_status, watermark_value FROM silver.curation_control ORDER BY 1", [
      ["items", "SKIPPED", day(100)],
      ["items_scd2", "FAILED", day(100)],
      ["unrelated", "SUCCESS", day(101)],
    ]);
    assert.equal(await versions(s), "k1 A[1,) k2 X[1,)");

    await s.sql("DROP TABLE raw_data_layer.crm; CREATE TABLE raw_data_layer.crm AS SELECT * FROM bronze.kept");
    await s.run();
    assert.equal(await s.history(), "k1 A[100,103) k1 B[103,) k2 X[100,)");
  });

  scenario.light("is told apart by the class of its error", async (s) => {
    await deliver(s, "A@1");
    const layers = {
      enabled: true,
      watermark_column: "event_ts",
      watermark_delay: "1 hour",
      logical_dedup: { columns: ["note"] },
    };
    pipeline(s, { mapping: { dedup_config: { ...layers, watermark_column: "sent" } } });
    const watermark = await thrown(s);
    assert.ok(watermark instanceof WatermarkColumnNotFoundError && watermark.column_name === "sent");
    pipeline(s, { mapping: { dedup_config: { ...layers, offset_dedup: { columns: ["lsn"] } } } });
    assert.ok((await thrown(s)) instanceof DedupColumnsNotFoundError);
    pipeline(s, { mapping: { dedup_config: { ...layers, watermark_column: "tie" } } });
    assert.match(await s.failure(), /The watermark_column tie of raw_data_layer.app is INT/);
    pipeline(s, { source: { arrival_column: "tie" } });
    assert.match(await s.failure(), /The arrival_column raw_data_layer.app.tie is INT/);
    pipeline(s, { mapping: { filter: "kind = 1", view_name: "app_v" } });
    const view = await thrown(s);
    assert.ok(view instanceof ViewCreationError && view.view_name === "app_v" && /kind/.test(view.error.message));
    pipeline(s, { target: { name: "other", sequence_by: "deleted" } });
    assert.match(await s.failure(), /The sequence column deleted is BOOLEAN in raw_data_layer.app/);
  });
});
