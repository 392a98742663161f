import { hasName, sameName } from "../base/names";
import type { Table } from "../model/table";
import type { TableName } from "../sql/table-name";
import { eventLogBeside } from "./table-names";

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
/** Tells which columns and algorithm made a row's `_diff_hash`. */
export const DIFF_RECIPE = "_diff_recipe";
/** Starts the columns that remember an entity's newest event. */
export const SEEN_PREFIX = "_seen_";
/** A digest of the newest event's source row, where ties need one. */
export const CONTENT_DIGEST = `${SEEN_PREFIX}_content`;
/** Counts the writes to a table that follows its source's versions. */
export const WRITE_SEQUENCE = `${SEEN_PREFIX}_turn`;
/** In a unified table's memory: digests of a row's offset and logical key, and a row on its way to the quarantine. */
export const ROW_COPIES = {
  offset: `${SEEN_PREFIX}_offset`,
  logical: `${SEEN_PREFIX}_logical`,
  record: `${SEEN_PREFIX}_record`,
} as const;
/** Starts the columns that exist only while a batch is on its way. */
export const SCRATCH_PREFIX = "_curation_";

/** Whether the engine alone writes a target column of this name. `deleted_ind` is not one: the data sets it. */
export function isEngineColumn(
  table: Pick<Table, "strategy" | "versionColumns" | "surrogateKey" | "watermarkStamp">,
  name: string,
): boolean {
  const { start, end, current } = table.versionColumns;
  const versions = table.strategy.kind === "scd1" ? [] : [start, end, current];
  const optional = [table.surrogateKey, table.watermarkStamp].filter((each) => each !== undefined);
  return hasName([...versions, ...optional], name) || isReservedName(name);
}

export function isReservedName(name: string): boolean {
  const isPrefixed = [SEEN_PREFIX, SCRATCH_PREFIX].some((prefix) => name.toLowerCase().startsWith(prefix));
  return isPrefixed || hasName([PK_HASH, DIFF_HASH, DIFF_RECIPE], name);
}

/** The source columns that place a row among its entity's others. The engine keeps copies of them. */
export function orderingColumns({ watermark, dedupOrder, strategy, snapshotColumn }: Table): string[] {
  return [
    watermark.column,
    ...dedupOrder.map(({ column }) => column),
    ...(strategy.kind === "scd2_event_time" ? strategy.sequence : []),
    ...(snapshotColumn === undefined ? [] : [snapshotColumn]),
  ];
}

/**
 * Rows that tie on the watermark are always read together, so the batch settles them by itself. Other ties may span
 * batches, and then the winner's content has to be remembered. A template that reads the clock needs it too, to tell
 * an event that is merely read again, and so does a history that the source dates.
 */
export function remembersContent(table: Omit<Table, "remembersContent">): boolean {
  const { dedupOrder, watermark, template, strategy } = table;
  const isOrdered = dedupOrder.some(({ column }) => sameName(column, watermark.column));
  const isDated = strategy.kind === "scd2_passthrough" || strategy.kind === "scd2_event_time";
  return !isOrdered || isDated || table.startsWithPassthrough || template?.volatile === true;
}

/** The table that keeps what the target alone cannot: every event of an event-time history, or every source's record. */
export function eventLogOf(table: {
  readonly target: TableName;
  readonly strategy: Pick<Table["strategy"], "kind">;
  readonly resolution?: object;
}): TableName | undefined {
  const isNeeded = table.strategy.kind === "scd2_event_time" || table.resolution !== undefined;
  return isNeeded ? eventLogBeside(table.target) : undefined;
}

/** The quarantine's reasons for source rows that cannot be placed. */
export const FAULTS = {
  key: "missing_key",
  sequence: "missing_sequence",
  snapshot: "missing_snapshot",
  start: "missing_start",
  length: "empty_version",
} as const;

/** The views under which a template reads the deduplicated batch. */
export const BATCH_VIEWS = ["source_deduped", "source_incremental"] as const;
