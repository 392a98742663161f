import { storedArrival } from "../../compile/merge/corrections";
import { versionColumns } from "../../compile/merge/merge-input";
import { findVersions } from "../../compile/readers/source-dates";
import { faultOf, shapedSource } from "../../compile/readers/watermark";
import { RUN, replayedRuns, startOf, type RunReplay } from "../../compile/restate/replay";
import { replayMerges, unlessChanged } from "../../compile/restate/replay-merges";
import { eventRuns, loggedEventRuns } from "../../compile/restate/row-runs";
import { AT } from "../../compile/restate/states";
import { arrivedSince, isTakenBack, type Restatement } from "../../compile/restate/timeline";
import { sourceRowsAmong, storedRowsAmong, touchedEntities } from "../../compile/restate/touched";
import { stateRuns, versionRuns, type Provenance } from "../../compile/restate/version-runs";
import { isPassedVersion } from "../../compile/restate/versions";
import type { SourceLog } from "../../compile/source-log/source-log";
import { isBefore, type WatermarkValue } from "../../formats/watermarks";
import { keepsHistory } from "../../model/table";
import type { TableRun } from "../../run/context";
import { write, type Attempt } from "../../run/pipeline";
import { hasRows } from "../../run/provision";
import { readCounts } from "../../run/results";
import { destinationOf } from "../../run/silver/batch";
import { checkReferenceSizes } from "../../run/silver/batch-checks";
import { evolveStores } from "../../run/silver/evolve";
import { evaluateExpectations } from "../../run/silver/expectations";
import { NOT_CHECKED } from "../../run/silver/idle";
import { openSilverStores } from "../../run/silver/open";
import { eventsOf, wholeSource } from "../../run/silver/reader";
import type { BoundSource } from "../../run/silver/source";
import { resolveRejections } from "../../run/silver/rejections";
import { shapeSource } from "../../run/silver/shape";
import { sourceLogWrite } from "../../run/silver/source-log";
import { compileTransform, type SilverPlan } from "../../run/silver/transform";
import { rejectedRows } from "../../run/silver/validate";
import { readFrom } from "../../run/silver/watermark";
import { provisionedStores, type Stores } from "../../run/stores";
import { withWriter } from "../../run/writers/attempts";
import { countChanges, executeWrite } from "../../run/writers/counted-write";
import type { CountedWrite } from "../../run/writers/writer";
import { where } from "../../sql/conditions";
import { selectAll, selectNamed, step, type Relation } from "../../sql/steps";
import { showTable } from "../../sql/table-name";
import type { Past } from "./overlapping-runs";
import { checkSilverSource } from "./pruning";
import { stageBatches } from "./replay-batches";
import { replayableEntities } from "./replayable";
import { restateQuarantine } from "./silver-quarantine";

/** Restating a table that keeps each entity's latest state, by replaying its runs. */
export function replayTable(run: TableRun, past: Past, provenance?: Provenance): Promise<void> {
  return withWriter(run, (writer) => replayOnce({ ...run, writer }, past, provenance));
}

async function replayOnce(run: Attempt, past: Past, provenance: Provenance | undefined): Promise<void> {
  const { restatement } = past;
  const { warehouse, writer, table } = run;
  const { dialect } = warehouse;
  const stage = (rows: Relation): Promise<Relation> => writer.stage(selectAll(rows));
  const { compiled: first, stores } = await prepare(run, restatement);
  const found =
    (await replayableEntities(run, first, restatement, provenance)) ??
    touchedEntities(first, first.output, restatement);
  const touched = found && (await stage(found));
  const before = await stage(storedRowsAmong(dialect, table.target, touched));
  const storedBefore = stores.eventLog ? await stage(storedRowsAmong(dialect, stores.eventLog.name, touched)) : before;

  // Pinned only now, so that it has the source row of everything in those copies.
  const source = await restatedSource(run, stores, restatement);
  const replay: RunReplay = {
    ...source,
    restatement,
    output: first.output,
    before,
    storedBefore,
    span: source.plan.followedSpan,
    isAsSeen: provenance?.kind === "past states",
  };
  const read = await stage(sourceRowsAmong(await asRunsSawIt(run, source, provenance), touched));
  const { sourceLog } = await eventsOf(source, read);
  const rows = await stage(rowsWithRuns(replay, read, sourceLog, provenance));
  const batch = await stageBatches(
    run,
    { ...source, isHistoricalLoad: false, idle: NOT_CHECKED, incremental: rows, events: rows },
    replay,
  );
  const restated = step(
    "restated_rows",
    "The rows of the restated runs",
    [batch],
    `SELECT * FROM ${batch.name} WHERE ${AT} >= ${startOf(replay)}`,
  );
  const evaluation = await evaluateExpectations(warehouse, table, { name: `(${selectAll(restated)}) restated` });

  const compiled = { ...first, ...source, incremental: arrivedRowsOf(replay, read), sourceLog };
  const totals = await readCounts(
    warehouse,
    selectNamed(
      { read_rows: "count(*)", faulty_rows: `count(${faultOf(dialect, source.plan)})` },
      compiled.incremental,
    ),
  );
  run.metrics.counts.records_read = totals.read_rows;
  const rejected = rejectedRows(compiled, totals.faulty_rows > 0, evaluation.rejected > 0 ? restated : undefined);
  const input = first.writeInput(batch, source.lastWrite);
  const writes: CountedWrite[] = [];
  for (const each of replayMerges({ ...replay, input }, rows, batch)) {
    const merge = each.merge(await stage(each.wanted));
    const isHistory = each.before === before && keepsHistory(table);
    const dates = isHistory ? [versionColumns(input).start, versionColumns(input).end] : [];
    const guarded = writer.guarding(merge, () =>
      unlessChanged(input, merge, each.before, storedRowsAmong(dialect, merge.into, touched), dates),
    );
    writes.push(await countChanges(destinationOf(run, first, { ...stores.target, hasRows: true }), guarded));
  }

  // Another attempt would keep the dates that this one gave to the rows of a run it did not know.
  await past.checkIsCurrent();
  const [ofTarget, ...others] = writes;
  await write(run, {
    rejected,
    merge: () => Promise.resolve(ofTarget),
    async resolve() {
      for (const each of [...others, await sourceLogWrite(run, compiled)])
        if (each) await executeWrite(warehouse, each);
      await restateQuarantine(run, restatement, { compiled, batch, rejected });
      if (evaluation.rejected > 0 || (await run.watermark).unresolved?.rows)
        await resolveRejections(run, compiled, batch);
    },
  });
  run.metrics.counts.records_warned += evaluation.warned;
  for (const warning of evaluation.warnings) run.warn(warning);
}

/** Checks the source, and gives the stores the columns that today's template outputs. */
async function prepare(run: Attempt, restatement: Restatement): Promise<{ compiled: SilverPlan; stores: Stores }> {
  const opened = await openSilverStores(run);
  const source = await restatedSource(run, opened, restatement);
  const oldest = await checkSilverSource(run, source, restatement);
  const rows = sourceRowsAmong(source, undefined);
  const compiled = await compileTransform(run, {
    ...source,
    isHistoricalLoad: false,
    idle: NOT_CHECKED,
    incremental: rows,
    ...(await eventsOf(source, rows)),
  });
  await checkReferenceSizes(run.warehouse, run.table);
  await evolveStores(run, compiled);
  await warnOfLimits(run, compiled, restatement, oldest);
  return { compiled, stores: await provisionedStores(run.warehouse, run.table) };
}

async function restatedSource(run: Attempt, stores: Stores, restatement: Restatement): Promise<BoundSource> {
  const { dialect } = run.warehouse;
  return {
    ...(await wholeSource(run, stores)),
    since: { isTakenBack: (arrival) => isTakenBack(dialect, restatement, arrival) },
  };
}

async function asRunsSawIt(
  run: Attempt,
  source: BoundSource,
  provenance: Provenance | undefined,
): Promise<BoundSource> {
  if (provenance?.kind !== "past states") return source;
  const plan = { ...source.plan, ...(await shapeSource(run, run.table, [RUN])) };
  const { name } = await run.writer.stage(selectAll(provenance.rows));
  return { ...source, plan, relation: shapedSource({ ...source, plan }, name) };
}

function rowsWithRuns(
  replay: RunReplay,
  read: Relation,
  sourceLog: SourceLog | undefined,
  provenance: Provenance | undefined,
): Relation {
  const { table, plan, span, restatement } = replay;
  const versions = findVersions(table, plan.columns);
  if (span && replay.isAsSeen) return stateRuns({ ...replay, span }, read);
  if (span && versions) return versionRuns({ ...replay, span }, read, versions, provenance);
  if (sourceLog && plan.sourceLog) return loggedEventRuns(replay, sourceLog.rows, plan.sourceLog.events);
  const runs = replayedRuns(replay);
  const windows = [...runs.map(({ clock }) => clock), restatement.now].map((clock, index) => ({
    clock,
    from: readFrom(table, plan, runs[index - 1]?.reached ?? null, { now: clock }),
  }));
  return eventRuns(replay, read, windows);
}

function arrivedRowsOf({ dialect, plan, restatement }: RunReplay, read: Relation): Relation {
  const isRestated = where(isTakenBack(dialect, restatement, plan.watermark.arrival));
  return step("arrived_rows", "The rows that the restated runs read", [read], `SELECT * FROM ${read.name}`, isRestated);
}

/** Of what a replay cannot know. @param oldest The earliest arrival that the source still has. */
async function warnOfLimits(
  run: Attempt,
  compiled: SilverPlan,
  restatement: Restatement,
  oldest: WatermarkValue | null,
): Promise<void> {
  const { dialect, table, plan, output, stores } = compiled;
  const [firstRun] = restatement.runs;
  const isOverwritten = !keepsHistory(table) || table.resolution !== undefined;
  if (isOverwritten && !plan.sourceLog && firstRun && oldest !== null && isBefore(firstRun.reached, oldest)) {
    run.warn(
      `${showTable(table.source)} no longer has its oldest rows. An entity whose rows since ${restatement.from} were all taken back is ` +
        "removed if the source has no earlier one either. The backup has it.",
    );
  }
  const isPassed = isPassedVersion(compiled);
  const since = arrivedSince(dialect, restatement, storedArrival({ dialect, source: plan, output }));
  if (isPassed !== "false" && (await hasRows(run.warehouse, stores.target.name, `${isPassed} AND ${since}`))) {
    run.warn(
      `The versions that a historical load passed through keep their values, unless the source has changed them. To transform an ` +
        `entity's again, delete its rows from ${showTable(table.target)}, and run with --since.`,
    );
  }
}
