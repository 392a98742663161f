import { CurationError } from "../../base/errors";
import { expectationsThat, violationsSql, violatorSql } from "../../compile/transform/expectations";
import type { Expectation, Table } from "../../model/table";
import type { Relation } from "../../sql/steps";
import type { Warehouse } from "../../warehouse/warehouse";
import type { Attempt } from "../pipeline";
import { readCounts, rowCount, sampleKey } from "../results";

interface Evaluation {
  /** Of the batch's rows. */
  readonly rejected: number;
  readonly warned: number;
  readonly warnings: readonly string[];
}

interface Violation {
  readonly expectation: Expectation;
  readonly text: string;
}

/** @throws CurationError if a row breaks an expectation that says to fail. */
export async function evaluateExpectations(warehouse: Warehouse, table: Table, batch: Relation): Promise<Evaluation> {
  if (table.expectations.length === 0) return { rejected: 0, warned: 0, warnings: [] };
  const { fatal, ...evaluation } = await countViolations(warehouse, table, batch);
  if (!fatal) return evaluation;
  const key = await sampleKey(warehouse, violatorSql(warehouse.dialect, table, fatal.expectation, batch));
  throw new CurationError(
    `${fatal.text}, such as ${key}, so nothing was written. Correct the source, or its "on_violation" in ${table.file}.`,
  );
}

/** For a batch that was written without being staged. Reading it again is cheaper, as no hash is computed or stored. */
export async function warnOfViolations(run: Attempt, table: Table, batch: Relation): Promise<void> {
  if (expectationsThat("warn", table).length === 0) return;
  const { warned, warnings } = await countViolations(run.warehouse, table, batch);
  run.metrics.counts.records_warned += warned;
  for (const warning of warnings) run.warn(warning);
}

async function countViolations(
  warehouse: Warehouse,
  table: Table,
  batch: Relation,
): Promise<Evaluation & { readonly fatal: Violation | undefined }> {
  const counts = await readCounts(warehouse, violationsSql(table, batch));
  const broken = table.expectations.flatMap((expectation, index) => {
    const count = counts[`breaking_${index}`] ?? 0;
    return count > 0
      ? { expectation, text: `The expectation ${expectation.name} is broken by ${rowCount(count)}` }
      : [];
  });
  return {
    rejected: counts.rejected_rows,
    warned: counts.warned_rows,
    warnings: broken.flatMap(({ expectation, text }) => (expectation.action === "warn" ? `${text}.` : [])),
    fatal: broken.find(({ expectation }) => expectation.action === "fail"),
  };
}
