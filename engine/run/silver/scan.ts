import { awaitAll } from "../../base/await-all";
import type { Timestamp } from "../../base/time";
import { readTotalsSql, type ReadTotal } from "../../compile/readers/watermark";
import type { Checkpoint } from "../context";
import type { Attempt, ScannedBatch } from "../pipeline";
import { readRow } from "../results";
import type { StagedBatch } from "../writers/writer";
import { firstLoadOf, pendingBatch } from "./batch";
import { evolveStores } from "./evolve";
import { checkIdle, type IdleCheck } from "./idle";
import type { SilverPlan } from "./transform";

/** Finding out how much of a Silver table's source is new, and how far the watermark then moves. */

export interface SilverBatch extends ScannedBatch {
  readonly compiled: SilverPlan;
  readonly totals: ReadTotals;
  readonly idle: IdleCheck;
  /** Set if the writer began to stage the batch while it was counted. */
  readonly staged?: Promise<StagedBatch>;
}

interface ReadTotals extends Record<Exclude<ReadTotal, "newest_arrival">, number> {
  readonly newest_arrival: Timestamp | null;
}

export async function scanSource(run: Attempt, compiled: SilverPlan): Promise<SilverBatch> {
  const idle = await checkIdle(run, compiled);
  // If an input has changed since the last run, there is nearly always a batch.
  const staged = idle.isIdle === false ? run.writer.stageAhead(pendingBatch(run, compiled)) : undefined;
  // A failure to stage counts only if there turns out to be a batch.
  const [totals] = await awaitAll([readTotals(run, compiled), staged?.catch(() => {})]);
  // After a crash or an edit, the event log may hold what the target lacks, although the source has no new row.
  const { stores, changed, from } = compiled;
  const mayBeBehind = stores.eventLog?.hasRows === true && (changed !== undefined || from === undefined);
  const hasWork = !idle.isIdle && (totals.all_rows > 0 || mayBeBehind);
  if (!hasWork) await evolveStores(run, compiled);
  const firstLoad = hasWork && totals.faulty_rows === 0 ? firstLoadOf(run, compiled) : undefined;
  return { compiled, totals, idle, staged, hasWork, firstLoad };
}

async function readTotals({ warehouse, metrics, isSecondPass }: Attempt, compiled: SilverPlan): Promise<ReadTotals> {
  const totals = await readRow<ReadTotals>(warehouse, readTotalsSql(compiled, compiled.incremental, compiled.changed));
  if (!isSecondPass) {
    metrics.counts.records_read = totals.new_rows;
    metrics.watermark = compiled.watermark.value;
  }
  return totals;
}

export async function checkpointOf({ now }: Attempt, { compiled, totals, idle }: SilverBatch): Promise<Checkpoint> {
  // One row dated far ahead must not hide all the rows that arrive before that date.
  const reached = totals.newest_arrival !== null && totals.newest_arrival > now ? now : totals.newest_arrival;
  const before = compiled.watermark.isValid ? compiled.watermark.value : null;
  const watermark = before !== null && (reached === null || before > reached) ? before : reached;
  return {
    watermark,
    fingerprint: await idle.fingerprintAt(watermark),
    // A historical load leaves the rows that have no start to the table's own strategy.
    needsSecondPass: compiled.isHistoricalLoad && totals.ignored_rows > 0,
  };
}
