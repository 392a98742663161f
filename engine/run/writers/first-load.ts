import { ConflictError } from "../../base/errors";
import { guardedSql, mayFillUnstaged } from "../../compile/merge/first-load";
import { indent } from "../../sql/layout";
import { showTable } from "../../sql/table-name";
import type { Scratch } from "../../warehouse/warehouse";
import { numbers } from "../results";
import { checkReferenceSizes } from "../silver/batch-checks";
import { keyChanges } from "../silver/stored-keys";
import type { Prepared } from "../silver/transform";
import type { TableRun } from "../write-batch";
import { isFinal } from "./conflicts";

/**
 * Fills an empty target in one statement, which checks the rows and adds their columns. So if it fails, it leaves
 * neither. Returns whether it did. If not, the batch is to be staged, which also explains a failure.
 */
export async function fillUnstaged(run: TableRun, prepared: Prepared, scratch: Scratch): Promise<boolean> {
  const { warehouse, metrics } = run;
  const { table, output, stores } = prepared;
  const onlyAdds = output.changes.target.every(({ kind }) => kind === "add_column");
  if (run.isRetry || !onlyAdds || !mayFillUnstaged(prepared, stores)) return false;
  const guarded = `(${indent(guardedSql(prepared, output, prepared.batch))})`;
  const { allInserted, filling } = prepared.writes(guarded, undefined).target;
  if (allInserted === undefined) return false;

  await scratch.takeOver?.();
  await checkReferenceSizes(warehouse, table);
  const keys = await keyChanges(warehouse, prepared);
  if (keys.length > 0) await warehouse.alterTable(stores.target.name, keys);
  const [inserted] = await numbers(warehouse, filling(allInserted)).catch((error: unknown): number[] => {
    if (isFinal(error)) return [];
    throw error;
  });
  if (inserted === undefined) return false;
  // Or the template has left every row out, as the next attempt then finds.
  if (inserted === 0) throw new ConflictError(`Another run has filled ${showTable(stores.target.name)} meanwhile.`);
  metrics.inserted += inserted;
  for (const warning of output.warnings) run.warn(warning);
  return true;
}
