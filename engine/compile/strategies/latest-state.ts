import { CurationError } from "../../base/errors";
import { FAULTS } from "../../formats/quarantine";
import { isAtomic, showType } from "../../sql/data-type";
import type { Relation } from "../../sql/steps";
import { showTable } from "../../sql/table-name";
import { intoEventLog } from "../event-log/silver-log";
import { goldenRecords } from "../merge/golden-records";
import { withInferredDeletes } from "../merge/inferred-deletes";
import type { Merge } from "../merge/merge";
import { holdsMap, type MergeInput } from "../merge/merge-input";
import { overwriteMerge } from "../merge/overwrite";
import type { Merges, WriteInput } from "../merge/writes";
import { extractsReader } from "../readers/extracts";
import type { RowPlan } from "../readers/reader";
import {
  INFERRED,
  distinctSeen,
  findVersions,
  seenColumn,
  sourceColumn,
  spanOf,
  type Binding,
  type SeenColumn,
  type SourceVersions,
} from "../readers/source-binding";
import { latestVersionReader } from "../readers/versions";
import { watermarkReader } from "../readers/watermark";
import { down, orderKeys, refuseLakeflowVersions, tieBreakers, type OrderKeys } from "./row-order";

/** What SCD1 and managed SCD2 share: a batch has one row for each entity, which is its latest state. */

export function latestState(binding: Binding): RowPlan {
  const versions = findVersions(binding.table, binding.columns);
  if (binding.table.snapshotColumn !== undefined) refuseLakeflowVersions(binding, versions);
  const keys = orderKeys(binding, versions);
  return versions?.isLakeflow ? latestVersion(binding, keys, versions) : newestEvent(binding, keys, versions);
}

function newestEvent(binding: Binding, keys: OrderKeys, versions: SourceVersions | undefined): RowPlan {
  const { dialect, table } = binding;
  const extract = table.snapshotColumn === undefined ? undefined : extractOf(binding, table.snapshotColumn);
  const versionStart =
    versions && (versions.current || table.startsWithPassthrough) ? seenColumn(dialect, versions.start) : undefined;
  const ranking = distinctSeen([
    ...(extract ? [down(extract)] : []),
    ...keys.stated,
    ...(versionStart ? [down(versionStart)] : []),
    ...tieBreakers(binding, keys),
  ]);
  // An inferred delete follows the entity's last row, and any row of a later extract follows the delete.
  const order = extract ? [...ranking, down(INFERRED)] : ranking;
  // After the historical load, a version that has ended says nothing of its entity's present.
  const ends = versions && table.startsWithPassthrough ? spanOf(binding, versions).ends : undefined;
  return {
    reader: extract ? extractsReader({ extract, keepsEveryGap: false }) : watermarkReader,
    faults: extract ? [{ reason: FAULTS.snapshot, condition: `${extract.sql} IS NULL` }] : [],
    ignored: ends && `${ends.sql} IS NOT NULL`,
    ranking,
    order,
    seenColumns: order,
    identity: ranking.filter(({ name }) => name !== keys.content.name),
    versionStart,
  };
}

function extractOf(binding: Binding, name: string): SeenColumn {
  const column = sourceColumn(binding, name, "the snapshot column");
  if (isAtomic(column.type)) return seenColumn(binding.dialect, column);
  throw new CurationError(
    `The snapshot column ${showTable(binding.table.source)}.${column.name} is ${showType(column.type)}, which has no ` +
      'order. Name a timestamp, date or number as "snapshot_column".',
  );
}

function latestVersion(binding: Binding, keys: OrderKeys, versions: SourceVersions): RowPlan {
  const { starts, ends } = spanOf(binding, versions);
  const ties = tieBreakers(binding, keys);
  const isEmpty = { sql: `coalesce(${ends.sql} <= ${starts.sql}, false)`, descending: false };
  // After a historical load a row may have no start. It is then ordered by its arrival.
  const latest = down(
    binding.table.startsWithPassthrough
      ? { ...starts, sql: `coalesce(${starts.sql}, ${binding.watermark.instant})` }
      : starts,
  );
  const known = distinctSeen([starts, ...keys.stated, ...ties]);
  return {
    reader: latestVersionReader({ starts, ends }),
    faults: [],
    // Of two deliveries of one version, the closed one is the later.
    ranking: [latest, isEmpty, ...keys.stated, down(ends), ...ties],
    order: [],
    seenColumns: [...known, ends],
    identity: known.filter(({ name }) => name !== keys.content.name),
    versionStart: starts,
  };
}

/**
 * Merges the batch and its inferred deletes. Under entity resolution they go to the event log, as each system's latest
 * record, and the golden records are merged instead.
 * @param filter Drops rows that the target must not take.
 */
export function latestStateMerges(
  input: WriteInput,
  merge: (states: MergeInput) => Merge,
  filter?: (input: WriteInput, batch: Relation) => Relation,
): Merges {
  const { resolution } = input.table;
  const system = input.source.grain?.seen;
  const batch = withInferredDeletes(input);
  if (!resolution || !system) {
    const states = filter?.(input, batch) ?? batch;
    return { target: merge({ ...input, batch: states, isVerifiable: states === input.batch && isVerifiable(input) }) };
  }
  const golden = goldenRecords(input, resolution, system);
  return {
    eventLog: overwriteMerge({ ...intoEventLog(input), batch }, [{ name: system.storedAs, type: system.type }]),
    target: merge({ ...input, batch: golden, keys: undefined, order: [], reapply: true, lastWrite: undefined }),
  };
}

/**
 * Where rows have no order, a concurrent run may undo a row that needed no action, and so is not in the MERGE.
 * Comparing maps takes a lambda, which not every engine allows in a MERGE's condition.
 */
function isVerifiable({ order, lastWrite, output }: MergeInput): boolean {
  return order.length > 0 && lastWrite === undefined && !output.columns.some(holdsMap);
}
