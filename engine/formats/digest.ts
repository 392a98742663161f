import { createHash } from "node:crypto";

/** Enough to distinguish a small number of texts. It is stored, in columns and in table names. */
export function shortDigest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}
