import assert from "node:assert/strict";
import { until } from "../../support/curate";
import { itOnSpark } from "../../support/engines";
import { selecting } from "../../support/folder";
import type { JobRun } from "../../support/job-run";
import { rehearsing } from "../../support/rehearsal";
import { day, inSandbox, type Sandbox } from "../../support/sandbox";
import { CLIENT, WAREHOUSE_NAME } from "../../support/stand-in";
import { withStandIn } from "../../support/with-stand-in";

const onSession = { config: { "curation:engine": "databricks", "curation:job": {} } };

const states = (run: JobRun) => [...run.states].map((entry) => entry.join(" ")).join(", ");
const audit = async (s: Sandbox) =>
  (await s.sql("SELECT table_name, attempt, status FROM silver.curation_audit_log ORDER BY 1, 2"))
    .map((row) => row.join(" "))
    .join(", ");

describe("a job, rehearsed as declared", () => {
  itOnSpark("goes on past a failure, stops at a critical one, and is repaired under its run id [on spark]", () =>
    inSandbox("spark", async (s) => {
      // PySpark logs a query that fails in this way, with the value.
      s.table({ table_name: "a", sequence: 1, watermark_column: "v" });
      s.table({ table_name: "b", sequence: 2, depends_on: ["a"] });
      s.table({ table_name: "c", sequence: 3, source_table: "bronze.empty" });
      s.table({ table_name: "d", sequence: 4, critical: true, source_table: "bronze.late" });
      s.table({ table_name: "e", sequence: 5, source_table: "bronze.empty" });
      await s.sql("CREATE TABLE bronze.empty AS SELECT * FROM bronze.events");
      await s.arrive("Alzheimer@1");
      await s.apply();
      await rehearsing(
        s,
        async (rehearsal) => {
          const run = await rehearsal.run("scheduled", "4711");
          assert.equal(await audit(s), "a 1 FAILED, b 1 SKIPPED, c 1 SUCCESS, d 1 FAILED, e 1 SKIPPED");
          assert.equal(states(run), "a FAILED, b FAILED, c SUCCESS, d FAILED, e FAILED, run_summary FAILED");
          assert.equal(run.status, "FAILED");
          assert.match(run.output("a"), /^CurationFailed: error: a: \[CAST_INVALID_INPUT\]/m);
          assert.match(run.output("b"), /^CurationFailed: skipped: b: It depends on a, which failed\.$/m);
          assert.match(run.output("e"), /^CurationFailed: skipped: e: The critical table d failed\.$/m);
          assert.match(run.output("run_summary"), /Run 4711: 5 tables, 1 succeeded, 2 failed, 2 skipped\./);
          assert.doesNotMatch(run.output(), /Alzheimer/);

          s.table({ table_name: "a", sequence: 1 }, selecting("length(src.v) AS n"));
          await s.sql("CREATE TABLE bronze.late AS SELECT * FROM bronze.empty");
          await rehearsal.deploy(s, onSession);
          rehearsal.useThisNode();
          await run.repair();
          assert.equal(run.status, "SUCCESS", run.output());
          assert.deepEqual(run.started.slice(6), ["a", "b", "d", "e", "run_summary"]);
          assert.match(run.output("run_summary"), /Run 4711: 5 tables, 5 succeeded\./);
          await s.expect(
            "SELECT max(run_id), count_if(attempt = 2 AND status = 'SUCCESS'), (SELECT n FROM silver.a) FROM silver.curation_audit_log",
            [["4711", 4, 9]],
          );
        },
        onSession,
      );
    }),
  );

  withStandIn(
    "runs on a warehouse with the launcher's tokens: on demand, cancelled, killed and weekly",
    async (standIn, _, s) => {
      s.table();
      s.table({ table_name: "slow" }, selecting("(SELECT max(md5(string(id))) FROM range(1000000000000)) AS n"));
      await s.arrive("A@1");
      await s.apply();
      const job = { "curation:job": { sql: "warehouse" }, "curation:warehouse": { name: WAREHOUSE_NAME } };
      await rehearsing(
        s,
        async (rehearsal) => {
          rehearsal.runtime = ["databricks-sdk==0.178.0"];
          rehearsal.env = {
            SPARK_REMOTE: undefined,
            DATABRICKS_HOST: standIn.host,
            DATABRICKS_AUTH_TYPE: "oauth-m2m",
            DATABRICKS_CLIENT_ID: CLIENT.clientId,
            DATABRICKS_CLIENT_SECRET: CLIENT.clientSecret,
            REQUESTS_CA_BUNDLE: standIn.certificateFile,
            NODE_EXTRA_CA_CERTS: standIn.certificateFile,
            NO_PROXY: "127.0.0.1",
          };
          // The SDK renews so short a token whenever it is asked. The first one expires as the rows are written.
          standIn.tokenSeconds = 1;
          let expiries = 1;
          standIn.fault = ({ sql }) =>
            void (sql.startsWith("MERGE WITH") && expiries-- > 0 && standIn.validTokens.clear());
          const run = await rehearsal.run("singleTable", "1", { table_name: "silver.items", now: day(100) });
          assert.equal(run.status, "SUCCESS", run.output());
          assert.equal(await s.history(), "k1 A[100,)");
          assert.ok(expiries < 0 && standIn.validTokens.size > 0);
          for (const token of standIn.validTokens) assert.ok(!run.output().includes(token));

          for (const signal of ["SIGTERM", "SIGKILL"] as const) {
            const before = standIn.service.statements.length;
            rehearsal.onStart = async (_task, python) => {
              await until(() => standIn.service.statements.slice(before).some((sql) => /^MERGE.*range\(/s.test(sql)));
              python.kill(signal);
            };
            assert.equal((await rehearsal.run("singleTable", signal, { table_name: "slow" })).status, "FAILED");
            await until(
              async () => (await s.sql(`SELECT 1 FROM silver.curation_audit_log WHERE run_id = '${signal}'`)).length,
            );
          }
          rehearsal.onStart = undefined;
          await s.expect(
            "SELECT DISTINCT error_message LIKE '%Interrupted.' FROM silver.curation_audit_log WHERE table_name = 'slow'",
            [[true]],
          );

          await s.sql("INSERT INTO silver.items SELECT * FROM silver.items");
          rehearsal.useThisNode();
          const weekly = await rehearsal.run("maintenance", "2");
          assert.equal(`${weekly.status}: ${states(weekly)}`, "FAILED: check FAILED, maintain SUCCESS");
          assert.match(weekly.output("check"), /silver.items: 1 key has several current rows: id = "k1"/);
          const operations = (await s.sql("DESCRIBE HISTORY silver.items")).map((row) => row[4]);
          assert.deepEqual(operations.slice(0, 3), ["VACUUM END", "VACUUM START", "OPTIMIZE"]);
        },
        { config: { ...onSession.config, ...job } },
      );
    },
  );
});
