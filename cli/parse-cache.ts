import { readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { useParseCache } from "../engine/sql/parser";

/**
 * Loading the SQL parser takes longer than a small run, and a project's SQL seldom changes, so a run on DuckDB caches
 * its syntax trees beside the database. They contain no string literals. Returns a function that saves the cache.
 */
export function cacheParses(directory: string): () => void {
  const path = join(directory, ".curation/parsed.json");
  const { size, mtimeMs } = statSync(require.resolve("@polyglot-sql/sdk"));
  const parser = `${size} ${mtimeMs}`;
  const known = new Map(read(path, parser));
  const used = new Map<string, string>();
  let isNew = false;
  useParseCache({
    get(sql) {
      const tree = known.get(sql);
      if (tree !== undefined) used.set(sql, tree);
      return tree;
    },
    set(sql, tree) {
      isNew = true;
      for (const each of [known, used]) each.set(sql, tree);
    },
  });
  return () => {
    if (!isNew) return;
    try {
      // No lock is needed: this runs while the database is open, and only one process can have it open.
      writeFileSync(`${path}.new`, JSON.stringify({ parser, trees: [...used] }));
      renameSync(`${path}.new`, path);
    } catch {
      // The next run parses again.
    }
  };
}

function read(path: string, parser: string): [string, string][] {
  try {
    const stored = JSON.parse(readFileSync(path, "utf8")) as { parser: string; trees: [string, string][] };
    return stored.parser === parser ? [...new Map(stored.trees)] : [];
  } catch {
    return [];
  }
}
