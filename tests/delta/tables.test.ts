import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { STRING, TIMESTAMP_NTZ } from "../../engine/project/sql/data-type";
import { sparkQuoting } from "../../engine/project/sql/quote";
import { runWatched } from "../support/crashes";
import { until } from "../support/curate";
import { mergesInto, runIntercepted, scratchTables, type Intercept } from "../support/interception";
import { day, scenario, type Sandbox } from "../support/sandbox";
import { sharedSpark } from "../support/spark";

const shellWord = (text: string) => `'${text.replaceAll("'", `'"'"'`)}'`;
const ITEMS = { schema: "silver", name: "items" };

async function runWith(s: Sandbox, hook: (sql: string) => unknown) {
  const { tables } = await runWatched(s, hook);
  assert.equal(tables[0]?.error_message, null);
  return tables[0]!;
}

describe("Delta tables", () => {
  scenario.onlyDelta("have deletion vectors, and other features only once a change needs them", async (s) => {
    const features = async () => {
      const { columns, rows } = (await s.warehouse.executeSparkSql("DESCRIBE DETAIL silver.items"))!;
      const all = rows[0]![columns.indexOf("tableFeatures")] as string[];
      return all.filter((feature) => !["appendOnly", "invariants", "domainMetadata"].includes(feature)).sort();
    };
    const wide = Array.from({ length: 40 }, (_, index) => ({ target_col: `c${index}`, type: "int" }));
    s.table({ columns: wide });
    await s.apply();
    assert.deepEqual(await features(), ["deletionVectors"]);

    // Spark hides a property that has "url" in it, and the engine's record of the columns now does.
    const renamed = { target_col: "portal_url", type: "bigint", renamed_from: "c39" };
    s.table({ columns: [...wide.slice(0, -1), renamed], cluster_by: ["portal_url"] });
    await s.apply();
    await s.warehouse.alterTable(ITEMS, [{ kind: "add_column", column: { name: "seen at", type: TIMESTAMP_NTZ } }]);
    assert.deepEqual(await features(), [
      "clustering",
      "columnMapping",
      "deletionVectors",
      "timestampNtz",
      "typeWidening",
    ]);
    assert.deepEqual((await s.warehouse.describe(ITEMS))?.clusterBy, ["portal_url"]);
    assert.deepEqual(
      (await s.apply()).filter(({ action }) => action !== "unchanged"),
      [],
    );
  });

  scenario.onlyDelta("are described whole, however wide a struct or odd a name", async (s) => {
    const fields = Array.from({ length: 30 }, (_, index) => ({ name: `field, ${index}`, type: STRING }));
    const columns = [
      { name: "# id", type: STRING, comment: "two\nlines" },
      { name: "wide", type: { kind: "array", element: { kind: "struct", fields } } as const, comment: undefined },
    ];
    await s.warehouse.createTable(ITEMS, {
      columns,
      comment: "it's",
      properties: {},
      clusterBy: [],
      partitionBy: ["# id"],
    });
    const found = (await s.warehouse.describe(ITEMS))!;
    assert.deepEqual([found.columns, found.comment, found.partitionBy], [columns, "it's", ["# id"]]);
    await s.sql("CREATE VIEW bronze.odd AS SELECT INTERVAL 1 DAY AS span");
    await assert.rejects(
      s.warehouse.describe({ schema: "bronze", name: "odd" }),
      /Column span of bronze\.odd is interval day/,
    );
  });

  for (const [source, how] of [
    ["events", "pinning its version"],
    ["viewed", "staging a view"],
  ]) {
    scenario.onlyDelta(`give a run one batch while the source grows, by ${how}`, async (s) => {
      await s.sql("CREATE SCHEMA silver; CREATE VIEW bronze.viewed AS SELECT * FROM bronze.events");
      const [abandoned, inUse] = [3, 0].map(
        (days) => `curation_scratch_0123456789ab_${Date.now() - days * 86_400_000}_0000abcd_1`,
      );
      for (const name of [abandoned, inUse]) await s.sql(`CREATE TABLE silver.${name} (n INT)`);
      s.table({ source_table: `bronze.${source}`, scd_type: 1 });
      await s.arrive("A@1");
      const report = await runWith(
        s,
        (sql) => sql.endsWith("FROM incremental") && s.arrive({ id: "late", arrived: 99 }),
      );
      assert.deepEqual([report.records_read, report.records_inserted], [1, 1]);
      await s.expect("SELECT (SELECT count(*) FROM bronze.events), id FROM silver.items", [[2, "k1"]]);
      assert.deepEqual(await scratchTables(s), [inUse]);
    });
  }

  scenario.onlyDelta("let two runs merge at the same moment, and the one that loses reads again", async (s) => {
    s.table();
    for (const [events, inserted, updated] of [
      ["A@1", 1, 0],
      ["B@2 k2:X@2", 2, 1],
    ] as const) {
      await s.arrive(events);
      let release!: () => void;
      const together = new Promise<void>((resolve) => (release = resolve));
      const seen = { merges: 0, reads: 0 };
      const meet = (sql: string) => {
        if (sql.endsWith("FROM incremental")) seen.reads++;
        if (!mergesInto("items", sql)) return;
        if (++seen.merges === 2) release();
        return together;
      };
      const [a, b] = await Promise.all([runWith(s, meet), runWith(s, meet)]);
      assert.ok(seen.reads > 2, "Neither run met a conflict");
      assert.deepEqual(
        [a.records_inserted + b.records_inserted, a.records_updated + b.records_updated],
        [inserted, updated],
      );
      s.today++;
    }
    assert.equal(await s.history(), "k1 A[100,101) k1 B[101,) k2 X[101,)");
    await s.expect("SELECT count(*), max(watermark_value) FROM silver.curation_control", [[1, day(101)]]);
    assert.deepEqual(await scratchTables(s), []);
  });

  scenario.onlyDelta("do not count what another run wrote between the counting and the merge", async (s) => {
    s.table();
    await s.arrive("A@1");
    const overtaken = await runWith(s, (sql) => mergesInto("items", sql) && s.run());
    assert.equal(overtaken.records_inserted, 0);
    assert.equal(await s.history(), "k1 A[100,)");
  });

  scenario.onlyDelta("take an OPTIMIZE during a MERGE, and double nothing", async (s) => {
    s.table();
    await s.play("A@1 ; k2:X@1");
    const { host } = await sharedSpark();
    await s.arrive("B@2 k2:Y@2");
    // The MERGE has taken its snapshot by the time it reads the batch, and that read waits for the OPTIMIZE.
    const [reading, optimized] = [join(s.dir, "reading"), join(s.dir, "optimized")];
    const wait = `touch ${shellWord(reading)}; until [ -e ${shellWord(optimized)} ]; do sleep 0.1; done; echo 1`;
    const gate = `(SELECT TRANSFORM(id) USING ${sparkQuoting.string(wait)} AS (n STRING) FROM range(0, 1, 1, 1))`;
    let merges = 0;
    const intercept: Intercept = async <T>(statement: string, send: () => Promise<T>) => {
      if (!mergesInto("items", statement) || ++merges > 1) return send();
      const held = statement.replace(
        /`silver`\.`curation_scratch_\w+`/,
        (batch) => `(SELECT b.* FROM ${batch} b LEFT SEMI JOIN ${gate} g ON g.n = '1')`,
      );
      const optimize = async () => {
        await until(() => existsSync(reading));
        await host.run("OPTIMIZE silver.items");
        s.write("optimized", "");
      };
      return (await Promise.all([host.run(held), optimize()]))[0] as T;
    };
    const { tables } = await runIntercepted(s, "spark", intercept);
    assert.deepEqual([merges, tables[0]!.error_message, tables[0]!.records_inserted], [2, null, 2]);
    assert.equal(await s.history(), "k1 A[100,102) k1 B[102,) k2 X[101,102) k2 Y[102,)");
  });

  scenario.onlyDelta("let parallel tables share a control table that has no partitions", async (s) => {
    const names = ["a", "b", "c"];
    await s.sql(
      "CREATE SCHEMA silver; CREATE TABLE silver.curation_control (table_name STRING, watermark_value TIMESTAMP)",
    );
    for (const table_name of names) s.table({ table_name, scd_type: 1 });
    await s.arrive("A@1");
    let writes = 0;
    await runWith(s, (sql) => mergesInto("curation_control", sql) && ++writes && until(() => writes >= names.length));
    assert.ok(writes > names.length, "No table met a conflict");
    await s.expect(
      "SELECT table_name, watermark_value FROM silver.curation_control ORDER BY 1",
      names.map((name) => [name, day(100)]),
    );
  });

  scenario.onlyDelta("are found under the stack's catalog, and an alias of that name is left alone", async (s) => {
    await s.sql(
      "CREATE SCHEMA IF NOT EXISTS main.ref; CREATE TABLE `Main`.ref.t AS SELECT named_struct('city', 'main.a.b') AS home",
    );
    await s.expect("SELECT main.home.city FROM main.ref.t main", [["main.a.b"]]);
  });
});
