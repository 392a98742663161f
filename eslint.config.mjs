import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

/** The engine's folders. Each may import only from those before it. */
const LAYERS = [
  "base",
  "sql",
  "model",
  "formats",
  "compile",
  "project",
  "transpiler",
  "warehouse",
  "run",
  "operations",
];
const LTC = ["samples", "bench", "tests"];
const ABOVE_ENGINE = ["cli", "components", ...LTC];

/**
 * @param {string[]} files
 * @param {string[]} folders Those that the files may not import from.
 * @param {string[]} packages
 */
function restrict(files, folders, packages) {
  const slash = "\\x2F";
  const forbidden = `^(\\.\\.${slash})+(engine${slash})?(${folders.join("|")})${slash}|^(${packages.join("|")})`;
  const message = `Imports point one way: ${["cli and components", ...LAYERS.toReversed()].join(" -> ")}.`;
  return {
    files,
    rules: {
      "no-restricted-imports": ["error", { patterns: [{ regex: forbidden, message }] }],
      "no-restricted-syntax": ["error", { selector: `ImportExpression[source.value=/${forbidden}/]`, message }],
    },
  };
}

/** @param {string} folder */
function layer(folder) {
  const above = [...LAYERS.slice(LAYERS.indexOf(folder) + 1), ...ABOVE_ENGINE];
  const isPure = ["sql", "model", "formats", "compile", "transpiler"].includes(folder);
  const packages = ["@pulumi", ...(folder === "warehouse" ? [] : ["@duckdb"]), ...(isPure ? ["node:fs"] : [])];
  return restrict([`engine/${folder}/**`], folder === "warehouse" ? [...above, "compile", "project"] : above, packages);
}

export default defineConfig(
  { ignores: ["dist", ".curation"] },
  js.configs.recommended,
  {
    files: ["**/*.mjs"],
    languageOptions: { globals: { console: "readonly", process: "readonly" } },
  },
  { files: ["starter/*.js"], languageOptions: { sourceType: "commonjs" } },
  {
    files: ["**/*.ts"],
    ignores: ["tests/**"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-non-null-assertion": "error",
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
    },
  },
  { files: ["tests/**/*.ts"], extends: [typescript.configs.recommended] },

  LAYERS.map(layer),
  restrict(["cli/**"], ["components", ...LTC], ["@pulumi", "@duckdb"]),
  restrict(["components/**"], ["cli", ...LTC], ["@duckdb"]),
);
