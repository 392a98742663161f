import { quarantineSql } from "../compile/quarantine";
import type { Table } from "../model/table";
import type { Warehouse } from "../warehouse/warehouse";
import type { Quarantine } from "./context";
import { numbers, written } from "./results";

/** Adds those of the rows that are not there yet, and returns their number. */
export async function addToQuarantine(
  warehouse: Warehouse,
  quarantine: Quarantine,
  table: Pick<Table, "name">,
  rows: string,
): Promise<number> {
  const sql = quarantineSql(warehouse.dialect, quarantine.table, { table: table.name, runId: quarantine.runId }, rows);
  const [fresh = 0] = await numbers(warehouse, sql.count);
  return fresh === 0 ? 0 : Math.min(fresh, written(await warehouse.execute(sql.statement), "num_inserted_rows"));
}
