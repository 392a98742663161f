import type { Timestamp } from "../base/time";
import { fillsPlainly } from "../compile/merge/first-load";
import { faultyRowsSql, rejectedRowsSql } from "../compile/quarantine";
import type { SET_ASIDE } from "../formats/unified-event-log";
import { indent } from "../sql/layout";
import { allNew, carryOut, countChanges } from "./merging";
import { addToQuarantine, evaluateExpectations, quarantineNotice, type Quarantine } from "./quarantine";
import { checkAbsences, checkExplained, priorityWarnings } from "./silver/history-checks";
import type { Preparing } from "./silver/reader";
import { keyChanges } from "./silver/stored-keys";
import type { Prepared } from "./silver/transform";
import type { Staged } from "./stage-batch";
import type { Stage } from "./staging";

/** Filled in as a table's run goes, so that a failure still reports how far it got. */
export interface RunMetrics {
  /** The one that the read started from, if that has been settled. */
  watermark?: Timestamp | null;
  read: number;
  inserted: number;
  updated: number;
  quarantined: number;
  warned: number;
  /** Tells the next run whether it has anything to do. */
  settled?: string;
  /** Only a unified table has any. */
  readonly setAside: Record<(typeof SET_ASIDE)[number], number>;
}

export interface TableRun extends Preparing {
  readonly metrics: RunMetrics;
  readonly quarantine: Quarantine;
  readonly signal?: AbortSignal;
  /** Whether an earlier attempt has met a conflict. */
  readonly isRetry?: boolean;
  warn(message: string): void;
}

/** Judges the batch, and then writes the quarantine, the memory and the target, in that order. */
export async function writeBatch(
  run: TableRun,
  prepared: Prepared,
  stage: Stage,
  { batch, rows, counted }: Staged,
  hasFaults: boolean,
): Promise<void> {
  const { warehouse, metrics } = run;
  const { dialect, table, plan, output, stores } = prepared;
  const { rejected, warned, warnings } = await evaluateExpectations(warehouse, table, batch);
  await evolveStores(run, prepared);
  const inferredDeletes = prepared.inferredDeletes === undefined ? undefined : await stage(prepared.inferredDeletes);
  const hasAbsences = inferredDeletes !== undefined && (await checkAbsences(warehouse, table, inferredDeletes));
  const writes = prepared.writes(batch, hasAbsences ? inferredDeletes : undefined);
  await checkExplained(warehouse, prepared, writes);
  const counting = { warehouse, table, stage };
  const first = fillsPlainly(prepared, stores)
    ? allNew(warehouse, writes.target, stores.target, rows - rejected)
    : (counted ?? (await countChanges(counting, writes.eventLog ?? writes.target, stores.eventLog ?? stores.target)));

  // Before the merge, so that no row is ever left out of the target and not yet kept. A conflict's next attempt adds to it.
  const rejections = [
    ...(hasFaults ? [prepared.through("incremental", faultyRowsSql(dialect, plan))] : []),
    ...(rejected > 0 ? [rejectedRowsSql(dialect, table, plan, output, batch)] : []),
  ];
  const before = metrics.quarantined;
  const all = rejections.map((each) => `SELECT * FROM (${indent(each)}) rejected`).join("\nUNION ALL\n");
  if (rejections.length > 0) metrics.quarantined += await addToQuarantine(warehouse, run.quarantine, table, all);
  if (writes.eventLog) await carryOut(warehouse, first);
  const counts = writes.eventLog ? await countChanges(counting, writes.target, stores.target) : first;
  const { inserted, updated } = await carryOut(warehouse, counts);
  metrics.inserted += inserted;
  metrics.updated += updated;
  metrics.warned += warned;
  for (const warning of [...warnings, ...(await priorityWarnings(warehouse, prepared))]) run.warn(warning);
  if (metrics.quarantined > before) run.warn(quarantineNotice(run.quarantine, metrics.quarantined - before));
}

/** Gives the target and its memory the columns that the batch has. */
export async function evolveStores(run: TableRun, prepared: Prepared): Promise<void> {
  const { warehouse } = run;
  const { output, stores } = prepared;
  const changes = [...output.changes.target, ...(await keyChanges(warehouse, prepared))];
  if (stores.eventLog && output.changes.eventLog.length > 0) {
    await warehouse.alterTable(stores.eventLog.name, output.changes.eventLog);
  }
  if (changes.length > 0) await warehouse.alterTable(stores.target.name, changes);
  for (const warning of output.warnings) run.warn(warning);
}
