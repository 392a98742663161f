import { planSource } from "../../compile/plan-source";
import { unheldEntities } from "../../compile/readers/history";
import type { LowerBound } from "../../compile/readers/lower-bound";
import type { ShapedSource } from "../../compile/readers/source-binding";
import { IN_SOURCE } from "../../compile/readers/versions";
import { everyRow, shapedSource } from "../../compile/readers/watermark";
import { knownRows, sourceLogOf } from "../../compile/source-log/source-log";
import { historicalLoadOf } from "../../compile/strategies/passthrough";
import { altersKey } from "../../compile/transform/template";
import { rulesDigest } from "../../formats/definition-digests";
import { WRITE_SEQUENCE } from "../../formats/engine-columns";
import { keepsHistory, type Table } from "../../model/table";
import { anyOf, where } from "../../sql/conditions";
import { selectAll, step, withSteps, type Relation } from "../../sql/steps";
import type { TableContext } from "../context";
import type { Attempt } from "../pipeline";
import { isRetryDue } from "../quarantine";
import type { Stores } from "../stores";
import type { Writer } from "../writers/writer";
import { NOT_CHECKED, checkIdle } from "./idle";
import { stageKnownChanges } from "./known-changes";
import { referenceStatesOf, type ReferenceStates } from "./reference-states";
import { mayRetry, retriedRows } from "./retries";
import { shapeSource } from "./shape";
import type { BoundSource, SilverSource } from "./source";
import { referenceViewsOf, rowsOfStaleEntities } from "./watched-references";
import { greatestValue, rereadOf, startOfRead, watermarkOf } from "./watermark";

/** Deciding which rows of its source a Silver table's run reads. */

/** @param run Given by a run, and not by a command that only compiles its SQL. */
export async function readSource(context: TableContext, stores: Stores, run?: Attempt): Promise<SilverSource> {
  const { table, warehouse } = context;
  const shaped = await shapeSource(context, table);
  const referenceStates = referenceStatesOf(warehouse, table);
  const widen = (source: BoundSource): BoundSource | Promise<BoundSource> =>
    run ? withOlderRows(run, source, referenceStates) : source;
  const own = await widen(await bindSource(context, table, stores, shaped));
  const idle = run ? await checkIdle(context, own, referenceStates) : NOT_CHECKED;
  if (idle.isIdle) return readRowsOf({ ...own, isHistoricalLoad: false, idle }, undefined);

  const history = await historicalLoad(context, stores, shaped);
  if (history) {
    const source = await withLastWrite(context, await widen(history));
    // Only the table's own strategy leaves a fingerprint, since it may have rows left to write.
    return readRowsOf(
      { ...source, isHistoricalLoad: true, idle: { ...NOT_CHECKED, isIdle: idle.isIdle } },
      run?.writer,
    );
  }
  const source = await withLastWrite(context, own);
  const changed = run && (await stageKnownChanges(run, source, idle));
  return readRowsOf({ ...source, isHistoricalLoad: false, idle }, run?.writer, changed);
}

/** For a source that changes in place: the number of the last write, and the source as it is after that. */
async function withLastWrite({ warehouse }: TableContext, source: BoundSource): Promise<BoundSource> {
  const { plan, stores, table, from } = source;
  if (!plan.reader.changesInPlace) return source;
  const lastWrite = Number((await greatestValue(warehouse, stores.eventLog ?? stores.target, WRITE_SEQUENCE)) ?? 0);
  // Pinned again, so that any write that may have seen more of the source comes after that one.
  const pinned = source.pinned && (await warehouse.pin(table.source));
  return readingFrom({ ...source, lastWrite, pinned }, from);
}

/** Widens the read by the older rows that an edit to the rules, or a change in a reference, may concern. */
async function withOlderRows(
  run: Attempt,
  source: BoundSource,
  referenceStates: ReferenceStates,
): Promise<BoundSource> {
  const { table, from } = source;
  if (!mayRetry(source) && !table.references.some(({ refreshes }) => refreshes)) return source;
  const states = await referenceStates();
  const rules = states.includes(undefined) ? undefined : rulesDigest(table, states);
  if (!from || !isRetryDue(run.quarantine, source.watermark, rules)) return { ...source, rules };
  const [retried, stale] = [await retriedRows(run, source), await rowsOfStaleEntities(run, source)];
  const orAgain = anyOf([retried ?? "false", stale ?? "false"]);
  if (orAgain === "false") return { ...source, rules };
  // The source cannot be searched by a key that only the template computes.
  return readingFrom(
    { ...source, rules, isRefreshing: stale !== undefined },
    altersKey(table) ? undefined : { ...from, orAgain },
  );
}

export function readingFrom<Source extends BoundSource>(source: Source, from: LowerBound | undefined): Source {
  return { ...source, from, relation: shapedSource({ ...source, from }, source.pinned?.relation) };
}

/**
 * @param writer Holds the rows still, where the source cannot be pinned.
 * @param staged The rows of the changed entities, if they have been found already.
 */
export async function readRowsOf(
  source: Omit<SilverSource, "incremental" | "events">,
  writer: Writer | undefined,
  staged?: Relation,
): Promise<SilverSource> {
  const { plan, stores, stored, relation, pinned, from, idle } = source;

  // An idle run only counts the rows that its lookback reads again, if it has one.
  const onlyCounts = idle.isIdle && !plan.reader.checksums;
  if (plan.reader.changedEntities && (stores.eventLog ?? stores.target).hasRows && !onlyCounts) {
    const found = plan.reader.changedEntities(source, relation, stored);
    const changed = staged ?? (writer ? await writer.stage(selectAll(found)) : found);
    const purpose = "The source rows of the entities that have changed";
    const incremental = step("incremental", purpose, [changed], everyRow(source, changed.name), where(IN_SOURCE));
    return { ...source, changed, incremental, events: incremental };
  }
  const rows = plan.reader.newRows(source, relation);
  const stable = pinned === undefined && writer ? selectAll(await writer.stage(rows)) : rows;
  const purpose = from
    ? "The source rows that have arrived since the watermark, less the lookback"
    : "The whole source";
  const incremental = step("incremental", purpose, [], stable);
  return { ...source, incremental, ...(await eventsOf(source, incremental, writer)) };
}

/** @param writer Given if the source log is to be written too, from the same rows. */
export async function eventsOf(
  source: BoundSource,
  incremental: Relation,
  writer?: Writer,
): Promise<Pick<SilverSource, "events" | "sourceLog">> {
  const [replay, log] = [source.plan.sourceLog, source.stores.sourceLog];
  if (!replay || !log) return { events: incremental };
  const { isTakenBack } = source.since ?? {};
  const reading = {
    ...source,
    incremental,
    log,
    isCorrecting: source.since !== undefined && !isTakenBack,
    isTakenBack,
  };
  const known = knownRows(reading, replay.group);
  const sourceLog = sourceLogOf(reading, writer ? await writer.reuse(known) : known);
  return { sourceLog, events: replay.events(sourceLog.rows, source.from === undefined) };
}

/** The source bound to the table's own strategy, as a first run would read it. */
export async function wholeSource(context: TableContext, stores: Stores): Promise<BoundSource> {
  const unread = { ...context, watermark: { value: null, isValid: false } };
  const shaped = await shapeSource(context, context.table);
  return withLastWrite(context, await bindSource(unread, context.table, stores, shaped));
}

/** The source as the first of two passes reads it, if it has versions of an entity that the target has never held. */
async function historicalLoad(
  context: TableContext,
  stores: Stores,
  shaped: ShapedSource,
): Promise<BoundSource | undefined> {
  const table = context.isSecondPass ? undefined : historicalLoadOf(context.table, shaped.columns);
  if (!table) return undefined;
  const source = await bindSource(context, table, stores, shaped);
  if (!stores.target.hasRows) return source;
  const unheld = unheldEntities(source, source.relation, source.stored);
  const { rows } = await context.warehouse.execute(
    withSteps([unheld], `SELECT 1 AS found FROM ${unheld.name} LIMIT 1`),
  );
  return rows.length > 0 ? source : undefined;
}

async function bindSource(
  context: TableContext,
  table: Table,
  stores: Stores,
  shaped: ShapedSource,
): Promise<BoundSource> {
  const { warehouse } = context;
  const { dialect } = warehouse;
  const { plan, writes } = planSource(dialect, table, shaped, context.now);
  const store = stores.eventLog ?? stores.target;
  const isCurrent =
    stores.eventLog || !keepsHistory(table) || plan.span ? "true" : dialect.name(table.versionColumns.current);
  const stored = { name: store.name, columns: store.columns, isCurrent };
  const watermark = await watermarkOf(context, stores.target);
  const from = await startOfRead(context, plan, stores, watermark);
  const pinned = await warehouse.pin(table.source);
  const reading = { dialect, table, plan, from };
  const relation = shapedSource(reading, pinned?.relation);
  const references = await referenceViewsOf(warehouse, table);
  return {
    ...reading,
    references,
    since: rereadOf(plan, context),
    writes,
    stores,
    watermark,
    stored,
    pinned,
    relation,
  };
}
