import { awaitAll } from "../base/await-all";
import type { Timestamp } from "../base/time";
import { readTotalsSql } from "../compile/readers/watermark";
import type { Scratch } from "../warehouse/warehouse";
import { refuseMaskedReads } from "./masked-reads";
import { adopt } from "./silver/adoption";
import { settling } from "./silver/idle";
import { needsAdoption } from "./silver/stored-keys";
import { prepareTable, type Prepared } from "./silver/transform";
import { stageBatch, type Staged } from "./stage-batch";
import { attempting, type Stage } from "./staging";
import { forgetIfEmptied, provisionedStores } from "./stores";
import { evolveStores, writeBatch, type TableRun } from "./write-batch";
import { fillUnstaged } from "./writers/first-load";

interface Pass {
  readonly watermark: Timestamp | null;
  /** Whether a historical load has left rows without a start, which a managed pass then takes. */
  readonly leftEvents: boolean;
}

/** Brings one table up to date, and returns its next watermark. Running it again, from any point, is harmless. */
export async function curateTable(run: TableRun): Promise<Timestamp | null> {
  const first = await pass(run);
  return (first.leftEvents ? await pass({ ...run, afterHistory: true }) : first).watermark;
}

function pass(run: TableRun): Promise<Pass> {
  return attempting(run, (stage, isRetry, scratch) => attempt({ ...run, isRetry }, stage, scratch));
}

async function attempt(run: TableRun, stage: Stage, scratch: Scratch): Promise<Pass> {
  const { warehouse, table, metrics } = run;
  let [found] = await awaitAll([provisionedStores(warehouse, table), refuseMaskedReads(warehouse, table)]);
  if (needsAdoption(found.target)) {
    await adopt(run, stage);
    found = await provisionedStores(warehouse, table);
  }
  const stores = await forgetIfEmptied(warehouse, found, (message) => run.warn(message));
  const prepared = await prepareTable(run, stores, async (query) => `SELECT * FROM ${await stage(query)}`);

  const { watermark } = prepared;
  const inputs = await settling(warehouse, prepared);
  const mayBeSettled = prepared.from && run.since === undefined && watermark.settled !== undefined;
  const isSettled = mayBeSettled && watermark.settled === (await inputs.digestFrom(watermark.value));
  const staging = (): Promise<Staged> => stageBatch(warehouse, prepared, stage, run.isRetry === true);
  // If something has changed since the last run, there is nearly always a batch, so it need not wait to be counted.
  const early = mayBeSettled && !isSettled && !warehouse.exclusive ? staging() : undefined;
  // Where there is no batch after all, a failure to stage it does not count.
  const [{ newest, faulty, ignored, rows }] = await awaitAll([readTotals(run, prepared), early?.catch(() => {})]);
  // The memory may hold what the target lacks, after a crash or an edit, though the source has no row to show for it.
  const mayBeBehind = stores.eventLog?.hasRows && (prepared.touched !== undefined || prepared.from === undefined);
  if (isSettled || (rows === 0 && !mayBeBehind)) await evolveStores(run, prepared);
  else if (faulty > 0 || !(await fillUnstaged(run, prepared, scratch))) {
    await writeBatch(run, prepared, stage, await (early ?? staging()), faulty > 0);
  }

  // One row dated far ahead must not hide all that arrive before that date.
  const reached = newest !== null && newest > run.now ? run.now : newest;
  const kept = watermark.holds ? watermark.value : null;
  const next = kept !== null && (reached === null || kept > reached) ? kept : reached;
  metrics.settled = isSettled && next === watermark.value ? watermark.settled : await inputs.digestFrom(next);
  return {
    watermark: next,
    leftEvents: ignored > 0 && prepared.table.strategy.kind === "scd2_passthrough",
  };
}

interface Totals extends Record<"faulty" | "ignored" | "rows", number> {
  readonly newest: Timestamp | null;
}

async function readTotals({ warehouse, metrics, afterHistory }: TableRun, prepared: Prepared): Promise<Totals> {
  const totals = await warehouse.execute(prepared.through("incremental", readTotalsSql(prepared, prepared.touched)));
  const [read, newest, faulty, ignored, rows] = totals.rows[0] as [number, Timestamp | null, number, number, number];
  if (!afterHistory) Object.assign(metrics, { read, watermark: prepared.watermark.value });
  return { newest, faulty, ignored, rows };
}
