import { PK_HASH } from "../../formats/engine-columns";
import { hashOfText } from "../../formats/hashes";
import { selectList } from "../../sql/layout";
import { step, type Relation } from "../../sql/steps";
import type { Reading } from "../readers/reader";
import { BATCH_MARK } from "../transform/deduplicate";
import { breaks, expectationsThat, quarantinesViolations } from "../transform/expectations";
import { IS_UNMATCHED, curatedColumns, isKeylessOutput } from "../transform/output";
import type { OutputPlan } from "../transform/output-plan";
import { joinedReferences } from "../transform/references";

/** A first load that checks its rows on their way into the target, and so writes them once and not twice. */

interface FirstStores {
  readonly target: { readonly hasRows: boolean };
  readonly eventLog?: object;
}

/** Whether the target is empty, and each entity's newest event is all that goes into it. */
export function fillsPlainly({ plan }: Reading, { target, eventLog }: FirstStores): boolean {
  return !target.hasRows && !eventLog && plan.reader.appendsOnly && !plan.versionStart;
}

/** Rows that are quarantined or match no reference must be found before the write, which takes a staged batch. */
export function needsNoStaging(reading: Reading, stores: FirstStores): boolean {
  const { table, plan } = reading;
  const isCheckedFirst = quarantinesViolations(table) || joinedReferences(table).length > 0;
  return !isCheckedFirst && !plan.sourceLog && fillsPlainly(reading, stores);
}

/**
 * The curated rows. One that breaks a `fail` expectation, or that `batchTotalsSql` would count against the batch, fails
 * the statement as a conflict, and the next attempt stages the batch and explains the fault.
 */
export function guardedRows({ dialect, table }: Reading, output: OutputPlan, curated: Relation): Relation {
  // Where the batch has made the hashes, one mark stands for one hash, and the rows are grouped by their marks already.
  const repeats =
    table.template?.hashes === "output"
      ? [isRepeated(PK_HASH)]
      : [isRepeated(BATCH_MARK), `${PK_HASH} <> ${hashOfText(dialect, table.key.algorithm, BATCH_MARK)}`];
  const broken = expectationsThat("fail", table).map((expectation) => breaks(table, expectation));
  const isWrong = [...repeats, IS_UNMATCHED, isKeylessOutput(dialect, table, output), ...broken].join(" OR ");
  const others = curatedColumns(table, output).filter(({ name }) => name !== PK_HASH && name !== BATCH_MARK);
  const items = [
    `CASE WHEN ${isWrong} THEN ${dialect.conflict} ELSE ${PK_HASH} END AS ${PK_HASH}`,
    ...others.map(({ name }) => dialect.name(name)),
  ];
  const purpose = "A row that repeats an entity, has no key or matches no source row fails the statement";
  const also = broken.length > 0 ? ", as does one that breaks an expectation" : "";
  return step("checked", purpose + also, [curated], selectList(items), `FROM ${curated.name}`);
}

function isRepeated(column: string): string {
  return `count(*) OVER (PARTITION BY ${column}) > 1`;
}
