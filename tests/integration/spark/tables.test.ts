import assert from "node:assert/strict";
import { STRING, TIMESTAMP_NTZ } from "../../../engine/sql/data-type";
import { runWith } from "../../support/crashes";
import { scratchTables } from "../../support/interception";
import { scenario } from "../../support/sandbox";

const ITEMS = { schema: "silver", name: "items" };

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

  scenario.onlyDelta("are described in full, however wide a struct or odd a name", async (s) => {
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
    const [span] = (await s.warehouse.describe({ schema: "bronze", name: "odd" }))!.columns;
    assert.deepEqual(span!.type, { kind: "unsupported", name: "interval day" });
  });

  scenario.eachStaging("are known to have rows only while their last commit is a MERGE that left some", async (s) => {
    const merging = (clause: string) =>
      `MERGE INTO bronze.events t USING (SELECT 'k1' AS id) b ON t.id = b.id WHEN ${clause}`;
    const inserting = merging("NOT MATCHED THEN INSERT (id) VALUES (b.id)");
    const steps = [
      [inserting, true],
      [merging("MATCHED THEN UPDATE SET v = 'A'"), true],
      [merging("MATCHED THEN DELETE"), false],
      [`${inserting}; DELETE FROM bronze.events`, false],
    ] as const;
    for (const [sql, isKnown] of steps) {
      await s.sql(sql);
      assert.equal(await s.warehouse.isKnownToHaveRows!({ schema: "bronze", name: "events" }), isKnown, sql);
    }
    assert.equal(await s.warehouse.isKnownToHaveRows!(ITEMS), false);
  });

  for (const [source, how] of [
    ["events", "pinning its version"],
    ["viewed", "staging a view"],
  ]) {
    scenario.onlyDelta(`give a run one batch while the source grows, by ${how}`, async (s) => {
      await s.sql("CREATE VIEW bronze.viewed AS SELECT * FROM bronze.events");
      s.table({ source_table: `bronze.${source}`, scd_type: 1 });
      await s.arrive("A@1");
      const report = await runWith(
        s,
        (sql) => sql.endsWith("FROM incremental") && s.arrive({ id: "late", arrived: 99 }),
      );
      assert.deepEqual([report.records_read, report.records_inserted], [1, 1]);
      await s.expect("SELECT (SELECT count(*) FROM bronze.events), id FROM silver.items", [[2, "k1"]]);
      assert.deepEqual(await scratchTables(s), []);
    });
  }

  scenario.onlyDelta("are found under the stack's catalog, and an alias of that name is left alone", async (s) => {
    await s.sql(
      "CREATE SCHEMA IF NOT EXISTS main.ref; CREATE TABLE `Main`.ref.t AS SELECT named_struct('city', 'main.a.b') AS home",
    );
    await s.expect("SELECT main.home.city FROM main.ref.t main", [["main.a.b"]]);
  });
});

describe("a Spark session", () => {
  scenario.onlyDelta("is in UTC and ANSI mode, though the server's defaults are neither", async (s) => {
    await s.expect("SELECT unix_seconds(TIMESTAMP '1970-01-01 00:00:00')", [[0]]);
    await assert.rejects(s.sql("SELECT 1 / 0"), /DIVIDE_BY_ZERO/);
  });
});
