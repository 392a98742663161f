import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { cached, findPython } from "../engine/warehouse/spark/installation";

/** Runs Ruff and mypy as configured in pyproject.toml. Both are installed into the cache on first use. */

const TOOLS = ["ruff==0.17.8", "mypy==2.5.0"];

const run = (command: string, ...args: string[]): void => void execFileSync(command, args, { stdio: "inherit" });

async function lint(): Promise<void> {
  const withSpark = await findPython({ onWait: console.error });
  const tools = await cached(TOOLS.join("-").replaceAll("==", "-"), (folder) => {
    run("python3", "-m", "venv", folder);
    run(join(folder, "bin/python"), "-m", "pip", "install", "--quiet", ...TOOLS);
    return Promise.resolve();
  });
  const python = join(tools, "bin/python");
  run(python, "-m", "ruff", "check", "--no-cache");
  run(python, "-m", "ruff", "format", "--check", "--no-cache");
  run(python, "-m", "mypy", "--python-executable", withSpark, "--cache-dir", join(tools, "mypy-cache"));
}

lint().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
