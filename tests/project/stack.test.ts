import assert from "node:assert/strict";
import { applyProject, loadProject, runProject, type ProjectError } from "../../engine";
import { formatProblem } from "../../engine/base/errors";
import { checkCron } from "../../engine/project/jobs/cron";
import { mappedSql } from "../../engine/project/stack/schema-mapping";
import { Folder, selecting } from "../support/folder";
import { scenario } from "../support/sandbox";

describe("a stack", () => {
  let folder: Folder;
  beforeEach(() => (folder = new Folder()));
  afterEach(() => folder.remove());
  const problems = (config: object) =>
    loadProject(folder.dir, { config: { "curation:engine": "databricks", ...config } }).then(
      ({ warnings }) => warnings.map(formatProblem),
      (error: ProjectError) => error.problems.map(formatProblem),
    );

  const job = (settings: object) => ({ "curation:job": settings });
  const mistakes: [object, RegExp][] = [
    [{ "curatoin:catalog": "x" }, /curatoin:catalog: Unknown key. Did you mean "curation:catalog"/],
    [
      job({ cluster: { nodeType: "x", wokers: 2 } }),
      /curation:job.cluster.wokers: Unknown key. Did you mean "workers"/,
    ],
    [job({ maintenanceSchedule: "@weekly" }), /curation:job.maintenanceSchedule: "@weekly" is not a Quartz cron/],
    [job({ timeZone: "+05:30" }), /curation:job.timeZone: A schedule takes no offset/],
    [job({ prefix: "[dev ${workspace.user}]" }), /curation:job.prefix: The only placeholder is \{user\}/],
    [job({ onFailure: ["a@example.test,b@example.test"] }), /curation:job.onFailure\[0\]: Write one email address/],
    [job({ folder: "/Workspace/Shared/x" }), /curation:job.folder: Everyone may edit \/Shared/],
    [job({ folder: "/Deployments/../Shared" }), /curation:job.folder: Write the full path/],
    [job({ sql: "warehouse" }), /curation:job: .*Set curation:warehouseId or curation:warehouse/],
    [job({ subDomains: ["prty"] }), /curation:job: There is no sub-domain "prty". Did you mean "party"/],
    [{ "curation:jobs": { a: {}, b: { subDomains: ["party"] } } }, /curation:jobs.b: items is in a too/],
    [{ "curation:jobs": { a: { subDomains: ["party"] } } }, /curation:jobs: No job runs other/],
    [{ "curation:warehouse": { name: "w" }, "curation:warehouseId": "abc" }, /curation:warehouse: .*Keep one/],
    [{ "curation:protect": "true", "curation:dropOnDestroy": true }, /curation:dropOnDestroy: .*protects/],
    [{ "curation:schemas": { a: "b", b: "c" } }, /curation:schemas.a: "b" is itself mapped/],
    [{ "curation:schemas": { "main.a": "b" } }, /curation:schemas\["main.a"\]: Write a schema's name alone/],
    [
      { "curation:grants": { readers: ["READ"] } },
      /curation:grants.readers\[0\]: Not a known value. Use one of: "SELECT"/,
    ],
    [{ "curation:runAs": "curation-bot" }, /curation:runAs: Write a service principal's application id/],
    [
      { "curation:runAs": "a@b.test", "curation:grants": { "a@b.test": ["SELECT"] } },
      /curation:grants: a@b.test is curation:runAs/,
    ],
    [job({ tags: { code: { secure: "v1:abc" } } }), /curation:job: .*cannot be a secret/],
  ];
  for (const [config, message] of mistakes) {
    it(`names the mistake in ${JSON.stringify(config)}`, async () => {
      folder.table({ sub_domain: "party" });
      folder.table({ table_name: "other" });
      assert.match((await problems(config)).join("\n"), new RegExp(`^Pulumi.local.yaml: ${message.source}[^\\n]*$`));
    });
  }

  it("refuses a mask whose values the engine's columns would reveal, and a tag that Unity Catalog rejects", async () => {
    const masked = (target_col: string, source_col?: string) => ({
      target_col,
      source_col,
      type: "STRING",
      mask: true,
    });
    folder.table({
      tags: { "a.b": "c" },
      columns: [masked("ssn", "id"), masked("event_ts"), masked("_diff_hash"), masked("v")],
    });
    assert.deepEqual(
      (await problems({})).map((problem) => problem.replace(/^\S+ |[,.] .*/g, "")),
      [
        `tags["a.b"]: A tag's key cannot hold `,
        "columns[0].mask: ssn is a key",
        "columns[1].mask: event_ts orders events",
        "columns[2]: _diff_hash is the engine's own column",
      ],
    );
  });

  it("accepts the same cron expressions as Quartz", () => {
    const good =
      "0 0 * * * ?|0 0/15 8-17 ? * mon-fri|0 15 10 L-2 * ?|0 0 0 LW * ?|0 0 6 15W JAN,JUL ? 2030|5 /10 22-2 ? * 6#3|0 0 0 ? * FRIL";
    for (const cron of good.split("|")) assert.equal(checkCron(` ${cron.replace(" ", "  ")}`), cron);
    const bad =
      "0 * * * *|0 0 * * * *|0 0 * ? * ?|60 0 * * * ?|0 0 24 * * ?|0 0 0 0 * ?|0 0 0 32W * ?|0 0 0 ? * 0|0 0 0 ? * 2#6|0 0/0 * * * ?|0 0/60 * * * ?|0 1,,2 * * * ?|0 0 0 ? * MON-5|0 0 0 1 JANUARY ?|0 ? * * * ?|0 0 0 L,1 * ?|0 0 0 * * ? 2031-2030";
    for (const cron of bad.split("|")) assert.throws(() => checkCron(cron), /is not a Quartz cron expression/, cron);
  });

  it("maps a schema wherever SQL names one, and leaves aliases, columns, text and other catalogs alone", () => {
    // Each @ is where silver must become qa.
    const scripts = [
      "CREATE SCHEMA IF NOT EXISTS @; CREATE SCHEMA main.@; CREATE TABLE @.t LIKE main.@.u; DROP SCHEMA silver.x",
      "INSERT INTO @.t SELECT @.t.a, @.f(1), 'silver.t', x.silver.y FROM @.t, other.silver.t -- silver.t",
      "SELECT silver.a, f(1), silver.b FROM @.t silver JOIN @.u ON (a, silver.a) IN (SELECT 1), @.v WHERE a IS DISTINCT FROM silver.a",
      "SELECT 1 AS silver, silver.s.x FROM (@.a JOIN @.b USING (id)), silver.bronze.t",
      "COMMENT ON COLUMN main.@.t.c IS 'x'; COMMENT ON COLUMN @.w.c IS 'x'; ALTER TABLE @.t RENAME TO @.u",
    ];
    const mapping = { catalog: "main", schemas: { silver: "qa" } };
    for (const sql of scripts)
      assert.equal(mappedSql(sql.replaceAll("@", "`Silver`"), mapping), sql.replaceAll("@", "qa"));
  });

  scenario.light("runs a project in the mapped schemas, and leaves the original schemas alone", async (s, engine) => {
    s.write(
      "fixtures/codes.sql",
      "CREATE OR REPLACE TABLE ${catalog}.silver.codes AS SELECT 'A' AS code, 'first' AS word",
    );
    s.table({ table_name: "z" });
    s.table({ table_name: "y" });
    const filter = "code IN (SELECT v FROM silver.y)";
    s.table(
      { depends_on: ["silver.z"], reference_tables: [{ table: "codes", alias: "silver", filter }] },
      selecting(
        "silver.word, '${schema_silver} ${processing_date}' AS place, (SELECT count(*) FROM bronze.events) AS n",
        "JOIN {{ref:silver.codes}} silver ON src.v = silver.code",
      ),
    );
    await s.arrive("A@1");
    await s.sql("CREATE SCHEMA raw; CREATE TABLE raw.events AS SELECT * FROM bronze.events; DROP TABLE bronze.events");
    // Unity Catalog allows a hyphen in a name, and local Spark's metastore does not.
    const schema = engine === "duckdb" ? "dev-1" : "dev_1";
    const project = await loadProject(s.dir, {
      config: { "curation:schemas": JSON.stringify({ silver: schema.toUpperCase(), bronze: "raw" }) },
    });
    assert.deepEqual(project.order.at(-1), { table: "items", after: ["y", "z"], needs: ["y", "z"] });
    await applyProject(project, s.warehouse);
    const { tables } = await runProject(project, s.warehouse, { now: "2025-06-01" });
    assert.deepEqual(
      tables.flatMap(({ error_message }) => error_message ?? []),
      [],
    );
    await s.expect(`SELECT word, place, n FROM \`${schema}\`.items`, [["first", `${schema} 2025-06-01`, 1]]);
    await s.expect(`SELECT count(*) FROM \`${schema}\`.curation_control`, [[3]]);
    assert.equal(await s.warehouse.describe({ schema: "silver", name: "codes" }), undefined);
  });
});
