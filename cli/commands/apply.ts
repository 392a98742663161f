import { applyProject } from "../../engine/operations/apply";
import { loadProject } from "../../engine/project/load-project";
import { withCancellable } from "../connect";
import type { CommonOptions } from "../options";
import { note, printJson, printTable, warn, printWarnings } from "../output";

export async function apply(options: CommonOptions): Promise<void> {
  const project = await loadProject(options.project, options);
  printWarnings(project.warnings);
  const tables = await withCancellable(project.stack, (warehouse) => applyProject(project, warehouse));
  for (const { table, warnings } of tables) for (const warning of warnings) warn(`${table}: ${warning}`);
  const notApplied = [...new Set(tables.flatMap((table) => table.not_applied))].sort().join(", ");
  const { engine } = project.stack;
  if (notApplied)
    note(
      engine === "databricks" ? `Left to \`pulumi up\`: ${notApplied}.` : `Not applied on ${engine}: ${notApplied}.`,
    );
  if (options.json) return printJson({ tables });
  await printTable(
    ["table", "action", "changes"],
    tables.map(({ table, action, changes }) => [table, action, changes.join("; ")]),
  );
}
