import { findNamed } from "../../base/names";
import { COMMENTS } from "../../formats/comments";
import { LAKEFLOW_COLUMNS, UNIFIED_AT, WRITE_SEQUENCE } from "../../formats/engine-columns";
import { encodeHistory } from "../../formats/history-property";
import { eventLogBeside } from "../../formats/table-names";
import { OWN_COLUMNS } from "../../formats/unified-event-log";
import { DELETION_VECTORS, columnSpec, type ColumnSpec, type TableSpec } from "../../model/table-spec";
import type { UnifiedTable } from "../../model/unified-table";
import { BIGINT, TIMESTAMP, type DataType } from "../../sql/data-type";

/**
 * A sequence column that is not in the schema takes its type from the sources, so the first run adds the version
 * columns.
 */
export function unifiedSpecs(table: UnifiedTable): [target: TableSpec, eventLog: TableSpec] {
  const declared = table.columns.map(columnSpec);
  const dating = findNamed(declared, table.sequence[0]);
  const identity = {
    algorithm: "SHA2-256",
    key: table.keys.map((name) => name.toLowerCase()),
    history: encodeHistory({ kind: "unified", sequence: table.sequence[0], runtime: table.runtime }),
  } as const;
  const writeSequence = {
    name: WRITE_SEQUENCE,
    type: BIGINT,
    comment: COMMENTS.writeSequence,
  };
  return [
    {
      name: table.target,
      comment: table.description,
      columns: [
        ...declared,
        { name: UNIFIED_AT, type: TIMESTAMP, comment: COMMENTS.unifiedAt },
        ...(dating ? unifiedVersionColumns(dating.type) : []),
        ...(table.runtime === "engine" ? [writeSequence] : []),
      ],
      properties: table.properties,
      clusterBy: table.clusterBy,
      identity,
    },
    {
      name: eventLogBeside(table.target),
      comment: COMMENTS.unifiedEventLog(table.target.name),
      // Delta keeps statistics for the first 32 columns only.
      columns: [...OWN_COLUMNS, ...declared],
      properties: DELETION_VECTORS,
      clusterBy: [],
      identity,
    },
  ];
}

export function unifiedVersionColumns(type: DataType): ColumnSpec[] {
  return [
    { name: LAKEFLOW_COLUMNS.start, type, comment: COMMENTS.unifiedStart },
    { name: LAKEFLOW_COLUMNS.end, type, comment: COMMENTS.unifiedEnd },
  ];
}
