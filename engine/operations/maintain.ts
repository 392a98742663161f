import { CurationError, InterruptedError } from "../base/errors";
import { tablesWritten } from "../compile/schema/stored-tables";
import type { AnyTable } from "../model/any-table";
import type { Project } from "../model/project";
import { PROVISION_FIRST, describeKnown } from "../run/provision";
import { retryingConflicts } from "../run/writers/conflicts";
import { showTable } from "../sql/table-name";
import type { Warehouse } from "../warehouse/warehouse";

/** These names are those of `curate maintain --json`. */
export interface MaintenanceReport {
  readonly status: "SUCCESS" | "FAILED";
  readonly tables: readonly Maintained[];
}

interface Maintained {
  readonly table: string;
  readonly status: "SUCCESS" | "FAILED";
  /** Such as OPTIMIZE. */
  readonly actions: readonly string[];
  readonly error_message: string | null;
}

/** Compacts these tables and the engine's own. No row changes, and one table's failure does not stop the others. */
export async function maintainTables(
  { settings }: Project,
  warehouse: Warehouse,
  tables: readonly AnyTable[],
): Promise<MaintenanceReport> {
  const own = [settings.controlTable, settings.auditTable, settings.quarantineTable];
  const done: Maintained[] = [];
  for (const name of [...tables.flatMap(tablesWritten), ...own]) {
    const table = showTable(name);
    try {
      if (!(await describeKnown(warehouse, name))) throw new CurationError(`It does not exist. ${PROVISION_FIRST}`);
      const actions = await retryingConflicts(() => warehouse.compact(name));
      done.push({ table, status: "SUCCESS", actions, error_message: null });
    } catch (error) {
      if (!(error instanceof CurationError) || error instanceof InterruptedError) throw error;
      done.push({ table, status: "FAILED", actions: [], error_message: error.message });
    }
  }
  return { status: done.every(({ status }) => status === "SUCCESS") ? "SUCCESS" : "FAILED", tables: done };
}
