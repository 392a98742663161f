import { createInterface } from "node:readline/promises";
import { UsageError } from "../../engine/base/errors";
import { rebuildTable } from "../../engine/operations/rebuild/rebuild-table";
import { findTable } from "../../engine/operations/selection";
import { loadProject } from "../../engine/project/load-project";
import { withConnection } from "../connect";
import type { CommonOptions } from "../options";
import { counted, note, print, printJson, warn } from "../output";

export interface RebuildCommandOptions extends CommonOptions {
  readonly yes?: boolean;
  readonly restore?: string;
  readonly now?: string;
}

export async function rebuild(given: string, options: RebuildCommandOptions): Promise<void> {
  const project = await loadProject(options.project, options);
  const { name } = findTable(project, given);
  const { yes, restore, now } = options;
  if (!yes && !process.stdin.isTTY)
    throw new UsageError(`This replaces ${name}, and there is no terminal to ask on. Add --yes.`);
  if (restore === undefined) note(`Loading a new copy of ${name} beside the old table.`);
  const rebuilt = await withConnection(project.stack, (warehouse, signal) =>
    rebuildTable(project, warehouse, name, {
      restore,
      now,
      signal,
      async confirm(warnings) {
        warnings.forEach(warn);
        return (
          yes === true ||
          (await askYesNo(
            `Replace ${name} in the stack ${project.stack.name}, and keep the old table as a backup?`,
            signal,
          ))
        );
      },
    }),
  );
  const { backup, run } = rebuilt;
  if (!backup) process.exitCode = 1;
  if (options.json) return printJson(rebuilt);
  if (!backup) return note(`${name} was left as it is.`);
  const where = [
    options.stack === "local" ? [] : `--stack ${options.stack}`,
    options.engine ? `--engine ${options.engine}` : [],
  ].flat();
  print(
    run
      ? `Rebuilt ${name} with ${counted(run.records_inserted, "row")}.`
      : `Restored ${name}. Its next run reads the whole source.`,
  );
  print(`The previous table is kept as ${backup.table}. To restore it, revert any change to its metadata, and run:`);
  print(`  ${["curate rebuild", name, "--restore", backup.id, ...where].join(" ")}`);
}

/** Asks a yes/no question. Ctrl-C and end of input both count as no. */
async function askYesNo(question: string, signal: AbortSignal): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => terminal.once("close", () => resolve("")));
  const answer = await Promise.race([terminal.question(`${question} [y/N] `, { signal }).catch(() => ""), closed]);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}
