import type { PastRun } from "../../engine/operations/status";
import { markup, type Markup } from "../markup";

export const MAX_RUNS = 48;

const [WIDTH, HEIGHT, MIN_HEIGHT] = [240, 30, 3];

/** Draws a bar for each run, oldest first, scaled by the rows written. Failed and skipped runs get the full height. */
export function runsChart(runs: readonly PastRun[]): Markup {
  const written = (run: PastRun): number => run.records_inserted + run.records_updated;
  const maxWritten = Math.max(1, ...runs.map(written));
  const step = Math.min(14, WIDTH / Math.max(1, runs.length));
  const bars = runs.map((run, index) => {
    // A square-root scale stops a large first load from flattening the bars of later runs.
    const height =
      run.status === "SUCCESS"
        ? Math.round(MIN_HEIGHT + (HEIGHT - MIN_HEIGHT) * Math.sqrt(written(run) / maxWritten))
        : HEIGHT;
    const counts = `read ${run.records_read}, inserted ${run.records_inserted}, updated ${run.records_updated}, quarantined ${run.records_quarantined}`;
    return markup`<rect class="${stateOfRun(run)}" x="${index * step}" y="${HEIGHT - height}" width="${step - 1.5}" height="${height}"><title>${run.started_at?.slice(0, 19)} ${run.status}: ${counts}\n${run.run_id}</title></rect>`;
  });
  return markup`<svg class="runs" width="${WIDTH}" height="${HEIGHT}" aria-label="The last ${runs.length} runs">${bars}</svg>`;
}

export function stateOfRun(run: PastRun | null): string {
  return { SUCCESS: "succeeded", FAILED: "failed", SKIPPED: "skipped" }[run?.status ?? ""] ?? "unrun";
}
