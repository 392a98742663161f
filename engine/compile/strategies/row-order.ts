import { CurationError } from "../../base/errors";
import { findNamed, hasName, sameName } from "../../base/names";
import { DELETED, FAULTS, LAKEFLOW_COLUMNS } from "../../formats/engine-columns";
import { contentDigest } from "../../formats/hashes";
import type { Strategy } from "../../model/table";
import { BOOLEAN, STRING, TIMESTAMP, isAtomic, showType, type Column } from "../../sql/data-type";
import { timestampValue } from "../../sql/quote";
import { showTable } from "../../sql/table-name";
import {
  findVersions,
  instantOf,
  seenColumn,
  seenValue,
  sourceColumn,
  spanOf,
  zoned,
  type Binding,
  type SeenColumn,
  type SourceVersions,
} from "../readers/source-binding";

/** What a source row is to its entity: an event, a row of a full extract, or a version. */
export interface EventPlan {
  readonly delivery: Delivery;
  /** Rows that go to quarantine before deduplication. */
  readonly faults: readonly Fault[];
  /** True of rows that are not for this pass, and no fault. Never NULL. */
  readonly ignored?: string;
  /** What tells an entity's rows apart, where a batch holds several, and the source column that it comes from. */
  readonly grain?: { readonly seen: SeenColumn; readonly column: Column };
  /** Picks one row among those that deduplication groups. */
  readonly ranking: readonly Ranked[];
  /** Whether a row is newer than the stored one. With no keys, the source's present state always is. */
  readonly order: readonly OrderKey[];
  readonly remembered: readonly SeenColumn[];
  /** With the entity and the content, these know a row when it is read again. */
  readonly identity: readonly SeenColumn[];
  /** The start of the source's own versions, where it has any. */
  readonly versionStart?: SeenColumn;
}

export type Delivery =
  | { readonly kind: "events" }
  | { readonly kind: "extracts"; readonly extract: SeenColumn }
  /** They change in place, which need not move the watermark. */
  | { readonly kind: "versions"; readonly starts: SeenColumn; readonly ends: SeenColumn; readonly isLakeflow: boolean };

export interface Fault {
  readonly reason: string;
  readonly condition: string;
}

export interface Ranked {
  readonly sql: string;
  readonly descending: boolean;
}

export type OrderKey = SeenColumn & Ranked;

/** True of a delete that stands for an absence from an extract. */
export const INFERRED = seenValue("inferred", BOOLEAN, "false");

const down = (seen: SeenColumn): OrderKey => ({ ...seen, descending: true });
const up = (seen: SeenColumn): OrderKey => ({ ...seen, descending: false });

export function distinct<T extends SeenColumn>(all: readonly T[]): T[] {
  return all.filter((each, at) => all.findIndex(({ storedAs }) => sameName(storedAs, each.storedAs)) === at);
}

/** @param arrivedAt The watermark as a TIMESTAMP. */
export function planEvents(binding: Binding, watermark: Column, arrivedAt: string): EventPlan {
  const { dialect, table, columns } = binding;
  const { strategy } = table;
  const source = showTable(table.source);
  const versions = findVersions(table, columns);
  if (versions?.isLakeflow && (strategy.kind === "scd2_event_time" || table.snapshotColumn !== undefined)) {
    throw new CurationError(
      `${source} has ${LAKEFLOW_COLUMNS.start} and ${LAKEFLOW_COLUMNS.end}, so its rows are versions, and not events or ` +
        `extracts. Remove "snapshot_column" and "sequence_by" from ${table.file}. "passthrough" keeps its history.`,
    );
  }
  if (strategy.kind === "scd2_passthrough" && !versions) {
    const { start, end } = table.versionColumns;
    throw new CurationError(
      `${source} has no versions to pass through: it lacks ${LAKEFLOW_COLUMNS.start} and ${LAKEFLOW_COLUMNS.end}, and ` +
        `${start} and ${end}. Name its two columns in the "scd2_columns" of ${table.file}, or use another "scd2_mode".`,
    );
  }

  // Closing a version, or delivering it again, is no change to its content.
  const followsVersions = versions?.isLakeflow || strategy.kind === "scd2_passthrough" || table.startsWithPassthrough;
  const dates = followsVersions ? [versions?.start, versions?.end, versions?.current] : [];
  const contents = columns.filter((column) => column !== watermark && !dates.includes(column));
  const keys: Keys = {
    stated: table.dedupOrder.map(({ column, descending }) => ({
      ...seenColumn(dialect, sourceColumn(binding, column, "a dedup order column")),
      descending,
    })),
    content: seenValue("content", STRING, contentDigest(dialect, contents)),
    arrival: seenColumn(dialect, watermark),
    arrivedAt,
  };
  if (strategy.kind === "scd2_event_time") return datedEvents(binding, keys, strategy);
  if (versions && strategy.kind === "scd2_passthrough") return everyVersion(binding, keys, versions, strategy.openEnd);
  return versions?.isLakeflow ? latestVersion(binding, keys, versions) : newestEvent(binding, keys, versions);
}

interface Keys {
  readonly stated: readonly OrderKey[];
  readonly content: SeenColumn;
  readonly arrival: SeenColumn;
  readonly arrivedAt: string;
}

function tieBreakers({ table }: Binding, { content, arrival }: Keys): OrderKey[] {
  return table.remembersContent ? [down(content), down(arrival)] : [];
}

function newestEvent(binding: Binding, keys: Keys, versions: SourceVersions | undefined): EventPlan {
  const { dialect, table } = binding;
  const extract = table.snapshotColumn === undefined ? undefined : extractOf(binding, table.snapshotColumn);
  const versionStart =
    versions && (versions.current || table.startsWithPassthrough) ? seenColumn(dialect, versions.start) : undefined;
  const ranking = distinct([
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
    delivery: extract ? { kind: "extracts", extract } : { kind: "events" },
    faults: extract ? [{ reason: FAULTS.snapshot, condition: `${extract.sql} IS NULL` }] : [],
    ignored: ends && `${ends.sql} IS NOT NULL`,
    ranking,
    order,
    remembered: order,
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

function latestVersion(binding: Binding, keys: Keys, versions: SourceVersions): EventPlan {
  const { starts, ends } = spanOf(binding, versions);
  const ties = tieBreakers(binding, keys);
  const isEmpty = { sql: `coalesce(${ends.sql} <= ${starts.sql}, false)`, descending: false };
  // A row without a start, such as may follow a historical load, takes its place by its arrival.
  const latest = down(
    binding.table.startsWithPassthrough ? { ...starts, sql: `coalesce(${starts.sql}, ${keys.arrivedAt})` } : starts,
  );
  const known = distinct([starts, ...keys.stated, ...ties]);
  return {
    delivery: { kind: "versions", starts, ends, isLakeflow: versions.isLakeflow },
    faults: [],
    // Of two deliveries of one version, the closed one is the later.
    ranking: [latest, isEmpty, ...keys.stated, down(ends), ...ties],
    order: [],
    remembered: [...known, ends],
    identity: known.filter(({ name }) => name !== keys.content.name),
    versionStart: starts,
  };
}

function everyVersion(binding: Binding, keys: Keys, versions: SourceVersions, openEnd: string): EventPlan {
  const { dialect, table } = binding;
  const { starts, ends } = spanOf(binding, versions);
  const undated = `${starts.sql} IS NULL`;
  const isEmpty = `${starts.sql} >= coalesce(${ends.sql}, ${timestampValue(dialect, openEnd)})`;
  // As the managed runs that may follow remember it.
  const versionStart = versions.isLakeflow ? starts : seenColumn(dialect, versions.start);
  const identity = distinct([versionStart, ...keys.stated, keys.arrival]);
  return {
    delivery: { kind: "versions", starts, ends, isLakeflow: versions.isLakeflow },
    faults: [
      ...(table.startsWithPassthrough ? [] : [{ reason: FAULTS.start, condition: undated }]),
      { reason: FAULTS.length, condition: isEmpty },
    ],
    ignored: table.startsWithPassthrough ? undated : undefined,
    grain: { seen: starts, column: versions.start },
    ranking: [...keys.stated, down(ends), ...tieBreakers(binding, keys)],
    order: [],
    remembered: distinct([starts, ends, ...identity, keys.content]),
    identity,
    versionStart,
  };
}

/** No tie goes by arrival unless the sequence says so, and a redelivery loses. So only the events decide the history. */
function datedEvents(binding: Binding, keys: Keys, strategy: Strategy & { kind: "scd2_event_time" }): EventPlan {
  const { dialect, table, columns } = binding;
  const [first, ...others] = strategy.sequence;
  const column = sourceColumn(binding, first, "the sequence");
  const remedy = 'Start "sequence_by" with a timestamp or date. A number may follow it, to break ties.';
  const starts = seenValue("starts_at", TIMESTAMP, zoned(binding, instantOf(binding, column, "The sequence", remedy)));
  const listed = others.map((name) => down(seenColumn(dialect, sourceColumn(binding, name, "part of the sequence"))));
  const stated = keys.stated.filter(({ name }) => !hasName([first, keys.arrival.name], name));
  const flag = findNamed(columns, DELETED);
  const isDelete = flag && `coalesce(${dialect.cast(dialect.name(flag.name), flag.type, BOOLEAN, DELETED)}, false)`;
  const deletion = down({ name: DELETED, type: BOOLEAN, sql: isDelete ?? "", storedAs: DELETED });
  const inferred = up(INFERRED);
  const hasExtracts = table.snapshotColumn !== undefined;

  const order = distinct([
    ...(hasExtracts ? [inferred] : []),
    ...listed,
    deletion,
    ...stated,
    down(keys.content),
    up(keys.arrival),
  ]);
  return {
    delivery: hasExtracts ? { kind: "extracts", extract: starts } : { kind: "events" },
    faults: [
      { reason: FAULTS.sequence, condition: `${starts.sql} IS NULL` },
      { reason: FAULTS.length, condition: `${starts.sql} >= ${timestampValue(dialect, strategy.openEnd)}` },
    ],
    grain: { seen: starts, column },
    ranking: order.filter((key) => key !== inferred && (key !== deletion || flag)),
    order,
    remembered: [starts, ...order.filter((key) => key !== deletion)],
    identity: distinct([starts, ...listed, ...stated, keys.arrival]),
  };
}
