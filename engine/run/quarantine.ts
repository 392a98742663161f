import { quarantineSql } from "../compile/quarantine";
import type { Table } from "../model/table";
import type { Relation } from "../sql/steps";
import type { Warehouse } from "../warehouse/warehouse";
import type { Quarantine } from "./context";
import { readCounts, written } from "./results";

/** Adds the rows that the quarantine does not have yet, and returns their number. */
export async function addToQuarantine(
  warehouse: Warehouse,
  quarantine: Quarantine,
  table: Pick<Table, "name">,
  rows: Relation,
): Promise<number> {
  const sql = quarantineSql(warehouse.dialect, quarantine.table, { table: table.name, runId: quarantine.runId }, rows);
  const { new_rows: fresh } = await readCounts(warehouse, sql.count);
  return fresh === 0 ? 0 : Math.min(fresh, written(await warehouse.execute(sql.statement), "num_inserted_rows"));
}
