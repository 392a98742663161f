import type { Timestamp } from "../base/time";
import type { GoldTable } from "../model/gold-table";
import type { Table } from "../model/table";
import type { UnifiedTable } from "../model/unified-table";
import type { Column } from "../sql/data-type";
import { shortDigest } from "./digest";
import type { WatermarkValue } from "./watermarks";

/**
 * The `settled_digest` of the control table. A run that finds the fingerprint unchanged is idle, and skips its merge.
 */

/**
 * The fields of a table that count, in their stored order. The compiler names any field that is missing. A change to
 * this list, or to the keys within a field, costs each table one run that is not idle.
 */
const FIELDS = {
  watermark: true,
  dedupOrder: true,
  changeHash: true,
  expectations: true,
  versionColumns: true,
  columns: true,
  strategy: true,
  startsWithPassthrough: true,
  snapshotColumn: true,
  maxDeleteFraction: true,
  resolution: true,
  name: true,
  file: true,
  description: true,
  source: true,
  target: true,
  key: true,
  surrogateKey: true,
  watermarkStamp: true,
  template: true,
  references: true,
  timeZones: true,
  schemaEvolution: true,
  properties: true,
  clusterBy: true,
  grants: true,
  tags: true,
  schedule: true,
  remembersContent: true,
  sourceMemory: true,
  upstream: true,
  shaping: true,
  ignoresNulls: true,
  versionKey: true,
  defaulted: false,
  quality: false,
  subjects: false,
} satisfies Record<keyof Table, boolean>;

export interface RunInputs {
  readonly table: Table;
  readonly sourceColumns: readonly Column[];
  readonly watermark: WatermarkValue | null;
  /** The source's version, or a checksum of the rows that would be read. */
  readonly sourceState: unknown;
  /** The version or checksum of each other table that is read. */
  readonly referenceStates: readonly unknown[];
}

export function inputFingerprint({ table, sourceColumns, watermark, sourceState, referenceStates }: RunInputs): string {
  const fields = Object.entries(FIELDS).flatMap(([name, counts]) =>
    counts ? [[name, table[name as keyof Table]]] : [],
  );
  return shortDigest(
    JSON.stringify([Object.fromEntries(fields), sourceColumns, watermark, sourceState, referenceStates]),
  );
}

export interface StoredFingerprint {
  readonly inputs?: string;
  /**
   * Of a source that changes in place: the last write that the run saw, if the source numbers them, and otherwise its
   * last commit. It follows the fingerprint, after a colon.
   */
  readonly sourceWrite?: number;
}

export function encodeFingerprint({ inputs, sourceWrite }: StoredFingerprint): string | undefined {
  return inputs === undefined || sourceWrite === undefined ? inputs : `${inputs}:${sourceWrite}`;
}

export function decodeFingerprint(stored: string | undefined): StoredFingerprint {
  const [, inputs, write] = /^(.*):(\d+)$/.exec(stored ?? "") ?? [];
  return write === undefined ? { inputs: stored } : { inputs, sourceWrite: Number(write) };
}

/**
 * The same for a unified table.
 * @param versions Of its sources, its target and its event log.
 */
export function unifiedFingerprint(table: UnifiedTable, versions: readonly string[]): string {
  const { target, keys, sequence, deleteCondition, columns, ignoresNulls, transforms, flows } = table;
  return shortDigest(
    JSON.stringify([target, keys, sequence, deleteCondition, columns, ignoresNulls, transforms, flows, versions]),
  );
}

/** What tells one run's rows of a Gold table from another's. Unlike its version, compacting it leaves this alone. */
export interface GoldContents {
  readonly row_count: number;
  readonly refreshed_at: Timestamp | null;
}

/** The same for a Gold table. Its own contents count too, since they may have been restored, or replaced by a slower run. */
export function goldFingerprint(
  { target, query, columns }: GoldTable,
  inputStates: readonly unknown[],
  { row_count: rows, refreshed_at: refreshedAt }: GoldContents,
): string {
  const declared = columns.map(({ name, type }) => [name, type]);
  return shortDigest(JSON.stringify([target, query.parts, declared, inputStates, rows, refreshedAt]));
}
