import { findNamed } from "../../base/names";
import { DELETED, LAKEFLOW_COLUMNS, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { IS_ACCEPTED, LOG } from "../../formats/unified-event-log";
import { where } from "../../sql/conditions";
import { clauses, indent, selectList } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import { step, type Relation } from "../../sql/steps";
import { showTable } from "../../sql/table-name";
import type { DeleteInference, Reader, Reading, StoredRows } from "./reader";
import type { SeenColumn } from "./source-binding";
import { inSourceZone, isConverted, type Span } from "./source-dates";
import { isWanted, storedEntity, watermarkReader } from "./watermark";

/** The reader of a source of SCD2 versions, which change in place. */

type Dates = Record<keyof Span, SeenColumn>;

/** For a table that keeps each entity's present state. An entity whose last version is closed is deleted. */
export function latestVersionReader({ starts, ends }: Span): Reader {
  const dates = { starts: starts.converted, ends: ends.converted };
  return {
    ...versionReader,
    changedEntities: (reading, source, stored) =>
      changedEntities(reading, dates, source, stored, storedStates(storedOrNull(stored, dates.starts), stored)),
    inferredDeletes: goneEntities([dates.starts, dates.ends], dates.ends),
  };
}

/** For a table that keeps every version. A delete is only a version's end, so none is inferred. */
export function everyVersionReader(span: Span): Reader {
  return {
    ...versionReader,
    changedEntities: (reading, source, stored) =>
      changedEntities(reading, span, source, stored, storedVersions(reading, span, stored)),
  };
}

export const versionReader: Reader = { ...watermarkReader, appendsOnly: false, changesInPlace: true };

export function storedOrNull({ columns }: StoredRows, { storedAs }: SeenColumn): string {
  return findNamed(columns, storedAs) ? storedAs : "NULL";
}

/** False in the placeholder row of a stored entity that has no row left in the source. */
export const IN_SOURCE = `${SCRATCH_PREFIX}in_source`;

/**
 * Every version of the entities that have a new row, or a stored version that the source no longer has in that form.
 * Closing a version moves no watermark, so keys and dates are compared across both tables.
 */
function changedEntities(
  reading: Reading,
  { starts, ends }: Dates,
  source: string,
  stored: StoredRows,
  rows: StoredClaims,
): Relation {
  const { dialect, plan } = reading;
  const isNewRow = reading.from ? `CASE WHEN ${isWanted(reading)} THEN 1 ELSE 0 END` : "1";
  const dates = step(
    "version_dates",
    "The key and dates of each version, in the source and as stored",
    [],
    selectList([
      `${plan.entity.sql} AS entity`,
      `${starts.sql} AS starts_at`,
      `${ends.sql} AS ends_at`,
      "1 AS delivered",
      `${isNewRow} AS is_new`,
      "NULL AS claim",
    ]),
    `FROM ${source}`,
    "UNION ALL",
    `SELECT ${storedEntity(plan, stored.columns)}, ${rows.start}, ${storedOrNull(stored, ends)}, 0, 0, ${rows.claim}`,
    `FROM ${dialect.table(stored.name)}`,
    where(rows.among),
  );
  const versions = step(
    "compared_versions",
    "Each distinct version once. It is not delivered if the source no longer has it in that form",
    [dates],
    "SELECT entity, starts_at, max(delivered) AS delivered, max(is_new) AS is_new, max(claim) AS claim",
    `FROM ${dates.name} GROUP BY entity, starts_at, ends_at`,
  );
  const entities = step(
    "changed_entities",
    "The entities that have a new row, or a stored version that the source contradicts",
    [versions],
    `SELECT entity FROM ${versions.name} GROUP BY entity`,
    `HAVING max(is_new) = 1 OR ${rows.isStale}`,
  );
  return rowsOfEntities(reading, source, entities);
}

/** @param entities Has one row for each `entity`. */
export function rowsOfEntities({ dialect, plan }: Reading, source: string, entities: Relation): Relation {
  const keyed = step(
    "keyed_source",
    "The source's rows, with their entities",
    [],
    `SELECT *, ${plan.entity.sql} AS ${plan.entity.name}`,
    `FROM ${source}`,
  );
  return step(
    "changed_rows",
    "Every source row of those entities, and one empty row for an entity that has none left",
    [entities, keyed],
    selectList([
      ...plan.columns.map(({ name }) => `s.${dialect.name(name)}`),
      `e.entity AS ${plan.entity.name}`,
      `s.${plan.entity.name} IS NOT NULL AS ${IN_SOURCE}`,
    ]),
    `FROM ${entities.name} e`,
    `LEFT JOIN ${keyed.name} s ON s.${plan.entity.name} = e.entity`,
  );
}

/**
 * The entity and instant of each delete that a unified source has accepted. A late one removes the version with that
 * start. If that version was stored without a checksum, it would otherwise look like one that has expired.
 */
export function sourceDeletes(
  { dialect, table, plan }: Omit<Reading, "from">,
  starts: SeenColumn,
): Relation | undefined {
  if (!table.sourceMemory) return undefined;
  const { table: eventLog, sequence } = table.sourceMemory;
  const deletes = clauses(
    `SELECT *, ${dialect.name(sequence)} AS ${LAKEFLOW_COLUMNS.start} FROM ${dialect.table(eventLog)}`,
    where(IS_ACCEPTED, LOG.deleted),
  );
  return step(
    "source_deletes",
    "The deletes in the event log of the unified source",
    [],
    `SELECT DISTINCT ${plan.entity.sql} AS entity, ${starts.sql} AS starts_at`,
    `FROM (${indent(deletes)}) deletes`,
  );
}

interface StoredClaims {
  readonly among: string;
  readonly start: string;
  /** What a stored row asserts that the source could contradict, such as when it ends. */
  readonly claim: string;
  /** Over one entity's versions, of which those that the source lacks are not `delivered`. */
  readonly isStale: string;
}

/** A stored version that ended before the oldest one in the source has expired there, and is kept as it is. */
function storedVersions({ dialect, table }: Reading, { starts, ends }: Span, stored: StoredRows): StoredClaims {
  const { start, end, current } = table.versionColumns;
  const never = timestampValue(dialect, "9999-12-31 23:59:59");
  const storedEnd = isConverted(starts)
    ? `coalesce(${storedOrNull(stored, ends)}, ${inSourceZone(dialect, table, dialect.name(end))})`
    : dialect.name(end);
  return {
    among: stored.isCurrent,
    start: isConverted(starts) ? storedOrNull(stored, starts) : dialect.name(start),
    claim: `CASE WHEN ${dialect.name(current)} THEN ${never} ELSE ${storedEnd} END`,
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

/**
 * An entity whose last version is closed is deleted. So is one that has no row left in the source. Only the second kind
 * counts towards `max_delete_fraction`, since a source that is being reloaded looks the same.
 * @param kept The seen columns that a delete takes from the closed version.
 * @param ends Undefined if the source has no versions.
 */
export function goneEntities(kept: readonly SeenColumn[], ends: SeenColumn | undefined): DeleteInference {
  return {
    find({ dialect, plan }, stored, { deduplicated, changed }) {
      const alive = `SELECT count(*) FROM ${dialect.table(stored.name)} ${where(stored.isCurrent, `NOT ${DELETED}`)}`;
      return step(
        "inferred_deletes",
        "The entities whose last version is closed, or that have no row left in the source",
        [deduplicated, changed],
        `SELECT ${plan.entity.name} AS entity, ${kept.map(({ name, storedAs }) => `${name} AS ${storedAs}`).join(", ")},`,
        "  '' AS system_name, '' AS absent_from, false AS is_new, 0 AS alive",
        `FROM ${deduplicated.name} ${ends ? `WHERE ${ends.name} IS NOT NULL` : "WHERE 1 = 0"}`,
        changed &&
          clauses(
            "UNION ALL",
            `SELECT ${plan.entity.name}, ${kept.map(() => "NULL").join(", ")}, '', '', true, (${alive})`,
            `FROM ${changed.name} WHERE NOT ${IN_SOURCE}`,
          ),
      );
    },
    assignments: kept.map(({ storedAs }) => [storedAs, `a.${storedAs}`]),
    deletedAt: ends,
    explain: ({ source }) => [
      `${showTable(source)} has no row left of`,
      "If it is being filled again, run once that is done",
    ],
  };
}
