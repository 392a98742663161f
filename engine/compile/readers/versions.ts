import { findNamed } from "../../base/names";
import { DELETED, LAKEFLOW_COLUMNS, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { IS_ACCEPTED, LOG } from "../../formats/unified-event-log";
import { indent, selectList, withSteps } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import { showTable } from "../../sql/table-name";
import { BATCH } from "../transform/template";
import type { Reader, Reading, StoredRows } from "./reader";
import type { SeenColumn } from "./source-binding";
import { everyRow, isNew, storedEntity, watermarkReader } from "./watermark";

/** The reader of a source of SCD2 versions, which change in place. */

/** When a source's version starts and ends. */
export interface Span {
  readonly starts: SeenColumn;
  readonly ends: SeenColumn;
}

/** For a table that keeps each entity's present state. An entity whose last version is closed is deleted. */
export function latestVersionReader(span: Span): Reader {
  return {
    ...everyVersionReader(span),
    changedEntities: (reading, source, stored) =>
      changedEntities(reading, span, source, stored, storedStates(storedOrNull(stored, span.starts), stored)),
    inferredDeletes: {
      find: (reading, stored, changed) => closedVersions(reading, stored, span, changed),
      assignments: [span.starts, span.ends].map(({ storedAs }) => [storedAs, `a.${storedAs}`]),
      deletedAt: span.ends,
      explain: ({ source }) => [
        `${showTable(source)} has no row left of`,
        "If it is being filled again, run once that is done",
      ],
    },
  };
}

/** For a table that keeps every version. A delete is only a version's end, so none is inferred. */
export function everyVersionReader(span: Span): Reader {
  return {
    ...watermarkReader,
    appendsOnly: false,
    changesInPlace: true,
    changedEntities: (reading, source, stored) =>
      changedEntities(reading, span, source, stored, storedVersions(reading)),
  };
}

function storedOrNull({ columns }: StoredRows, { storedAs }: SeenColumn): string {
  return findNamed(columns, storedAs) ? storedAs : "NULL";
}

/** False in the one row that stands for a stored entity of which the source has nothing left. */
export const IN_SOURCE = `${SCRATCH_PREFIX}in_source`;

/**
 * Every version of the entities that have a new row, or a stored version that the source no longer has in that form.
 * Closing a version moves no watermark, so keys and dates are compared across both tables.
 */
function changedEntities(
  reading: Reading,
  { starts, ends }: Span,
  source: string,
  stored: StoredRows,
  rows: StoredClaims,
): string {
  const { dialect, plan } = reading;
  const dates = [
    `SELECT ${plan.entity.sql} AS entity, ${starts.sql} AS starts_at, ${ends.sql} AS ends_at,`,
    `  1 AS delivered, CASE WHEN ${isNew(reading)} THEN 1 ELSE 0 END AS is_new, NULL AS claim`,
    `FROM ${source}`,
    "UNION ALL",
    `SELECT ${storedEntity(plan, stored.columns)}, ${rows.start}, ${storedOrNull(stored, ends)}, 0, 0, ${rows.claim}`,
    `FROM ${dialect.table(stored.name)} WHERE ${rows.among}`,
  ].join("\n");
  const versions = [
    "SELECT entity, starts_at, max(delivered) AS delivered, max(is_new) AS is_new, max(claim) AS claim",
    "FROM dates GROUP BY entity, starts_at, ends_at",
  ].join("\n");
  const retracted = retractedSql(reading, starts);
  const touched = [
    `SELECT entity FROM versions GROUP BY entity\nHAVING max(is_new) = 1 OR ${rows.isStale}`,
    ...(retracted
      ? [
          `SELECT v.entity FROM versions v\nJOIN (${indent(retracted)}) r ON r.entity = v.entity AND r.starts_at = v.starts_at\nWHERE v.delivered = 0`,
        ]
      : []),
  ].join("\nUNION\n");
  const keyed = `SELECT *, ${plan.entity.sql} AS ${plan.entity.name} FROM ${source}`;
  const items = [
    ...plan.columns.map(({ name }) => `s.${dialect.name(name)}`),
    `touched.entity AS ${plan.entity.name}`,
    `s.${plan.entity.name} IS NOT NULL AS ${IN_SOURCE}`,
  ];
  return withSteps(
    { dates, versions, touched },
    `${selectList(items)}\nFROM touched\nLEFT JOIN (${indent(keyed)}) s ON s.${plan.entity.name} = touched.entity`,
  );
}

/**
 * The entity and instant of each delete that a unified source has accepted. One that comes late takes away a version of
 * that very start, which looks no different from one that has expired.
 */
export function retractedSql({ dialect, table, plan }: Omit<Reading, "from">, starts: SeenColumn): string | undefined {
  if (!table.sourceMemory) return undefined;
  const { table: eventLog, sequence } = table.sourceMemory;
  const deletes = `SELECT *, ${dialect.name(sequence)} AS ${LAKEFLOW_COLUMNS.start} FROM ${dialect.table(eventLog)}\nWHERE ${IS_ACCEPTED} AND ${LOG.deleted}`;
  return `SELECT DISTINCT ${plan.entity.sql} AS entity, ${starts.sql} AS starts_at\nFROM (${indent(deletes)}) deletes`;
}

interface StoredClaims {
  readonly among: string;
  readonly start: string;
  /** What a row says that the source could contradict. */
  readonly claim: string;
  /** Over one entity's versions, of which those that the source lacks are not `delivered`. */
  readonly isStale: string;
}

/** What ended before all that the source still holds is kept as it is. */
function storedVersions({ dialect, table }: Reading): StoredClaims {
  const { start, end, current } = table.versionColumns;
  const never = timestampValue(dialect, "9999-12-31 23:59:59");
  return {
    among: "true",
    start: dialect.name(start),
    claim: `CASE WHEN ${dialect.name(current)} THEN ${never} ELSE ${dialect.name(end)} END`,
    isStale: "max(CASE WHEN delivered = 0 THEN claim END) > min(CASE WHEN delivered = 1 THEN starts_at END)",
  };
}

/** An entity that the source lacks altogether matters only if it is live, and came from this source. */
function storedStates(start: string, stored: StoredRows): StoredClaims {
  return {
    among: stored.isCurrent,
    start,
    claim: `CASE WHEN NOT ${DELETED} AND ${start} IS NOT NULL THEN 1 END`,
    isStale: "min(delivered) = 0 AND (max(delivered) = 1 OR max(claim) = 1)",
  };
}

export function touchedRowsSql(reading: Reading, touched: string): string {
  return `${everyRow(reading, `(${indent(touched)}) touched`)}\nWHERE ${IN_SOURCE}`;
}

/**
 * Over the deduplicated batch. An entity whose last version is closed is deleted. So is one of which the source has no
 * row left, and only that kind is guarded, since a source that is being filled again looks the same. Each row also has
 * the last version's dates, under their stored names.
 */
function closedVersions(
  { dialect, plan }: Reading,
  stored: StoredRows,
  { starts, ends }: Span,
  touched: string | undefined,
): string {
  const live = `${dialect.table(stored.name)} WHERE ${stored.isCurrent} AND NOT ${DELETED}`;
  const closed = [
    `SELECT ${plan.entity.name} AS entity, ${starts.name} AS ${starts.storedAs}, ${ends.name} AS ${ends.storedAs},`,
    "  '' AS system_name, '' AS absent_from, false AS is_new, 0 AS alive",
    `FROM ${BATCH} WHERE ${ends.name} IS NOT NULL`,
  ];
  if (touched === undefined) return closed.join("\n");
  return [
    ...closed,
    "UNION ALL",
    `SELECT ${plan.entity.name}, NULL, NULL, '', '', true, (SELECT count(*) FROM ${live})`,
    `FROM (${indent(touched)}) touched WHERE NOT ${IN_SOURCE}`,
  ].join("\n");
}
