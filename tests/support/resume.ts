import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { relative } from "node:path";
import { parseArgs } from "node:util";
import Mocha from "mocha";

interface Pass {
  test: string;
  commit: string;
  seconds: number;
}

const nameOf = (test: Mocha.Test) => `${relative("dist", test.file ?? "")}: ${test.fullTitle()}`;

const suitesOf = (suite: Mocha.Suite): Mocha.Suite[] => [suite, ...suite.suites.flatMap(suitesOf)];

function readPasses(file: string) {
  const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n").filter(Boolean) : [];
  return new Map(lines.map((line) => JSON.parse(line) as Pass).map((pass) => [pass.test, pass]));
}

/** Whether the command line's pattern selects a test. Mocha does not tell its hooks. */
function selection() {
  const { values } = parseArgs({
    strict: false,
    options: {
      grep: { type: "string", short: "g" },
      fgrep: { type: "string", short: "f" },
      invert: { type: "boolean", short: "i" },
    },
  });
  const { grep, fgrep, invert = false } = values as Mocha.MochaOptions;
  const pattern = new Mocha({ grep, fgrep }).options.grep as RegExp | undefined;
  return (test: Mocha.Test) => !pattern || pattern.test(test.fullTitle()) !== invert;
}

function currentCommit() {
  try {
    return execFileSync("git", ["describe", "--always", "--dirty"], { encoding: "utf8", stdio: "pipe" }).trim();
  } catch {
    return "an unknown commit";
  }
}

/** Hooks that add each test that passes to the file, and leave out those that it already has. */
export function resumingFrom(file: string) {
  const commit = currentCommit();
  const names = new Map<Mocha.Test, string>();
  return {
    beforeAll(this: Mocha.Context) {
      const passes = readPasses(file);
      const suites = suitesOf(this.runnable().parent!);
      const uses = new Map<string, number>();
      for (const test of suites.flatMap((suite) => suite.tests)) {
        // Generated titles may repeat, and one test's pass must not stand for another's.
        const use = (uses.get(nameOf(test)) ?? 0) + 1;
        uses.set(nameOf(test), use);
        names.set(test, use === 1 ? nameOf(test) : `${nameOf(test)} (${use})`);
      }
      for (const suite of suites) suite.tests = suite.tests.filter((test) => !passes.has(names.get(test)!));

      const selected = [...names.keys()].filter(selection());
      const earlier = selected.flatMap((test) => passes.get(names.get(test)!) ?? []);
      const commits = [...new Set(earlier.map((pass) => pass.commit))];
      if (earlier.length > 0) console.log(`  ${earlier.length} passed earlier, at ${commits.join(", ")}`);
    },
    afterEach(this: Mocha.Context) {
      const test = this.currentTest!;
      if (!test.isPassed()) return;
      const pass: Pass = { test: names.get(test)!, commit, seconds: Math.round((test.duration ?? 0) / 1000) };
      appendFileSync(file, `${JSON.stringify(pass)}\n`);
    },
  };
}
