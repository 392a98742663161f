import { awaitAll } from "../../base/await-all";
import { showTable } from "../../sql/table-name";
import { refuseMaskedReads } from "../masked-reads";
import type { Attempt } from "../pipeline";
import { provisionedStores, type Stores } from "../stores";
import { adopt } from "./adoption";
import { needsAdoption } from "./stored-keys";

/** Checks the target and its event log, and adopts a target whose rows another tool wrote. */
export async function openSilverStores(run: Attempt): Promise<Stores> {
  const { warehouse, table } = run;
  const [found] = await awaitAll([provisionedStores(warehouse, table), refuseMaskedReads(warehouse, table)]);
  if (!needsAdoption(found.target)) return resetEventLog(run, found);
  await adopt(run, run.writer.stage);
  return resetEventLog(run, await provisionedStores(warehouse, table));
}

/**
 * Emptying or dropping a target starts it again from its source, so its event log is emptied too. This must happen
 * before the source is read: then whatever a concurrent run had appended is among the rows that this one reads.
 */
async function resetEventLog(run: Attempt, { target, eventLog }: Stores): Promise<Stores> {
  if (target.hasRows || !eventLog?.hasRows) return { target, eventLog };
  await run.warehouse.execute(`DELETE FROM ${run.warehouse.dialect.table(eventLog.name)}`);
  run.warn(
    `${showTable(target.name)} is empty, so it starts again from its source, and so does ${showTable(eventLog.name)}.`,
  );
  return { target, eventLog: { ...eventLog, hasRows: false } };
}
