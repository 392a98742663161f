import { ConflictError } from "../base/errors";
import { countsSql, type Merge } from "../compile/merge/merge-statement";
import type { Table } from "../model/table";
import { showTable } from "../sql/table-name";
import type { Warehouse } from "../warehouse/warehouse";
import { numbers, written } from "./results";
import { damagedTable } from "./silver/batch-checks";
import type { Stage } from "./staging";
import type { Store } from "./stores";

/** Counting what a merge will do, and then doing it by the cheapest statement that is safe. */

export interface Counts {
  readonly inserted: number;
  readonly updated: number;
  /** The rows to be written in any way. */
  readonly changed: number;
}

export interface CountedWrite extends Counts, Pick<Merge, "into" | "statement" | "isSequenced"> {
  /** Whether the statement only inserts, and so is right only if all of its rows are still new. */
  readonly mustBeNew?: boolean;
}

interface Counting {
  readonly warehouse: Warehouse;
  readonly table: Table;
  readonly stage: Stage;
}

export async function countChanges(counting: Counting, merge: Merge, into: Store): Promise<CountedWrite> {
  const { warehouse, table, stage } = counting;
  // Where nobody else writes, the comparison is made once. A plain first load has nothing to compare.
  const isStaged = warehouse.exclusive && (into.hasRows || merge.unique.length > 0);
  const held = isStaged ? `SELECT * FROM ${await stage(merge.changes)}` : merge.changes;
  const sql = countsSql(warehouse.dialect, { ...merge, changes: held }, into.hasRows);
  const [repeated, ...counts] = await numbers(warehouse, sql);
  if (repeated !== 0) throw await damagedTable(warehouse, table, merge);
  return byCounts(counting, merge, into, held, counts);
}

/** @param counts Of the `changes`, as `countsSql` gives them after the repeats. */
export async function byCounts(
  counting: Counting,
  merge: Merge,
  into: Store,
  changes: string,
  [inserted = 0, updated = 0, changed = 0, unsure = 0]: readonly number[],
): Promise<CountedWrite> {
  if (unsure > 0 && merge.thorough) return countChanges(counting, merge.thorough, into);
  return updated === 0 && inserted === changed
    ? allNew(counting.warehouse, merge, into, changed, changes)
    : { ...merge, inserted, updated, changed, statement: merge.over(changes) };
}

/** For so many rows, none of which the table has. Delta then reads them once and not twice, and DuckDB appends in parallel. */
export function allNew(
  warehouse: Warehouse,
  merge: Merge,
  into: Store,
  rows: number,
  changes: string = merge.allInserted ?? merge.changes,
): CountedWrite {
  const inserting = warehouse.exclusive && !into.hasRows ? merge.filling : merge.insertion;
  const statement = (inserting ?? merge.over)(changes);
  return { ...merge, statement, inserted: rows, updated: 0, changed: rows, mustBeNew: inserting !== undefined };
}

export async function carryOut(
  warehouse: Warehouse,
  counted: CountedWrite,
): Promise<Pick<Counts, "inserted" | "updated">> {
  if (counted.changed === 0) return counted;
  const result = await warehouse.execute(counted.statement);
  const affected = Number(result.rows[0]?.[0]);
  if ((counted.isSequenced && affected === 0) || (counted.mustBeNew && affected !== counted.changed)) {
    throw new ConflictError(`Another run wrote ${showTable(counted.into)} after this one had read its source.`);
  }
  return {
    inserted: Math.min(counted.inserted, written(result, "num_inserted_rows")),
    updated: Math.min(counted.updated, written(result, "num_updated_rows") + written(result, "num_deleted_rows")),
  };
}
