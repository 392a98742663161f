import { findNamed } from "../../base/names";
import { DELETED } from "../../formats/engine-columns";
import { indent, selectList, withSteps } from "../../sql/layout";
import { showTable } from "../../sql/table-name";
import type { Reader, Reading, StoredRows } from "./reader";
import { INFERRED, systemText, type SeenColumn } from "./source-binding";
import { isNew, isUsable, storedEntity, watermarkReader } from "./watermark";

/** The reader of full extracts: each value of one column is a complete copy of the source. */

interface Extracts {
  readonly extract: SeenColumn;
  /** Whether a gap counts as a delete even if a later extract of the same batch has the entity again. */
  readonly keepsEveryGap: boolean;
}

export function extractsReader(extracts: Extracts): Reader {
  const { extract, keepsEveryGap } = extracts;
  return {
    appendsOnly: false,
    changesInPlace: false,
    // An absence shows only in a whole extract, so each is read whole, from the oldest that has a new row.
    newRows(reading, source) {
      const rows = watermarkReader.newRows(reading, source);
      if (!reading.from) return rows;
      return `${rows}\n  OR ${extract.sql} >= (SELECT min(${extract.sql}) FROM ${source} WHERE ${isNew(reading)})`;
    },
    inferredDeletes: {
      find: (reading, stored) => absentEntities(reading, stored, extracts),
      assignments: [[INFERRED.storedAs, "true"]],
      extract,
      explain: ({ snapshotColumn, source }, system, value) => [
        `The extract ${snapshotColumn} = ${value}${system ? ` from ${system}` : ""} in ${showTable(source)} lacks`,
        `If it was cut off, load the rest or delete it${keepsEveryGap ? "" : ", or wait for a whole one"}`,
      ],
    },
  };
}

/** Over the step `incremental`. Each source system's extracts follow one another, and not another system's. */
function absentEntities(
  { dialect, table, plan }: Reading,
  stored: StoredRows,
  { extract, keepsEveryGap }: Extracts,
): string {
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
    keepsEveryGap ? `coalesce(abs(${beside(neighbour)} - place) > 1, true)` : `${beside(neighbour)} IS NULL`;
  const liveBefore = keepsEveryGap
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
    recorded: [`SELECT DISTINCT entity${keepsEveryGap ? ", extract_id" : ""} FROM known WHERE is_deleted`],
  };
  const items = ["s.entity", "s.system_name", "x.extract_id AS absent_from", "r.entity IS NULL AS is_new", "c.alive"];
  return withSteps(
    Object.fromEntries(Object.entries(steps).map(([name, lines]) => [name, lines.join("\n")])),
    [
      selectList(items),
      "FROM stays s",
      "JOIN extracts x ON x.system_name = s.system_name AND x.place = s.place + 1",
      "JOIN census c ON c.system_name = s.system_name AND c.place = s.place",
      `LEFT JOIN recorded r ON r.entity = s.entity${keepsEveryGap ? " AND r.extract_id = x.extract_id" : ""}`,
      "WHERE s.leaves",
    ].join("\n"),
  );
}
