import { CurationError } from "../../base/errors";
import { findNamed } from "../../base/names";
import type { Timestamp } from "../../base/time";
import { planSource } from "../../compile/plan-source";
import { lowerBound, type LowerBound } from "../../compile/readers/lower-bound";
import type { Reading, SourcePlan, StoredRows } from "../../compile/readers/reader";
import { IN_SOURCE } from "../../compile/readers/versions";
import { everyRow } from "../../compile/readers/watermark";
import { historicalLoadOf } from "../../compile/strategies/passthrough";
import type { BoundStrategy } from "../../compile/strategies/strategy";
import { WRITE_SEQUENCE } from "../../formats/engine-columns";
import { keepsHistory, type Table } from "../../model/table";
import { where } from "../../sql/conditions";
import type { Column } from "../../sql/data-type";
import { timestampValue } from "../../sql/quote";
import { selectAll, selectNamed, step, type Relation } from "../../sql/steps";
import { showTable } from "../../sql/table-name";
import type { Cell, Pinned, Warehouse } from "../../warehouse/warehouse";
import type { TableContext, Watermark } from "../context";
import { hasRows } from "../provision";
import { readRow } from "../results";
import type { Store, Stores } from "../stores";
import type { Stage } from "../writers/writer";

/** Deciding which rows of its source a Silver table's run reads. */

/** Its `table` has the strategy of this pass, which for a historical load is passthrough. */
export interface SilverSource extends Reading, Pick<BoundStrategy, "writes"> {
  readonly stores: Stores;
  readonly isHistoricalLoad: boolean;
  /** The one that the read starts from. */
  readonly watermark: Watermark;
  readonly stored: StoredRows;
  /** The rows that are read. They are the same in every statement. */
  readonly incremental: Relation;
  /** For a source that changes in place: the same, with a row for each entity that has left it. */
  readonly changed?: Relation;
  readonly lastWrite?: number;
  readonly pinned?: Pinned;
}

export async function readSource(context: TableContext, stores: Stores, stage?: Stage): Promise<SilverSource> {
  const { warehouse } = context;
  const { dialect } = warehouse;
  const { target, eventLog } = stores;
  const columns = await sourceColumns(context);
  const historical = target.hasRows || context.isSecondPass ? undefined : historicalLoadOf(context.table, columns);
  const table = historical ?? context.table;
  const { plan, writes } = planSource(dialect, table, columns);
  const store = eventLog ?? target;
  const isCurrent = eventLog || !keepsHistory(table) ? "true" : dialect.name(table.versionColumns.current);
  const stored = { name: store.name, columns: store.columns, isCurrent };

  const watermark = await watermarkOf(context, target);
  const bound =
    target.hasRows && store.hasRows && watermark.isValid ? readFrom(table, watermark.value, context.since) : undefined;
  const from = bound && { ...bound, orWithout: await awaitedEvents(context, plan, target) };
  const reading = { dialect, table, plan, from };
  const { reader } = plan;
  // Before the source is pinned, so that any write that may have seen more of the source comes after this one.
  const lastWrite = reader.changesInPlace ? Number((await greatest(warehouse, store, WRITE_SEQUENCE)) ?? 0) : undefined;

  const pinned = await warehouse.pin(table.source);
  const relation = pinned?.relation ?? dialect.table(table.source);
  const source = {
    ...reading,
    writes,
    stores,
    isHistoricalLoad: historical !== undefined,
    watermark,
    stored,
    lastWrite,
    pinned,
  };
  if (reader.changedEntities && store.hasRows) {
    const found = reader.changedEntities(reading, relation, stored);
    const changed = stage ? await stage(selectAll(found)) : found;
    const purpose = "The source rows of the entities that have changed";
    return {
      ...source,
      changed,
      incremental: step("incremental", purpose, [changed], everyRow(reading, changed.name), where(IN_SOURCE)),
    };
  }
  const rows = reader.newRows(reading, relation);
  const stable = pinned === undefined && stage ? selectAll(await stage(rows)) : rows;
  const purpose = from
    ? "The source rows that have arrived since the watermark, less the lookback"
    : "The whole source";
  return { ...source, incremental: step("incremental", purpose, [], stable) };
}

export function readFrom(table: Table, watermark: Timestamp | null, since?: Timestamp): LowerBound | undefined {
  return lowerBound(watermark, { seconds: table.watermark.lookbackSeconds, inclusive: false }, since);
}

async function sourceColumns({ warehouse, table }: TableContext): Promise<readonly Column[]> {
  const shape = await warehouse.describe(table.source);
  if (shape) return shape.columns;
  throw new CurationError(
    `The source ${showTable(table.source)} does not exist. Load it, or correct its name in ${table.file}.`,
  );
}

/**
 * A historical load leaves rows without a start to a second pass. Until the target has such a row, all of them count as
 * new.
 */
async function awaitedEvents(
  { warehouse, table }: TableContext,
  { versionStart, reader }: SourcePlan,
  target: Store,
): Promise<string | undefined> {
  if (!table.startsWithPassthrough || !versionStart || !reader.appendsOnly) return undefined;
  const { name, storedAs } = versionStart;
  if (!findNamed(target.columns, storedAs)) return undefined;
  return (await hasRows(warehouse, target.name, `${warehouse.dialect.name(storedAs)} IS NULL`)) ? undefined : name;
}

/**
 * The target's newest stamp may come from a future-dated row whose date has since passed. The control table's
 * watermark never passed the clock, so where there is one, the earlier of the two counts.
 */
async function watermarkOf(context: TableContext, target: Store): Promise<Watermark> {
  const { warehouse, table, now } = context;
  const watermark = await context.watermark;
  if (table.watermarkStamp === undefined) return watermark;
  const { dialect } = warehouse;
  const latest = watermark.isValid && watermark.value !== null && watermark.value < now ? watermark.value : now;
  const isPast = `${dialect.name(table.watermarkStamp)} <= ${timestampValue(dialect, latest)}`;
  return { ...watermark, value: (await greatest(warehouse, target, table.watermarkStamp, isPast)) as Timestamp | null };
}

async function greatest(warehouse: Warehouse, store: Store, column: string, condition: string = "true"): Promise<Cell> {
  if (!store.hasRows || !findNamed(store.columns, column)) return null;
  const { dialect } = warehouse;
  const sql = selectNamed(
    { greatest_value: `max(${dialect.name(column)})` },
    { name: dialect.table(store.name) },
    where(condition),
  );
  return (await readRow<{ greatest_value: Cell }>(warehouse, sql)).greatest_value;
}
