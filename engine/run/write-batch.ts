import { fillsPlainly } from "../compile/first-load";
import { faultyRowsSql, rejectedRowsSql } from "../compile/quarantine";
import type { SET_ASIDE } from "../compile/unified/memory-columns";
import { indent } from "../project/sql/layout";
import type { Timestamp } from "../project/time";
import { checkAbsences, checkExplained, priorityWarnings } from "./history-checks";
import { allNew, carryOut, countChanges } from "./merging";
import type { Prepared } from "./prepare-table";
import type { Preparing } from "./read-source";
import { addToQuarantine, judgeBatch, quarantineNotice, type Quarantine } from "./rejections";
import type { Staged } from "./stage-batch";
import type { Stage } from "./staging";
import { keyChanges } from "./stored-keys";

/** Filled in as a table's run goes, so that a failure still reports how far it got. */
export interface Tally {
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
  readonly tally: Tally;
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
  const { warehouse, tally } = run;
  const { dialect, table, plan, output, stores } = prepared;
  const { rejected, warned, warnings } = await judgeBatch(warehouse, table, batch);
  await evolveStores(run, prepared);
  const absences = prepared.absences === undefined ? undefined : await stage(prepared.absences);
  const hasAbsences = absences !== undefined && (await checkAbsences(warehouse, table, absences));
  const writes = prepared.writes(batch, hasAbsences ? absences : undefined);
  await checkExplained(warehouse, prepared, writes);
  const counting = { warehouse, table, stage };
  const first = fillsPlainly(prepared, stores)
    ? allNew(warehouse, writes.target, stores.target, rows - rejected)
    : (counted ?? (await countChanges(counting, writes.memory ?? writes.target, stores.memory ?? stores.target)));

  // Before the merge, so that no row is ever left out of the target and not yet kept. A conflict's next attempt adds to it.
  const rejections = [
    ...(hasFaults ? [prepared.through("incremental", faultyRowsSql(dialect, plan))] : []),
    ...(rejected > 0 ? [rejectedRowsSql(dialect, table, plan, output, batch)] : []),
  ];
  const before = tally.quarantined;
  const all = rejections.map((each) => `SELECT * FROM (${indent(each)}) rejected`).join("\nUNION ALL\n");
  if (rejections.length > 0) tally.quarantined += await addToQuarantine(warehouse, run.quarantine, table, all);
  if (writes.memory) await carryOut(warehouse, first);
  const counts = writes.memory ? await countChanges(counting, writes.target, stores.target) : first;
  const { inserted, updated } = await carryOut(warehouse, counts);
  tally.inserted += inserted;
  tally.updated += updated;
  tally.warned += warned;
  for (const warning of [...warnings, ...(await priorityWarnings(warehouse, prepared))]) run.warn(warning);
  if (tally.quarantined > before) run.warn(quarantineNotice(run.quarantine, tally.quarantined - before));
}

/** Gives the target and its memory the columns that the batch has. */
export async function evolveStores(run: TableRun, prepared: Prepared): Promise<void> {
  const { warehouse } = run;
  const { output, stores } = prepared;
  const changes = [...output.changes.target, ...(await keyChanges(warehouse, prepared))];
  if (stores.memory && output.changes.memory.length > 0) {
    await warehouse.alterTable(stores.memory.name, output.changes.memory);
  }
  if (changes.length > 0) await warehouse.alterTable(stores.target.name, changes);
  for (const warning of output.warnings) run.warn(warning);
}
