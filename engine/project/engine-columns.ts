import type { Table } from "./model";
import { hasName, sameName } from "./names";

export const PK_HASH = "_pk_hash";
export const DIFF_HASH = "_diff_hash";
export const DELETED = "deleted_ind";
export const DEFAULT_VERSION_COLUMNS = {
  start: "effective_start_date",
  end: "effective_end_date",
  current: "is_current",
} as const;
/** Tells which columns and algorithm made a row's `_diff_hash`. */
export const DIFF_RECIPE = "_diff_recipe";
/** Starts the columns that remember an entity's newest event. */
export const SEEN_PREFIX = "_seen_";
/** A digest of the newest event's source row, where ties need one. */
export const CONTENT_DIGEST = `${SEEN_PREFIX}_content`;
/** Starts the columns that exist only while a batch is on its way. */
export const SCRATCH_PREFIX = "_curation_";

/** Whether the engine alone writes a target column of this name. `deleted_ind` is not one: the data sets it. */
export function isEngineColumn(table: Pick<Table, "strategy" | "versionColumns">, name: string): boolean {
  const { start, end, current } = table.versionColumns;
  return (
    hasName(
      [PK_HASH, DIFF_HASH, DIFF_RECIPE, ...(table.strategy.kind === "scd1" ? [] : [start, end, current])],
      name,
    ) || [SEEN_PREFIX, SCRATCH_PREFIX].some((prefix) => name.toLowerCase().startsWith(prefix))
  );
}

/**
 * Rows that tie on the watermark are always read together, so the batch settles them by itself. Other ties may span
 * batches, and then the winner's content has to be remembered. A template that reads the clock needs it too, to tell
 * an event that is merely read again.
 */
export function remembersContent({ dedupOrder, watermark, template }: Table): boolean {
  return !dedupOrder.some(({ column }) => sameName(column, watermark.column)) || template?.volatile === true;
}

/** The quarantine's reason for a source row that has no key. */
export const MISSING_KEY = "missing_key";

/** The views under which a template reads the deduplicated batch. */
export const BATCH_VIEWS = ["source_deduped", "source_incremental"] as const;
