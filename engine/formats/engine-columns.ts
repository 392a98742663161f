import { hasName, sameName } from "../base/names";
import { keepsHistory, type Table } from "../model/table";

export const PK_HASH = "_pk_hash";
export const DIFF_HASH = "_diff_hash";
export const DELETED = "deleted_ind";
export const DEFAULT_VERSION_COLUMNS = {
  start: "effective_start_date",
  end: "effective_end_date",
  current: "is_current",
} as const;
/** How Lakeflow's AUTO CDC dates its versions. */
export const LAKEFLOW_COLUMNS = { start: "__START_AT", end: "__END_AT" } as const;
/** When a run wrote or closed a version of a unified table. */
export const UNIFIED_AT = "_unified_at";
export const SOURCE_SYSTEM = "source_system";
/** Identifies the columns and algorithm that made a row's `_diff_hash`. */
export const DIFF_RECIPE = "_diff_recipe";
/** The prefix of the columns that store values of an entity's newest source row. */
export const SEEN_PREFIX = "_seen_";
/** A digest of the newest event's source row, where ties need one. */
export const CONTENT_DIGEST = `${SEEN_PREFIX}_content`;
/** Of the source rows behind a row, where the source is a table of the project. Each SQL engine has its own. */
export const SOURCE_CHECKSUM = `${SEEN_PREFIX}_checksum`;
/** A digest of the name of the table that `SOURCE_CHECKSUM` was taken from. */
export const SOURCE_ORIGIN = `${SEEN_PREFIX}_origin`;
/** Followed by a reference's alias: a checksum of the reference's row that was matched. Each SQL engine has its own. */
export const REFERENCE_CHECKSUM = `${SEEN_PREFIX}_ref_`;
/** When a Gold table's rows were last replaced. */
export const REFRESHED_AT = `${SEEN_PREFIX}_refreshed_at`;
/** The start of an event or version before it was converted to the target's zone. Only where it is converted. */
export const SOURCE_START = `${SEEN_PREFIX}_source_starts_at`;
/** Counts the writes to a table that follows its source's versions. */
export const WRITE_SEQUENCE = `${SEEN_PREFIX}_turn`;
/**
 * In a unified table's event log: digests of a row's offset and logical key, and a row on its way to the quarantine.
 */
export const ROW_COPIES = {
  offset: `${SEEN_PREFIX}_offset`,
  logical: `${SEEN_PREFIX}_logical`,
  record: `${SEEN_PREFIX}_record`,
} as const;
/** The prefix of the columns that exist only in a run's intermediate steps. */
export const SCRATCH_PREFIX = "_curation_";

/** Whether the engine alone writes a target column of this name. `deleted_ind` is not one: the data sets it. */
export function isEngineColumn(
  table: Pick<Table, "strategy" | "versionColumns" | "surrogateKey" | "versionKey" | "watermarkStamp">,
  name: string,
): boolean {
  const { start, end, current } = table.versionColumns;
  const versions = keepsHistory(table) ? [start, end, current] : [];
  const optional = [table.surrogateKey, table.versionKey, table.watermarkStamp].filter((each) => each !== undefined);
  return hasName([...versions, ...optional], name) || isReservedName(name);
}

export function referenceChecksumOf(alias: string): string {
  return REFERENCE_CHECKSUM + alias.toLowerCase();
}

/**
 * Whether a column only serves to find changes by checksum. Checksums differ between SQL engines, so none may break
 * a tie between rows.
 */
export function isChecksumColumn(name: string): boolean {
  return hasName([SOURCE_CHECKSUM, SOURCE_ORIGIN], name) || name.toLowerCase().startsWith(REFERENCE_CHECKSUM);
}

export function isReservedName(name: string): boolean {
  const isPrefixed = [SEEN_PREFIX, SCRATCH_PREFIX].some((prefix) => name.toLowerCase().startsWith(prefix));
  return isPrefixed || hasName([PK_HASH, DIFF_HASH, DIFF_RECIPE], name);
}

/** Whether a Gold table takes this column from its query. `SELECT *` would bring the engine's own along. */
export function isGoldColumn(name: string): boolean {
  return !isReservedName(name) || sameName(name, PK_HASH);
}

/** The views under which a template reads the deduplicated batch. */
export const BATCH_VIEWS = ["source_deduped", "source_incremental"] as const;
