import { loadFiles } from "../../engine/operations/load-files";
import { loadStack } from "../../engine/project/load-project";
import type { DataType } from "../../engine/sql/data-type";
import { withConnection } from "../connect";
import { tableArgument, type CommonOptions } from "../options";
import { counted, print, printJson, warn } from "../output";

export interface LoadCommandOptions extends CommonOptions {
  readonly replace?: boolean;
  readonly set?: Record<string, string>;
  readonly type?: Record<string, DataType>;
  readonly format?: Record<string, string>;
}

export async function load(name: string, files: string[], options: LoadCommandOptions): Promise<void> {
  const stack = await loadStack(options.project, options);
  const table = tableArgument(name, stack.catalog);
  const { replace, set, type: types, format: formats } = options;
  const loaded = await withConnection(stack, (warehouse, signal) =>
    loadFiles(warehouse.until(signal), table, files, { replace, set, types, formats, signal, onWarning: warn }),
  );
  if (options.json) return printJson(loaded);
  const changes = loaded.changes.length > 0 ? ` (${loaded.changes.join("; ")})` : "";
  print(
    `Loaded ${counted(loaded.rows, "row")} into ${loaded.created ? "the new table " : ""}${loaded.table}${changes}.`,
  );
}
