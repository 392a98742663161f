import type { Column } from "../../../sql/data-type";
import { indent, selectList } from "../../../sql/layout";
import { sparkQuoting } from "../../../sql/quote";
import type { Relation } from "../../../sql/steps";
import { ROW_COLUMNS, TIME, rawName, type FlowReading } from "../../readers/several-sources";
import { mapFlow } from "./map-flow";

/** A flow's part of the user's SQL. It is Spark SQL, which the warehouse then translates. */

export function filteredSql(filter: string, rows: Relation): string {
  return `SELECT * FROM ${rows.name} src WHERE (${filter})`;
}

/** The source's own values are carried along, for the quarantine. */
export function mappedSql({ table, flow }: FlowReading, undeclared: readonly Column[], rows: Relation): string {
  const { fields, checks, eventTime } = mapFlow(table, flow, { raw: flow.raw, undeclared });
  const raw = flow.columns.map(({ name }, index) => `src.${sparkQuoting.name(name)} AS ${rawName(index)}`);
  const inner = `${selectList([...fields, ...raw, ...ROW_COLUMNS.map(({ name }) => `src.${name}`)])}\nFROM ${rows.name} src`;
  const time = `${eventTime ? `unix_micros(${eventTime})` : "CAST(NULL AS BIGINT)"} AS ${TIME}`;
  return `${selectList(["*", ...checks, time])}\nFROM (${indent(inner)}) mapping`;
}
