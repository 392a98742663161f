import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { FORMAT } from "../../engine/formats/version";
import { ROOT, type Folder } from "./folder";

/** `tests/formats/<n>/` holds what a release of that format stored. With WRITE_FORMAT set, missing files are made. */

export const DATABASE = ".curation/local.duckdb";
const FORMATS = join(ROOT, "tests/formats");
export const formats = [...new Set([...readdirSync(FORMATS).filter((name) => !name.endsWith(".ts")), String(FORMAT)])];

export async function frozen(format: string, name: string, make: () => Promise<Buffer>) {
  const path = join(FORMATS, format, `${name.toLowerCase().replaceAll(" ", "-")}.gz`);
  if (process.env.WRITE_FORMAT && format === String(FORMAT) && !existsSync(path)) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, gzipSync(await make(), { level: 9 }));
  }
  return gunzipSync(readFileSync(path));
}

export const database = (folder: Folder) => readFileSync(join(folder.dir, DATABASE));
