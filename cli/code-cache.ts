import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { Script } from "node:vm";

const DIGEST_BYTES = 32;

type Wrapped = (require: NodeJS.Require, filename: string, dirname: string) => void;

/**
 * Runs a bundle that has no `import()` and exports nothing. Compiling it takes a quarter of a small run's time, so V8's
 * compiled code is cached beside it, one file per command. Node has such a cache built in only from version 22.
 */
export function runCompiled(path: string, command: string = ""): void {
  const source = readFileSync(path);
  const cache = /^[a-z]+$/.test(command) ? `${path}.${command}.cache` : undefined;
  const cachedData = cache === undefined ? undefined : readCache(cache, source);
  const script = new Script(`(function (require, __filename, __dirname) {${source.toString()}\n})`, {
    filename: path,
    cachedData,
  });
  if (cache !== undefined && (!cachedData || script.cachedDataRejected)) {
    process.once("exit", (code) => code === 0 && writeCache(cache, source, script.createCachedData()));
  }
  (script.runInThisContext() as Wrapped)(createRequire(path), path, dirname(path));
}

/**
 * V8 checks only the source's length and would run a corrupt cache, so the cache carries a digest of source and code.
 */
function digestOf(source: Buffer, code: Buffer): Buffer {
  return createHash("sha256").update(source).update(code).digest();
}

function readCache(cache: string, source: Buffer): Buffer | undefined {
  try {
    const stored = readFileSync(cache);
    const code = stored.subarray(DIGEST_BYTES);
    return digestOf(source, code).equals(stored.subarray(0, DIGEST_BYTES)) ? code : undefined;
  } catch {
    return undefined;
  }
}

/** No lock is needed: a cache that is truncated, or written by two commands at once, fails the digest check. */
function writeCache(cache: string, source: Buffer, code: Buffer): void {
  try {
    writeFileSync(cache, Buffer.concat([digestOf(source, code), code]));
  } catch {
    // If the package is read-only, each command compiles the bundle again.
  }
}
