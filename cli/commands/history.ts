import { CurationError } from "../../engine/base/errors";
import type { Timestamp } from "../../engine/base/time";
import { readHistory, type EntityVersion } from "../../engine/operations/entity-history";
import { findTable } from "../../engine/operations/selection";
import { loadProject } from "../../engine/project/load-project";
import { withCancellable } from "../connect";
import type { CommonOptions } from "../options";
import { print, printJson, printable, showCell } from "../output";

export interface HistoryOptions extends CommonOptions {
  readonly at?: Timestamp;
}

export async function history(name: string, key: string[], options: HistoryOptions): Promise<void> {
  const project = await loadProject(options.project, options);
  const table = findTable(project, name);
  const { at } = options;
  const versions = await withCancellable(project.stack, (warehouse) => readHistory(warehouse, table, key, at), {
    readOnly: true,
  });
  if (options.json) printJson({ table_name: table.name, versions });
  else if (versions.length > 0)
    print(
      versions
        .map((version) => showVersion(version, at !== undefined))
        .join("\n")
        .trimStart(),
    );
  if (versions.length > 0) return;
  throw new CurationError(
    `${table.name} has no ${at ? `version at ${at} of` : "row with"} the key ${key.join(", ")}. Check its spelling and case.`,
  );
}

/** Shows an entity's first version in full, and only the changed columns of later versions. */
function showVersion({ key, from, to, values, changed }: EntityVersion, showInFull: boolean): string {
  const before = showInFull ? null : changed;
  const names = Object.keys(before ?? values);
  const width = Math.max(0, ...Object.keys(values).map((each) => each.length));
  const entity = Object.entries(key).map(([column, value]) => `${printable(column)} = ${showCell(value)}`);
  return [
    ...(before ? [] : [`\n${entity.join(", ")}`]),
    ...(from === null ? [] : [`  ${showCell(from)} to ${to === null ? "now" : showCell(to)}`]),
    ...names.map(
      (each) =>
        `    ${printable(each).padEnd(width)}  ${before ? `${showCell(before[each] ?? null)} -> ` : ""}${showCell(values[each] ?? null)}`,
    ),
  ].join("\n");
}
