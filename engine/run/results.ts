import type { Result, Warehouse } from "../warehouse/warehouse";

/** The first row of a query that outputs a key, in words. */
export async function sampleKey(warehouse: Warehouse, sql: string): Promise<string> {
  return keyIn(await warehouse.execute(sql));
}

export function keyIn({ columns, rows }: Result): string {
  return columns.map((name, index) => `${name} = ${JSON.stringify(rows[0]?.[index])}`).join(", ");
}

/** What Delta says that a MERGE wrote. That is less than was counted if another run has done the work since. */
export function written({ columns, rows }: Result, count: `num_${"inserted" | "updated" | "deleted"}_rows`): number {
  return Number(rows[0]?.[columns.indexOf(count)] ?? Infinity);
}

export async function numbers(warehouse: Warehouse, sql: string): Promise<number[]> {
  return ((await warehouse.execute(sql)).rows[0] ?? []).map(Number);
}

export function rowCount(count: number): string {
  return `${count} ${count === 1 ? "row" : "rows"}`;
}

/** A write's one result, which each engine names differently. */
export function affectedRows({ rows }: Result): number {
  return Number(rows[0]?.[0]);
}
