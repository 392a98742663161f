import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Folder, ROOT } from "../support/folder";

describe("the command's code cache", () => {
  let folder: Folder;
  let cache: string;
  beforeEach(() => {
    folder = new Folder();
    cache = `${folder.write("main.js", 'console.log("one")')}.run.cache`;
  });
  afterEach(() => folder.remove());

  function run(command = "run") {
    const script = "require(process.argv[1]).runCompiled(...process.argv.slice(2))";
    const args = ["-e", script, join(ROOT, "dist/cli/code-cache.js"), join(folder.dir, "main.js"), command];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
    return [status, stdout + stderr];
  }

  it("is written once, and not used for another source of the same length", () => {
    assert.deepEqual(run(), [0, "one\n"]);
    const written = statSync(cache).mtimeMs;
    assert.deepEqual([run(), statSync(cache).mtimeMs], [[0, "one\n"], written]);
    folder.write("main.js", 'console.log("two")');
    assert.deepEqual(run(), [0, "two\n"]);
  });

  it("is rebuilt if it is damaged", () => {
    run();
    const damaged = readFileSync(cache, "latin1").replace("one", "two");
    assert.ok(damaged.includes("two"));
    writeFileSync(cache, damaged, "latin1");
    assert.deepEqual(run(), [0, "one\n"]);
    assert.notEqual(readFileSync(cache, "latin1"), damaged);
  });

  it("is skipped if it cannot be written", () => {
    mkdirSync(cache);
    assert.deepEqual(run(), [0, "one\n"]);
  });

  it("is not written after a failure, or for an invalid command name", () => {
    run("../run");
    folder.write("main.js", "process.exitCode = 2");
    assert.deepEqual([run(), readdirSync(folder.dir)], [[2, ""], ["main.js"]]);
  });
});
