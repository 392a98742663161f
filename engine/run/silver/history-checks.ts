import { CurationError } from "../../base/errors";
import { hasName } from "../../base/names";
import { absenceTotalsSql } from "../../compile/merge/inferred-deletes";
import type { Merges } from "../../compile/merge/writes";
import { showTable } from "../../sql/table-name";
import type { Warehouse } from "../../warehouse/warehouse";
import { numbers } from "../results";
import type { SilverPlan } from "./transform";

/** What is checked where a run deletes entities, rewrites their past or chooses among their records. */

const MOST_SYSTEMS = 50;

/** Returns whether there are any. */
export async function checkInferredDeletes(
  warehouse: Warehouse,
  { table, plan }: SilverPlan,
  inferredDeletes: string,
): Promise<boolean> {
  const { rows } = await warehouse.execute(absenceTotalsSql(inferredDeletes));
  const excessive = rows.find(([, , deletes, alive]) => Number(deletes) / Number(alive) > table.maxDeleteFraction);
  if (!excessive) return rows.length > 0;
  const [system, extract, deletes, alive] = excessive as [string, string | number, number, number];
  const [cause, remedy] = plan.reader.inferredDeletes?.explain(table, system, String(extract)) ?? [];
  throw new CurationError(
    `${cause} ${deletes} of ${alive} entities, more than the "max_delete_fraction" of ${table.maxDeleteFraction}, so ` +
      `nothing was written. ${remedy}. If they are really gone, raise that in ${table.file}.`,
  );
}

/** Histories are built from the memory. One that starts empty must get an event for each stored version. */
export async function checkExplained(
  warehouse: Warehouse,
  { table, stores }: SilverPlan,
  writes: Merges,
): Promise<void> {
  const { target, eventLog } = stores;
  if (writes.unexplained === undefined || !target.hasRows || !eventLog || eventLog.hasRows) return;
  const [count] = await numbers(warehouse, writes.unexplained);
  if (count === 0) return;
  throw new CurationError(
    `${showTable(eventLog.name)} is empty, and ${showTable(table.source)} has no event for ${count} of the versions in ` +
      `${showTable(target.name)}, which would be lost. Restore that memory, or choose a new target in ${table.file}.`,
  );
}

/** A misspelt system would silently rank last. It is looked for when everything is read, as after an edit to the list. */
export async function priorityWarnings(warehouse: Warehouse, compiled: SilverPlan): Promise<string[]> {
  const { dialect, table, plan, stored, from } = compiled;
  if (!table.resolution || !plan.system || from) return [];
  const { priority } = table.resolution;
  const { rows } = await warehouse.execute(
    `SELECT DISTINCT ${plan.system.storedAs} FROM ${dialect.table(stored.name)} ORDER BY 1 LIMIT ${MOST_SYSTEMS}`,
  );
  const found = rows.map(([name]) => name as string);
  const [unseen, unlisted] = [
    priority.filter((name) => !hasName(found, name)),
    found.filter((name) => !hasName(priority, name)),
  ];
  if (unseen.length === 0 || unlisted.length === 0) return [];
  const quoted = (names: string[]): string => names.map((name) => JSON.stringify(name)).join(", ");
  return [
    `No record is from ${quoted(unseen)}, and those from ${quoted(unlisted)} rank last. Check the "priority" in ${table.file}.`,
  ];
}
