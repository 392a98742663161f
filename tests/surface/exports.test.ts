import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { ROOT } from "../support/folder";
import { exportedTypes } from "./exported-types";
import { assertSurface } from "./snapshot";

describe("the public surface", () => {
  const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

  it("keeps its exports and their types", () => {
    const declarations = (entry: string) => manifest.exports[entry].replace(/\.js$/, ".d.ts");
    assertSurface("exports", exportedTypes({ root: declarations("."), engine: declarations("./engine") }));
  });

  it("keeps its entry points, and the providers that stored Pulumi state loads", () => {
    const provider = createRequire(join(ROOT, "package.json"))(`${manifest.name}/provider`);
    assertSurface("entry-points", [
      ...Object.keys(manifest.bin).map((name) => `bin ${name}`),
      ...Object.keys(manifest.exports).map((path) => `export ${path}`),
      ...readdirSync(join(ROOT, "dist/schemas")).map((file) => `export ./schemas/${file}`),
      ...Object.keys(provider).map((name) => `provider ${name}`),
    ]);
  });
});
