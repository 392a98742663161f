import { findNamed } from "../../base/names";
import { DELETED, LAKEFLOW_COLUMNS, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { IS_ACCEPTED, LOG } from "../../formats/unified-event-log";
import { indent, selectList, withSteps } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import type { Delivery } from "../strategies/row-order";
import type { SeenColumn } from "./source-binding";
import { everyRow, isNew, storedEntity, type Reading, type Stored } from "./watermark";

/** Reading a source whose versions change in place. */

/** False in the one row that stands for a stored entity of which the source has nothing left. */
export const IN_SOURCE = `${SCRATCH_PREFIX}in_source`;

/**
 * Every version of the entities that have a new row, or a stored version that the source no longer has in that form.
 * Closing a version moves no watermark, so keys and dates are compared across both tables.
 */
export function touchedVersionsSql(
  reading: Reading,
  { starts, ends }: Delivery & { kind: "versions" },
  source: string,
  stored: Stored,
): string {
  const { dialect, table, plan } = reading;
  const kept = ({ storedAs }: SeenColumn): string => (findNamed(stored.columns, storedAs) ? storedAs : "NULL");
  const rows =
    table.strategy.kind === "scd2_passthrough" ? storedVersions(reading) : storedStates(kept(starts), stored);
  const dates = [
    `SELECT ${plan.entity.sql} AS entity, ${starts.sql} AS starts_at, ${ends.sql} AS ends_at,`,
    `  1 AS delivered, CASE WHEN ${isNew(reading)} THEN 1 ELSE 0 END AS is_new, NULL AS claim`,
    `FROM ${source}`,
    "UNION ALL",
    `SELECT ${storedEntity(plan, stored.columns)}, ${rows.start}, ${kept(ends)}, 0, 0, ${rows.claim}`,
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

interface StoredRows {
  readonly among: string;
  readonly start: string;
  /** What a row says that the source could contradict. */
  readonly claim: string;
  /** Over one entity's versions, of which those that the source lacks are not `delivered`. */
  readonly isStale: string;
}

/** What ended before all that the source still holds is kept as it is. */
function storedVersions({ dialect, table }: Reading): StoredRows {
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
function storedStates(start: string, stored: Stored): StoredRows {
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
