import { currentTimestamp, type Timestamp } from "../../engine/base/time";
import { readStatus } from "../../engine/operations/status";
import { loadProject } from "../../engine/project/load-project";
import { withCancellable } from "../connect";
import type { CommonOptions } from "../options";
import { print, printJson, writeOutput } from "../output";
import { reportPage } from "../report/page";
import { MAX_RUNS } from "../report/runs-chart";

export interface ReportOptions extends CommonOptions {
  readonly out: string;
  readonly now?: Timestamp;
}

export async function report(options: ReportOptions): Promise<void> {
  const project = await loadProject(options.project, options);
  const { out, now = currentTimestamp() } = options;
  const tables = await withCancellable(project.stack, (warehouse) => readStatus(project, warehouse, now, MAX_RUNS), {
    readOnly: true,
  });
  writeOutput(out, reportPage(project, tables, now));
  if (options.json) printJson({ file: out });
  else print(`Wrote ${out}.`);
}
