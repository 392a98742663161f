import assert from "node:assert/strict";
import { erase } from "../../support/corrections";
import { runWith } from "../../support/crashes";
import { mergesInto, reusedTables, scratchTables } from "../../support/interception";
import { scenario } from "../../support/sandbox";
import { withStandIn } from "../../support/with-stand-in";

const ITEMS = { schema: "silver", name: "items" };
const options = [ITEMS, false, assert.fail] as const;

describe("staged rows", () => {
  scenario.onlyDelta("are never mistaken for another run's, and cannot be read back afterwards", async (s, engine) => {
    if (engine === "databricks") s.warehouse.standIn!.service.hasTemporaryTables = false;
    const [slow, fast] = [s.warehouse.scratch(...options), s.warehouse.scratch(...options)];
    const slowRows = await slow.stage("SELECT 'slow' AS `a name`");
    const fastRows = await fast.stage("SELECT 'fast' AS `a name`");
    await s.expect(`SELECT * FROM ${slowRows} UNION ALL SELECT * FROM ${fastRows} ORDER BY 1`, [["fast"], ["slow"]]);
    assert.equal(await fast.release(true), "intact");

    const next = s.warehouse.scratch(...options);
    const nextRows = await next.stage("SELECT 'next' AS `a name`, TIMESTAMP_NTZ '2025-01-01 00:00:00' AS at");
    await assert.rejects(s.sql(`SELECT count(*) FROM ${slowRows}`), /UNRESOLVED_COLUMN/);
    assert.equal(await slow.release(false), "lost");
    await s.expect(`SELECT \`a name\` FROM ${nextRows}`, [["next"]]);
    assert.equal(await next.release(true), "intact");

    const tables = await reusedTables(s);
    assert.deepEqual(
      tables.map(({ name, isHeld }) => [name.replace(/scratch_\w+_/, ""), isHeld]),
      [1, 2].map((number) => [`curation_staging_silver.curation_${number}`, false]),
    );
    await assert.rejects(s.sql(`SELECT * FROM ${tables[0]!.name} VERSION AS OF 0`), /Cannot time travel/);
  });

  scenario.onlyDelta("leave shadow tables to one plan at a time, which finds them absent", async (s) => {
    const lease = async () => {
      const { names, release } = await s.warehouse.standIns([ITEMS], assert.fail);
      return { name: names.get("silver.items")!, release };
    };
    const [first, second] = await Promise.all([lease(), lease()]);
    assert.notEqual(first.name.name, second.name.name);
    await s.sql(`CREATE TABLE ${first.name.schema}.${first.name.name} CLUSTER BY (n) AS SELECT 1 AS n`);
    for (const each of [first, second]) await each.release();
    assert.deepEqual(await scratchTables(s), []);

    const again = [await lease(), await lease()].find(({ name }) => name.name === first.name.name)!;
    const table = `${again.name.schema}.${again.name.name}`;
    assert.equal(await s.warehouse.describe(again.name), undefined);
    await s.sql(`DROP TABLE IF EXISTS ${table}; CREATE TABLE IF NOT EXISTS ${table} (a INT, b INT) PARTITIONED BY (b)`);
    await s.sql(`CREATE TABLE IF NOT EXISTS ${table} (other INT)`);
    assert.equal(await s.columns(again.name.schema, again.name.name), "a int, b int");
    await again.release();
  });

  scenario.onlyDelta("are named by an erasure while a run or a plan holds them", async (s, engine) => {
    if (engine === "databricks") s.warehouse.standIn!.service.hasTemporaryTables = false;
    s.table({ scd_type: 1, subjects: { member: "id" } });
    await s.apply();
    const run = s.warehouse.scratch(...options);
    await run.stage("SELECT 'k1' AS id");
    const plan = await s.warehouse.standIns([ITEMS], assert.fail);
    const shadow = plan.names.get("silver.items")!;
    await s.sql(`CREATE TABLE ${shadow.schema}.${shadow.name} AS SELECT 'k1' AS id`);
    const named = async () =>
      (await erase(s, ["k1"])).remaining.flatMap(({ table, reason }) => (/staged rows/.test(reason) ? table : []));

    const held = await scratchTables(s);
    assert.equal(held.length, 2);
    assert.deepEqual((await named()).sort(), held.sort());
    assert.equal(await run.release(true), "intact");
    await plan.release();
    assert.deepEqual(await named(), []);
  });

  scenario.eachStaging("count as lost when they are gone before the MERGE, and are staged again", async (s, engine) => {
    s.table({ scd_type: 1, expectations: [{ name: "set", condition: "v IS NOT NULL", on_violation: "quarantine" }] });
    await s.arrive("A@1");
    let merges = 0;
    const report = await runWith(s, async (sql) => {
      if (!mergesInto("items", sql) || ++merges > 1) return;
      if (engine === "databricks") return s.warehouse.standIn!.service.sessions.clear();
      await s.sql(`CREATE OR REPLACE TABLE ${(await scratchTables(s))[0]} (curation_vacant BOOLEAN)`);
    });
    assert.deepEqual([merges, report.records_inserted], [2, 1]);
    assert.equal((await reusedTables(s)).length, engine === "spark" ? 1 : 0);
  });

  withStandIn("go beside the target, with a warning, if the staging schema is refused", async (standIn, open, s) => {
    await s.sql("CREATE SCHEMA silver");
    standIn.service.refusal = (sql) =>
      sql.includes("curation_staging_") && "[RequestId=1f ErrorClass=PERMISSION_DENIED] User does not have USE SCHEMA.";
    const warnings: string[] = [];
    // A temporary table cannot have this column.
    const scratch = (await open()).scratch(ITEMS, false, (message) => warnings.push(message));
    assert.match(await scratch.stage("SELECT 1 AS `a name`"), /FROM `silver`\.`curation_scratch_\w+_1`/);
    assert.equal(await scratch.release(true), "intact");
    assert.match(String(warnings), /^Rows are staged in silver, .* curation_staging_silver .* not have USE SCHEMA\./);
  });
});
