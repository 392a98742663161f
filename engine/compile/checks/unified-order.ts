import { findNamed } from "../../base/names";
import { columnOperand, joinedText } from "../../formats/hashes";
import { IS_ACCEPTED, LOG, untrimmed } from "../../formats/unified-event-log";
import { TIMESTAMP, type Column } from "../../sql/data-type";
import { selectList } from "../../sql/layout";
import { step, type Relation } from "../../sql/steps";
import type { UnifiedLog } from "../event-log/unified-log";
import { isLaterThan, latestPlausible } from "../readers/future-dates";
import { keyName, type Contestants, type OrderColumn } from "./order-checks";

/** The columns that order a unified table's events, in the form that their checks need. */

function columnsNamed({ columns }: UnifiedLog, names: readonly string[]): Column[] {
  return names.flatMap((name) => findNamed(columns, name) ?? []);
}

/** Those of the sequence that break ties. */
export function tieColumns(log: UnifiedLog): OrderColumn[] {
  return columnsNamed(log, log.table.sequence.slice(1)).map(({ name, type }) => ({
    name,
    sql: log.dialect.name(name),
    descending: true,
    isText: type.kind === "string",
  }));
}

/** True of a staged row that is too far ahead. */
export function futureConditions(log: UnifiedLog): Record<"arrival" | "event", string> {
  const { dialect, table, now } = log;
  const [dating] = columnsNamed(log, [table.sequence[0]]);
  return {
    arrival: isLaterThan(dialect, { sql: LOG.aheadTo, type: TIMESTAMP }, latestPlausible(now, "arrival")),
    event: dating ? isLaterThan(dialect, columnOperand(dialect, dating), latestPlausible(now, "event")) : "false",
  };
}

/** The new events, and the logged ones of the same entity and instant. */
export function unifiedContestants(log: UnifiedLog, staged: Relation): Contestants {
  const { dialect, table, eventLog } = log;
  const place = columnsNamed(log, [...table.keys, table.sequence[0]]);
  const contest = joinedText(
    untrimmed(dialect),
    place.map((column) => columnOperand(dialect, column)),
  );
  const rows = (isRead: boolean): string =>
    selectList([
      `${contest} AS contest`,
      `${LOG.readTo} AS arrived`,
      `${String(isRead)} AS is_read`,
      ...tieColumns(log).map(({ sql }, index) => `${sql} AS ${keyName(index)}`),
    ]);
  const isSamePlace = place.map(({ name }) => `b.${dialect.name(name)} = t.${dialect.name(name)}`).join(" AND ");
  return step(
    "contestants",
    "The new events, and the logged ones that they compete with",
    [staged],
    rows(true),
    `FROM ${staged.name} WHERE ${IS_ACCEPTED}`,
    "UNION ALL",
    rows(false),
    `FROM ${eventLog} t SEMI JOIN ${staged.name} b ON ${isSamePlace}`,
    `WHERE ${IS_ACCEPTED}`,
  );
}
