import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { CURATE, curate, startCurate } from "../../support/curate";
import { Folder } from "../../support/folder";

describe("a load", () => {
  let folder: Folder;
  beforeEach(() => (folder = new Folder()));
  afterEach(() => folder.remove());

  const text = "x".repeat(500);
  for (const [name, header, row] of [
    ["rows.csv", "n,s\n", `7,${text}\n`],
    ["rows.jsonl", "", `{"n":7,"s":"${text}"}\n`],
  ] as const) {
    it(`streams ${name}, at three times the size of Node's heap`, async () => {
      const path = folder.write(name, header);
      for (let piece = 0; piece < 20; piece++) appendFileSync(path, row.repeat(10_000));
      const heap = { NODE_OPTIONS: "--max-old-space-size=32" };
      const { stdout, stderr } = await startCurate(folder, heap, "load", "bronze.t", name).ended;
      assert.match(stdout, /Loaded 200,000 rows/, stderr);
    });
  }

  it("takes a pipe", () => {
    const script = 'printf "zip\\n02134\\n" | "$0" "$1" load bronze.t /dev/stdin';
    execFileSync("sh", ["-c", script, process.execPath, CURATE], { cwd: folder.dir });
    assert.deepEqual(JSON.parse(curate(folder, "sql", "SELECT * FROM bronze.t", "--json").stdout), [{ zip: "02134" }]);
  });
});
