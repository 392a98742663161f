import { altersKey } from "../../compile/transform/template";
import type { TableRun } from "../../run/context";
import { runPipeline } from "../../run/pipeline";
import { NOT_CHECKED } from "../../run/silver/idle";
import { silverPipeline } from "../../run/silver/pipeline";
import { readRowsOf, readingFrom, wholeSource } from "../../run/silver/reader";
import { warnOfStaleRows } from "../../run/silver/reference-warnings";
import { rowsOfStaleEntities } from "../../run/silver/watched-references";

/** Rows from before the restatement may have been joined to reference rows that it has changed. No new row is read. */
export async function refreshOlderRows(run: TableRun): Promise<void> {
  if (!run.table.references.some(({ refreshes }) => refreshes)) return;
  const { records_read: read } = run.metrics.counts;
  const pipeline: typeof silverPipeline = {
    ...silverPipeline,
    async read(attempt, stores) {
      const whole = await wholeSource(attempt, stores);
      const stale = await rowsOfStaleEntities(attempt, whole);
      const from =
        stale !== undefined && altersKey(run.table) ? undefined : { inclusive: false, orAgain: stale ?? "1 = 0" };
      const source = { ...readingFrom(whole, from), watermark: await run.watermark, isRefreshing: stale !== undefined };
      return readRowsOf({ ...source, isHistoricalLoad: false, idle: NOT_CHECKED }, attempt.writer);
    },
    checkpoint: (attempt, { compiled }) => warnOfStaleRows(attempt, compiled).then(() => ({ watermark: null })),
  };
  await runPipeline(pipeline, { ...run, restatement: undefined });
  run.metrics.counts.records_read = read;
}
