import assert from "node:assert/strict";
import { loadFiles } from "../../engine/operations/load-files";
import { sparkQuoting } from "../../engine/sql/quote";
import { selecting } from "../support/folder";
import { deliver, pipeline } from "../support/pipelines";
import { scenario } from "../support/sandbox";

const { name: quoted } = sparkQuoting;
const TEXT = "a'b\"c`d\\'; DROP TABLE bronze.events; -- /* ${env:HOME} {{source}} $& $1 ? :p %s\n\\u0041 é😀\\";
const NAME = "a'b\"c`d\\; --/* $& ? (é)";
const TABLE = "it's\";--é";

describe("users' text", () => {
  scenario.everywhere("stays text in names, comments, properties, paths and values", async (s) => {
    const [id, value] = [`id ${NAME}`, `v ${NAME}`];
    await s.sql(`CREATE TABLE bronze.odd (${quoted(id)} STRING, ${quoted(value)} STRING, source_system STRING, ingestion_ts TIMESTAMP)
      TBLPROPERTIES ('delta.columnMapping.mode' = 'name')`);
    const rows = [TEXT, null].map((key) => JSON.stringify({ [id]: key, [value]: TEXT }));
    const set = { source_system: TEXT, ingestion_ts: "2025-01-01 00:00:00" };
    await loadFiles(
      s.warehouse,
      { schema: "bronze", name: "odd" },
      [s.write(`${NAME} [*] \${x}.jsonl`, rows.join("\n"))],
      { set },
    );
    const describe = (description: string) =>
      s.table({
        source_table: "bronze.odd",
        description,
        business_key_columns: [id],
        track_columns: [value],
        dedup_order_columns: undefined,
        columns: [id, value].map((target_col) => ({ target_col, type: "string", description })),
        table_properties: { [NAME]: description },
        entity_resolution: { priority: [TEXT] },
        surrogate_key: `sk ${NAME}`,
        scd2_columns: { start: `from ${NAME}` },
      });
    describe("plain");
    await s.apply();
    describe(TEXT);
    await s.run({ runId: TEXT });

    const { comment, properties, columns } = (await s.warehouse.describe({ schema: "silver", name: "items" }))!;
    assert.deepEqual([comment, properties[NAME], columns.find(({ name }) => name === id)?.comment], [TEXT, TEXT, TEXT]);
    await s.expect(`SELECT ${quoted(id)}, ${quoted(value)}, source_system FROM silver.items`, [[TEXT, TEXT, TEXT]]);
    const [[runId, record]] = (await s.sql("SELECT run_id, record FROM silver.curation_quarantine")) as [string[]];
    assert.deepEqual([runId, JSON.parse(record!)[value]], [TEXT, TEXT]);
    await s.expect("SELECT run_id, last_run_id FROM silver.curation_audit_log, silver.curation_control", [
      [TEXT, TEXT],
    ]);
  });

  // Open-source Spark's metastore takes only letters, digits and underscores there.
  scenario.onlyDuckDb("stays text in a schema's or a table's name", async (s) => {
    s.table({ target_table: `${TABLE}.${TABLE}`, scd2_mode: "event_time", sequence_by: "event_ts" });
    await s.play("A@1 ; B@2");
    await s.expect(`SELECT v FROM ${quoted(TABLE)}.${quoted(TABLE)} WHERE is_current`, [["B"]]);
  });

  scenario.light("stays text in a mapping's constants", async (s) => {
    const column_mapping = { id: "id", event_ts: "event_ts", note: "note", v: { source_col: "v", default: TEXT } };
    pipeline(s, { source: { source_system_value: TEXT }, mapping: { column_mapping } });
    await deliver(s, [{}]);
    await s.run();
    await s.expect("SELECT v, source_system FROM unified.items_scd2", [[TEXT, TEXT]]);
  });
});

describe("a non-key value", () => {
  const failures = [
    "CAST(src.v AS INT)",
    "to_date(src.v, 'yyyy-MM-dd')",
    "CAST(src.note AS BIGINT) * 9223372036854775807",
    "regexp_replace('a', src.v, '')",
    "map_keys(map(src.v, 1, src.v, 2))[0]",
    "element_at(array(1), CAST(src.note AS INT))",
  ];
  scenario("never appears in an error, warning, control row or audit row", async (s) => {
    await s.arrive({ v: "(SENTINEL", note: "424242" });
    failures.forEach((sql, index) => s.table({ table_name: `t${index}` }, selecting(`src.v, ${sql} AS x`)));
    s.table({ table_name: "typed", columns: [{ target_col: "v", type: "date" }] });
    s.table({ table_name: "doubled" }, selecting("src.v", "CROSS JOIN range(2)"));
    s.table({ table_name: "checked", expectations: [{ name: "no", condition: "v = 'a'", on_violation: "fail" }] });
    s.table({ table_name: "timed", watermark_column: "v" });
    const report = await s.attempt();
    assert.deepEqual(
      report.tables.filter(({ status }) => status !== "FAILED"),
      [],
    );
    const stored = [
      await s.sql("SELECT * FROM silver.curation_audit_log"),
      await s.sql("SELECT * FROM silver.curation_control"),
    ];
    const output = JSON.stringify([report, s.warnings, stored]);
    assert.match(output, /id = \\"k1\\"/);
    assert.doesNotMatch(output, /sentinel|424242/i);
  });
});
