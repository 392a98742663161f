import { CurationError } from "../base/errors";
import { tablesWritten } from "../compile/schema/stored-tables";
import { tablesRead, type AnyTable } from "../model/any-table";
import { showTable } from "../sql/table-name";
import type { Warehouse } from "../warehouse/warehouse";

/** A masked value would be compared and written as if it were data, and would create false versions. */
export async function refuseMaskedReads(warehouse: Warehouse, table: AnyTable): Promise<void> {
  const read = new Map([...tablesWritten(table), ...tablesRead(table)].map((name) => [showTable(name), name]));
  const hidden = await Promise.all(
    [...read].map(async ([shown, name]) => {
      const columns = await warehouse.hiddenColumns(name);
      return columns.length > 0 ? [`${shown} (${columns.join(", ")})`] : [];
    }),
  );
  if (hidden.flat().length === 0) return;
  throw new CurationError(
    `This identity may see masked values in ${hidden.flat().join(" and ")}, so nothing was written. ` +
      "Run as one that the masks exempt and that has EXECUTE on their functions, such as the stack's curation:runAs.",
  );
}
