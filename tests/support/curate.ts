import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ROOT, type Folder } from "./folder";

export const CURATE = join(ROOT, "dist/cli/curate.js");

/** Runs the compiled command in a folder, in a time zone that is not UTC. */
export function curate(folder: Folder, ...args: string[]) {
  const env = { ...process.env, TZ: "Pacific/Chatham" };
  const result = spawnSync(process.execPath, [CURATE, ...args], { cwd: folder.dir, env, encoding: "utf8" });
  assert.doesNotMatch(result.stderr, /^\s+at .*:\d+:\d+\)?$/m, "A stack trace was printed");
  return result;
}

/** Starts a program without blocking, for tests whose servers run in this process. */
export function started(command: string, args: string[], cwd: string, env: NodeJS.ProcessEnv) {
  const child = spawn(command, args, { cwd, env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "pipe"] });
  const printed = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) child[stream].on("data", (chunk) => (printed[stream] += chunk));
  const ended = once(child, "close").then(([status]) => {
    assert.doesNotMatch(printed.stderr + printed.stdout, /^\s+at .*:\d+:\d+\)?$/m, "A stack trace was printed");
    return { status: status as number | null, ...printed };
  });
  return { child, printed, ended };
}

export const startCurate = (folder: Folder, env: NodeJS.ProcessEnv, ...args: string[]) =>
  started(process.execPath, [CURATE, ...args], folder.dir, { TZ: "Pacific/Chatham", ...env });

/** The test's own time limit ends the wait. */
export async function until(holds: () => unknown) {
  while (!(await holds())) await sleep(50);
}
