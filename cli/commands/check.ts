import { checkTables } from "../../engine/operations/check";
import { namedOrAll } from "../../engine/operations/selection";
import { loadProject } from "../../engine/project/load-project";
import { withCancellable } from "../connect";
import type { CommonOptions } from "../options";
import { printJson } from "../output";
import { printChecks } from "../maintenance-display";

export async function check(names: string[], options: CommonOptions): Promise<void> {
  const project = await loadProject(options.project, options);
  const tables = namedOrAll(project, names);
  const report = await withCancellable(project.stack, (warehouse) => checkTables(project, warehouse, tables), {
    readOnly: true,
  });
  if (options.json) printJson(report);
  else printChecks(report);
  if (report.status !== "SUCCESS") process.exitCode = 1;
}
