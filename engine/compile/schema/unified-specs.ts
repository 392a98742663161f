import { findNamed } from "../../base/names";
import { LAKEFLOW_COLUMNS, UNIFIED_AT, WRITE_SEQUENCE } from "../../formats/engine-columns";
import { eventLogBeside } from "../../formats/table-names";
import { OWN_COLUMNS } from "../../formats/unified-event-log";
import { columnSpec, type ColumnSpec, type TableSpec } from "../../model/table-spec";
import type { UnifiedTable } from "../../model/unified-table";
import { BIGINT, TIMESTAMP, type DataType } from "../../sql/data-type";
import { DELETION_VECTORS, UNIFIED_HISTORY } from "./table-spec";

/** The type of a sequence that is not in the schema is the sources', so then the first run adds the version columns. */
export function unifiedSpecs(table: UnifiedTable): [target: TableSpec, eventLog: TableSpec] {
  const declared = table.columns.map(columnSpec);
  const dating = findNamed(declared, table.sequence[0]);
  const identity = {
    algorithm: "SHA2-256",
    key: table.keys.map((name) => name.toLowerCase()),
    history: `${UNIFIED_HISTORY}(${table.sequence[0].toLowerCase()}) on the ${table.runtime} runtime`,
  } as const;
  const turn = {
    name: WRITE_SEQUENCE,
    type: BIGINT,
    comment: "The last write to the memory that this version reflects",
  };
  return [
    {
      name: table.target,
      comment: table.description,
      columns: [
        ...declared,
        { name: UNIFIED_AT, type: TIMESTAMP, comment: "When a run last wrote this version, in UTC" },
        ...(dating ? versionColumns(dating.type) : []),
        ...(table.runtime === "engine" ? [turn] : []),
      ],
      properties: table.properties,
      clusterBy: table.clusterBy,
      identity,
    },
    {
      name: eventLogBeside(table.target),
      comment: `Every source row that ${table.target.name} is made from, with its verdict. Only the engine writes it`,
      // Delta keeps statistics for the first 32 columns only.
      columns: [...OWN_COLUMNS, ...declared],
      properties: DELETION_VECTORS,
      clusterBy: [],
      identity,
    },
  ];
}

export function versionColumns(type: DataType): ColumnSpec[] {
  return [
    { name: LAKEFLOW_COLUMNS.start, type, comment: "The sequence value at which this version began" },
    { name: LAKEFLOW_COLUMNS.end, type, comment: "The sequence value at which it ended, or NULL while it is current" },
  ];
}
