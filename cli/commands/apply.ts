import { applyProject } from "../../engine/operations/apply";
import { loadProject } from "../../engine/project/load-project";
import { withCancellable } from "../connect";
import type { CommonOptions } from "../options";
import { note, printJson, printTable, warn, warnOf } from "../output";

export async function apply(options: CommonOptions): Promise<void> {
  const project = await loadProject(options.project, options);
  warnOf(project.warnings);
  const tables = await withCancellable(project.stack, (warehouse) => applyProject(project, warehouse));
  for (const { table, warnings } of tables) for (const warning of warnings) warn(`${table}: ${warning}`);
  const left = [...new Set(tables.flatMap((table) => table.not_applied))].sort().join(", ");
  const { engine } = project.stack;
  if (left) note(engine === "databricks" ? `Left to \`pulumi up\`: ${left}.` : `Not applied on ${engine}: ${left}.`);
  if (options.json) return printJson({ tables });
  await printTable(
    ["table", "action", "changes"],
    tables.map(({ table, action, changes }) => [table, action, changes.join("; ")]),
  );
}
