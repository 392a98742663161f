import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { runWatched } from "../../support/crashes";
import { selecting } from "../../support/folder";
import { scenario, type Sandbox } from "../../support/sandbox";

const ITEMS = { schema: "silver", name: "items" };

/** Runs successfully, and returns whether the batch was staged. */
async function stages(s: Sandbox) {
  const sent: string[] = [];
  s.warnings = [];
  const { tables } = await runWatched(s, (sql) => sent.push(sql), {
    onEvent: (event) => event.kind === "warning" && s.warnings.push(event.message),
  });
  s.today++;
  assert.equal(tables[0]!.error_message, null);
  return sent.some((sql) => sql.includes("curation_scratch"));
}

/** With the nullability and metadata of every field, which DESCRIBE leaves out. */
async function loggedSchema(s: Sandbox) {
  const { columns, rows } = await s.warehouse.execute("DESCRIBE DETAIL silver.items");
  const log = join(fileURLToPath(rows[0]![columns.indexOf("location")] as string), "_delta_log");
  const commits = readdirSync(log).filter((name) => /^\d+\.json$/.test(name));
  const actions = commits.sort().flatMap((name) => readFileSync(join(log, name), "utf8").trim().split("\n"));
  return JSON.parse(actions.flatMap((line) => JSON.parse(line).metaData ?? []).at(-1).schemaString);
}

describe("a first load that is not staged", () => {
  scenario.onlyDelta("leaves no row and no column if the template is at fault, and says why", async (s) => {
    const of = (hash: string, id: string, v: string, rest = "") =>
      `SELECT ${hash}, {{_diff_hash}}, ${id} AS id, src.source_system, ${v} AS v FROM {{source}} src ${rest}`;
    const second = (value: string, otherwise: string) => `CASE WHEN src.id = 'k2' THEN ${value} ELSE ${otherwise} END`;
    const faults = [
      [selecting("src.v", "LEFT JOIN (VALUES ('k2'), ('k2')) AS twice(id) USING (id)"), /several rows .* id = "k2"/],
      [
        of("'one' AS _pk_hash", "src.id", "src.v", "WHERE EXISTS (SELECT {{_pk_hash}} FROM {{source}} src)"),
        /several rows for one entity/,
      ],
      ["SELECT 'same' AS id, source_system, v FROM source_deduped", /several rows .* id = "same"/],
      [of("{{_pk_hash}}", second("NULL", "src.id"), "src.v"), /outputs 1 row with no key/],
      [
        `${selecting("src.v")} UNION ALL SELECT 'made up', 'd', 'k3', 'app', 'Z'`,
        /1 row whose key is not in the batch/,
      ],
      [of("{{_pk_hash}}", "src.id", second("CAST(src.v AS INT)", "1")), /query\/items\.sql.*CAST_INVALID_INPUT/s],
    ] as const;
    s.table();
    await s.apply();
    await s.arrive("A@1 k2:X@1");
    const before = await s.columns("silver", "items");
    for (const [template, message] of faults) {
      s.table({}, template);
      assert.match(await s.failure(), message);
      assert.equal(await s.columns("silver", "items"), before);
      await s.expect("SELECT count(*) FROM silver.items", [[0]]);
    }
    s.table({}, selecting("src.v", "WHERE src.id = 'neither'"));
    assert.deepEqual(await s.run(), [0, 0]);
    s.table({}, selecting("src.v"));
    assert.deepEqual(await s.run(), [2, 0]);
  });

  scenario.onlyDelta("checks the expectations that fail a run, and names the one that a row breaks", async (s) => {
    const expecting = (condition: string) =>
      s.table({
        expectations: [
          { name: "has_id", condition: "id IS NOT NULL", on_violation: "fail" },
          { name: "known_value", condition, on_violation: "fail" },
        ],
      });
    await s.arrive("A@1 k2:X@1");
    for (const condition of ["v = 'A'", "nullif(v, 'X') = 'A'"]) {
      expecting(condition);
      assert.match(await s.failure(), /known_value is broken by 1 row, such as .*"k2".*nothing was written/);
      await s.expect("SELECT count(*) FROM silver.items", [[0]]);
    }
    expecting("v IN ('A', 'X')");
    assert.equal(await stages(s), false);
    await s.expect("SELECT v FROM silver.items ORDER BY v", [["A"], ["X"]]);
  });

  scenario.onlyDelta(
    "keeps and counts the rows that get a warning, and not the events that they replace",
    async (s) => {
      const warning = (name: string, condition: string) => ({ name, condition, on_violation: "warn" });
      s.table({ expectations: [warning("is_a", "nullif(v, 'Y') = 'A'"), warning("not_x", "v <> 'X'")] });
      await s.arrive("X@1 A@2 k2:X@1 k3:Y@1");
      assert.equal(await stages(s), false);
      await s.expect("SELECT v FROM silver.items ORDER BY v", [["A"], ["X"], ["Y"]]);
      await s.expect("SELECT records_inserted, records_warned FROM silver.curation_audit_log", [[3, 2]]);
      assert.deepEqual(s.warnings, [
        "The expectation is_a is broken by 2 rows.",
        "The expectation not_x is broken by 1 row.",
      ]);
    },
  );

  scenario.onlyDelta("makes the table that a staged one makes, whatever the source says of its columns", async (s) => {
    await s.sql(`CREATE TABLE bronze.strict (
        id STRING NOT NULL, source_system STRING, v VARCHAR(2) NOT NULL COMMENT 'of the source', code CHAR(3),
        home STRUCT<city: STRING NOT NULL COMMENT 'a field'> NOT NULL, event_ts TIMESTAMP, ingestion_ts TIMESTAMP);
      INSERT INTO bronze.strict VALUES ('k1', 'app', 'A', 'x', named_struct('city', 'c'), now(), now())`);
    const template = selecting("src.v, src.code, src.home, 1 AS one, array(1) AS ones, map('a', 1) AS named");
    const made = async (expectations: object[]) => {
      await s.sql("DROP TABLE IF EXISTS silver.items");
      s.table({ source_table: "bronze.strict", expectations }, template);
      const isStaged = await stages(s);
      return { isStaged, schema: await loggedSchema(s), shape: await s.warehouse.describe(ITEMS) };
    };
    const staged = await made([{ name: "any", condition: "true", on_violation: "quarantine" }]);
    assert.equal(staged.isStaged, true);
    assert.deepEqual(await made([]), { ...staged, isStaged: false });
    await s.sql("INSERT INTO bronze.strict SELECT id, source_system, 'B', 'y', home, now(), now() FROM bronze.strict");
    await s.run();
    await s.expect("SELECT v, code FROM silver.items ORDER BY v", [
      ["A", "x  "],
      ["B", "y  "],
    ]);
  });

  scenario.onlyDelta("is staged after all, if a column needs a feature that the table lacks", async (s) => {
    s.table({}, selecting("src.v, src.note AS `a note`"));
    await s.arrive({ v: "A", note: "kept" });
    assert.equal(await stages(s), true);
    await s.expect("SELECT v, `a note` FROM silver.items", [["A", "kept"]]);
  });
});
