import { findNamed } from "../../base/names";
import { DELETED } from "../../formats/engine-columns";
import type { Table } from "../../model/table";
import type { Dialect } from "../../sql/dialect";
import { indent, selectList, withSteps } from "../../sql/layout";
import { systemText, type SourcePlan } from "../plan-source";
import type { Delivery } from "../strategies/row-order";
import { BATCH } from "../transform/template";
import type { SeenColumn } from "./source-binding";
import { IN_SOURCE } from "./versions";
import { isUsable, storedEntity, type Stored } from "./watermark";

/**
 * The deletes that no row announces. They are found among source rows, before the template and the expectations, so an
 * entity is not deleted because its row was left out.
 *
 * Each row has an `entity`, its `system_name` and the extract that it is `absent_from`. For the guard, it tells whether
 * the delete `is_new`, and how many entities were `alive` before it.
 */

export interface Inference {
  readonly dialect: Dialect;
  readonly table: Table;
  readonly plan: SourcePlan;
  /** With the columns that it has once it can take the batch. */
  readonly stored: Stored;
}

/** Over the step `incremental`. Each source system's extracts follow one another, and not another system's. */
export function extractAbsencesSql({ dialect, table, plan, stored }: Inference, extract: SeenColumn): string {
  const keepsEach = table.strategy.kind === "scd2_event_time";
  const system = plan.system?.sql ?? "''";
  const systemColumn = findNamed(stored.columns, table.key.sourceSystemColumn ?? "");
  const storedSystem =
    plan.system && systemColumn ? `coalesce(${plan.system.storedAs}, ${systemText(dialect, systemColumn)})` : "''";
  const remembered = [
    `${storedEntity(plan, stored.columns)} AS entity`,
    `${storedSystem} AS system_name`,
    `${dialect.name(extract.storedAs)} AS extract_id`,
    `coalesce(${DELETED}, false) AS is_deleted`,
  ];
  const beside = (neighbour: "lag" | "lead"): string => `${neighbour}(place) OVER (PARTITION BY entity ORDER BY place)`;
  // A table that keeps only the outcome of a run is not touched by a gap that a later extract has closed.
  const isEdge = (neighbour: "lag" | "lead"): string =>
    keepsEach ? `coalesce(abs(${beside(neighbour)} - place) > 1, true)` : `${beside(neighbour)} IS NULL`;
  const liveBefore = keepsEach
    ? "WHERE extract_id < first_id GROUP BY entity, system_name HAVING NOT max_by(is_deleted, extract_id)"
    : "WHERE NOT is_deleted";

  const steps = {
    delivered: [
      `SELECT ${plan.entity.sql} AS entity, ${system} AS system_name, ${extract.sql} AS extract_id`,
      `FROM incremental WHERE ${isUsable(dialect, plan)}`,
    ],
    known: [
      "SELECT s.*, f.first_id",
      `FROM (${indent(`${selectList(remembered)}\nFROM ${dialect.table(stored.name)} WHERE ${stored.isCurrent}`)}) s`,
      "JOIN (SELECT system_name, min(extract_id) AS first_id FROM delivered GROUP BY system_name) f",
      "  ON f.system_name = s.system_name",
    ],
    // The source may have dropped extracts that the stored rows came from.
    appearances: [
      "SELECT * FROM delivered",
      "UNION ALL",
      "SELECT entity, system_name, extract_id FROM known WHERE NOT is_deleted AND extract_id >= first_id",
    ],
    extracts: [
      "SELECT *, row_number() OVER (PARTITION BY system_name ORDER BY extract_id) AS place",
      "FROM (SELECT DISTINCT system_name, extract_id FROM appearances) listed",
    ],
    // Place 0 is all that came before the extracts that were read.
    places: [
      "SELECT a.entity, a.system_name, x.place",
      "FROM appearances a JOIN extracts x ON x.system_name = a.system_name AND x.extract_id = a.extract_id",
      "UNION",
      `SELECT entity, system_name, 0 FROM known ${liveBefore}`,
    ],
    stays: [`SELECT *, ${isEdge("lag")} AS enters, ${isEdge("lead")} AS leaves`, "FROM places"],
    census: [
      "SELECT system_name, place, gone + sum(come - gone) OVER (PARTITION BY system_name ORDER BY place) AS alive",
      "FROM (",
      "  SELECT system_name, place, count(CASE WHEN enters THEN 1 END) AS come, count(CASE WHEN leaves THEN 1 END) AS gone",
      "  FROM stays GROUP BY system_name, place",
      ") counted",
    ],
    recorded: [`SELECT DISTINCT entity${keepsEach ? ", extract_id" : ""} FROM known WHERE is_deleted`],
  };
  const items = ["s.entity", "s.system_name", "x.extract_id AS absent_from", "r.entity IS NULL AS is_new", "c.alive"];
  return withSteps(
    Object.fromEntries(Object.entries(steps).map(([name, lines]) => [name, lines.join("\n")])),
    [
      selectList(items),
      "FROM stays s",
      "JOIN extracts x ON x.system_name = s.system_name AND x.place = s.place + 1",
      "JOIN census c ON c.system_name = s.system_name AND c.place = s.place",
      `LEFT JOIN recorded r ON r.entity = s.entity${keepsEach ? " AND r.extract_id = x.extract_id" : ""}`,
      "WHERE s.leaves",
    ].join("\n"),
  );
}

/**
 * Over the deduplicated batch. An entity whose last version is closed is deleted. So is one of which the source has no
 * row left, and only that kind is guarded, since a source that is being filled again looks the same. Each row also has
 * the last version's dates, under their stored names.
 */
export function closedVersionsSql(
  { dialect, plan, stored }: Inference,
  { starts, ends }: Delivery & { kind: "versions" },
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

/** Outputs the source system, the extract, its new deletes and the entities alive before it, where there are absences. */
export function absenceTotalsSql(inferredDeletes: string): string {
  return [
    "SELECT system_name, absent_from, count(CASE WHEN is_new THEN 1 END) AS deletes, max(alive) AS alive",
    `FROM ${inferredDeletes} GROUP BY system_name, absent_from ORDER BY system_name, absent_from`,
  ].join("\n");
}
