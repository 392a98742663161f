import { fillsPlainly } from "../../compile/merge/first-load";
import { faultyRowsSql, rejectedRowsSql } from "../../compile/quarantine";
import { indent } from "../../sql/layout";
import type { Attempt, Writes } from "../pipeline";
import { countChanges, insertAll } from "../writers/counted-write";
import { destinationOf, pendingBatch } from "./batch";
import { evolveStores } from "./evolve";
import { evaluateExpectations } from "./expectations";
import { checkExplained, checkInferredDeletes, priorityWarnings } from "./history-checks";
import type { SilverBatch } from "./scan";
import type { SilverPlan } from "./transform";

/** Stages a Silver table's batch, runs every check on it, and says what is to be written. */
export async function validateBatch(run: Attempt, { compiled, totals, staged }: SilverBatch): Promise<Writes> {
  const { warehouse, writer } = run;
  const { table, stores } = compiled;
  const batch = await (staged ?? writer.stageBatch(pendingBatch(run, compiled)));
  const { rejected, warned, warnings } = await evaluateExpectations(warehouse, table, batch.relation);
  await evolveStores(run, compiled);
  const merges = compiled.merges(batch.relation, await stageInferredDeletes(run, compiled));
  await checkExplained(warehouse, compiled, merges);

  // Counting the first write also finds a damaged table, before anything is written.
  const into = destinationOf(run, compiled, stores.eventLog ?? stores.target);
  const first = fillsPlainly(compiled, stores)
    ? insertAll(into, merges.target, batch.rows - rejected)
    : (batch.merge ?? (await countChanges(into, merges.eventLog ?? merges.target)));
  return {
    rejected: rejectedRows(compiled, totals.faulty > 0, rejected > 0 ? batch.relation : undefined),
    eventLog: merges.eventLog && { write: first },
    merge: async () =>
      merges.eventLog ? countChanges(destinationOf(run, compiled, stores.target), merges.target) : first,
    async report() {
      run.metrics.counts.records_warned += warned;
      for (const warning of [...warnings, ...(await priorityWarnings(warehouse, compiled))]) run.warn(warning);
    },
  };
}

/** Returns what to write after FROM, if there are any. */
async function stageInferredDeletes({ warehouse, writer }: Attempt, compiled: SilverPlan): Promise<string | undefined> {
  if (compiled.inferredDeletes === undefined) return undefined;
  const staged = await writer.stage(compiled.inferredDeletes);
  return (await checkInferredDeletes(warehouse, compiled, staged)) ? staged : undefined;
}

/** @param staged The batch, if any of its rows breaks an expectation that says to quarantine it. */
function rejectedRows(compiled: SilverPlan, hasFaults: boolean, staged: string | undefined): string | undefined {
  const { dialect, table, plan, output } = compiled;
  const queries = [
    ...(hasFaults ? [compiled.through("incremental", faultyRowsSql(dialect, plan))] : []),
    ...(staged === undefined ? [] : [rejectedRowsSql(dialect, table, plan, output, staged)]),
  ];
  return queries.map((each) => `SELECT * FROM (${indent(each)}) rejected`).join("\nUNION ALL\n") || undefined;
}
