import { CurationError } from "../../base/errors";
import { violationsSql, violatorSql } from "../../compile/transform/expectations";
import type { Table } from "../../model/table";
import type { Relation } from "../../sql/steps";
import type { Warehouse } from "../../warehouse/warehouse";
import { readCounts, rowCount, sampleKey } from "../results";

interface Evaluation {
  /** Of the batch's rows. */
  readonly rejected: number;
  readonly warned: number;
  readonly warnings: readonly string[];
}

/** @throws CurationError if a row breaks an expectation that says to fail. */
export async function evaluateExpectations(warehouse: Warehouse, table: Table, batch: Relation): Promise<Evaluation> {
  if (table.expectations.length === 0) return { rejected: 0, warned: 0, warnings: [] };
  const counts = await readCounts(warehouse, violationsSql(table, batch));
  const broken = table.expectations.flatMap((expectation, index) => {
    const count = counts[`breaking_${index}`] ?? 0;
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
  return { rejected: counts.rejected_rows, warned: counts.warned_rows, warnings };
}
