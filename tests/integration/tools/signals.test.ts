import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { curate, startCurate, until } from "../../support/curate";
import { Folder, selecting } from "../../support/folder";

const ENDLESS = "SELECT max(md5(string(id))) AS digest FROM range(1000000000000)";

describe("a signal", () => {
  let folder: Folder;
  const rows = (query: string) => JSON.parse(curate(folder, "sql", query, "--json").stdout).map(Object.values);
  beforeEach(() => (folder = new Folder()));
  afterEach(() => folder.remove());

  for (const signal of ["SIGINT", "SIGTERM", "SIGKILL"] as const) {
    it(`${signal} ends an endless run, and does not block the next run`, async () => {
      folder.write("metadata/settings.json", { log_level: "DEBUG" });
      folder.write("rows.csv", "id,source_system,v,event_ts,ingestion_ts\nk1,app,A,2025-01-01,2025-01-01");
      curate(folder, "load", "bronze.events", "rows.csv");
      folder.table({ sequence: 1 }, selecting("src.v, slow.digest", `CROSS JOIN (${ENDLESS}) slow`));
      folder.table({ table_name: "later", sequence: 2 });
      const { child, printed, ended } = startCurate(folder, {}, "run", "--run-id", "cut");
      await until(() => printed.stderr.includes("items: started"));
      await sleep(1500);
      child.kill(signal);
      assert.equal((await ended).status, signal === "SIGKILL" ? null : 1);
      assert.deepEqual(
        rows("SELECT table_name, status FROM silver.curation_audit_log ORDER BY 1").map(String),
        signal === "SIGKILL" ? [] : ["items,FAILED", "later,SKIPPED"],
      );
      folder.remove("query");
      assert.deepEqual(curate(folder, "run").stderr.match(/SUCCESS|Waiting/g), ["SUCCESS", "SUCCESS"]);
      assert.deepEqual(readdirSync(join(folder.dir, ".curation")), ["local.duckdb", "parsed.json"]);
    });
  }

  it("leaves no copy of a load's rows once the next load has started", async () => {
    const env = { TMPDIR: join(folder.dir, "tmp") };
    mkdirSync(env.TMPDIR);
    folder.write("large.csv", `a,b\n${"1,some text\n".repeat(3_000_000)}`);
    const isCopying = () =>
      readdirSync(env.TMPDIR, { recursive: true }).some((path) => String(path).endsWith("input-0"));
    for (const [signal, left] of [
      ["SIGKILL", 1],
      ["SIGINT", 0],
    ] as const) {
      const earlier = readdirSync(env.TMPDIR).map((name) => join(env.TMPDIR, name));
      const { child, ended } = startCurate(folder, env, "load", "bronze.t", "large.csv");
      await until(() => !earlier.some(existsSync) && isCopying());
      child.kill(signal);
      assert.match((await ended).stderr, left ? /^$/ : /large.csv: Interrupted/);
      assert.equal(readdirSync(env.TMPDIR).length, left);
    }
    assert.deepEqual(rows("SHOW TABLES IN bronze"), []);
  });
});
