import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildProgram } from "../../cli/program";
import { openWarehouse } from "../../engine";
import { loadStack } from "../../engine/project/load-project";
import { CURATE, curate } from "../support/curate";
import { Folder, ROOT, selecting } from "../support/folder";

describe("the curate command", () => {
  let folder: Folder;
  const json = (...args: string[]) => JSON.parse(curate(folder, ...args, "--json").stdout);
  const status = (...args: string[]) => curate(folder, ...args).status;

  beforeEach(() => {
    folder = new Folder();
    folder.write(
      "rows.csv",
      "id,source_system,v,event_ts\nk1,app,old,2025-01-01 00:00:00\nk1,app,new,2025-01-02 00:00:00\n",
    );
    assert.equal(json("load", "bronze.events", "rows.csv", "--set", "ingestion_ts=2025-01-03 00:00:00").rows, 2);
  });
  afterEach(() => folder.remove());

  it("checks and maintains, exiting with 1 for damage, and says what an engine does not apply", () => {
    folder.table({ tags: { domain: "test" } });
    assert.match(curate(folder, "apply").stderr, /^Not applied on duckdb: tags\.$/m);
    assert.equal(status("run"), 0);
    assert.deepEqual(json("maintain", "items").tables[0], {
      table: "silver.items",
      status: "SUCCESS",
      actions: ["CHECKPOINT"],
      error_message: null,
    });
    assert.equal(curate(folder, "check").stdout, "Checked 2 tables: no problems.\n");
    json("sql", "INSERT INTO silver.items SELECT * FROM silver.items");
    assert.deepEqual(json("check").problems[0].keys, [{ id: "k1", source_system: "app" }]);
    assert.deepEqual([status("check"), status("check", "itms"), status("maintain", "itms")], [1, 2, 2]);
  });

  it("reports a run as JSON, or as a table with progress on standard error", () => {
    folder.table();
    const { tables, ...run } = json("run", "--run-id", "first", "--now", "2025-01-04T02:00:00+02:00");
    assert.deepEqual(run, { run_id: "first", status: "SUCCESS" });
    assert.deepEqual(
      { ...tables[0], duration_ms: typeof tables[0].duration_ms },
      {
        table_name: "items",
        status: "SUCCESS",
        records_read: 2,
        records_inserted: 1,
        records_updated: 0,
        records_quarantined: 0,
        records_warned: 0,
        watermark_before: null,
        watermark_after: "2025-01-03 00:00:00",
        duration_ms: "number",
        error_message: null,
      },
    );
    assert.deepEqual(json("sql", "SELECT v, effective_start_date AS `1`, v FROM silver.items"), [
      { v: "new", 1: "2025-01-04 00:00:00", v_2: "new" },
    ]);
    const { stdout, stderr } = curate(folder, "run");
    assert.match(stdout, /^items +SUCCESS +2 +0 +0 /m);
    assert.equal(stderr, "items: SUCCESS\n");
  });

  it("inspects SQL and rows without provisioning anything", () => {
    folder.table();
    assert.equal(curate(folder, "inspect", "items").stdout.match(/^MERGE INTO/gm)?.length, 1);
    const values = (step: string) =>
      json("inspect", "items", "--step", step)
        .map(({ v }: { v: string }) => v)
        .sort();
    assert.deepEqual(["read", "dedup", "transform", "output"].map(values), [["new", "old"], ["new"], ["new"], ["new"]]);
    assert.deepEqual(json("sql", "SHOW TABLES IN silver"), []);
  });

  it("exits with 1 when something fails, and 2 for bad usage or an invalid project", () => {
    assert.equal(status("validate"), 2);
    folder.table({ source_table: "bronze.missing" });
    assert.deepEqual(
      [status("validate"), status("apply"), status("run"), status("sql", "SELEC"), status("load", "a.b", "none.csv")],
      [0, 0, 1, 1, 1],
    );
    const usage = [
      ["run", "item"],
      ["run", "--now", "2025-02-30"],
      ["run", "--sub-domain", "x"],
      ["sql"],
      ["load", "t", "rows.csv"],
      ["apply", "--stack", "qa"],
      ["rnu"],
    ];
    assert.deepEqual(
      usage.map((args) => status(...args)),
      usage.map(() => 2),
    );
  });

  it("gives an example in every help text", () => {
    for (const command of [[], ...buildProgram().commands.map((each) => [each.name()])]) {
      assert.match(curate(folder, ...command, "--help").stdout, new RegExp(`Example:\n  curate ${command}`));
    }
  });

  it("overwrites nothing with init, and rebuilds nothing without confirmation", () => {
    folder.write("package.json", "{}");
    assert.match(curate(folder, "init").stderr, /Kept your package.json/);
    folder.write("query/members.sql", "mine");
    assert.match(curate(folder, "init").stderr, /has .*query\/members.sql.* already, so nothing was written/);
    folder.remove("query");
    assert.match(
      curate(folder, "init", "--from", "bronze.events").stdout,
      /The key is id[^]*event_ts DESC, ingestion_ts DESC/,
    );
    assert.deepEqual(
      [status("init", "--from", "bronze.none"), status("init", "--from", "bronze.events", "--key", "x")],
      [1, 2],
    );
    assert.equal(json("run", "events").tables[0].records_inserted, 1);
    assert.match(curate(folder, "rebuild", "events").stderr, /no terminal to ask on. Add --yes/);
  });

  it("runs again without the SQL parser, until the SQL or the parse cache changes", () => {
    const watch = folder.write(
      "watch.cjs",
      "const { instantiate: real } = WebAssembly; WebAssembly.instantiate = (...all) => (console.error('parser'), real(...all));",
    );
    const run = () => {
      const { stderr } = spawnSync(process.execPath, ["-r", watch, CURATE, "run", "--since", "2025-01-01"], {
        cwd: folder.dir,
        encoding: "utf8",
      });
      return [/parser/.test(stderr), json("sql", "SELECT v FROM silver.items")[0].v];
    };
    const template = (v: string) => folder.table({ scd_type: 1 }, selecting(`${v} AS v`));
    template("concat(src.v, 'secret1')");
    assert.deepEqual(run(), [true, "newsecret1"]);
    assert.doesNotMatch(readFileSync(join(folder.dir, ".curation/parsed.json"), "utf8"), /secret/);
    template("concat(src.v, '2')");
    assert.deepEqual(run(), [false, "new2"]);
    template("upper(src.v)");
    assert.deepEqual(run(), [true, "NEW"]);
    folder.write(".curation/parsed.json", '{"parser":');
    assert.deepEqual(run(), [true, "NEW"]);
  });

  it("escapes terminal control characters in data", () => {
    assert.match(curate(folder, "sql", "SELECT '\\u001b[2J' AS v").stdout, /^\\x1b\[2J$/m);
  });

  it("waits for another process that has the database open, and says so", async () => {
    const holder = await openWarehouse(await loadStack(folder.dir));
    const child = spawn(process.execPath, [CURATE, "sql", "DELETE FROM bronze.events"], { cwd: folder.dir });
    const [said] = await once(child.stderr, "data");
    await holder.close();
    assert.match(String(said), /Waiting for another process/);
    assert.deepEqual(await once(child, "exit"), [0, null]);
  });

  it("has an engine entry point that loads neither Pulumi nor a database", () => {
    const script = "require('pulumi-databricks-curation/engine'); console.log(Object.keys(require.cache).join())";
    const { stdout } = spawnSync(process.execPath, ["-e", script], { cwd: ROOT, encoding: "utf8" });
    assert.match(stdout, /run-project/);
    assert.doesNotMatch(stdout, /@pulumi|@duckdb|@polyglot/);
  });
});
