import { createHash } from "node:crypto";

/** Tells a few texts apart. It is stored, in columns and in table names. */
export function shortDigest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}
