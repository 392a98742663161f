import { findNamed } from "../../base/names";
import { PK_HASH } from "../../formats/engine-columns";
import { SOURCE_LOG } from "../../formats/source-log";
import { isRawColumn } from "../../model/shaping";
import { allOf, anyOf, countIf, where } from "../../sql/conditions";
import { STRING } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { clauses } from "../../sql/layout";
import type { Relation } from "../../sql/steps";
import { isAfter } from "./lower-bound";
import type { Reader, Reading, SourcePlan } from "./reader";

/** The watermark reader: a source that only appends events, of which a run reads those that arrived since the last. */

export const watermarkReader: Reader = {
  appendsOnly: true,
  changesInPlace: false,
  newRows: (reading, source) => clauses(everyRow(reading, source), where(isWanted(reading))),
};

export function isWanted(reading: Reading): string {
  return anyOf([isNew(reading), reading.from?.orAgain ?? "false"]);
}

export function isNew({ dialect, plan, from }: Reading): string {
  if (!from) return "true";
  if (from.value === undefined) return "false";
  const nullable = [plan.watermark.sql, ...(from.orWithout === undefined ? [] : [dialect.name(from.orWithout)])];
  return [isAfter(dialect, plan.watermark.arrival, from), ...nullable.map((sql) => `${sql} IS NULL`)].join(" OR ");
}

/** Whether the new rows can be found before the source is shaped. */
export function readsRawArrival({ table, plan, from }: Reading): boolean {
  return (
    plan.reader.appendsOnly &&
    (from?.orWithout ?? from?.orAgain) === undefined &&
    isRawColumn(table.shaping, plan.watermark.name)
  );
}

/** What to write after FROM for the shaped source. It may lack rows that are not new, which are then not shaped. */
export function shapedSource(reading: Reading, source: string = reading.dialect.table(reading.table.source)): string {
  return reading.plan.shape?.(source, readsRawArrival(reading) ? isNew(reading) : "true") ?? source;
}

export function everyRow({ dialect, plan }: Reading, source: string): string {
  return `SELECT ${[...plan.columns, ...plan.own].map(({ name }) => dialect.name(name)).join(", ")}\nFROM ${source}`;
}

/** The source's `entity`, over a stored row. Another tool's rows have only their hash. */
export function storedEntity(
  { entity, seenColumns }: SourcePlan,
  columns: readonly { name: string }[],
  alias?: string,
): string {
  const of = alias === undefined ? "" : `${alias}.`;
  const isKept = seenColumns.includes(entity) && findNamed(columns, entity.storedAs);
  return isKept ? `coalesce(${of}${entity.storedAs}, ${of}${PK_HASH})` : of + PK_HASH;
}

/** The reason why a source row cannot be placed, or NULL. */
export function faultOf(dialect: Dialect, { faults }: SourcePlan): string {
  const cases = faults.map(({ condition, reason }) => `WHEN ${condition} THEN ${dialect.string(reason)}`);
  return `CASE ${cases.join(" ")} END`;
}

export function isUsable(dialect: Dialect, plan: SourcePlan): string {
  return allOf([`${faultOf(dialect, plan)} IS NULL`, ...(plan.ignored === undefined ? [] : [`NOT (${plan.ignored})`])]);
}

export type ReadTotal =
  "new_rows" | "newest_arrival" | "newest_read" | "faulty_rows" | "ignored_rows" | "source_rows" | "all_rows";

/** The greatest watermark among the rows that meet a condition. A position is text, as `Position` has it. */
export function newestArrival(reading: Reading, condition: string): string {
  const { watermark } = reading.plan;
  return watermark.isPosition
    ? positionText(reading, "max")
    : `max(CASE WHEN ${condition} THEN ${watermark.instant} END)`;
}

export function oldestArrival(reading: Reading): string {
  const { watermark } = reading.plan;
  return watermark.isPosition ? positionText(reading, "min") : `min(${watermark.instant})`;
}

function positionText({ dialect, plan }: Reading, aggregate: "min" | "max"): string {
  const { sql, type, name } = plan.watermark;
  const value = `${aggregate}(${sql})`;
  return type.kind === "binary" ? `'0x' || hex(${value})` : dialect.cast(value, type, STRING, name);
}

/** @param mayMoveWatermark True of the rows whose arrival is to be believed. */
export function readTotals(
  reading: Reading,
  changed: Relation | undefined,
  mayMoveWatermark: string,
): Record<ReadTotal, string> {
  const { dialect, plan } = reading;
  // The row that stands for a parent without children is none of the table's.
  const isChild = findNamed(plan.own, SOURCE_LOG.position) && `${SOURCE_LOG.position} IS NOT NULL`;
  return {
    new_rows: countIf(isChild ?? (plan.reader.checksums ? "true" : isNew(reading))),
    newest_arrival: newestArrival(reading, mayMoveWatermark),
    newest_read: `max(${plan.watermark.instant})`,
    faulty_rows: `count(${faultOf(dialect, plan)})`,
    ignored_rows: countIf(plan.ignored ?? "false"),
    source_rows: "count(*)",
    // An entity that has left the source is work too. The rows read come from `changed`, so that is defined.
    all_rows: changed ? `(SELECT count(*) FROM ${changed.name})` : "count(*)",
  };
}
