import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ESLint } from "eslint";
import { Folder, ROOT } from "../../support/folder";

describe("the import rule", () => {
  const eslint = new ESLint({ cwd: ROOT });
  const isRefused = async (filePath: string, code: string) =>
    (await eslint.lintText(code, { filePath }))[0]!.messages.some(({ ruleId }) => ruleId?.startsWith("no-restricted"));

  it("refuses imports that point up or sideways, and allows those that point down", async () => {
    assert.ok(await isRefused("engine/base/names.ts", 'import "../formats/hashes";'));
    assert.ok(await isRefused("engine/compile/plan-source.ts", 'import "../warehouse/warehouse";'));
    assert.ok(await isRefused("engine/warehouse/warehouse.ts", 'import "../compile/plan-source";'));
    assert.ok(await isRefused("engine/warehouse/duckdb/types.ts", 'void import("../../operations/apply.js");'));
    assert.ok(await isRefused("engine/operations/apply.ts", 'import "@pulumi/pulumi";'));
    assert.ok(await isRefused("components/index.ts", 'import "../cli/output";'));
    assert.ok(!(await isRefused("engine/operations/apply.ts", 'import "../compile/plan-source";')));
  });

  it("refuses a cycle, even one of types", () => {
    const folder = new Folder();
    const cruise = () => {
      const args = ["--config", join(ROOT, ".dependency-cruiser.json"), "engine"];
      return spawnSync(join(ROOT, "node_modules/.bin/depcruise"), args, { cwd: folder.dir, encoding: "utf8" });
    };
    try {
      folder.write("engine/a.ts", 'import type { B } from "./b";\nexport type A = B[];');
      folder.write("engine/b.ts", "export type B = string;");
      assert.equal(cruise().status, 0);
      folder.write("engine/b.ts", 'import type { A } from "./a";\nexport type B = A[];');
      assert.match(cruise().stdout, /error no-circular: engine\/a\.ts/);
    } finally {
      folder.remove();
    }
  });
});
