import { hasName } from "../../base/names";
import { toMicros, type Timestamp } from "../../base/time";
import { columnOperand, encodeUnifiedRecipe, hashOf } from "../../formats/hashes";
import { recordOf } from "../../formats/quarantine";
import { LOG, SET_ASIDE, untrimmed, type Role } from "../../formats/unified-event-log";
import { encodeFlowScope } from "../../formats/watermark-scope";
import type { UnifiedTable } from "../../model/unified-table";
import type { Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { indent, selectList, withSteps } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import { anyDiffers, anyOf, valueDiffers } from "../merge/merge-input";
import { laterWritesSql, noneLater } from "../merge/merge-statement";
import { AGAIN, ARRIVED, ROW, TIME, rawName, sourceName, type FlowReading } from "../readers/several-sources";
import { FAULT, IS_DELETE, UNCONVERTED } from "../transform/mapping/map-flow";
import { LOGICAL, OFFSET, ROW_STATUS } from "../transform/mapping/row-status";

/** Statements on a unified table's memory. */

export interface UnifiedLog {
  readonly dialect: Dialect;
  readonly table: UnifiedTable;
  /** Quoted. */
  readonly eventLog: string;
  /** An event's: the target's, and any others of the sequence. */
  readonly columns: readonly Column[];
  readonly now: Timestamp;
  /** The number of the last write to the memory, before the sources were read. */
  readonly lastWrite: number;
}

export function trackedColumns({ columns, keys }: UnifiedTable): Column[] {
  return columns.filter(({ name, tracked }) => tracked && !hasName(keys, name));
}

/** Over the step `judged`: one flow's rows as the memory keeps them. Only an accepted one keeps its values. */
export function eventLogRowsSql(
  { dialect, table, columns, now, lastWrite }: UnifiedLog,
  { flow }: FlowReading,
): string {
  const ifAccepted = (sql: string): string => `CASE WHEN ${ROW_STATUS} = 'accepted' THEN ${sql} END`;
  const tracked = trackedColumns(table);
  const reason =
    `CASE WHEN ${ROW_STATUS} IN ('late', 'duplicate') THEN ${ROW_STATUS} ` +
    `WHEN ${ROW_STATUS} IN ('accepted', 'rejected') THEN nullif(concat_ws('; ', ${FAULT}, ${UNCONVERTED}), '') END`;
  const raw = flow.columns.map(({ name, type }, index) => [name, { sql: rawName(index), type }] as const);
  const clock = timestampValue(dialect, now);
  const own: Record<Role, string> = {
    source: sourceName(dialect, flow),
    row: ROW,
    verdict: ROW_STATUS,
    turn: `CAST(${lastWrite + 1} AS BIGINT)`,
    scope: dialect.string(encodeFlowScope(flow)),
    // One row dated far ahead must neither hide the rows that arrive before that date, nor make them late.
    readTo: `CASE WHEN ${ARRIVED} > ${clock} THEN ${clock} ELSE ${ARRIVED} END`,
    reached: `CASE WHEN ${ROW_STATUS} NOT IN ('rejected', 'redelivered') AND ${TIME} <= ${toMicros(now)} THEN ${TIME} END`,
    time: TIME,
    deleted: ifAccepted(IS_DELETE),
    again: AGAIN,
    reason,
    hash: ifAccepted(
      hashOf(
        untrimmed(dialect),
        "SHA2-256",
        tracked.map((each) => columnOperand(dialect, each)),
      ),
    ),
    recipe: ifAccepted(dialect.string(encodeUnifiedRecipe(tracked))),
    offset: OFFSET,
    logical: LOGICAL,
    record: `CASE WHEN ${reason} IS NOT NULL THEN ${recordOf(dialect, raw)} END`,
  };
  const items = [
    ...(Object.keys(LOG) as Role[]).map((role) => `${own[role]} AS ${LOG[role]}`),
    ...columns.map(({ name }) => `${ifAccepted(dialect.name(name))} AS ${dialect.name(name)}`),
  ];
  return `${selectList(items)}\nFROM judged`;
}

const IS_SAME_ROW = [LOG.source, LOG.row].map((name) => `t.${name} = b.${name}`).join(" AND ");

/** All flows' rows. Of those that were mapped again, only the ones that came out otherwise. */
export function batchSql({ dialect, eventLog, columns }: UnifiedLog, flows: readonly string[], again: boolean): string {
  const all = flows.map((sql, index) => `SELECT * FROM (${indent(sql)}) flow_${index + 1}`).join("\nUNION ALL\n");
  if (!again) return all;
  const differs = anyOf([
    anyDiffers([LOG.verdict, LOG.deleted, LOG.reason, LOG.hash]),
    ...columns.map((column) => valueDiffers(dialect, column)),
  ]);
  return `SELECT b.* FROM (${indent(all)}) b\nLEFT JOIN ${eventLog} t ON ${IS_SAME_ROW}\nWHERE ${differs}`;
}

/** Outputs the number of rows, their newest watermark, and how many have a reason, were mapped again, and are `SET_ASIDE`. */
export function appendTotalsSql(batch: string): string {
  const counts = SET_ASIDE.map((verdict) => `count(CASE WHEN ${LOG.verdict} = '${verdict}' THEN 1 END)`);
  return `${selectList(["count(*)", `max(${LOG.readTo})`, `count(${LOG.reason})`, `count(CASE WHEN ${LOG.again} THEN 1 END)`, ...counts])}\nFROM ${batch}`;
}

/** Verdicts depend on what was remembered, so this writes nothing if another run has written since they were given. */
export function appendSql({ dialect, eventLog, columns, lastWrite }: UnifiedLog, batch: string): string {
  const names = [...Object.values(LOG), ...columns.map(({ name }) => dialect.name(name))];
  return [
    `MERGE INTO ${eventLog} AS t`,
    `USING (${indent(withSteps({ later: laterWritesSql(eventLog, lastWrite) }, noneLater(batch)))}) AS b`,
    `ON ${IS_SAME_ROW}`,
    `WHEN MATCHED THEN UPDATE SET ${names.map((name) => `${name} = b.${name}`).join(", ")}`,
    `WHEN NOT MATCHED THEN INSERT (${names.join(", ")})\n  VALUES (${names.map((name) => `b.${name}`).join(", ")})`,
  ].join("\n");
}

/**
 * Outputs, for each source and scope: its watermark, its newest event, its last write, the last that mapped rows again,
 * and the number of rows that wait for the quarantine.
 */
export function eventLogSummarySql(eventLog: string): string {
  const totals = [
    `max(${LOG.readTo})`,
    `max(${LOG.reached})`,
    `max(${LOG.turn})`,
    `max(CASE WHEN ${LOG.again} THEN ${LOG.turn} END)`,
    `count(${LOG.record})`,
  ];
  return `${selectList([LOG.source, LOG.scope, ...totals])}\nFROM ${eventLog}\nGROUP BY ${LOG.source}, ${LOG.scope}`;
}

/** The rows that wait for the quarantine, and the statement that says that it has them. */
export function outboxSql(eventLog: string, turn: number): { rows: string; release: string } {
  const waits = `${LOG.record} IS NOT NULL AND ${LOG.turn} <= ${turn}`;
  const items = [
    `${LOG.source} || ':' || ${LOG.row} AS fingerprint`,
    `${LOG.reason} AS reason`,
    `${LOG.record} AS record`,
  ];
  return {
    rows: `${selectList(items)}\nFROM ${eventLog}\nWHERE ${waits}`,
    release: `UPDATE ${eventLog} SET ${LOG.record} = NULL WHERE ${waits}`,
  };
}
