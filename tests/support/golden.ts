import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "./folder";

/** Whether golden files, recordings and snapshots are rewritten instead of compared. */
export const UPDATING = Boolean(process.env.UPDATE_GOLDEN);

export const UPDATE_HINT = "If that is intended, run `UPDATE_GOLDEN=1 npm test` and review the diff.";

/** The path is relative to `tests/`. A file that does not exist yet is empty. */
export function readGolden(path: string) {
  const file = join(ROOT, "tests", path);
  return existsSync(file) ? readFileSync(file, "utf8") : "";
}

export function writeGolden(path: string, text: string) {
  const file = join(ROOT, "tests", path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

export function assertGolden(path: string, text: string) {
  if (UPDATING) writeGolden(path, text);
  assert.equal(text, readGolden(path), `The output differs from tests/${path}. ${UPDATE_HINT}`);
}
