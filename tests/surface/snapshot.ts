import assert from "node:assert/strict";
import { UPDATE_HINT, UPDATING, readGolden, writeGolden } from "../support/golden";

/**
 * A snapshot has one line for each thing that users may rely on. Updating it only adds lines: to take one out is to
 * break a release, and has to be done by hand.
 */
export function assertSurface(name: string, lines: Iterable<string>) {
  const path = `surface/${name}.txt`;
  const [present, recorded] = [new Set(lines), new Set(readGolden(path).match(/.+/g))];
  const removed = [...recorded].filter((line) => !present.has(line));
  assert.deepEqual(removed, [], `These lines of tests/${path} no longer hold, and users may rely on them.`);
  if (UPDATING) return writeGolden(path, `${[...present].sort().join("\n")}\n`);
  const added = [...present].filter((line) => !recorded.has(line));
  assert.deepEqual(added, [], `These would become public, and must then keep working. ${UPDATE_HINT}`);
}
