import { CurationError } from "../../base/errors";
import { StreamingTableCreationError } from "../../base/unified-errors";
import type { UnifiedTable } from "../../model/unified-table";
import { showTable } from "../../sql/table-name";
import type { Warehouse } from "../../warehouse/warehouse";
import type { Checkpoint } from "../context";

/**
 * A Lakeflow pipeline's task writes no audit row. So each of its tables has a run that only reports how that task
 * ended, and the tables after it are run or skipped by the usual rules.
 */
export async function confirmLakeflow(warehouse: Warehouse, table: UnifiedTable, result?: string): Promise<Checkpoint> {
  if (result === undefined) throw new CurationError(writtenByLakeflow(table));
  if (result.toLowerCase() !== "success") {
    throw new CurationError(`The Lakeflow pipeline ${table.pipeline} ended as "${result}". Its event log says why.`);
  }
  if (await warehouse.describe(table.target)) return { watermark: null };
  throw new StreamingTableCreationError(
    `The Lakeflow pipeline ${table.pipeline} has not made ${showTable(table.target)}. Run \`pulumi up\`.`,
  );
}

export function writtenByLakeflow({ name, pipeline }: UnifiedTable): string {
  return `The Lakeflow pipeline ${pipeline} writes ${name}. Start that pipeline, or the scheduled job.`;
}
