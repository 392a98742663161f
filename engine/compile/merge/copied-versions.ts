import type { Timestamp } from "../../base/time";
import { DELETED, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { indent, selectList } from "../../sql/layout";
import { seenColumn, type SourceVersions } from "../readers/source-binding";
import { retractedSql, type Span } from "../readers/versions";
import { storedEntity } from "../readers/watermark";
import { datedVersionsMerge } from "./dated-versions";
import { ENDS_AT, STARTS_AT } from "./history-builder";
import { anyDiffers, anyOf, rowColumns, versionColumns } from "./merge-input";
import type { Merge } from "./merge-statement";
import type { WriteInput } from "./writes";

const IS_FRESH = `${SCRATCH_PREFIX}is_fresh`;
const LATEST_END = `${SCRATCH_PREFIX}latest_end`;

/**
 * The batch has every version that the source holds of its entities. One that is stored keeps its values unless the
 * source has changed or delivered it again, so that today's reference data stays out of the past. It keeps them too if
 * its new row was filtered out or rejected. Its dates always follow the source.
 */
export function copiedVersionsMerge(
  input: WriteInput,
  { starts, ends, isLakeflow }: Span & Pick<SourceVersions, "isLakeflow">,
  openEnd: Timestamp,
): Merge {
  const { dialect, table, output, source, batch } = input;
  const { start, end, current } = versionColumns(input);
  const entity = storedEntity(source, output.seen);
  const deletes = input.touched && retractedSql({ dialect, table, plan: source }, starts);
  const retracted =
    deletes &&
    `SELECT * FROM (${indent(deletes)}) d\nWHERE entity IN (SELECT ${source.entity.name} FROM (${indent(input.touched)}) touched)`;
  const isOurs = [
    `${entity} IN (SELECT entity FROM spans${retracted ? " UNION ALL SELECT entity FROM retracted" : ""})`,
    // A template over the views may give two of the source's keys one hash.
    ...(entity === PK_HASH ? [] : [`${PK_HASH} IN (SELECT ${PK_HASH} FROM ${batch} b)`]),
  ];
  const delivered = output.seen.filter(({ name }) => name !== ends.storedAs).map(({ name }) => dialect.name(name));
  const isUnchanged = input.redo ? "false" : `NOT (${anyDiffers(delivered)})`;
  const storedEnd = `CASE WHEN s.entity IS NOT NULL THEN s.ends_at WHEN NOT t.${current} THEN t.${end} END`;
  const kept = {
    [DELETED]: `coalesce(t.${DELETED}, false)`,
    [starts.storedAs]: `t.${start}`,
    [ends.storedAs]: `CASE WHEN s.entity IS NULL THEN t.${ends.storedAs} ELSE s.ends_at END`,
  };
  const entityName = source.entity.name;
  const inOrder = `PARTITION BY ${PK_HASH} ORDER BY ${starts.storedAs}`;
  const arrival = seenColumn(dialect, source.watermark);
  const overlaps = `o.entity = t.${entityName} AND (t.${current} OR o.starts_at < t.${end}) AND coalesce(o.ends_at > t.${start}, true)`;
  // Retention drops rows by their arrival, so a version may go while a correction of an earlier one stays.
  const hasExpired = `coalesce(t.${dialect.name(arrival.storedAs)} < oldest.arrived, true) AND NOT EXISTS (SELECT 1 FROM spans o WHERE ${overlaps})`;
  const isOlder = anyOf([
    "oldest.entity IS NULL",
    `t.${start} < oldest.starts_at`,
    ...(isLakeflow ? [] : [hasExpired]),
  ]);
  const stays = ["s.entity IS NOT NULL", retracted ? `r.entity IS NULL AND (${isOlder})` : isOlder];
  const histories = {
    ...(retracted ? { retracted } : {}),
    spans: `SELECT ${entityName} AS entity, ${starts.name} AS starts_at, ${ends.name} AS ends_at, ${arrival.sql} AS arrived\nFROM (${indent(input.deduplicated)}) deduplicated`,
    oldest: "SELECT entity, min(starts_at) AS starts_at, min(arrived) AS arrived FROM spans GROUP BY entity",
    stored: `SELECT *, ${entity} AS ${entityName} FROM ${dialect.table(table.target)}\nWHERE ${isOurs.join(" OR ")}`,
    candidates: [
      selectList([...rowColumns(input, "b"), `b.${ends.storedAs} AS ${LATEST_END}`, `true AS ${IS_FRESH}`]),
      `FROM ${batch} b`,
      `LEFT JOIN stored t ON t.${PK_HASH} = b.${PK_HASH} AND t.${start} = b.${starts.storedAs}`,
      `WHERE t.${PK_HASH} IS NULL OR NOT (${isUnchanged})`,
      "UNION ALL",
      selectList([...rowColumns(input, "t", kept), storedEnd, "false"]),
      "FROM stored t",
      `LEFT JOIN spans s ON s.entity = t.${entityName} AND s.starts_at = t.${start}`,
      `LEFT JOIN oldest ON oldest.entity = t.${entityName}`,
      ...(retracted ? [`LEFT JOIN retracted r ON r.entity = t.${entityName} AND r.starts_at = t.${start}`] : []),
      `WHERE ${anyOf(stays)}`,
    ].join("\n"),
    chosen: `SELECT * FROM candidates\nQUALIFY row_number() OVER (PARTITION BY ${PK_HASH}, ${starts.storedAs} ORDER BY ${IS_FRESH} DESC) = 1`,
    // A version ends where the next begins, even if the source never closed it.
    wanted: [
      `SELECT *, ${starts.storedAs} AS ${STARTS_AT},`,
      `  least(${LATEST_END}, lead(${starts.storedAs}) OVER (${inOrder})) AS ${ENDS_AT}`,
      "FROM chosen",
    ].join("\n"),
  };
  return datedVersionsMerge(input, histories, openEnd);
}
