import { CurationError } from "../../base/errors";
import { findNamed } from "../../base/names";
import { minusSeconds, type Timestamp } from "../../base/time";
import { planSource, type SourcePlan } from "../../compile/plan-source";
import { findVersions } from "../../compile/readers/source-binding";
import { touchedRowsSql, touchedVersionsSql } from "../../compile/readers/versions";
import { newRowsSql, type LowerBound, type Reading, type Stored } from "../../compile/readers/watermark";
import { WRITE_SEQUENCE } from "../../formats/engine-columns";
import type { Table } from "../../model/table";
import type { Column } from "../../sql/data-type";
import { timestampValue } from "../../sql/quote";
import { showTable } from "../../sql/table-name";
import type { Cell, Pinned, Warehouse } from "../../warehouse/warehouse";
import { hasRows } from "../provision";
import type { Store, Stores } from "../stores";
import type { Watermark } from "../watermarks";

/** Settling which rows of its source a table's run sees. */

export interface Clock {
  readonly now: Timestamp;
  /** Read again from here, if that is earlier than the watermark allows. */
  readonly since?: Timestamp;
}

export interface Preparing extends Clock {
  readonly warehouse: Warehouse;
  readonly table: Table;
  /** The control table's, which may still be on its way. */
  readonly watermark: Watermark | Promise<Watermark>;
  /** Whether this run has made the historical load already. */
  readonly afterHistory?: boolean;
}

/** Makes a query give the same rows each time. */
export type Hold = (query: string) => Promise<string>;

/** Its `table` has the strategy of this pass, which for a historical load is passthrough. */
export interface SourceRead extends Reading {
  /** The one that the read starts from. */
  readonly watermark: Watermark;
  readonly stored: Stored;
  /** The rows, which stay the same however often they are asked for. */
  readonly incremental: string;
  /** The same, with a row for each entity that has left a source of versions. */
  readonly touched?: string;
  readonly lastWrite?: number;
  readonly pinned?: Pinned;
}

export async function readSource(
  preparing: Preparing,
  stores: Stores,
  hold: Hold = (query) => Promise.resolve(query),
): Promise<SourceRead> {
  const { warehouse } = preparing;
  const { dialect } = warehouse;
  const { target, eventLog } = stores;
  const columns = await sourceColumns(preparing);
  const table = tableOfPass(preparing, target, columns);
  const plan = planSource(dialect, table, columns);
  const store = eventLog ?? target;
  const isCurrent = eventLog || table.strategy.kind === "scd1" ? "true" : dialect.name(table.versionColumns.current);
  const stored = { name: store.name, columns: store.columns, isCurrent };

  const watermark = await watermarkOf(preparing, target);
  const bound = target.hasRows && store.hasRows ? lowerBound(table, watermark, preparing.since) : undefined;
  const from = bound && { ...bound, orWithout: await awaitedEvents(preparing, plan, target) };
  const reading = { dialect, table, plan, from };
  const { delivery } = plan;
  // Before the source is pinned, so that any write that may have seen more of it comes after this.
  const lastWrite =
    delivery.kind === "versions" ? Number((await greatest(warehouse, store, WRITE_SEQUENCE)) ?? 0) : undefined;

  const pinned = await warehouse.pin(table.source);
  const source = pinned?.relation ?? dialect.table(table.source);
  const read = { ...reading, watermark, stored, lastWrite, pinned };
  if (delivery.kind === "versions" && store.hasRows) {
    const touched = await hold(touchedVersionsSql(reading, delivery, source, stored));
    return { ...read, touched, incremental: touchedRowsSql(reading, touched) };
  }
  const rows = newRowsSql(reading, source);
  return { ...read, incremental: pinned === undefined ? await hold(rows) : rows };
}

async function sourceColumns({ warehouse, table }: Preparing): Promise<readonly Column[]> {
  const shape = await warehouse.describe(table.source);
  if (shape) return shape.columns;
  throw new CurationError(
    `The source ${showTable(table.source)} does not exist. Load it, or correct its name in ${table.file}.`,
  );
}

function tableOfPass({ table, afterHistory }: Preparing, target: Store, columns: readonly Column[]): Table {
  const { strategy } = table;
  const isHistorical = table.startsWithPassthrough && !target.hasRows && !afterHistory && findVersions(table, columns);
  if (!isHistorical || strategy.kind === "scd1") return table;
  return { ...table, strategy: { kind: "scd2_passthrough", openEnd: strategy.openEnd } };
}

/** A historical load leaves rows without a start to a second pass. Until the target shows one, they all count as new. */
async function awaitedEvents(
  { warehouse, table }: Preparing,
  { versionStart, delivery }: SourcePlan,
  target: Store,
): Promise<string | undefined> {
  if (!table.startsWithPassthrough || !versionStart || delivery.kind !== "events") return undefined;
  const { name, storedAs } = versionStart;
  if (!findNamed(target.columns, storedAs)) return undefined;
  return (await hasRows(warehouse, target.name, `${warehouse.dialect.name(storedAs)} IS NULL`)) ? undefined : name;
}

/**
 * The target's newest stamp may be of a row that was dated ahead, whose day has come since. The control table's
 * watermark never passed the clock, so where there is one, the earlier of the two counts.
 */
async function watermarkOf(preparing: Preparing, target: Store): Promise<Watermark> {
  const { warehouse, table, now } = preparing;
  const watermark = await preparing.watermark;
  if (table.watermarkStamp === undefined) return watermark;
  const { dialect } = warehouse;
  const latest = watermark.holds && watermark.value !== null && watermark.value < now ? watermark.value : now;
  const isPast = `${dialect.name(table.watermarkStamp)} <= ${timestampValue(dialect, latest)}`;
  return { ...watermark, value: (await greatest(warehouse, target, table.watermarkStamp, isPast)) as Timestamp | null };
}

async function greatest(warehouse: Warehouse, store: Store, column: string, where: string = "true"): Promise<Cell> {
  if (!store.hasRows || !findNamed(store.columns, column)) return null;
  const { dialect } = warehouse;
  const query = `SELECT max(${dialect.name(column)}) FROM ${dialect.table(store.name)} WHERE ${where}`;
  return (await warehouse.execute(query)).rows[0]?.[0] ?? null;
}

// `since` can only widen the read. Starting later would skip rows, and then move the watermark past them.
export function lowerBound(
  table: Table,
  { value, holds }: Watermark,
  since: Timestamp | undefined,
): LowerBound | undefined {
  if (value === null || !holds) return undefined;
  const usual = minusSeconds(value, table.watermark.lookbackSeconds);
  return since !== undefined && since <= usual
    ? { instant: since, inclusive: true }
    : { instant: usual, inclusive: false };
}
