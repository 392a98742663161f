import assert from "node:assert/strict";
import { ESLint } from "eslint";
import { ROOT } from "../../support/folder";

describe("the import rule", () => {
  const eslint = new ESLint({ cwd: ROOT });
  const isRefused = async (filePath: string, code: string) =>
    (await eslint.lintText(code, { filePath }))[0]!.messages.some(({ ruleId }) => ruleId?.startsWith("no-restricted"));

  it("refuses imports that point up or sideways, and allows those that point down", async () => {
    assert.ok(await isRefused("engine/project/names.ts", 'import "../compile/hash";'));
    assert.ok(await isRefused("engine/compile/hash.ts", 'import "../warehouse/warehouse";'));
    assert.ok(await isRefused("engine/warehouse/duckdb/names.ts", 'void import("../../run/apply.js");'));
    assert.ok(await isRefused("engine/run/apply.ts", 'import "@pulumi/pulumi";'));
    assert.ok(await isRefused("components/index.ts", 'import "../cli/output";'));
    assert.ok(!(await isRefused("engine/run/apply.ts", 'import "../compile/hash";')));
  });
});
