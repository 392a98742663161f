import type { Timestamp } from "../base/time";
import { watermarksSql } from "../compile/control-tables";
import type { AnyTable } from "../model/any-table";
import type { Settings } from "../model/settings";
import { showTable } from "../sql/table-name";
import type { TableShape } from "../sql/table-shape";
import type { Warehouse } from "../warehouse/warehouse";
import type { Watermark } from "./context";
import { kindOf } from "./table-kinds";

type Row = [name: string, value: Timestamp | null, scope: string | null, fingerprint: string | null];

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
    const [name = table.name, value = null, scope = null, fingerprint = null] =
      byName.get(table.name) ?? ofTarget(table) ?? [];
    // Another tool may have let one row dated far ahead move it, and has read nothing since.
    const isValid = scope === null ? value === null || value <= now : scope === kindOf(table).scope;
    return { value, isValid, fingerprint: fingerprint ?? undefined, keyedBy: name === table.name ? undefined : name };
  };
}
