import { allOf, where } from "../../sql/conditions";
import { clauses, indent } from "../../sql/layout";
import type { Relation } from "../../sql/steps";
import { keyParts } from "../transform/deduplicate";
import type { Reading, StoredRows } from "./reader";
import { isWanted, shapedSource, storedEntity } from "./watermark";

/**
 * A shortcut for a source with a change data feed. The feed only names the entities. Their rows are read from the source
 * and compared with the stored ones as always, so the result is that of comparing every entity.
 * @param feed What to write after FROM for the source's rows that have changed since the last run, before and after.
 */
export function changedInFeed(
  reading: Reading,
  source: string,
  stored: StoredRows,
  feed: string,
): Relation | undefined {
  const { dialect, plan } = reading;
  const changes = shapedSource(reading, feed);
  // Cheaper than the entity's own hash. If two keys share it, an entity is merely read again.
  const key = dialect.quickHash(keyParts(dialect, plan.key));
  const isReadAgain = isWanted(reading);
  const keys = clauses(
    `SELECT ${key} FROM ${changes}`,
    isReadAgain === "false" ? undefined : `UNION ALL\nSELECT ${key} FROM ${source} ${where(isReadAgain)}`,
  );
  const rows = `(${indent(`SELECT * FROM ${source}\nWHERE ${key} IN (${indent(keys)})`)}) named_by_feed`;
  const isNamed = `${storedEntity(plan, stored.columns)} IN (${indent(`SELECT ${plan.entity.sql} FROM ${changes}`)})`;
  return plan.reader.changedEntities?.(reading, rows, { ...stored, isCurrent: allOf([stored.isCurrent, isNamed]) });
}
