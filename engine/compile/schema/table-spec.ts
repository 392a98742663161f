import { findNamed } from "../../base/names";
import { CONTENT_DIGEST, DELETED, DIFF_HASH, DIFF_RECIPE, PK_HASH, eventLogOf } from "../../formats/engine-columns";
import type { Table } from "../../model/table";
import { columnSpec, commentedColumn, type ColumnSpec, type TableSpec } from "../../model/table-spec";
import { BIGINT, BOOLEAN, STRING, TIMESTAMP, type DataType } from "../../sql/data-type";

/** Starts the `history` of a unified table and of its memory. */
export const UNIFIED_HISTORY = "unified";

/** A MERGE then marks rows, and need not rewrite their files. */
export const DELETION_VECTORS = { "delta.enableDeletionVectors": "true" };

type Settled = "target" | "description" | "versionColumns" | "properties" | "clusterBy";

/** As much of a table as decides its definition. */
interface Defined extends Pick<Table, Settled | "surrogateKey" | "watermarkStamp" | "remembersContent"> {
  readonly key: Pick<Table["key"], "hashColumns" | "algorithm">;
  readonly strategy: Pick<Table["strategy"], "kind"> & { readonly sequence?: readonly string[] };
  readonly changeHash?: object;
  readonly resolution?: object;
  readonly columns: readonly ColumnSpec[];
}

/** A Silver table, and its memory if it has one. The two have the same declared columns, so they change together. */
export function tableSpecs(table: Defined): [target: TableSpec, eventLog?: TableSpec] {
  const { start, end, current } = table.versionColumns;
  const { kind } = table.strategy;
  const declared = table.columns.map(columnSpec);
  const named = (name: string | undefined, type: DataType, comment: string): ColumnSpec[] =>
    name === undefined ? [] : [commentedColumn(name, type, comment)];
  // Delta keeps statistics for the first 32 columns only, and every merge looks rows up by _pk_hash.
  const hash = commentedColumn(PK_HASH, STRING, "Hash of the entity's key");
  const values = [
    ...named(table.watermarkStamp, TIMESTAMP, "The watermark value of the newest source row behind this one"),
    ...declared,
    ...(findNamed(declared, DELETED)
      ? []
      : [commentedColumn(DELETED, BOOLEAN, "Whether the source has deleted the entity")]),
  ];
  const versions = [
    commentedColumn(start, TIMESTAMP, "When this version began, in UTC"),
    commentedColumn(end, TIMESTAMP, "When this version ended, in UTC. The instant itself belongs to the next version"),
    commentedColumn(current, BOOLEAN, "Whether this is the entity's open version"),
  ];
  const changeHash = table.changeHash
    ? [
        commentedColumn(DIFF_HASH, STRING, "Hash of the tracked columns"),
        commentedColumn(DIFF_RECIPE, STRING, "Tells which columns and algorithm made _diff_hash"),
      ]
    : [];
  // It is here, and not left to the run, so that it can be masked before it has a value.
  const digest = table.remembersContent ? [commentedColumn(CONTENT_DIGEST, STRING, "Digest of the source row")] : [];
  const target: TableSpec = {
    name: table.target,
    comment: table.description,
    columns: [
      hash,
      ...named(table.surrogateKey, BIGINT, "The entity's key as one number"),
      ...values,
      ...(kind === "scd1" ? [] : versions),
      ...changeHash,
      ...(kind === "scd2_event_time" ? [] : digest),
    ],
    properties: table.properties,
    clusterBy: table.clusterBy,
    identity: {
      algorithm: table.key.algorithm,
      key: table.key.hashColumns.map((name) => name.toLowerCase()),
      history: kind === "scd1" ? "SCD1" : `SCD2(${[start, end, current].join(", ").toLowerCase()})${datedBy(table)}`,
    },
  };
  const eventLog = eventLogOf(table);
  if (!eventLog) return [target];
  const contents = table.resolution ? "Each source system's record" : "Every event";
  return [
    target,
    {
      name: eventLog,
      comment: `${contents} that ${table.target.name} is made from. Only the engine writes it`,
      columns: [hash, ...values, ...changeHash, ...digest],
      properties: DELETION_VECTORS,
      clusterBy: [],
    },
  ];
}

function datedBy({ strategy: { kind, sequence = [] } }: Defined): string {
  if (kind === "scd2_event_time") return ` by ${sequence[0]?.toLowerCase() ?? ""}`;
  return kind === "scd2_passthrough" ? " by the source's versions" : "";
}
