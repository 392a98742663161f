import { createHash } from "node:crypto";
import { z } from "zod";
import type { HashAlgorithm } from "../model/table";
import type { ColumnSpec, TableSpec } from "../model/table-spec";
import type { Column } from "../sql/data-type";
import { hashEncodingOf } from "./hashes";

/** The table properties that the engine owns, and how their values are written. */

export const PROPERTY_PREFIX = "curation.";

/** The algorithm and columns of `_pk_hash`. */
export const KEY_PROPERTY = "curation.key";
/** See `history-property.ts`. */
export const HISTORY_PROPERTY = "curation.history";
/** What the last applied metadata stated, so that removing something from it removes that alone from the table. */
export const STATED_PROPERTY = "curation.stated";
/**
 * How the key's values were encoded for hashing. It is set before the engine's first write, so only another tool's
 * table lacks it.
 */
export const KEY_ENCODING_PROPERTY = "curation.key_spelling";
/** The column in which every stored row has its surrogate key. */
export const SURROGATE_PROPERTY = "curation.surrogate_key";
/** The id of the Pulumi resource that created the table. */
export const OWNER_PROPERTY = "curation.owner";
/** The digest of the fixture script that last ran to its end. */
export const FIXTURE_PROPERTY = "curation.fixture";
/** On a target while a rebuild swaps it: the id of its backup. */
export const SWAP_PROPERTY = "curation.swapping";
/** On a backup: its id. It is set last, so an incomplete backup is never restored. */
export const BACKUP_PROPERTY = "curation.backup";

export function encodeKey(algorithm: HashAlgorithm, columns: readonly string[]): string {
  return `${algorithm}(${columns.join(", ")})`;
}

export function encodeKeyTypes(key: readonly Column[]): string {
  return key.map(({ type }) => hashEncodingOf(type)).join(", ");
}

export function encodeFixture(script: string): string {
  return createHash("sha256").update(script).digest("hex");
}

const statedSchema = z.object({
  columns: z.array(z.string()).default([]),
  /** The commented columns, and "" for the table. */
  comments: z.array(z.string()).default([]),
  properties: z.array(z.string()).default([]),
  clustered: z.boolean().default(false),
});

export type Stated = z.infer<typeof statedSchema>;

export function encodeStated(spec: TableSpec): string {
  const names = (columns: readonly ColumnSpec[]): string[] => columns.map(({ name }) => name.toLowerCase()).sort();
  const stated: Stated = {
    columns: names(spec.columns),
    comments: [...(spec.comment ? [""] : []), ...names(spec.columns.filter(({ comment }) => comment))],
    properties: Object.keys(spec.properties).sort(),
    clustered: spec.clusterBy.length > 0,
  };
  return JSON.stringify(stated);
}

export function decodeStated(text: string = "{}"): Stated {
  try {
    return statedSchema.parse(JSON.parse(text));
  } catch {
    // It was overwritten by hand. Without it, nothing is removed from the table, which is safe.
    return statedSchema.parse({});
  }
}
