// Builds dist/job/, which a CurationJob uploads: the job's engine as one file, and the Python that starts it. Also
// bundles the `curate` command, since finding and reading its 500 modules takes longer than a small run.
import { cpSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

const FOLDER = "dist/job";
const PYTHON = [
  "cli/job/launcher.py",
  "engine/warehouse/spark/host/server.py",
  "engine/warehouse/spark/host/sessions.py",
];

/** @type {import("esbuild").BuildOptions} */
const FOR_NODE = {
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20.19",
  legalComments: "eof",
  logLevel: "warning",
};

/**
 * Leaves out the SQL driver's optional native modules. The driver works without them if they are not found, and it must
 * not load a copy that happens to be near the uploaded file.
 * @type {import("esbuild").Plugin}
 */
const withoutNativeCode = {
  name: "without-native-code",
  setup(bundler) {
    bundler.onResolve({ filter: /^lz4-napi$|\/native\/kernel$/ }, () => ({ path: "native", namespace: "absent" }));
    bundler.onLoad({ filter: /^/, namespace: "absent" }, () => ({
      contents: 'throw Object.assign(new Error("Not bundled"), { code: "MODULE_NOT_FOUND" });',
    }));
  },
};

const { metafile } = await build({
  ...FOR_NODE,
  entryPoints: ["cli/job/main.ts"],
  outfile: join(FOLDER, "engine.cjs"),
  minify: true,
  metafile: true,
  plugins: [withoutNativeCode],
});
const forbidden = Object.keys(metafile.inputs).find((file) => /@duckdb|@polyglot-sql|@pulumi|\.node$/.test(file));
if (forbidden) throw new Error(`The job's engine must not import ${forbidden}.`);
for (const file of PYTHON) cpSync(file, join(FOLDER, basename(file)));

// Only the packages that every run loads are bundled. The others stay in node_modules and are loaded on demand.
const INLINED = ["@duckdb/node-api", "cli-table3", "commander", "jsonc-parser", "zod"];
const { name, dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
await build({
  ...FOR_NODE,
  entryPoints: ["cli/main.ts"],
  outfile: "dist/cli/main.js",
  // A script run from V8's code cache cannot use import().
  supported: { "dynamic-import": false },
  mainFields: ["module", "main"],
  external: [name, ...Object.keys(dependencies).filter((dependency) => !INLINED.includes(dependency))],
});
cpSync("dist/engine/warehouse/spark/host", "dist/cli/host", { recursive: true });
