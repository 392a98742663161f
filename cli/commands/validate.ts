import { ProjectError } from "../../engine/base/errors";
import { loadProject } from "../../engine/project/load-project";
import type { CommonOptions } from "../options";
import { counted, print, printJson, printWarnings } from "../output";

export async function validate(options: CommonOptions): Promise<void> {
  try {
    const { tables, unified, fixtures, order, warnings } = await loadProject(options.project, options);
    if (options.json) return printJson({ valid: true, order: order.map(({ table }) => table), problems: warnings });
    printWarnings(warnings);
    print(
      `The project is valid: ${counted(unified.length + tables.length, "table")} and ${counted(fixtures.length, "fixture")}.`,
    );
  } catch (error) {
    if (!(error instanceof ProjectError)) throw error;
    if (options.json) printJson({ valid: false, order: [], problems: error.problems });
    else printWarnings(error.problems.filter(({ severity }) => severity === "warning"));
    throw error;
  }
}
