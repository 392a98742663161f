import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

/** The checkout, whether this file runs from its source or compiled. */
export const ROOT = dirname(require.resolve("pulumi-databricks-curation/package.json"));

/** A throwaway project folder. Its name has a space and a quote, as users' folders may. */
export class Folder {
  readonly dir = mkdtempSync(join(tmpdir(), "curation's test "));

  write(path: string, content: string | Buffer | object) {
    const file = join(this.dir, path);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(
      file,
      typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content, null, 2),
    );
    return file;
  }

  /** Describes `silver.items`, an SCD2 table over `bronze.events`. A key set to undefined is left out. */
  table(overrides: Record<string, unknown> = {}, template?: string) {
    const name = overrides.table_name ?? "items";
    this.write(`metadata/${name}.json`, {
      table_name: name,
      source_table: "bronze.events",
      target_table: `silver.${name}`,
      scd_type: 2,
      business_key_columns: ["id"],
      track_columns: ["v"],
      dedup_order_columns: ["event_ts DESC", "ingestion_ts DESC"],
      ...overrides,
    });
    if (template) this.write(`query/${name}.sql`, template);
  }

  remove(path = "") {
    rmSync(join(this.dir, path), { recursive: true, force: true });
  }
}

/** A template that outputs the hashes, the key and these columns. */
export const selecting = (columns: string, rest = "") =>
  `SELECT {{_pk_hash}}, {{_diff_hash}}, src.id, src.source_system, ${columns} FROM {{source}} src ${rest}`;
