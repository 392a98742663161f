import { IS_ACCEPTED, LOG, SET_ASIDE, loggedArrival } from "../../formats/unified-event-log";
import { allOf, anyOf, where } from "../../sql/conditions";
import type { Column } from "../../sql/data-type";
import { selectList } from "../../sql/layout";
import type { Relation } from "../../sql/steps";
import {
  AGAIN,
  ARRIVED,
  ROW,
  flowStep,
  hasArrived,
  loggedFlowRows,
  sourceName,
  type FlowReading,
} from "../readers/several-sources";
import { FAULT } from "../transform/mapping/map-flow";
import type { UnifiedLog } from "./unified-log";

/**
 * Applying raw rows that were corrected in place, under `--since`. Such a row looks like a new event, and the event log
 * still has what it was before. A logged event counts as replaced if the source has lost it, and has gained a row of its
 * entity that arrived with it or has its sequence.
 */

export interface Corrections {
  /** The mapped rows. Of those that deduplication has set aside, only corrections are left. */
  readonly rows: Relation;
  /** Entries that set the replaced events aside. */
  readonly replaced?: Relation;
}

const IS_SET_ASIDE = `logged.${LOG.status} IN ('${SET_ASIDE.join("', '")}')`;

/** @param read Every row that was read, with its `ROW`. */
export function correctionsOf(
  log: UnifiedLog,
  reading: FlowReading,
  read: Relation,
  mapped: Relation & { readonly columns: readonly Column[] },
): Corrections {
  const { dialect, table } = log;
  const { since, eventLog, flow } = reading;
  if (since === undefined || eventLog === undefined) return { rows: mapped };
  const same = (names: readonly string[], operator: string): string[] =>
    names.map((name) => `g.${dialect.name(name)} ${operator} r.${dialect.name(name)}`);
  const ownEntries = `${loggedFlowRows(reading, ["row", "status", "write", "again"])} ON logged.${LOG.row} = r.${ROW}`;
  const gone = flowStep(
    reading,
    "gone",
    "The accepted events that should have been read again, and that the source no longer has",
    [read],
    `SELECT * FROM ${eventLog} g`,
    `ANTI JOIN ${read.name} r ON r.${ROW} = g.${LOG.row}`,
    where(
      `${LOG.source} = ${sourceName(dialect, flow)}`,
      IS_ACCEPTED,
      `(${hasArrived(dialect, loggedArrival(), { value: since, inclusive: true })})`,
    ),
  );
  // The write of a row that was mapped again says nothing of its age, unless it was replaced and is now back.
  const isNewer = `CASE WHEN logged.${LOG.again} THEN ${IS_SET_ASIDE} ELSE coalesce(logged.${LOG.write} > g.${LOG.write}, true) END`;
  const takesItsPlace = anyOf([
    `${loggedArrival("g.")} = r.${ARRIVED}`,
    // A delete wins a tie, so one that retention has dropped must not give way.
    allOf([...same(table.sequence, "IS NOT DISTINCT FROM"), `(NOT g.${LOG.deleted} OR g.${LOG.readTo} IS NULL)`]),
  ]);
  const pairs = flowStep(
    reading,
    "corrections",
    "Each of those, with the rows that have taken its place",
    [gone, mapped],
    `SELECT g.${LOG.row} AS replaced_row, r.${ROW} AS correcting_row`,
    `FROM ${mapped.name} r`,
    `JOIN ${gone.name} g ON ${allOf(same(table.keys, "="))}`,
    `LEFT JOIN ${ownEntries}`,
    where(`r.${FAULT} IS NULL`, isNewer, `(${takesItsPlace})`),
  );
  const isCorrection = "c.correcting_row IS NOT NULL";
  const rows = flowStep(
    reading,
    "corrected",
    "A correction is not deduplicated, since it repeats the event that it replaces",
    [mapped, pairs],
    selectList(
      mapped.columns.map(({ name }) =>
        name === AGAIN ? `r.${AGAIN} OR ${isCorrection} AS ${AGAIN}` : `r.${dialect.name(name)}`,
      ),
    ),
    `FROM ${mapped.name} r`,
    `LEFT JOIN (SELECT DISTINCT correcting_row FROM ${pairs.name}) c ON c.correcting_row = r.${ROW}`,
    `LEFT JOIN ${ownEntries}`,
    `WHERE ${isCorrection} OR NOT coalesce(${IS_SET_ASIDE}, false)`,
  );
  return { rows, replaced: replacedEntries(log, reading, gone, pairs) };
}

function replacedEntries(
  { columns, lastWrite }: UnifiedLog,
  reading: FlowReading,
  gone: Relation,
  pairs: Relation,
): Relation {
  const changed: Record<string, string> = {
    [LOG.status]: "'superseded'",
    [LOG.write]: `CAST(${lastWrite + 1} AS BIGINT)`,
    [LOG.again]: "true",
    ...Object.fromEntries([LOG.deleted, LOG.hash, LOG.recipe, LOG.reason].map((name) => [name, "NULL"])),
  };
  return flowStep(
    reading,
    "replaced_entries",
    "The replaced events are superseded, and lose their values",
    [gone, pairs],
    selectList([...Object.values(LOG).map((name) => changed[name] ?? name), ...columns.map(() => "NULL")]),
    `FROM ${gone.name} WHERE ${LOG.row} IN (SELECT replaced_row FROM ${pairs.name})`,
  );
}
