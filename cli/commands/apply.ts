import { loadProject } from "../../engine/project/load-project";
import { applyProject } from "../../engine/run/apply";
import { withWarehouse } from "../../engine/warehouse/open-warehouse";
import type { CommonOptions } from "../options";
import { note, printJson, printTable, warn, warnOf } from "../output";

export async function apply(options: CommonOptions): Promise<void> {
  const project = await loadProject(options.project, options);
  warnOf(project.warnings);
  const tables = await withWarehouse(project.stack, { onWait: note }, (warehouse) => applyProject(project, warehouse));
  for (const { table, warnings } of tables) for (const warning of warnings) warn(`${table}: ${warning}`);
  if (options.json) return printJson({ tables });
  await printTable(
    ["table", "action", "changes"],
    tables.map(({ table, action, changes }) => [table, action, changes.join("; ")]),
  );
}
