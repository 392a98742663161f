import { findNamed } from "../../base/names";
import { PK_HASH } from "../../formats/engine-columns";
import type { Dialect } from "../../sql/dialect";
import { indent, selectList } from "../../sql/layout";
import { isAfter } from "./lower-bound";
import type { Reader, Reading, SourcePlan } from "./reader";

/** The watermark reader: a source that only appends events, of which a run reads those that arrived since the last. */

export const watermarkReader: Reader = {
  appendsOnly: true,
  changesInPlace: false,
  newRows: (reading, source) => everyRow(reading, source) + (reading.from ? `\nWHERE ${isNew(reading)}` : ""),
};

export function isNew({ dialect, plan, from }: Reading): string {
  if (!from) return "true";
  const bound = isAfter(dialect, plan.watermark.instant, from);
  const nullable = [plan.watermark.name, ...(from.orWithout === undefined ? [] : [from.orWithout])];
  return [bound, ...nullable.map((name) => `${dialect.name(name)} IS NULL`)].join(" OR ");
}

export function everyRow({ dialect, plan }: Reading, source: string): string {
  return `SELECT ${plan.columns.map(({ name }) => dialect.name(name)).join(", ")}\nFROM ${source}`;
}

/** What a stored row remembers as the source's `entity`. Another tool's rows have only their hash. */
export function storedEntity({ entity, seenColumns }: SourcePlan, columns: readonly { name: string }[]): string {
  const isKept = seenColumns.includes(entity) && findNamed(columns, entity.storedAs);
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
