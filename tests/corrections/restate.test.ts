import assert from "node:assert/strict";
import { loadProject } from "../../engine";
import { rebuildTable } from "../../engine/operations/rebuild/rebuild-table";
import { restate, tryRestate, visibleRows } from "../support/corrections";
import { runWatched } from "../support/crashes";
import { selecting } from "../support/folder";
import { deliverOrders, describeLines, lineHistory } from "../support/orders";
import { deliver, direct, pipeline, play, quarantined, versions } from "../support/pipelines";
import { day, scenario, type Sandbox } from "../support/sandbox";

const forget = (s: Sandbox, v: string, source = "bronze.events") => s.sql(`DELETE FROM ${source} WHERE v = '${v}'`);
const failure = async (...args: Parameters<typeof tryRestate>) =>
  (await tryRestate(...args)).tables[0]!.error_message ?? "";
const EVENT_TIME = { scd2_mode: "event_time", sequence_by: "event_ts" };
const VERSIONS = { source_table: "bronze.versions", dedup_order_columns: undefined };

describe("a restatement", () => {
  scenario("shows what it would do, asks, keeps a backup, and is audited", async (s) => {
    s.table();
    await s.play("A@1 ; BAD@2 ghost:BAD@2 ; C@3");
    await forget(s, "BAD");
    const spoilt = await s.history();
    const declined = await restate(s, 101, { confirm: async (planned) => planned.tables[0]!.records_updated !== 3 });
    assert.deepEqual([declined.status, await s.history()], ["DECLINED", spoilt]);

    const { tables } = await restate(s, 101);
    assert.equal(await s.history(), "k1 A[100,102) k1 C[102,)");
    await s.expect("SELECT operation, records_updated FROM silver.curation_audit_log WHERE operation <> 'run'", [
      ["restate", 3],
    ]);
    await rebuildTable(await loadProject(s.dir), s.warehouse, "items", {
      restore: tables[0]!.backup!.id,
      confirm: async () => true,
    });
    assert.equal(await s.history(), spoilt);
  });

  scenario("keeps the dates of rows that came late, were dated ahead, or were written by a killed run", async (s) => {
    s.table({ lookback_interval: "2 DAYS" }, selecting("src.v"));
    await s.play("a@1 ; b@2");
    await s.arrive({ v: "late", at: 3, arrived: 100.5 }, { id: "k2", v: "ahead", arrived: 102.5 });
    await s.run();
    await s.arrive("k3:killed@1");
    await runWatched(s, (sql) => assert.doesNotMatch(sql, /^(MERGE|INSERT) INTO \S*curation_/));
    s.today++;
    await s.play("k3:next@2");
    await s.arrive("k3:unread@3");
    const history = "k1 a[100,101) k1 b[101,102) k1 late[102,) k2 ahead[102,) k3 killed[103,104) k3 next[104,)";
    assert.equal(await s.history(), history);
    s.table({ lookback_interval: "2 DAYS" }, selecting("upper(src.v) AS v"));
    await restate(s, 100);
    assert.equal(
      await s.history(),
      history.replace(/ [a-z]+\[/g, (value) => value.toUpperCase()),
    );
  });

  scenario.onlyDuckDb("fails by name if runs keep ending while it works", async (s) => {
    s.table();
    await s.play("A@1 ; B@2");
    const own = s.warehouse;
    const execute: typeof own.execute = async (sql) => {
      if (/run_clock[^]*FROM \S*curation_audit_log/.test(sql)) await s.run();
      return own.execute(sql);
    };
    const warehouse = { ...own, execute, database: {} };
    assert.match(await failure(s, 101, { warehouse }), /ended during each of 3 attempts.*Pause its job/);
  });

  scenario.light("frees an entity whose order a bad row of the same values has taken over", async (s) => {
    s.table();
    await s.play("A@5 ; A@9000 ; B@7 ; old@1");
    await s.sql(`DELETE FROM bronze.events WHERE event_ts > TIMESTAMP'${day(200)}'`);
    await restate(s, 101);
    assert.equal(await s.history(), "k1 A[100,102) k1 B[102,)");
  });

  scenario.light("goes by a watermark that is a number", async (s) => {
    s.table({
      source_table: "bronze.log",
      watermark_column: "lsn",
      dedup_order_columns: ["lsn DESC"],
      source_system_column: null,
    });
    await s.sql("CREATE TABLE bronze.log (id STRING, v STRING, lsn BIGINT)");
    for (const [v, lsn] of [
      ["A", 9],
      ["BAD", 10],
      ["C", 100],
    ])
      await s.sql(`INSERT INTO bronze.log VALUES ('k1', '${v}', ${lsn})`).then(() => s.run());
    await s.sql("UPDATE bronze.log SET v = 'B' WHERE v = 'BAD'");
    await restate(s, 101);
    assert.equal(await s.history(), "k1 A[100,101) k1 B[101,102) k1 C[102,)");
  });

  scenario.light("dates versions as before where the audit rows have no clock, as those of format 1 do", async (s) => {
    s.table();
    await s.play("A@1 ; BAD@2 k2:B@2 ; C@3");
    await s.sql("UPDATE silver.curation_audit_log SET run_clock = NULL, newest_read = NULL, operation = NULL");
    const [[fromRun]] = (await s.sql(
      "SELECT run_id FROM silver.curation_audit_log ORDER BY run_start_ts LIMIT 1 OFFSET 1",
    )) as [[string]];
    await forget(s, "BAD");
    await restate(s, 0, { from: undefined, fromRun });
    assert.equal(await s.history(), "k1 A[100,102) k1 C[102,) k2 B[101,)");
  });

  scenario.onlyDuckDb("sends as many statements for a year of hourly runs as for two", async (s) => {
    s.table();
    await s.play("A@1 ; B@2");
    const count = async () => {
      let statements = 0;
      await restate(s, 100, {
        warehouse: { ...s.warehouse, execute: (sql) => (statements++, s.warehouse.execute(sql)) },
      });
      return statements;
    };
    await s.sql("UPDATE bronze.events SET v = 'b' WHERE v = 'B'");
    const forTwo = await count();
    const hours = `(SELECT n, timestampadd(HOUR, n, TIMESTAMP'${day(101)}') AS t FROM (SELECT explode(sequence(1, 8760)) AS n))`;
    await s.sql(`INSERT INTO bronze.events SELECT 'k2', 'app', string(n), NULL, false, t, t FROM ${hours};
      INSERT INTO silver.curation_audit_log (run_id, table_name, status, run_clock, run_start_ts, watermark_after)
      SELECT string(n), 'items', 'SUCCESS', t, t, t FROM ${hours}`);
    s.today = 500;
    assert.equal(await count(), forTwo);
    await s.expect("SELECT count(*), count_if(effective_start_date = ingestion_ts) FROM silver.items WHERE id = 'k2'", [
      [8760, 8760],
    ]);
  });

  scenario.light("is refused by a source that was pruned or replaced, and by a template that fails", async (s) => {
    s.table();
    await s.play("A@1 ; B@2 ; C@3");
    const history = await s.history();
    s.table({}, selecting("string(int(src.v)) AS v"));
    assert.match(await failure(s, 100), /query\/items\.sql/);
    s.remove("query");
    s.table({ watermark_column: "event_ts" });
    assert.match(await failure(s, 100), /another source or watermark/);
    s.table();
    await forget(s, "A");
    assert.match(await failure(s, 100), new RegExp(`holds neither.*can be restated from ${day(101)}`));
    await assert.rejects(tryRestate(s, 0, { from: undefined, fromRun: "none" }), /has no run "none"/);
    assert.equal(await s.history(), history);
  });

  scenario("undoes the deletes of an extract that was cut off", async (s) => {
    s.table({ snapshot_column: "event_ts", max_delete_fraction: 1 });
    await s.play("A@1 k2:A@1 k3:A@1 ; cut@2 ; A@3 k2:A@3");
    await forget(s, "cut");
    await restate(s, 101);
    assert.equal(await s.history(), "k1 A[100,) k2 A[100,) k3 A[100,102) k3 deleted[102,)");
  });

  describe("completes an extract whose missing rows were added, although the next one had brought them back", () => {
    const metadata = { snapshot_column: "event_ts", max_delete_fraction: 1, lookback_interval: "2 DAYS" };
    const missing = ["k2", "new"].map((id) => ({ id, v: "A", at: 2, arrived: 101 }));
    const others = "gone A[100,101) gone deleted[101,)";

    scenario("if it alone set its run's watermark", async (s) => {
      s.table(metadata);
      await s.play("A@1 k2:A@1 gone:A@1 ; A@2 ; A@3 k2:A@3 new:A@3");
      await s.arrive(...missing);
      const spoilt = await s.history();
      await restate(s, 102);
      assert.equal(await s.history(), spoilt);
      await restate(s, 101);
      assert.equal(await s.history(), `${others} k1 A[100,) k2 A[100,) new A[101,)`);
    });

    scenario.light("if another of its rows was stored on time", async (s) => {
      s.table(metadata);
      await s.play("A@1 k2:A@1 gone:A@1");
      await s.arrive({ id: "other", system: "crm", v: "C", at: 2 });
      await s.play("B@2 ; B@3 k2:A@3 new:A@3");
      await s.arrive(...missing);
      await restate(s, 101);
      assert.equal(await s.history(), `${others} k1 A[100,101) k1 B[101,) k2 A[100,) new A[101,) other C[101,)`);
    });
  });

  scenario.light("keeps the run of a late extract that has the arrival of another system's", async (s) => {
    s.table({ snapshot_column: "event_ts", max_delete_fraction: 1, lookback_interval: "2 DAYS" });
    await s.play("A@1 gone:A@1");
    await s.arrive({ id: "other", system: "crm", v: "C", at: 2 });
    await s.run();
    await s.arrive({ v: "B", at: 2, arrived: 101 });
    await s.play("B@3");
    const history = "gone A[100,102) gone deleted[102,) k1 A[100,102) k1 B[102,) other C[101,)";
    assert.equal(await s.history(), history);
    await restate(s, 100);
    assert.equal(await s.history(), history);
  });

  scenario("keeps an extract whole that a killed run has written, or that came late", async (s) => {
    s.table({ snapshot_column: "event_ts", max_delete_fraction: 1, lookback_interval: "2 DAYS" });
    await s.play("A@1 same:A@1 x:A@1 y:A@1 ; B@2 same:A@2 x:A@2 y:A@2");
    const staysAsItIs = async (history: string) => {
      assert.equal(await s.history(), history);
      await restate(s, 100);
      assert.equal(await s.history(), history);
    };
    await s.arrive("C@3 same:A@3 y:A@3");
    await runWatched(s, (sql) => assert.doesNotMatch(sql, /^(MERGE|INSERT) INTO \S*curation_(control|audit)/));
    s.today++;
    const others = "same A[100,) x A[100,102) x deleted[102,)";
    await staysAsItIs(`k1 A[100,101) k1 B[101,102) k1 C[102,) ${others} y A[100,)`);
    await s.run();
    await staysAsItIs(`k1 A[100,101) k1 B[101,102) k1 C[102,) ${others} y A[100,)`);

    await s.arrive({ v: "D", at: 4, arrived: 101.5 }, { id: "same", v: "A", at: 4, arrived: 101.5 });
    await s.run();
    await staysAsItIs(`k1 A[100,101) k1 B[101,102) k1 C[102,104) k1 D[104,) ${others} y A[100,104) y deleted[104,)`);
  });

  scenario(
    "transforms again only the events that arrived since, and brings back one that a bad row displaced",
    async (s) => {
      const metadata = { ...EVENT_TIME, sequence_by: ["event_ts", "ingestion_ts"] };
      s.table(metadata, selecting("src.v"));
      await s.play("a@1 b@2 ; BAD@2 c@3");
      await forget(s, "BAD");
      s.table(metadata, selecting("upper(src.v) AS v"));
      await restate(s, 101);
      assert.equal(await s.history(), "k1 a[1,2) k1 B[2,3) k1 C[3,)");
    },
  );

  for (const [mode, metadata, expected] of [
    ["by the clock", {}, "k1 a1@100 k1 b1@100 k1 -b1@102"],
    ["by event time", EVENT_TIME, "k1 a1@10 k1 b1@10 k1 -b1@30"],
  ] as const) {
    scenario(`takes back a parent's bad list, with the deletes that it caused: ${mode}`, async (s) => {
      describeLines(s, metadata);
      for (const order of ["k1:a1,b1@10", "k1:z9@20", "k1:a1@30"]) await deliverOrders(s, order).then(() => s.run());
      await s.sql(`DELETE FROM bronze.orders WHERE event_ts = TIMESTAMP'${day(20)}'`);
      await restate(s, 101);
      assert.equal(await lineHistory(s), expected);
      await deliverOrders(s, "k1:a2@40").then(() => s.run());
      assert.match(await lineHistory(s), /a2@/);
    });
  }

  scenario("follows a source of versions that has dropped a bad one", async (s) => {
    s.table(VERSIONS);
    const [a, c] = [
      { v: "A", start: 1, arrived: 100 },
      { v: "C", start: 3, end: null, arrived: 102 },
    ];
    const bad = { v: "BAD", start: 2, arrived: 101 };
    for (const rows of [
      [{ ...a, end: null }],
      [
        { ...a, end: 2 },
        { ...bad, end: null },
      ],
      [{ ...a, end: 2 }, { ...bad, end: 3 }, c],
    ])
      await s.versions(rows, { replace: true }).then(() => s.run());
    await s.versions([{ ...a, end: 3 }, c], { replace: true });
    await restate(s, 101);
    assert.equal(await s.history(), "k1 A[100,102) k1 C[102,)");
  });

  scenario("loads an entity's history again if the source has changed what was passed through", async (s) => {
    s.table({ ...VERSIONS, scd2_mode: { historical: "passthrough", incremental: "framework_managed" } });
    for (const rows of ["A[1,)", "k2:BAD[1,5) k2:B[5,) ghost:BAD[1,)", "C[,)"])
      await s.versions(rows, { named: true }).then(() => s.run());
    await forget(s, "BAD", "bronze.versions");
    await restate(s, 101);
    assert.equal(await s.history(), "k1 A[1,102) k1 C[102,) k2 B[5,)");
  });

  scenario.light("says so, where a history's source has kept no past", async (s) => {
    s.table({ table_name: "latest", scd_type: 1 });
    s.table({ source_table: "silver.latest", dedup_order_columns: undefined });
    await s.play("A@1 ; BAD@2");
    await forget(s, "BAD");
    const { tables } = await restate(s, 101, { tables: ["latest"] });
    assert.match(
      tables[1]!.warnings.join(),
      /keeps only its present rows, so the past versions of items cannot be replayed/,
    );
    assert.equal(await s.history(), "k1 A[100,101) k1 BAD[101,101.5) k1 A[101.5,)");
  });

  scenario.light("takes in the tables that look this one up", async (s) => {
    s.table({ table_name: "latest", scd_type: 1 });
    s.table(
      { reference_tables: [{ table: "silver.latest", alias: "l" }] },
      selecting("l.v", "JOIN {{ref:latest}} l ON l.id = src.id"),
    );
    await s.play("A@1 ; BAD@2");
    await s.sql("UPDATE bronze.events SET v = 'B' WHERE v = 'BAD'");
    await restate(s, 101, { tables: ["latest"] });
    assert.equal(await s.history(), "k1 A[100,101) k1 B[101,)");
  });
});

describe("a restatement of a unified table", () => {
  scenario("accepts the events that a bad one made late, and keeps those that were late anyway", async (s) => {
    pipeline(s, {
      mapping: {
        dedup_config: {
          enabled: true,
          watermark_column: "event_ts",
          watermark_delay: "2 days",
          logical_dedup: { enabled: false },
        },
      },
    });
    await play(s, "A@10 ; BAD@90 ; B@11 old@1");
    await forget(s, "BAD", "raw_data_layer.app");
    await restate(s, 101);
    assert.deepEqual([await versions(s), await quarantined(s)], ["k1 A[10,11) k1 B[11,)", ["late old"]]);
  });

  scenario("chooses one row of each run's batch again", async (s) => {
    pipeline(s, { source: { dedup: { enabled: true, partition_columns: ["id"], order_column: "event_ts" } } });
    await play(s, "A@1 ; lost@2 B@3 BAD@4 ; C@5 BAD@6 ; lost@7 D@8");
    await forget(s, "BAD", "raw_data_layer.app");
    await restate(s, 101);
    assert.equal(await versions(s), "k1 A[1,3) k1 B[3,5) k1 C[5,8) k1 D[8,)");
  });

  scenario.light("is refused by a pruned source", async (s) => {
    pipeline(s);
    await play(s, "A@1 ; B@2");
    await forget(s, "A", "raw_data_layer.app");
    const before = await visibleRows(s);
    assert.match(await failure(s, 100), /raw_data_layer\.app holds neither/);
    assert.deepEqual(await visibleRows(s), before);
  });
});

describe("an edit that would change stored rows", () => {
  const notices = (s: Sandbox) => s.warnings.filter((warning) => warning.includes("curate restate")).length;

  scenario("is announced once, and one that would not is not", async (s) => {
    s.table({}, selecting("src.v"));
    await s.play("a@1 ; B@2");
    s.table({}, selecting("trim(src.v) AS v"));
    assert.equal(await s.run().then(() => notices(s)), 0);
    s.table({}, selecting("upper(src.v) AS v"));
    assert.deepEqual([await s.run().then(() => notices(s)), await s.run().then(() => notices(s))], [1, 0]);
  });

  scenario.light("is announced for a mapping too, and restating applies it", async (s) => {
    pipeline(s);
    await deliver(s, "a@1").then(() => s.run());
    await play(s, "b@2");
    pipeline(s, { mapping: { column_mapping: { ...direct("id", "note", "event_ts"), v: { expr: "upper(v)" } } } });
    assert.equal(await s.run().then(() => notices(s)), 1);
    await restate(s, 101);
    assert.equal(await versions(s), "k1 a[1,2) k1 B[2,)");
  });
});
