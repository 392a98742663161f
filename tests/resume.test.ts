import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { Folder, ROOT } from "./support/folder";

const SUITE = `
describe("a suite", () => {
  it("passes", () => {});
  it("has a twin", () => {});
  it("has a twin", () => { if (!process.env.FIXED) throw new Error("Not fixed"); });
  it("is skipped", function () { if (!process.env.FIXED) this.skip(); });
});`;

describe("a test run that resumes", () => {
  let folder: Folder;
  beforeEach(() => void (folder = new Folder()));
  afterEach(() => folder.remove());

  function run(env: Record<string, string> = {}, ...flags: string[]) {
    const hooks = require.resolve("./support/hooks");
    const compiler = hooks.endsWith(".ts") ? ["./tests/support/register.mjs"] : [];
    const support = [...compiler, hooks].map((file) => `--require=${file}`);
    const args = [require.resolve("mocha/bin/mocha.js"), "--no-config", ...support, folder.write("suite.cjs", SUITE)];
    const { stdout } = spawnSync(process.execPath, [...args, ...flags], {
      cwd: ROOT,
      encoding: "utf8",
      env: { ...process.env, ...env, PASSED_TESTS: join(folder.dir, "passed.jsonl") },
    });
    return stdout.match(/\d+ (passed earlier|passing|pending|failing)/g);
  }

  it("leaves out what has passed, and tries again what failed or was skipped", () => {
    assert.deepEqual(run(), ["2 passing", "1 pending", "1 failing"]);
    assert.deepEqual(run({ FIXED: "1" }), ["2 passed earlier", "2 passing"]);
    assert.deepEqual(run(), ["4 passed earlier", "0 passing"]);
  });

  it("counts only the earlier passes that the pattern selects", () => {
    run({ FIXED: "1" });
    assert.deepEqual(run({}, "--grep", "tw.n"), ["2 passed earlier", "0 passing"]);
    assert.deepEqual(run({}, "--fgrep=passes", "--invert"), ["3 passed earlier", "0 passing"]);
    assert.deepEqual(run({}, "--grep", "misspelled"), ["0 passing"]);
  });
});
