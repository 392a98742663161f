import assert from "node:assert/strict";
import { itOnSpark } from "../../support/engines";
import { rehearsing } from "../../support/rehearsal";
import { day, inSandbox } from "../../support/sandbox";

describe("a small job, rehearsed as declared", () => {
  itOnSpark("runs its uploaded engine through the launcher, on Spark Connect and the wheel's Node [on spark]", () =>
    inSandbox("spark", async (s) => {
      s.table();
      await s.arrive("A@1");
      await s.apply();
      await rehearsing(
        s,
        async (rehearsal) => {
          const run = await rehearsal.run("scheduled", "4711", { now: day(100) });
          assert.equal(run.status, "SUCCESS", run.output());
          assert.match(run.output("run_summary"), /Run 4711: 1 table, 1 succeeded/);
        },
        { config: { "curation:engine": "databricks", "curation:job": {} } },
      );
      assert.equal(await s.history(), "k1 A[100,)");
      await s.expect("SELECT run_id, status FROM silver.curation_audit_log", [["4711", "SUCCESS"]]);
    }),
  );
});
