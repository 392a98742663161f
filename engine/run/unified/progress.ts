import { CurationError } from "../../base/errors";
import type { Timestamp } from "../../base/time";
import { eventLogSummarySql } from "../../compile/event-log/unified-log";
import { WRITE_SEQUENCE } from "../../formats/engine-columns";
import { encodeFlowScope } from "../../formats/watermark-scope";
import type { Flow } from "../../model/unified-table";
import { showTable } from "../../sql/table-name";
import type { Warehouse } from "../../warehouse/warehouse";
import { numbers } from "../results";
import type { Store } from "../stores";

/** How far a unified table has got. A run may have ended between any two of its writes. */
export interface Progress {
  /** The number of the last write to the memory, or 0. */
  readonly lastWrite: number;
  /** The last of those that the target is known to reflect, if only the entities of later ones need building. */
  readonly applied?: number;
  /** Whether rows wait for the quarantine. */
  readonly hasOutbox: boolean;
  of(flow: Flow): { readonly watermark?: Timestamp; readonly reached?: bigint };
}

type Figure = number | string | null;
type Summary = [source: string, scope: string, watermark: Timestamp | null, ...figures: Figure[]];

export async function readProgress(warehouse: Warehouse, target: Store, eventLog: Store): Promise<Progress> {
  const { dialect } = warehouse;
  // The target first, so that another run's writes cannot make it seem ahead of its memory.
  const [applied] = target.hasRows
    ? await numbers(warehouse, `SELECT max(${WRITE_SEQUENCE}) FROM ${dialect.table(target.name)}`)
    : [];
  const isFilled = eventLog.hasRows || target.hasRows;
  const { rows = [] } = isFilled ? await warehouse.execute(eventLogSummarySql(dialect.table(eventLog.name))) : {};
  const summaries = (rows as Summary[]).map(([source, scope, watermark, reached, turn, again, waiting]) => ({
    key: `${source} ${scope}`,
    marks: { watermark: watermark ?? undefined, reached: reached == null ? undefined : BigInt(reached) },
    turn: Number(turn),
    again: Number(again),
    waiting: Number(waiting),
  }));
  const lastWrite = Math.max(0, ...summaries.map(({ turn }) => turn));
  if (applied !== undefined && (applied === 0 || applied > lastWrite)) {
    const [name, kept] = [showTable(target.name), showTable(eventLog.name)];
    throw new CurationError(
      `${name} has versions that ${kept} does not account for, and they would be lost. Restore that memory, ` +
        `or empty ${name} to build it again from the memory and the sources.`,
    );
  }
  // A row that was mapped again may have left an entity, which no new event then names.
  const mayHaveMoved = summaries.some(({ again }) => again > (applied ?? 0));
  return {
    lastWrite,
    applied: mayHaveMoved ? undefined : applied,
    hasOutbox: summaries.some(({ waiting }) => waiting > 0),
    of: (flow) =>
      summaries.find(({ key }) => key === `${flow.name.toLowerCase()} ${encodeFlowScope(flow)}`)?.marks ?? {},
  };
}
