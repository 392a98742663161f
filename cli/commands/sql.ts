import { UsageError, within } from "../../engine/base/errors";
import { readText } from "../../engine/base/text-file";
import { runScript } from "../../engine/operations/script";
import { loadStack } from "../../engine/project/load-project";
import type { Result } from "../../engine/warehouse/warehouse";
import { withCancellable } from "../connect";
import type { CommonOptions } from "../options";
import { print, printRows, warn } from "../output";

export interface SqlOptions extends CommonOptions {
  readonly file?: string;
}

export async function sql(query: string | undefined, options: SqlOptions): Promise<void> {
  const { file, json } = options;
  if ((query === undefined) === (file === undefined))
    throw new UsageError("Give either a query or --file, but not both.");
  const stack = await loadStack(options.project, options);
  const execute = (script: string): Promise<Result | undefined> =>
    withCancellable(stack, (warehouse) => runScript(warehouse, script));
  const result = await (file === undefined
    ? execute(query ?? "")
    : within(file, async () => execute(readText(file, warn))));
  if (result) await printRows(result, json);
  else print(json ? "[]" : "Done.");
}
