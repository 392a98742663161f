import { findNamed } from "../../base/names";
import { PK_HASH } from "../../formats/engine-columns";
import { allOf, countIf, where } from "../../sql/conditions";
import type { Dialect } from "../../sql/dialect";
import { clauses } from "../../sql/layout";
import { selectNamed, type NamedQuery, type Relation } from "../../sql/steps";
import { isAfter } from "./lower-bound";
import type { Reader, Reading, SourcePlan } from "./reader";

/** The watermark reader: a source that only appends events, of which a run reads those that arrived since the last. */

export const watermarkReader: Reader = {
  appendsOnly: true,
  changesInPlace: false,
  newRows: (reading, source) => clauses(everyRow(reading, source), where(isNew(reading))),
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

/** The source's `entity`, over a stored row. Another tool's rows have only their hash. */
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
  return allOf([`${faultOf(dialect, plan)} IS NULL`, ...(plan.ignored === undefined ? [] : [`NOT (${plan.ignored})`])]);
}

export type ReadTotal = "new_rows" | "newest_arrival" | "faulty_rows" | "ignored_rows" | "all_rows";

export function readTotalsSql(
  reading: Reading,
  incremental: Relation,
  changed: Relation | undefined,
): NamedQuery<ReadTotal> {
  const { dialect, plan } = reading;
  const totals = {
    new_rows: countIf(isNew(reading)),
    newest_arrival: `max(${plan.watermark.instant})`,
    faulty_rows: `count(${faultOf(dialect, plan)})`,
    ignored_rows: countIf(plan.ignored ?? "false"),
    // An entity that has left the source is work too. `incremental` reads `changed`, so that is defined.
    all_rows: changed ? `(SELECT count(*) FROM ${changed.name})` : "count(*)",
  };
  return selectNamed(totals, incremental);
}
