import type { PastRun } from "../../engine/operations/status";
import { markup, type Markup } from "../markup";

export const MOST_RUNS = 48;

const [WIDTH, HEIGHT, LEAST] = [240, 30, 3];

/** A bar for each run, oldest first, as high as the rows that it wrote. One that failed or was skipped has full height. */
export function runsChart(runs: readonly PastRun[]): Markup {
  const written = (run: PastRun): number => run.records_inserted + run.records_updated;
  const most = Math.max(1, ...runs.map(written));
  const step = Math.min(14, WIDTH / Math.max(1, runs.length));
  const bars = runs.map((run, index) => {
    // One first load must not flatten all the runs after it.
    const height =
      run.status === "SUCCESS" ? Math.round(LEAST + (HEIGHT - LEAST) * Math.sqrt(written(run) / most)) : HEIGHT;
    const counts = `read ${run.records_read}, inserted ${run.records_inserted}, updated ${run.records_updated}, quarantined ${run.records_quarantined}`;
    return markup`<rect class="${stateOfRun(run)}" x="${index * step}" y="${HEIGHT - height}" width="${step - 1.5}" height="${height}"><title>${run.started_at?.slice(0, 19)} ${run.status}: ${counts}\n${run.run_id}</title></rect>`;
  });
  return markup`<svg class="runs" width="${WIDTH}" height="${HEIGHT}" aria-label="The last ${runs.length} runs">${bars}</svg>`;
}

export function stateOfRun(run: PastRun | null): string {
  return { SUCCESS: "succeeded", FAILED: "failed", SKIPPED: "skipped" }[run?.status ?? ""] ?? "unrun";
}
