import type { Timestamp } from "../../base/time";
import { isLoggedEventTakenBack } from "../../compile/merge/corrections";
import type { LowerBound } from "../../compile/readers/lower-bound";
import type { SourceDate } from "../../compile/readers/source-dates";
import { arrivedSince, isTakenBack, type Restatement } from "../../compile/restate/timeline";
import { sourceKeyHash } from "../../compile/transform/deduplicate";
import { altersKey } from "../../compile/transform/template";
import { PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import type { Checkpoint, TableRun } from "../../run/context";
import { runPipeline, type Attempt } from "../../run/pipeline";
import { readRow } from "../../run/results";
import { pendingBatch } from "../../run/silver/batch";
import { NOT_CHECKED } from "../../run/silver/idle";
import { silverPipeline } from "../../run/silver/pipeline";
import { readRowsOf, readingFrom, wholeSource } from "../../run/silver/reader";
import type { BoundSource, SilverSource } from "../../run/silver/source";
import { scanSource } from "../../run/silver/scan";
import { validateBatch } from "../../run/silver/validate";
import type { Stores } from "../../run/stores";
import { where } from "../../sql/conditions";
import { timestampValue } from "../../sql/quote";
import { selectNamed, step, withSteps } from "../../sql/steps";
import { restatedCheckpoint } from "./checkpoint";
import { checkSilverSource } from "./pruning";
import { restateQuarantine } from "./silver-quarantine";

/**
 * Restating a table whose versions are dated by its source. No run's clock is in it, so its own pipeline does the work:
 * it reads again what arrived since, and drops what it had stored of those rows.
 */
export async function readAgain(run: TableRun, restatement: Restatement): Promise<Checkpoint> {
  const pipeline: typeof silverPipeline = {
    ...silverPipeline,
    read: (attempt, stores) => readRestated(attempt, stores, restatement),
    // Even with no row to read, there may be some to take back.
    scan: async (attempt, compiled) => ({
      ...(await scanSource(attempt, compiled)),
      hasWork: true,
      firstLoad: undefined,
    }),
    async validate(attempt, batch) {
      const { compiled } = batch;
      const staged = attempt.writer.stageBatch(pendingBatch(attempt, compiled));
      const writes = await validateBatch(attempt, { ...batch, staged });
      return {
        ...writes,
        async resolve() {
          await restateQuarantine(attempt, restatement, {
            compiled,
            batch: (await staged).relation,
            rejected: writes.rejected,
          });
          await writes.resolve?.();
        },
      };
    },
    checkpoint: () => restatedCheckpoint(run),
  };
  return runPipeline(pipeline, run);
}

async function readRestated(run: Attempt, stores: Stores, restatement: Restatement): Promise<SilverSource> {
  const { dialect } = run.warehouse;
  const whole = { ...(await wholeSource(run, stores)), watermark: await run.watermark };
  await checkSilverSource(run, whole, restatement);
  const source = { ...whole, since: { isTakenBack: (arrival: string) => isTakenBack(dialect, restatement, arrival) } };
  const { eventTime, sourceLog } = whole.plan;
  // Any version may end elsewhere, and a source log works each event out from all of its entity's.
  const narrowed =
    eventTime && !sourceLog && stores.eventLog?.hasRows
      ? await restatedEvents(run, source, eventTime, restatement)
      : source;
  return readRowsOf({ ...narrowed, isHistoricalLoad: false, idle: NOT_CHECKED }, run.writer);
}

/** The rows that arrived since, and the older ones that a logged event which is taken back may have displaced. */
async function restatedEvents(
  run: Attempt,
  source: BoundSource,
  instant: SourceDate,
  restatement: Restatement,
): Promise<BoundSource> {
  const { dialect, table, plan, stored } = source;
  const logged = { dialect, source: plan, output: { seen: stored.columns }, since: source.since };
  const takenBack = step(
    "taken_back",
    "The logged events that are taken back",
    [],
    `SELECT ${PK_HASH}, ${instant.storedAs} AS instant FROM ${dialect.table(stored.name)}`,
    where(isLoggedEventTakenBack(logged, instant)),
  );
  const from = (orAgain: string): LowerBound | undefined =>
    restatement.after === null ? undefined : { value: restatement.after, inclusive: false, orAgain };
  if (!plan.reader.inferredDeletes) {
    const place = (hash: string, at: string): string => `${hash} || ${dialect.timestampText(at)}`;
    const places = await run.writer.stage(
      withSteps([takenBack], `SELECT ${place(PK_HASH, "instant")} AS ${PLACE} FROM ${takenBack.name}`),
    );
    const isDisplaced = `${place(sourceKeyHash(dialect, table, plan), instant.sql)} IN (SELECT ${PLACE} FROM ${places.name} p)`;
    return readingFrom(source, altersKey(table) ? undefined : from(isDisplaced));
  }

  // What is absent from an extract depends on those before it, so all are read from the earliest that is restated.
  const instants = step(
    "instants",
    "With the extracts that have arrived since",
    [takenBack],
    `SELECT instant FROM ${takenBack.name}`,
    "UNION ALL",
    `SELECT ${instant.sql} FROM ${source.relation}`,
    where(arrivedSince(dialect, restatement, plan.watermark.arrival)),
  );
  const { earliest } = await readRow<{ earliest: Timestamp | null }>(
    run.warehouse,
    selectNamed({ earliest: "min(instant)" }, instants),
  );
  if (earliest === null) return readingFrom(source, from("false"));
  const since = { ...source.since, deletesFrom: timestampValue(dialect, earliest) };
  const stays = `NOT ${isLoggedEventTakenBack({ ...logged, since }, instant)}`;
  return readingFrom(
    { ...source, since, stored: { ...stored, isCurrent: stays } },
    from(`${instant.sql} >= ${since.deletesFrom}`),
  );
}

const PLACE = `${SCRATCH_PREFIX}place`;
