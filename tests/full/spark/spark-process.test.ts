import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { sparkQuoting } from "../../../engine/sql/quote";
import { startCurate, until } from "../../support/curate";
import { itOnSpark } from "../../support/engines";
import { Folder } from "../../support/folder";
import { day, inSandbox } from "../../support/sandbox";
import { freePort, sharedSpark, stopSharedSpark } from "../../support/spark";

const ENDLESS = "SELECT max(md5(string(id))) FROM range(1000000000000)";

/** The running processes, without zombies. */
function processes() {
  return execFileSync("ps", ["-A", "-o", "pid=,ppid=,pgid=,stat=,comm="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , , state]) => !state!.startsWith("Z"))
    .map(([pid, parent, group, , name]) => ({ pid: Number(pid), parent: Number(parent), group: Number(group), name }));
}

describe("the spark engine's processes", () => {
  let folder: Folder;
  beforeEach(() => (folder = new Folder()));
  afterEach(() => folder.remove());
  const sql = (script: string, env = {}) =>
    startCurate(folder, { SPARK_REMOTE: "", ...env }, "sql", script, "--engine", "spark", "--json");

  /** Returns once the JVM is well into a statement that never ends. */
  async function startEndlessQuery(before = "") {
    const marker = join(folder.dir, `marker-${Date.now()}`);
    const command = sql(
      `${before} INSERT OVERWRITE DIRECTORY ${sparkQuoting.string(marker)} USING csv SELECT 1; ${ENDLESS}`,
    );
    await until(() => command.child.exitCode !== null || existsSync(join(marker, "_SUCCESS")));
    assert.equal(command.child.exitCode, null, command.printed.stderr);
    await sleep(1500);
    const host = processes().find(({ parent }) => parent === command.child.pid)!.pid;
    const processGroup = () => processes().filter(({ group }) => group === host);
    return { ...command, host, processGroup, jvm: processGroup().find(({ name }) => name!.endsWith("java"))!.pid };
  }

  itOnSpark("serve curate through SPARK_REMOTE, in UTC and ANSI mode whatever the server's defaults [on spark]", () =>
    inSandbox("spark", async (s) => {
      const env = { SPARK_REMOTE: (await sharedSpark()).remote };
      const curate = (...args: string[]) => startCurate(s, env, ...args, "--engine", "spark").ended;
      s.table();
      s.write("rows.csv", `id,source_system,v,event_ts,ingestion_ts\nk1,app,A,${day(1)},${day(100)}\n`);
      assert.equal((await curate("load", "bronze.events", "rows.csv")).stderr, "");
      assert.equal((await curate("run", "--now", day(100))).status, 0);
      await s.expect("SELECT v, ingestion_ts, effective_start_date FROM silver.items", [["A", day(100), day(100)]]);
      const failed = await curate("sql", "SELECT CAST(v AS INT) FROM main.bronze.events");
      assert.match(failed.stderr, /^error: \[CAST_INVALID_INPUT\][^\n]*22018\n$/);
    }),
  );

  itOnSpark("say what is missing, or does not answer [on spark]", async () => {
    const dead = { SPARK_REMOTE: `sc://127.0.0.1:${await freePort()}` };
    assert.match((await sql("SELECT 1", dead).ended).stderr, /^error: The Spark Connect server does not answer/);
    assert.match((await sql("SELECT 1", { JAVA_HOME: folder.dir }).ended).stderr, /^error: .*needs Java 17 or later/);
    const noPython = { CURATION_PYTHON: join(folder.dir, "python") };
    assert.match((await sql("SELECT 1", noPython).ended).stderr, /^error: .*cannot be started \(ENOENT\)/);
  });

  itOnSpark(
    "keep tables between runs, wait for the folder's lock, stop on Ctrl-C, and refuse a copied folder [on spark]",
    async () => {
      await stopSharedSpark();
      const first = await startEndlessQuery("CREATE TABLE kept AS SELECT 7 AS n;");
      const second = sql("SELECT n FROM kept");
      await until(() => /Waiting for another process/.test(second.printed.stderr));
      first.child.kill("SIGINT");
      const { status, stderr } = await first.ended;
      assert.deepEqual([status, first.processGroup()], [1, []]);
      assert.match(stderr, /^Stopping.*\nerror: line 1: Interrupted\.\n$/);
      assert.deepEqual(JSON.parse((await second.ended).stdout), [{ n: 7 }]);

      cpSync(join(folder.dir, ".curation"), join(folder.dir, "copy/.curation"), { recursive: true });
      const copy = startCurate(
        folder,
        { SPARK_REMOTE: "" },
        "sql",
        "DROP TABLE kept",
        "--engine",
        "spark",
        "--project",
        "copy",
      );
      assert.match((await copy.ended).stderr, /were made in .* and work only there/);
    },
  );

  itOnSpark(
    "create a table that a killed process left half created, and keep its complete tables [on spark]",
    async () => {
      await stopSharedSpark();
      const { child, processGroup, ended } = await startEndlessQuery(
        "CREATE SCHEMA s; CREATE TABLE s.whole AS SELECT 7 AS n;",
      );
      child.kill("SIGKILL");
      await ended;
      await until(() => processGroup().length === 0);
      // As if the kill had come between Delta's first commit and the metastore's.
      const tables = join(folder.dir, ".curation/local.spark/tables/s.db");
      cpSync(join(tables, "whole"), join(tables, "begun"), { recursive: true });
      const { stdout, stderr } = await sql(
        "CREATE TABLE s.begun AS SELECT n + 1 AS m FROM s.whole; SELECT m FROM s.begun",
      ).ended;
      assert.deepEqual([stderr, JSON.parse(stdout)], ["", [{ m: 8 }]]);
    },
  );

  itOnSpark("leave nothing running or locked, whichever of them is killed [on spark]", async () => {
    await stopSharedSpark();
    const causes = {
      jvm: /JVM was killed by signal 9/,
      host: /Python process .* ended unexpectedly \(SIGKILL\)/,
      curate: /^$/,
    };
    for (const [victim, cause] of Object.entries(causes)) {
      const { child, host, jvm, processGroup, ended } = await startEndlessQuery();
      process.kill({ jvm, host, curate: child.pid! }[victim]!, "SIGKILL");
      assert.match((await ended).stderr, cause);
      await until(() => processGroup().length === 0);
    }
  });
});
