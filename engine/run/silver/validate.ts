import { IS_ERASED } from "../../compile/erasure/suppression";
import { fillsPlainly } from "../../compile/merge/first-load";
import type { Merges } from "../../compile/merge/writes";
import { faultyRows, violatingRows } from "../../compile/quarantine/rejected-rows";
import { countIf } from "../../sql/conditions";
import { selectAll, selectNamed, step, type Relation } from "../../sql/steps";
import type { Attempt, Writes } from "../pipeline";
import { readCounts } from "../results";
import { countChanges, insertAll, type Destination } from "../writers/counted-write";
import type { CountedWrite } from "../writers/writer";
import { destinationOf, pendingBatch } from "./batch";
import { evolveStores } from "./evolve";
import { evaluateExpectations } from "./expectations";
import { warnOfHiddenRows } from "./hidden-rows";
import { checkExplained, checkInferredDeletes, historyWarnings, priorityWarnings } from "./history-checks";
import { resolveRejections } from "./rejections";
import type { SilverBatch } from "./scan";
import { sourceLogWrite } from "./source-log";
import type { SilverPlan } from "./transform";
import { unmatchedWarnings } from "./reference-warnings";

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
    : (batch.merge ??
      (await fillEventLog(into, merges)) ??
      (await countChanges(into, merges.eventLog ?? merges.target)));
  return {
    rejected: rejectedRows(compiled, totals.faulty_rows > 0, rejected > 0 ? batch.relation : undefined),
    sourceLog: await sourceLogWrite(run, compiled),
    eventLog: merges.eventLog && { write: first },
    merge: async () =>
      merges.eventLog ? countChanges(destinationOf(run, compiled, stores.target), merges.target) : first,
    async resolve() {
      if (rejected > 0 || compiled.watermark.unresolved?.rows) await resolveRejections(run, compiled, batch.relation);
    },
    async report() {
      await countSuppressedOutput(run, compiled);
      run.metrics.counts.records_warned += warned;
      const later = [
        ...(await unmatchedWarnings(warehouse, compiled, batch)),
        ...(await priorityWarnings(warehouse, compiled)),
        ...(await historyWarnings(run, compiled, totals)),
      ];
      for (const warning of [...warnings, ...later]) run.warn(warning);
      if (batch.rows < totals.source_rows) await warnOfHiddenRows(run, compiled, batch.relation);
    },
  };
}

/** Saves sorting a first load once more. Undefined unless the log is empty, and no event has to win a tie. */
async function fillEventLog(into: Destination, { eventLog, firstEvents }: Merges): Promise<CountedWrite | undefined> {
  if (into.hasRows || !eventLog || !firstEvents) return undefined;
  const { events, instants } = await readCounts(into.warehouse, firstEvents.count);
  return events === instants ? insertAll(into, eventLog, events, firstEvents.allInserted) : undefined;
}

async function countSuppressedOutput({ warehouse, metrics }: Attempt, { markedOutput }: SilverPlan): Promise<void> {
  if (!markedOutput) return;
  const sql = selectNamed({ erased_rows: countIf(IS_ERASED) }, markedOutput);
  metrics.counts.records_suppressed += (await readCounts(warehouse, sql)).erased_rows;
}

/** Undefined if there are none. */
async function stageInferredDeletes(
  { warehouse, writer }: Attempt,
  compiled: SilverPlan,
): Promise<Relation | undefined> {
  if (compiled.inferredDeletes === undefined) return undefined;
  const staged = await writer.stage(selectAll(compiled.inferredDeletes));
  return (await checkInferredDeletes(warehouse, compiled, staged)) ? staged : undefined;
}

/** @param staged The batch, if any of its rows breaks an expectation that says to quarantine it. */
export function rejectedRows(
  compiled: SilverPlan,
  hasFaults: boolean,
  staged: Relation | undefined,
): Relation | undefined {
  const { dialect, table, plan, output } = compiled;
  const faulty = hasFaults ? faultyRows(dialect, table, plan, compiled.incremental) : undefined;
  const violating = staged && violatingRows(dialect, table, plan, output, staged);
  if (!faulty || !violating) return faulty ?? violating;
  const both = [faulty, violating];
  return step(
    "rejected",
    "All rows for the quarantine",
    both,
    both.map(({ name }) => `SELECT * FROM ${name}`).join("\nUNION ALL\n"),
  );
}
