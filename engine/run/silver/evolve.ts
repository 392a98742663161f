import type { TableRun } from "../context";
import { keyChanges } from "./stored-keys";
import type { SilverPlan } from "./transform";

/** Gives the target and its event log the columns that the batch has. */
export async function evolveStores(run: TableRun, compiled: SilverPlan): Promise<void> {
  const { warehouse } = run;
  const { output, stores } = compiled;
  const changes = [...output.changes.target, ...(await keyChanges(warehouse, compiled))];
  if (stores.eventLog && output.changes.eventLog.length > 0) {
    await warehouse.alterTable(stores.eventLog.name, output.changes.eventLog);
  }
  if (changes.length > 0) await warehouse.alterTable(stores.target.name, changes);
  for (const warning of output.warnings) run.warn(warning);
}
