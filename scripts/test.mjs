// Compiles the tests and runs one tier of them. docs/contributing.md describes the tiers.
//
//   node scripts/test.mjs node|integration|full [--representative] [--resume=FILE] [tests/PATH...] [Mocha's flags]
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, readdirSync, rmSync, statfsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { build } from "esbuild";

const COMPILED = "dist/tests";
const RAM_DISK = "/dev/shm";

/**
 * @typedef {object} Lane One Mocha process. A tier's lanes run side by side.
 * @property {string[]} files
 * @property {boolean} [isParallel] Whether its files are shared among the cores. Tests on Spark share one session.
 * @property {Record<string, string>} [env]
 */

const all = readdirSync("tests", { recursive: true, encoding: "utf8" })
  .map((file) => `tests/${file.replaceAll("\\", "/")}`)
  .filter((file) => file.endsWith(".ts"))
  .sort();

/** @param {string[]} paths Folders or files. */
function testsIn(...paths) {
  const isWithin = (file, path) => `${file}/`.startsWith(path.replace(/\/?$/, "/"));
  return paths.flatMap((path) => all.filter((file) => file.endsWith(".test.ts") && isWithin(file, path)));
}

/**
 * @param {string} tier
 * @returns {Lane[]}
 */
function lanesOf(tier) {
  const slower = testsIn("tests/integration", "tests/full");
  const nodeOnly = testsIn("tests").filter((file) => !slower.includes(file));
  const onSpark = testsIn("tests/integration/spark", "tests/full/spark");
  const withoutSpark = (files) => files.filter((file) => !onSpark.includes(file));
  switch (tier) {
    case "node":
      // Rewriting golden files may start Spark, and one is enough.
      return [{ files: nodeOnly, isParallel: !process.env.UPDATE_GOLDEN, env: temporaryFilesInMemory() }];
    case "integration":
      return [
        { files: testsIn("tests/integration/spark", "tests/engines") },
        { files: withoutSpark(testsIn("tests/integration")) },
      ];
    default:
      return [
        { files: [...nodeOnly, ...onSpark], env: { PROPERTY_RUNS: process.env.PROPERTY_RUNS ?? "20" } },
        { files: withoutSpark(slower) },
      ];
  }
}

/** DuckDB syncs its file at each commit, which on a disk takes a sixth of these tests' time. */
function temporaryFilesInMemory() {
  if (process.env.TMPDIR || !existsSync(RAM_DISK)) return {};
  const { bavail, bsize } = statfsSync(RAM_DISK);
  return bavail * bsize > 2 ** 30 ? { TMPDIR: RAM_DISK } : {};
}

/** Beside the compiled source, so that the tests' imports find that. */
async function compile() {
  rmSync(COMPILED, { recursive: true, force: true });
  await build({
    entryPoints: all,
    outbase: "tests",
    outdir: COMPILED,
    format: "cjs",
    target: "node20.19",
    sourcemap: true,
  });
}

/**
 * @param {Lane} lane
 * @param {string} tier
 * @param {string[]} flags
 * @param {boolean} isLive Whether its output is shown as it comes, and not at the end.
 */
async function run({ files, isParallel, env }, tier, flags, isLive) {
  const { timeout, slow } = JSON.parse(readFileSync(".mocharc.json", "utf8"));
  const args = [
    ...["--enable-source-maps", "node_modules/mocha/bin/mocha.js", "--no-config", "--forbid-only"],
    ...[`--timeout=${timeout}`, `--slow=${slow}`, `--require=./${COMPILED}/support/hooks.js`],
    ...(isParallel ? ["--parallel", `--jobs=${availableParallelism()}`] : []),
    ...files.map((file) => `dist/${file.replace(/\.ts$/, ".js")}`),
    ...flags,
  ];
  const child = spawn(process.execPath, args, {
    stdio: ["ignore", "pipe", "inherit"],
    env: { ...process.env, ...env, TEST_TIER: tier },
  });
  let output = "";
  child.stdout.setEncoding("utf8").on("data", (text) => {
    output += text;
    if (isLive) process.stdout.write(text);
  });
  const [status] = await once(child, "close");
  return { status, output };
}

const [name, ...args] = process.argv.slice(2);
const tier = name === "full" ? (args.includes("--representative") ? "representative" : "exhaustive") : name;
const paths = args.filter((arg) => /^(\.\/)?tests\b/.test(arg));
const resume = args.find((arg) => arg.startsWith("--resume="));
if (resume) process.env.PASSED_TESTS = resolve(resume.slice("--resume=".length));
const flags = args.filter((arg) => !["--representative", resume, ...paths].includes(arg));
const wanted = testsIn(...(paths.length > 0 ? paths.map((path) => path.replace(/^\.\//, "")) : ["tests"]));
const lanes = lanesOf(tier)
  .map((lane) => ({ ...lane, files: lane.files.filter((file) => wanted.includes(file)) }))
  .filter(({ files }) => files.length > 0);
if (lanes.length === 0) {
  console.error(`This tier has no tests in ${paths.join(" or ")}. \`npm run test:full -- PATH\` runs any of them.`);
  process.exit(2);
}

await compile();
const results = await Promise.all(lanes.map((lane, index) => run(lane, tier, flags, index === 0)));
for (const { output } of results.slice(1)) console.log(output);
/** @param {string} word */
const total = (word) =>
  results
    .flatMap(({ output }) => [...output.matchAll(new RegExp(`^ +(\\d+) ${word}`, "gm"))])
    .reduce((sum, [, count]) => sum + Number(count), 0);
const passed = total("passing") + total("passed earlier");
console.log(`${passed} passed, ${total("failing")} failed, ${total("pending")} skipped`);
process.exitCode = results.every(({ status }) => status === 0) && passed > 0 ? 0 : 1;
