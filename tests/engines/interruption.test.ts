import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { InterruptedError, loadProject, runProject, type Warehouse } from "../../engine";
import { selecting } from "../support/folder";
import { scratchTables } from "../support/interception";
import { day, scenario } from "../support/sandbox";

/** Takes hours on any engine, and on Spark only one core. */
const ENDLESS = "SELECT max(md5(string(id))) AS digest FROM range(0, 1000000000000, 1, 1)";

describe("an interruption", () => {
  scenario.everywhere("cancels its own statement, while another runs beside it", async (s) => {
    const controller = new AbortController();
    const cancellable = s.warehouse.until(controller.signal);
    const endless = assert.rejects(cancellable.executeSparkSql(ENDLESS), InterruptedError);
    await sleep(1000);
    assert.deepEqual(await s.sql("SELECT 1 + 1"), [[2]]);
    controller.abort();
    await endless;
    await assert.rejects(cancellable.executeSparkSql("INSERT INTO bronze.events (id) VALUES ('k')"), InterruptedError);
    await s.expect("SELECT count(*) FROM bronze.events", [[0]]);
  });

  scenario("fails the running table with an audit row, skips the rest, and leaves no scratch table", async (s) => {
    // Without this, Delta would take the first load in one statement, and stage nothing.
    const expectations = [{ name: "digested", condition: "digest IS NOT NULL", on_violation: "quarantine" }];
    s.table({ sequence: 1, expectations }, selecting("slow.digest", `CROSS JOIN (${ENDLESS}) slow`));
    s.table({ table_name: "later", sequence: 2 });
    await s.arrive("A@1");
    const controller = new AbortController();
    const until: Warehouse["until"] = (signal) => {
      const inner = s.warehouse.until(signal);
      return {
        ...inner,
        scratch(...args) {
          const scratch = inner.scratch(...args);
          return {
            ...scratch,
            stage: (sql) => (setTimeout(() => controller.abort(), 1000), scratch.stage(sql)),
            release: (finished) => scratch.release(finished),
          };
        },
      };
    };
    const options = { now: day(100), signal: controller.signal };
    const { status, tables } = await runProject(await loadProject(s.dir), { ...s.warehouse, until }, options);
    assert.deepEqual([status, ...tables.map((table) => table.status)], ["FAILED", "FAILED", "SKIPPED"]);
    await s.expect(
      "SELECT table_name, status, error_message, watermark_after FROM silver.curation_audit_log ORDER BY 1",
      [
        ["items", "FAILED", "query/items.sql: Interrupted.", null],
        ["later", "SKIPPED", "The run was interrupted.", null],
      ],
    );
    assert.deepEqual(await scratchTables(s), []);
  });
});
