import type { Timestamp } from "../../base/time";
import { CONTENT_DIGEST, DELETED, DIFF_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { columnOperand, hashOf } from "../../formats/hashes";
import { SOURCE_LOG } from "../../formats/source-log";
import { keepsHistory } from "../../model/table";
import { allOf, anyOf, where } from "../../sql/conditions";
import { selectList } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import { step, type Relation } from "../../sql/steps";
import { isAfter, type LowerBound } from "../readers/lower-bound";
import type { SourcePlan } from "../readers/reader";
import { INFERRED } from "../readers/source-binding";
import { isUsable, storedEntity } from "../readers/watermark";
import { GROUP, IS_READ, IS_WITHDRAWN } from "../source-log/source-log";
import { orderBy } from "../transform/sort-keys";
import { byWholeExtracts, type RowRuns } from "./extract-runs";
import { CLOSES, RUN, eventOrder, mayDropWinners, replayedRuns, sourceNames, startOf, type RunReplay } from "./replay";
import { firstOf, nextClock, runOfArrival } from "./timeline";

/**
 * Deciding which run each source row belongs to: the first whose watermark reached it, unless the stored history shows
 * that another run read it first. That is so of a row that came late, one that was dated ahead of the clock, and one that
 * a run wrote before it was killed.
 */

const own = (name: string): string => SCRATCH_PREFIX + name;
export const ENTITY = own("row_entity");
/** The run that a row belongs to by its arrival alone. */
export const USUAL_RUN = own("usual_run");
export const STORED_START = own("stored_start");
const SHOWN_RUN = own("shown_run");
const IS_STORED = own("is_stored");
const FIRST_UNREAD = own("first_unread");
const RANK = own("rank");

/** Where each run's read started. The last is that of the run that is yet to come. */
export type Windows = readonly { readonly clock: Timestamp; readonly from: LowerBound | undefined }[];

/** For a source of events or extracts. */
export function eventRuns(replay: RunReplay, rows: Relation, windows: Windows): Relation {
  const { dialect, table, plan, restatement } = replay;
  const { arrival, instant } = plan.watermark;
  const runs = replayedRuns(replay);
  const unread = windows.map(
    ({ clock, from }) =>
      [from ? `NOT ${isAfter(dialect, arrival, from)}` : "false", timestampValue(dialect, clock)] as const,
  );
  // No stored version shows when a record of a golden table was read, so one that is new is read now.
  const pending = timestampValue(dialect, table.resolution ? restatement.now : null);
  const placed = step(
    "placed_rows",
    "With the first run whose watermark reached each, and the first that no longer read it",
    [rows],
    selectList([
      "*",
      `${plan.entity.sql} AS ${ENTITY}`,
      `coalesce(${runOfArrival(dialect, runs, arrival)}, ${pending}) AS ${USUAL_RUN}`,
      `${firstOf(unread, timestampValue(dialect, null))} AS ${FIRST_UNREAD}`,
      `false AS ${CLOSES.name}`,
    ]),
    `FROM ${rows.name}`,
    where(isUsable(dialect, { ...plan, ignored: undefined })),
  );
  const slot = nextClock(
    dialect,
    runs.map(({ clock }) => clock),
    STORED_START,
    restatement.now,
  );
  const firstAble = runOfArrival(dialect, runs, arrival, "newest");
  const couldRead = allOf([
    `coalesce(${firstAble} <= ${slot}, ${slot} = ${timestampValue(dialect, restatement.now)})`,
    `coalesce(${slot} < ${FIRST_UNREAD}, true)`,
    `coalesce(${instant} <= ${STORED_START} OR ${slot} = ${STORED_START}, true)`,
  ]);
  const isOlder = `${USUAL_RUN} < ${startOf(replay)} AND ${STORED_START} >= ${startOf(replay)}`;
  const isHistory = table.startsWithPassthrough && plan.versionStart && `${plan.versionStart.sql} = ${STORED_START}`;
  const isShown = anyOf([`(${couldRead})`, `(${isOlder})`, `${arrival} IS NULL`, isHistory || "false"]);
  const carried = [...sourceNames(replay), ENTITY, USUAL_RUN, FIRST_UNREAD, CLOSES.name];
  const dated = datedRows(replay, placed, carried, isShown, plan.ignored);
  return mayDropWinners(table) ? withoutShadowed(replay, dated, carried) : dated;
}

/**
 * The rows with their `RUN`. Those that no run has read yet are left out.
 * @param isShown Whether a row's stored version, which starts at `STORED_START`, decides its run.
 * @param ignored True of the rows that count only if they have such a version.
 */
export function datedRows(
  replay: RunReplay,
  rows: Relation,
  names: readonly string[],
  isShown: string,
  ignored?: string,
): Relation {
  const isDated = keepsHistory(replay.table) && !replay.table.resolution;
  const runs = isDated ? shownRuns(replay, rows, names, isShown) : undefined;
  const usual = runs?.usual ?? USUAL_RUN;
  const unshown = ignored === undefined ? usual : `CASE WHEN NOT (${ignored}) THEN ${usual} END`;
  const run = runs ? `coalesce(${runs.shown}, ${unshown})` : unshown;
  const from = runs?.rows ?? rows;
  const dated = step(
    "dated_rows",
    "With the run that each belongs to",
    [from],
    selectList([...names, `${run} AS ${RUN.name}`]),
    `FROM ${from.name}`,
  );
  return step(
    "read_rows",
    "Those that some run has read",
    [dated],
    `SELECT * FROM ${dated.name} WHERE ${RUN.name} IS NOT NULL`,
  );
}

function shownRuns(replay: RunReplay, rows: Relation, names: readonly string[], isShown: string): RowRuns {
  const covered = withStoredStarts(replay, rows, names);
  const runs = {
    rows: step(
      "shown_runs",
      "With that start, if it decides the row's run",
      [covered],
      selectList(["*", `CASE WHEN ${isShown} THEN ${STORED_START} END AS ${SHOWN_RUN}`]),
      `FROM ${covered.name}`,
    ),
    shown: SHOWN_RUN,
    usual: USUAL_RUN,
  };
  const { extract } = replay.plan.reader.inferredDeletes ?? {};
  return extract ? byWholeExtracts(replay, extract, runs) : runs;
}

/**
 * Each version stores the order of its last event, so the versions divide an entity's rows among them. A row is shown to
 * have been read for its version if it has that version's values, or is that last event.
 */
function withStoredStarts(replay: RunReplay, rows: Relation, names: readonly string[]): Relation {
  const { dialect, table, plan, output, before, span } = replay;
  const keys = eventOrder(replay).filter(
    ({ storedAs }) => storedAs !== CONTENT_DIGEST && storedAs !== INFERRED.storedAs,
  );
  const key = (index: number): string => own(`key_${index}`);
  const start = dialect.name(table.versionColumns.start);
  const [covering, hash] = [own("covering"), own("row_hash")];
  const operands = plan.tracked?.map((column) => columnOperand(dialect, column));
  const tracked =
    operands && table.changeHash ? hashOf(dialect, table.changeHash.algorithm, operands) : "CAST(NULL AS STRING)";
  // A source's version and its end have one start.
  const closes = span ? `${DELETED} AND ${span.ends.converted.storedAs} IS NOT NULL` : "false";
  const entity = storedEntity(plan, output.seen);
  const both = step(
    "rows_and_versions",
    "The source rows, and the last event of each stored version",
    [rows, before],
    selectList([
      ...names,
      ...keys.map(({ sql }, index) => `${sql} AS ${key(index)}`),
      `${tracked} AS ${hash}`,
      `false AS ${IS_STORED}`,
      `${timestampValue(dialect, null)} AS ${covering}`,
    ]),
    `FROM ${rows.name}`,
    "UNION ALL",
    selectList([
      ...names.map((name) => ({ [ENTITY]: entity, [CLOSES.name]: closes })[name] ?? "NULL"),
      ...keys.map(({ storedAs }) => dialect.name(storedAs)),
      "NULL",
      "true",
      start,
    ]),
    `FROM ${before.name}`,
  );
  const order = orderBy(dialect, [
    ...keys.map((each, index) => ({ ...each, sql: key(index) })),
    ...[CLOSES.name, IS_STORED].map((sql) => ({ sql, descending: true })),
  ]);
  const covered = step(
    "covered_rows",
    "With the start of the first version whose last event is not older",
    [both],
    `SELECT *, min(${covering}) OVER (PARTITION BY ${ENTITY} ORDER BY ${order} ROWS UNBOUNDED PRECEDING) AS ${covering}_start`,
    `FROM ${both.name}`,
  );
  const isLastEvent = allOf([
    ...keys.map(({ storedAs }, index) => `r.${key(index)} IS NOT DISTINCT FROM t.${dialect.name(storedAs)}`),
    span ? `r.${CLOSES.name} = t.${own("ended")}` : "true",
  ]);
  const hasItsValues = `r.${hash} = t.${DIFF_HASH} AND NOT r.${CLOSES.name} AND NOT t.${own("ended")}`;
  return step(
    "shown_rows",
    "That start stays if the row is that event, or has its values",
    [covered, before],
    selectList([
      ...names.map((name) => `r.${name}`),
      `CASE WHEN (${isLastEvent}) OR (${hasItsValues}) THEN t.${start} END AS ${STORED_START}`,
    ]),
    `FROM ${covered.name} r`,
    `LEFT JOIN (SELECT *, ${entity} AS ${ENTITY}, ${closes} AS ${own("ended")} FROM ${before.name}) t`,
    `  ON t.${ENTITY} = r.${ENTITY} AND t.${start} = r.${covering}_start`,
    `WHERE NOT r.${IS_STORED}`,
  );
}

/**
 * The lookback reads a row again, and if that one is dropped, it still outranks an older event that arrives meanwhile.
 * The older one is applied by the first run that reads it without the other, if there is any.
 */
function withoutShadowed(replay: RunReplay, rows: Relation, names: readonly string[]): Relation {
  const { dialect, plan } = replay;
  const [outranked, shadowEnds] = [own("is_outranked"), own("shadow_ends")];
  const never = timestampValue(dialect, "9999-12-31 23:59:59");
  const ranked = step(
    "ranked_rows",
    "Each entity's rows, counted from the newest",
    [rows],
    `SELECT *, row_number() OVER (PARTITION BY ${ENTITY} ORDER BY ${orderBy(dialect, plan.ranking)}, ${RUN.name} DESC) AS ${RANK}`,
    `FROM ${rows.name}`,
  );
  const marked = step(
    "outranked_rows",
    "Whether an earlier run has read a newer one",
    [ranked],
    `SELECT *, min(${RUN.name}) OVER (PARTITION BY ${ENTITY} ORDER BY ${RANK}) < ${RUN.name} AS ${outranked}`,
    `FROM ${ranked.name}`,
  );
  const shadows = step(
    "shadows",
    "For each of those, the first run that reads none of the newer ones",
    [marked],
    `SELECT o.${ENTITY}, o.${RANK}, max(coalesce(n.${FIRST_UNREAD}, ${never})) AS ${shadowEnds}`,
    `FROM ${marked.name} o JOIN ${marked.name} n ON n.${ENTITY} = o.${ENTITY} AND n.${RANK} < o.${RANK} AND n.${RUN.name} <= o.${RUN.name}`,
    `WHERE o.${outranked} GROUP BY o.${ENTITY}, o.${RANK}`,
  );
  const isDelayed = `s.${shadowEnds} > r.${RUN.name}`;
  return step(
    "unshadowed_rows",
    "It moves to that run, if that one still reads it",
    [marked, shadows],
    selectList([
      ...names.map((name) => `r.${name}`),
      `CASE WHEN ${isDelayed} THEN s.${shadowEnds} ELSE r.${RUN.name} END AS ${RUN.name}`,
    ]),
    `FROM ${marked.name} r LEFT JOIN ${shadows.name} s ON s.${ENTITY} = r.${ENTITY} AND s.${RANK} = r.${RANK}`,
    `WHERE NOT coalesce(${isDelayed} AND s.${shadowEnds} >= coalesce(r.${FIRST_UNREAD}, ${timestampValue(dialect, replay.restatement.now)}), false)`,
  );
}

/** For a table with a source log: each run works its events out from the rows that had arrived by then. */
export function loggedEventRuns(
  replay: RunReplay,
  known: Relation,
  events: NonNullable<SourcePlan["sourceLog"]>["events"],
): Relation {
  const { dialect, plan, restatement } = replay;
  const run = `coalesce(${runOfArrival(dialect, replayedRuns(replay), plan.watermark.arrival)}, ${timestampValue(dialect, restatement.now)})`;
  const placed = step(
    "placed_rows",
    "With the first run whose watermark reached each",
    [known],
    `SELECT *, ${run} AS ${USUAL_RUN} FROM ${known.name}`,
  );
  const names = [
    ...plan.columns.map(({ name }) => dialect.name(name)),
    ...Object.values(SOURCE_LOG),
    IS_READ,
    IS_WITHDRAWN,
  ];
  const soFar = step(
    "rows_so_far",
    "For each run that read a row of an entity, all of its rows until then",
    [placed],
    selectList([
      ...names.map((name) => `r.${name}`),
      `r.${GROUP} || ${dialect.timestampText(`p.${USUAL_RUN}`)} AS ${GROUP}`,
      `p.${USUAL_RUN} AS ${RUN.name}`,
    ]),
    `FROM ${placed.name} r`,
    `JOIN (SELECT DISTINCT ${GROUP}, ${USUAL_RUN} FROM ${placed.name}) p ON p.${GROUP} = r.${GROUP} AND p.${USUAL_RUN} >= r.${USUAL_RUN}`,
  );
  const worked = events(soFar, true, RUN);
  return step("read_rows", "The events of each run", [worked], `SELECT *, false AS ${CLOSES.name} FROM ${worked.name}`);
}
