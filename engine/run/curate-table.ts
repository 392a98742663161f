import { readTotalsSql } from "../compile/reading";
import type { Timestamp } from "../project/time";
import { adopt } from "./adoption";
import { refuseMaskedReads } from "./masked-reads";
import { prepareTable } from "./prepare-table";
import { settling } from "./settled";
import { attempting, type Stage } from "./staging";
import { isForeign } from "./stored-keys";
import { forgetIfEmptied, provisionedStores } from "./stores";
import { evolveStores, writeBatch, type TableRun } from "./write-batch";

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
  return attempting(run, (stage, isRetry) => attempt({ ...run, isRetry }, stage));
}

async function attempt(run: TableRun, stage: Stage): Promise<Pass> {
  const { warehouse, table, tally } = run;
  let found = await provisionedStores(warehouse, table);
  await refuseMaskedReads(warehouse, table);
  if (isForeign(found.target)) {
    await adopt(run, stage);
    found = await provisionedStores(warehouse, table);
  }
  const stores = await forgetIfEmptied(warehouse, found, (message) => run.warn(message));
  const prepared = await prepareTable(run, stores, async (query) => `SELECT * FROM ${await stage(query)}`);

  const totals = await warehouse.execute(prepared.through("incremental", readTotalsSql(prepared, prepared.touched)));
  const [read, newest, faulty, ignored, rows] = totals.rows[0] as [number, Timestamp | null, number, number, number];
  const { watermark } = prepared;
  if (!run.afterHistory) Object.assign(tally, { read, watermark: watermark.value });
  // The memory may hold what the target lacks, after a crash or an edit, though the source has no row to show for it.
  const mayBeBehind = stores.memory?.hasRows && (prepared.touched !== undefined || prepared.from === undefined);
  const inputs = await settling(warehouse, prepared);
  const mayBeSettled = prepared.from && run.since === undefined && watermark.settled !== undefined;
  const isSettled = mayBeSettled && watermark.settled === (await inputs.digestFrom(watermark.value));
  if (!isSettled && (rows > 0 || mayBeBehind)) await writeBatch(run, prepared, stage, faulty > 0);
  else await evolveStores(run, prepared);

  // One row dated far ahead must not hide all that arrive before that date.
  const reached = newest !== null && newest > run.now ? run.now : newest;
  const kept = watermark.holds ? watermark.value : null;
  const next = kept !== null && (reached === null || kept > reached) ? kept : reached;
  tally.settled = isSettled && next === watermark.value ? watermark.settled : await inputs.digestFrom(next);
  return {
    watermark: next,
    leftEvents: ignored > 0 && prepared.table.strategy.kind === "scd2_passthrough",
  };
}
