import assert from "node:assert/strict";
import { loadProject, runProject, type Warehouse } from "../../engine";
import { createGate } from "../../engine/base/gate";
import { openRun, runTable } from "../../engine/run/run-table";
import { cost } from "../support/cost";
import { runWatched } from "../support/crashes";
import { selecting } from "../support/folder";
import { mergesInto } from "../support/interception";
import { day, scenario, type Sandbox } from "../support/sandbox";
import { STRATEGIES } from "../support/strategies";

const EXPECTED: Record<keyof typeof STRATEGIES, [batch: string, idle: string]> = {
  SCD1: [
    "16 statements, 3 on the target, commits: quarantine items control audit",
    "6 statements, 0 on the target, commits: control audit",
  ],
  "managed SCD2": [
    "16 statements, 3 on the target, commits: quarantine items control audit",
    "6 statements, 0 on the target, commits: control audit",
  ],
  "event time": [
    "20 statements, 2 on the target, commits: quarantine memory items control audit",
    "7 statements, 0 on the target, commits: control audit",
  ],
  "golden records": [
    "20 statements, 2 on the target, commits: quarantine memory items control audit",
    "7 statements, 0 on the target, commits: control audit",
  ],
  "full extracts": [
    "16 statements, 4 on the target, commits: items control audit",
    "7 statements, 1 on the target, commits: control audit",
  ],
  "a source of versions": [
    "16 statements, 5 on the target, commits: items control audit",
    "6 statements, 0 on the target, commits: control audit",
  ],
  passthrough: [
    "14 statements, 4 on the target, commits: items control audit",
    "6 statements, 0 on the target, commits: control audit",
  ],
  "history and then managed": [
    "28 statements, 8 on the target, commits: items items control audit",
    "8 statements, 1 on the target, commits: control audit",
  ],
  "partial updates": [
    "20 statements, 3 on the target, commits: quarantine source_log items control audit",
    "7 statements, 0 on the target, commits: control audit",
  ],
  "exploded children": [
    "20 statements, 2 on the target, commits: source_log memory items control audit",
    "8 statements, 0 on the target, commits: control audit",
  ],
  unified: [
    "17 statements, 3 on the target, commits: memory quarantine memory items control audit",
    "9 statements, 1 on the target, commits: control audit",
  ],
  "unified with deduplication": [
    "19 statements, 3 on the target, commits: memory quarantine memory items quarantine control audit",
    "9 statements, 1 on the target, commits: control audit",
  ],
};

describe("what a run costs", () => {
  for (const [name, strategy] of Object.entries(STRATEGIES)) {
    scenario.onlyDuckDb(`with a batch, and with nothing new: ${name}`, async (s) => {
      strategy.describe(s);
      await strategy.feed(s, 1).then(() => s.run());
      await strategy.feed(s, 2);
      assert.deepEqual([await cost(s, "duckdb"), await cost(s, "duckdb")], EXPECTED[name as keyof typeof EXPECTED]);
    });
  }
});

describe("tables that end together", () => {
  scenario("share their control and audit commits, and each keeps its own outcome", async (s) => {
    const names = ["a", "b", "c", "d"];
    for (const name of names) s.table({ table_name: name });
    await s.arrive("A@1");
    await s.apply();
    const project = await loadProject(s.dir);
    const [controlSql, auditSql] = [/^MERGE INTO \S*curation_control/, /^INSERT INTO \S*curation_audit_log/];
    const commits: string[] = [];
    const warehouse: Warehouse = {
      ...s.warehouse,
      async execute(sql, ...rest) {
        if (controlSql.test(sql) || auditSql.test(sql)) commits.push(sql);
        return s.warehouse.execute(sql, ...rest);
      },
    };
    for (const now of [100, 101]) {
      const run = await openRun(project, warehouse, { now: day(now) });
      const work = (name: string) => async () =>
        name === "d" ? assert.fail("Broken") : { watermark: day(now - names.indexOf(name)) };
      await run.controlTables.opened;
      await Promise.all(project.tables.map((table) => runTable(run, table, undefined, work(table.name))));
      await s.expect("SELECT table_name, last_run_status, watermark_value FROM silver.curation_control ORDER BY 1", [
        ["a", "SUCCESS", day(now)],
        ["b", "SUCCESS", day(now - 1)],
        ["c", "SUCCESS", day(now - 2)],
        ["d", "FAILED", null],
      ]);
      assert.ok(commits.splice(0).length <= 4);
    }
    await s.expect("SELECT status, count(*) FROM silver.curation_audit_log GROUP BY 1 ORDER BY 1", [
      ["FAILED", 2],
      ["SUCCESS", 6],
    ]);
  });
});

describe("tables that wait for their control rows to be written", () => {
  scenario.onlyDuckDb("let others start, but not those that come after them", async (s) => {
    const names = ["a", "b", "c", "d", "e", "f", "g", "h"];
    for (const name of names) s.table({ table_name: name });
    s.table({ table_name: "last", depends_on: ["a"] });
    await s.arrive("A@1");
    await s.apply();
    const log: string[] = [];
    let release = () => {};
    const allStarted = new Promise<void>((resolve) => (release = resolve));
    const warehouse: Warehouse = {
      ...s.warehouse,
      async execute(sql, ...rest) {
        if (/^MERGE INTO \S*curation_control/.test(sql)) await allStarted;
        return s.warehouse.execute(sql, ...rest);
      },
    };
    const { status } = await runProject(await loadProject(s.dir), warehouse, {
      now: day(100),
      onEvent({ kind, table }) {
        if (kind !== "warning") log.push(`${kind} ${table}`);
        if (table === "h") release();
      },
    });
    assert.deepEqual([status, log.slice(0, 8)], ["SUCCESS", names.map((name) => `started ${name}`)]);
    assert.ok(log.indexOf("ended a") < log.indexOf("started last"), log.join());
  });
});

describe("idle tables", () => {
  /** Runs tables of these names, which are idle, and gives the names that each control commit has. */
  async function controlCommits(s: Sandbox, names: string[]) {
    await s.play("A@1");
    const commits: string[] = [];
    await runWatched(s, (sql) => {
      if (mergesInto("curation_control", sql)) commits.push(names.filter((name) => sql.includes(`'${name}'`)).join(""));
    });
    return commits;
  }

  scenario.onlyDuckDb("share one control commit, up to sixteen of them", async (s) => {
    const names = [..."abcdefghijklmnopqr"];
    for (const name of names) s.table({ table_name: name });
    const sizes = (await controlCommits(s, names)).map((commit) => commit.length);
    assert.deepEqual(sizes, [16, 2]);
  });

  scenario.onlyDuckDb("are recorded before a table that comes after them", async (s) => {
    s.table({ table_name: "a" });
    s.table({ table_name: "b", depends_on: ["a"] });
    assert.deepEqual(await controlCommits(s, ["a", "b"]), ["a", "b"]);
  });

  it("wait no longer than the limit for a table that is still working", async () => {
    const gate = createGate({ capacity: 16, maxWaitMs: 1 });
    let passed = 0;
    const waiting = [1, 2].map(() => gate.wait().then(() => passed++));
    await Promise.resolve();
    assert.equal(passed, 0);
    await Promise.all(waiting);
    assert.equal(passed, 2);
  });
});

describe("a run is not taken for idle", () => {
  scenario("after an edit to a row within the lookback, to a reference, or to the template", async (s) => {
    const joining = (value: string) =>
      s.table(
        { scd_type: 1, reference_tables: [{ table: "bronze.labels", alias: "l" }] },
        selecting(`${value} AS v`, "CROSS JOIN {{ref:labels}} l"),
      );
    joining("src.v || l.label");
    await s.sql("CREATE TABLE bronze.labels AS SELECT '1' AS label");
    await s.play("A@1");
    const edits = [
      [() => s.sql("UPDATE bronze.events SET v = 'B'"), "B1"],
      [() => s.sql("UPDATE bronze.labels SET label = '2'"), "B2"],
      [() => joining("l.label || src.v"), "2B"],
    ] as const;
    for (const [edit, v] of edits) {
      await edit();
      await s.run();
      await s.expect("SELECT v FROM silver.items", [[v]]);
    }
  });

  scenario("after a source has closed a version, which moves no watermark", async (s) => {
    s.table({ source_table: "bronze.versions", dedup_order_columns: undefined, scd2_mode: "passthrough" });
    await s.versions("A[1,)");
    await s.run();
    assert.equal((await s.attempt()).tables[0]!.records_read, 1);
    await s.sql(`UPDATE bronze.versions SET __END_AT = TIMESTAMP'${day(5)}'`);
    await s.run();
    assert.equal(await s.history(), "k1 A[1,5)");
  });

  scenario.light("after a run has died between the two passes of a historical load", async (s) => {
    const scd2_mode = { historical: "passthrough", incremental: "framework_managed" };
    s.table({ source_table: "bronze.versions", dedup_order_columns: undefined, scd2_mode });
    await s.versions("A[1,) k2:B[,)");
    assert.deepEqual(await s.run(), [2, 0]);
    // The first pass is all that would be left.
    await s.sql("DELETE FROM silver.items WHERE id = 'k2'");
    await s.run();
    assert.equal(await s.history(), "k1 A[1,) k2 B[101,)");
    await s.sql("DELETE FROM silver.items");
    assert.deepEqual(await s.run(), [2, 0]);
  });

  scenario.light("after a failure, or when asked to read again", async (s) => {
    s.table({ scd_type: 1 });
    await s.play("A@1");
    await s.sql("UPDATE silver.items SET v = 'edited'");
    assert.deepEqual(
      [await s.run(), await s.run({ since: day(200) })],
      [
        [0, 0],
        [0, 1],
      ],
    );
    await s.sql("UPDATE silver.items SET v = 'edited'");
    s.table({ scd_type: 1, watermark_column: "missing" });
    await s.failure();
    s.table({ scd_type: 1 });
    assert.deepEqual(await s.run(), [0, 1]);
  });
});

describe("a batch that is staged before it is counted", () => {
  scenario.light("fails the run only if it has rows", async (s) => {
    const reference_tables = [{ table: "bronze.one", alias: "o", max_rows: 1 }];
    s.table({ lookback_interval: "0 SECONDS", reference_tables }, selecting("src.v", "CROSS JOIN {{ref:one}} o"));
    await s.sql("CREATE TABLE bronze.one AS SELECT 1 AS n");
    await s.play("A@1");
    await s.sql("INSERT INTO bronze.one VALUES (2)");
    const error = async () => (await runWatched(s, () => {})).tables[0]!.error_message;
    assert.equal(await error(), null);
    await s.arrive("B@2");
    assert.match((await error())!, /bronze\.one has 2 rows, more than its "max_rows"/);
  });
});

describe("a merge that goes by hashes", () => {
  scenario("starts again by values, if a run with other tracked columns has written since it counted", async (s) => {
    s.table();
    await s.play("A@1 k2:X@1");
    await s.arrive("A@2 k2:Y@2");
    let merges = 0;
    const { tables } = await runWatched(s, async (sql) => {
      if (!/^MERGE INTO \S*items/.test(sql) || ++merges > 1) return;
      await s.sql("UPDATE silver.items SET _diff_recipe = 'other', _diff_hash = 'other' WHERE id = 'k1'");
    });
    assert.deepEqual([tables[0]!.error_message, merges], [null, 2]);
    assert.equal(await s.history(), "k1 A[100,) k2 X[100,101) k2 Y[101,)");
  });
});
