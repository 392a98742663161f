import { PK_HASH } from "../../formats/engine-columns";
import { hashOfText } from "../../formats/hashes";
import { indent, selectList } from "../../sql/layout";
import type { Reading } from "../readers/reader";
import { BATCH_MARK } from "../transform/deduplicate";
import { IS_UNMATCHED, curatedColumns, isKeylessOutput } from "../transform/output";
import type { OutputPlan } from "../transform/output-plan";

/** A first load that checks its rows on their way into the target, and so writes them once and not twice. */

interface Holders {
  readonly target: { readonly hasRows: boolean };
  readonly eventLog?: object;
}

/** Whether the target is empty, and each entity's newest event is all that goes into it. */
export function fillsPlainly({ plan }: Reading, { target, eventLog }: Holders): boolean {
  return !target.hasRows && !eventLog && plan.reader.appendsOnly && !plan.versionStart;
}

/** Rows that break an expectation must be counted and kept, which takes a batch that is held still. */
export function needsNoStaging(reading: Reading, stores: Holders): boolean {
  return reading.table.expectations.length === 0 && fillsPlainly(reading, stores);
}

/**
 * The rows of the `curated` query. One that `batchTotalsSql` would count against the batch fails the statement as a
 * conflict, and the next attempt stages the batch and tells why.
 */
export function guardedSql({ dialect, table }: Reading, output: OutputPlan, curated: string): string {
  // Where the batch has made the hashes, one mark stands for one hash, and the rows are grouped by their marks already.
  const repeats =
    table.template?.hashes === "output"
      ? [isRepeated(PK_HASH)]
      : [isRepeated(BATCH_MARK), `${PK_HASH} <> ${hashOfText(dialect, table.key.algorithm, BATCH_MARK)}`];
  const isWrong = [...repeats, IS_UNMATCHED, isKeylessOutput(dialect, table, output)].join(" OR ");
  const others = curatedColumns(table, output).filter(({ name }) => name !== PK_HASH && name !== BATCH_MARK);
  const items = [
    `CASE WHEN ${isWrong} THEN ${dialect.conflict} ELSE ${PK_HASH} END AS ${PK_HASH}`,
    ...others.map(({ name }) => dialect.name(name)),
  ];
  return `${selectList(items)}\nFROM (${indent(curated)}) unchecked`;
}

function isRepeated(column: string): string {
  return `count(*) OVER (PARTITION BY ${column}) > 1`;
}
