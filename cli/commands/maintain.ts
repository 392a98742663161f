import { maintainTables } from "../../engine/operations/maintain";
import { namedOrAll } from "../../engine/operations/selection";
import { loadProject } from "../../engine/project/load-project";
import { withCancellable } from "../connect";
import type { CommonOptions } from "../options";
import { printJson } from "../output";
import { printMaintenance } from "../maintenance-display";

export async function maintain(names: string[], options: CommonOptions): Promise<void> {
  const project = await loadProject(options.project, options);
  const tables = namedOrAll(project, names);
  const report = await withCancellable(project.stack, (warehouse) => maintainTables(project, warehouse, tables));
  if (options.json) printJson(report);
  else await printMaintenance(report);
  if (report.status !== "SUCCESS") process.exitCode = 1;
}
