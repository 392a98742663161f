import type { Timestamp } from "../../base/time";
import { newRowsSql } from "../../compile/readers/watermark";
import { shortDigest } from "../../formats/digest";
import { tablesRead } from "../../model/any-table";
import { showTable, type TableName } from "../../sql/table-name";
import type { Warehouse } from "../../warehouse/warehouse";
import { checksumOf, rowsChecksumSql } from "../checksums";
import { lowerBound } from "./reader";
import type { Prepared } from "./transform";

/**
 * The lookback makes even a run with nothing new read rows. So a run notes a digest of all that the next one would go
 * by, and one that finds the same digest knows that it would write nothing, and leaves the target alone.
 */
export interface Settling {
  /** For a run that starts from this watermark. */
  digestFrom(watermark: Timestamp | null): Promise<string | undefined>;
}

/** To be called before the batch is staged: what changes after that must not pass for seen. */
export async function settling(warehouse: Warehouse, prepared: Prepared): Promise<Settling> {
  const { table, plan, pinned: source } = prepared;
  // Versions change in place, and a historical load goes by what the target has.
  if (!source || plan.delivery.kind === "versions" || table.startsWithPassthrough)
    return { digestFrom: () => Promise.resolve(undefined) };
  const others = new Map(
    tablesRead(table)
      .slice(1)
      .map((name) => [showTable(name), name]),
  );
  const states = await Promise.all([...others.values()].map((name) => stateOf(warehouse, name)));
  return {
    async digestFrom(value) {
      const from = lowerBound(table, { value, holds: true }, undefined);
      if (!from || states.includes(undefined)) return undefined;
      const rows = `(${newRowsSql({ ...prepared, from }, source.relation)}) unread`;
      const read =
        source.version ?? (await warehouse.execute(rowsChecksumSql(warehouse.dialect, rows, plan.columns))).rows;
      return shortDigest(JSON.stringify([table, plan.columns, value, read, states]));
    },
  };
}

/** Nothing for a view, or whatever else cannot be held still. */
async function stateOf(warehouse: Warehouse, table: TableName): Promise<string | undefined> {
  const pinned = await warehouse.pin(table);
  return pinned && (pinned.version ?? (await checksumOf(warehouse, [table])));
}
