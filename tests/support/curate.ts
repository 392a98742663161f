import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { ROOT, type Folder } from "./folder";

export const CURATE = join(ROOT, "dist/cli/curate.js");

/** Runs the compiled command in a folder, in a time zone that is not UTC. */
export function curate(folder: Folder, ...args: string[]) {
  const env = { ...process.env, TZ: "Pacific/Chatham" };
  const result = spawnSync(process.execPath, [CURATE, ...args], { cwd: folder.dir, env, encoding: "utf8" });
  assert.doesNotMatch(result.stderr, /^\s+at .*:\d+:\d+\)?$/m, "A stack trace was printed");
  return result;
}
