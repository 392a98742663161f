import type { Timestamp } from "../base/time";
import { watermarksSql } from "../compile/control-tables";
import { isUnified, type AnyTable } from "../model/any-table";
import type { Settings } from "../model/settings";
import { showTable } from "../sql/table-name";
import type { TableShape } from "../sql/table-shape";
import type { Warehouse } from "../warehouse/warehouse";

export interface Watermark {
  readonly value: Timestamp | null;
  /** False if it was set for another source, order or target, and so says nothing of what this one has seen. */
  readonly holds: boolean;
  /** The `table_name` of its control row, where another tool has keyed that by the target. */
  readonly keyedBy?: string;
  /** The digest that the last run left, if it succeeded. */
  readonly settled?: string;
}

type Row = [name: string, value: Timestamp | null, scope: string | null, settled: string | null];

/** @param control The control table, if it exists. Another tool's has no scopes. */
export async function readWatermarks(
  warehouse: Warehouse,
  { controlTable, catalog }: Settings,
  control: TableShape | undefined,
  now: Timestamp,
): Promise<(table: AnyTable) => Watermark> {
  const sql = control && watermarksSql(warehouse.dialect, controlTable, control.columns);
  const rows = sql === undefined ? [] : ((await warehouse.execute(sql)).rows as Row[]);
  const byName = new Map(rows.map((row) => [row[0], row]));
  const foreign = new Map(
    rows.filter(([, , scope]) => scope === null).map((row) => [row[0].replaceAll("`", "").toLowerCase(), row]),
  );
  const ofTarget = ({ target }: AnyTable): Row | undefined =>
    foreign.get(showTable({ catalog: catalog.toLowerCase(), ...target })) ?? foreign.get(showTable(target));
  return (table) => {
    const [name = table.name, value = null, scope = null, settled = null] =
      byName.get(table.name) ?? ofTarget(table) ?? [];
    // Another tool may have let one row dated far ahead move it, and has read nothing since.
    const holds = scope === null ? value === null || value <= now : scope === scopeOf(table);
    return { value, holds, settled: settled ?? undefined, keyedBy: name === table.name ? undefined : name };
  };
}

/** Whatever decides which rows matter, and what the engine must have remembered of them. */
export function scopeOf(table: AnyTable): string {
  // Its memory has a watermark for each source. The control row only shows the newest.
  if (isUnified(table))
    return `${table.flows.map(({ source }) => showTable(source)).join(", ")} into ${showTable(table.target)}`;
  const { source, watermark, dedupOrder, target, strategy, snapshotColumn, resolution } = table;
  const order = dedupOrder.map(({ column, descending }) => `${column} ${descending ? "desc" : "asc"}`).join(", ");
  return [
    `${showTable(source)}.${watermark.column} by ${order} into ${showTable(target)}`,
    ...(strategy.kind === "scd2_passthrough" ? ["passed through"] : []),
    ...(strategy.kind === "scd2_event_time" ? [`dated by ${strategy.sequence.join(", ")}`] : []),
    ...(snapshotColumn === undefined ? [] : [`in extracts of ${snapshotColumn}`]),
    ...(resolution ? [`${resolution.fillNulls ? "filled" : "chosen"} from ${resolution.priority.join(", ")}`] : []),
  ]
    .join("; ")
    .toLowerCase();
}
