// Makes dist/job/, which a CurationJob uploads: the job's engine as one file, and the Python that starts it.
import { cpSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

const FOLDER = "dist/job";
const PYTHON = [
  "cli/job/launcher.py",
  "engine/warehouse/spark/host/server.py",
  "engine/warehouse/spark/host/sessions.py",
];

/**
 * The SQL driver's optional native code. It does without a module that is not found, and must not find one that
 * happens to lie near the uploaded file.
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
  entryPoints: ["cli/job/main.ts"],
  outfile: join(FOLDER, "engine.cjs"),
  bundle: true,
  minify: true,
  platform: "node",
  format: "cjs",
  target: "node20.19",
  legalComments: "eof",
  metafile: true,
  logLevel: "warning",
  plugins: [withoutNativeCode],
});
const stray = Object.keys(metafile.inputs).find((file) => /@duckdb|@polyglot-sql|@pulumi|\.node$/.test(file));
if (stray) throw new Error(`The job's engine must not import ${stray}.`);
for (const file of PYTHON) cpSync(file, join(FOLDER, basename(file)));
