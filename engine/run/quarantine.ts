import { CurationError } from "../base/errors";
import { quarantineSql } from "../compile/quarantine";
import { violationsSql, violatorSql } from "../compile/transform/expectations";
import type { Table } from "../model/table";
import { showTable, type TableName } from "../sql/table-name";
import type { Warehouse } from "../warehouse/warehouse";
import { numbers, rowCount, sampleKey, written } from "./results";

/** What becomes of rows that have no key, or break an expectation. */

export interface Quarantine {
  readonly table: TableName;
  readonly runId: string;
}

interface Verdict {
  /** Of the batch's rows. */
  readonly rejected: number;
  readonly warned: number;
  readonly warnings: readonly string[];
}

/** @throws CurationError if a row breaks an expectation that says to fail. */
export async function evaluateExpectations(warehouse: Warehouse, table: Table, batch: string): Promise<Verdict> {
  if (table.expectations.length === 0) return { rejected: 0, warned: 0, warnings: [] };
  const [rejected = 0, warned = 0, ...counts] = await numbers(warehouse, violationsSql(table, batch));
  const broken = table.expectations.flatMap((expectation, index) => {
    const count = counts[index] ?? 0;
    return count > 0
      ? { expectation, text: `The expectation ${expectation.name} is broken by ${rowCount(count)}` }
      : [];
  });
  const fatal = broken.find(({ expectation }) => expectation.action === "fail");
  if (fatal) {
    const key = await sampleKey(warehouse, violatorSql(warehouse.dialect, table, fatal.expectation, batch));
    throw new CurationError(
      `${fatal.text}, such as ${key}, so nothing was written. Correct the source, or its "on_violation" in ${table.file}.`,
    );
  }
  const warnings = broken.flatMap(({ expectation, text }) => (expectation.action === "warn" ? `${text}.` : []));
  return { rejected, warned, warnings };
}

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

export function quarantineNotice(quarantine: Quarantine, count: number): string {
  return `${rowCount(count)} went to ${showTable(quarantine.table)}, each with its reason.`;
}
