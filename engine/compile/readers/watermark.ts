import { findNamed } from "../../base/names";
import type { Timestamp } from "../../base/time";
import { PK_HASH } from "../../formats/engine-columns";
import type { Table } from "../../model/table";
import type { Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { indent, selectList } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import type { TableName } from "../../sql/table-name";
import type { SourcePlan } from "../plan-source";

/** Which source rows a run reads: those that are new by the watermark, and those that it needs beside them. */

/** Where reading starts. Without one, everything is read. */
export interface LowerBound {
  readonly instant: Timestamp;
  readonly inclusive: boolean;
  /** Rows with NULL in this column are new too. */
  readonly orWithout?: string;
}

export interface Reading {
  readonly dialect: Dialect;
  readonly table: Table;
  readonly plan: SourcePlan;
  readonly from: LowerBound | undefined;
}

export function isNew({ dialect, plan, from }: Reading): string {
  if (!from) return "true";
  const bound = `${plan.watermark.instant} ${from.inclusive ? ">=" : ">"} ${timestampValue(dialect, from.instant)}`;
  const nullable = [plan.watermark.name, ...(from.orWithout === undefined ? [] : [from.orWithout])];
  return [bound, ...nullable.map((name) => `${dialect.name(name)} IS NULL`)].join(" OR ");
}

export function everyRow({ dialect, plan }: Reading, source: string): string {
  return `SELECT ${plan.columns.map(({ name }) => dialect.name(name)).join(", ")}\nFROM ${source}`;
}

/** An absence shows only in a whole extract, so each is read whole, from the oldest that has a new row. */
export function newRowsSql(reading: Reading, source: string): string {
  if (!reading.from) return everyRow(reading, source);
  const { delivery } = reading.plan;
  const rows = `${everyRow(reading, source)}\nWHERE ${isNew(reading)}`;
  if (delivery.kind !== "extracts") return rows;
  const { sql } = delivery.extract;
  return `${rows}\n  OR ${sql} >= (SELECT min(${sql}) FROM ${source} WHERE ${isNew(reading)})`;
}

/** A table whose rows come straight from the source's: the memory if there is one, and otherwise the target. */
export interface Stored {
  readonly name: TableName;
  readonly columns: readonly Column[];
  /** True of the rows that hold an entity's present state. */
  readonly isCurrent: string;
}

/** What a stored row remembers as the source's `entity`. Another tool's rows have only their hash. */
export function storedEntity({ entity, remembered }: SourcePlan, columns: readonly { name: string }[]): string {
  const isKept = remembered.includes(entity) && findNamed(columns, entity.storedAs);
  return isKept ? `coalesce(${entity.storedAs}, ${PK_HASH})` : PK_HASH;
}

/** The reason why a source row cannot be placed, or NULL. */
export function faultOf(dialect: Dialect, { faults }: SourcePlan): string {
  const cases = faults.map(({ condition, reason }) => `WHEN ${condition} THEN ${dialect.string(reason)}`);
  return `CASE ${cases.join(" ")} END`;
}

export function isUsable(dialect: Dialect, plan: SourcePlan): string {
  return `${faultOf(dialect, plan)} IS NULL${plan.ignored === undefined ? "" : ` AND NOT (${plan.ignored})`}`;
}

/** Outputs the number of new rows, their newest watermark, and the numbers of faulty, of ignored and of all rows. */
export function readTotalsSql(reading: Reading, touched: string | undefined): string {
  const { dialect, plan } = reading;
  const totals = [
    `count(CASE WHEN ${isNew(reading)} THEN 1 END)`,
    `max(${plan.watermark.instant})`,
    `count(${faultOf(dialect, plan)})`,
    `count(CASE WHEN ${plan.ignored ?? "false"} THEN 1 END)`,
    touched === undefined ? "count(*)" : `(SELECT count(*) FROM (${indent(touched)}) touched)`,
  ];
  return `${selectList(totals)}\nFROM incremental`;
}
