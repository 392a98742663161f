import type { Timestamp } from "../../base/time";
import { SCRATCH_PREFIX } from "../../formats/engine-columns";
import { fingerprint } from "../../formats/quarantine";
import { LOG, ROLES, SET_ASIDE, untrimmed, type Role } from "../../formats/unified-event-log";
import type { Flow, UnifiedTable } from "../../model/unified-table";
import { BIGINT, BOOLEAN, STRING, TIMESTAMP, VOID, type Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { indent, selectList } from "../../sql/layout";
import { sparkQuoting, timestampValue } from "../../sql/quote";
import { mapFlow } from "../transform/mapping/map-flow";
import type { BoundFlow } from "./flow-binding";
import { isAfter, type LowerBound } from "./lower-bound";

/** From one source to those of its rows that have no verdict yet, mapped. */

export const ROW = `${SCRATCH_PREFIX}row`;
export const ARRIVED = `${SCRATCH_PREFIX}arrived`;
/** True of a row that has a verdict, and is being mapped again. */
export const AGAIN = `${SCRATCH_PREFIX}again`;
export const TIME = `${SCRATCH_PREFIX}event_micros`;
export const rawName = (index: number): string => `${SCRATCH_PREFIX}raw_${index}`;

const DIGEST = `${SCRATCH_PREFIX}digest`;
const CARRIED: readonly Column[] = [
  { name: ROW, type: STRING },
  { name: ARRIVED, type: TIMESTAMP },
  { name: AGAIN, type: BOOLEAN },
];

export interface FlowReading {
  readonly dialect: Dialect;
  readonly table: UnifiedTable;
  readonly flow: BoundFlow;
  /** What to write after FROM for the memory, unless it is empty. */
  readonly eventLog?: string;
  /** Without it, the whole source is read. */
  readonly from?: LowerBound;
  /** Rows that arrived from here on are mapped again, unless deduplication has set them aside. */
  readonly since?: Timestamp;
}

export function sourceName(dialect: Dialect, { name }: Flow): string {
  return dialect.string(name.toLowerCase());
}

/** What the memory has of this flow's rows, as `m`. */
export function remembered({ dialect, flow, eventLog }: FlowReading, roles: readonly Role[], where?: string): string {
  const nothing = roles.map((role) => `${dialect.cast("NULL", VOID, ROLES[role][0], role)} AS ${LOG[role]}`);
  const items = roles.map((role) => LOG[role]).join(", ");
  const rows = `SELECT ${items} FROM ${eventLog}\nWHERE ${LOG.source} = ${sourceName(dialect, flow)}${where ? ` AND ${where}` : ""}`;
  return `(${indent(eventLog === undefined ? `SELECT ${nothing.join(", ")}` : rows)}) m`;
}

function arrivalOf({ dialect, flow: { arrivalColumn: column } }: FlowReading): string {
  if (!column) return timestampValue(dialect, null);
  return dialect.cast(dialect.name(column.name), column.type, TIMESTAMP, column.name);
}

function hasArrived(dialect: Dialect, arrival: string, from: LowerBound): string {
  return `${isAfter(dialect, arrival, from)} OR ${arrival} IS NULL`;
}

export function arrivedSql(reading: FlowReading): string {
  const { dialect, flow, from } = reading;
  const rows = `SELECT ${flow.columns.map(({ name }) => dialect.name(name)).join(", ")}\nFROM ${dialect.table(flow.source)}`;
  return from === undefined ? rows : `${rows}\nWHERE ${hasArrived(dialect, arrivalOf(reading), from)}`;
}

/** Spark SQL over the step `arrived`. */
export function routedSql(filter: string): string {
  return `SELECT * FROM arrived src WHERE (${filter})`;
}

/** A row is known by all of its values, and equal rows by their number. The last step is `unjudged`. */
export function unclassifiedSteps(reading: FlowReading, step: string): Record<string, string> {
  const { dialect, flow, since } = reading;
  const copy = dialect.cast(`row_number() OVER (PARTITION BY ${DIGEST} ORDER BY ${DIGEST})`, BIGINT, STRING, "a count");

  const isAsked = since && `(${hasArrived(dialect, `n.${ARRIVED}`, { instant: since, inclusive: true })})`;
  return {
    digested: `SELECT *, ${arrivalOf(reading)} AS ${ARRIVED}, ${fingerprint(untrimmed(dialect), flow.columns)} AS ${DIGEST}\nFROM ${step}`,
    numbered: `SELECT *, ${DIGEST} || '-' || ${copy} AS ${ROW}\nFROM digested`,
    unjudged: [
      `SELECT n.*, m.${LOG.row} IS NOT NULL AS ${AGAIN}`,
      "FROM numbered n",
      `LEFT JOIN ${remembered(reading, ["row", "verdict"])} ON m.${LOG.row} = n.${ROW}`,
      `WHERE m.${LOG.row} IS NULL${isAsked ? ` OR (${isAsked} AND m.${LOG.verdict} NOT IN ('${SET_ASIDE.join("', '")}'))` : ""}`,
    ].join("\n"),
  };
}

export function unclassifiedColumns({ columns }: BoundFlow): Column[] {
  return [...columns, ...CARRIED];
}

/** Spark SQL over the step `unjudged`. The source's own values go along, for the quarantine. */
export function mappedSql(table: UnifiedTable, flow: BoundFlow, undeclared: readonly Column[]): string {
  const { fields, checks, eventTime } = mapFlow(table, flow, { raw: flow.raw, undeclared });
  const raw = flow.columns.map(({ name }, index) => `src.${sparkQuoting.name(name)} AS ${rawName(index)}`);
  const inner = `${selectList([...fields, ...raw, ...CARRIED.map(({ name }) => `src.${name}`)])}\nFROM unjudged src`;
  const time = `${eventTime ? `unix_micros(${eventTime})` : "CAST(NULL AS BIGINT)"} AS ${TIME}`;
  return `${selectList(["*", ...checks, time])}\nFROM (${indent(inner)}) mapping`;
}
