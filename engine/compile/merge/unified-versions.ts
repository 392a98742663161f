import { byText } from "../../base/graph";
import { hasName } from "../../base/names";
import { LAKEFLOW_COLUMNS, UNIFIED_AT, WRITE_SEQUENCE } from "../../formats/engine-columns";
import { columnOperand } from "../../formats/hashes";
import { IS_ACCEPTED, LOG, untrimmed } from "../../formats/unified-event-log";
import { indent, selectList, withSteps } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import { trackedColumns, type UnifiedLog } from "../event-log/unified-log";
import { orderBy, sortable } from "../transform/deduplicate";
import { ENDS_AT, STARTS_AT, historySteps } from "./history-builder";
import { ACTION, anyOf, valueDiffers } from "./merge-input";
import type { Merge } from "./merge-statement";

/** From the memory's accepted events to the target's versions. */

export interface LogRange {
  /** The last write to the memory that the target is known to reflect. Without it, every entity is built again. */
  readonly after?: number;
  /** The last one that it will reflect. */
  readonly through: number;
}

const { start: START, end: END } = LAKEFLOW_COLUMNS;

export function versionsMerge(input: UnifiedLog, range: LogRange): Merge {
  const { dialect, table, now } = input;
  const keys = table.keys.map((name) => dialect.name(name));
  const values = table.columns.filter(({ name }) => !hasName(table.keys, name));
  const names = values.map(({ name }) => dialect.name(name));
  const differs = anyOf([`b.${ENDS_AT} IS DISTINCT FROM t.${END}`, ...values.map((it) => valueDiffers(dialect, it))]);
  const action = [
    "CASE",
    `  WHEN t.${START} IS NULL THEN 'insert'`,
    `  WHEN b.${STARTS_AT} IS NULL THEN 'remove'`,
    `  WHEN ${differs} THEN 'update'`,
    `END AS ${ACTION}`,
  ].join("\n  ");
  const items = [
    ...keys.map((name) => `coalesce(b.${name}, t.${name}) AS ${name}`),
    ...names.map((name) => `b.${name}`),
    `coalesce(b.${STARTS_AT}, t.${START}) AS ${START}`,
    `b.${ENDS_AT} AS ${END}`,
    action,
  ];
  const changes = withSteps(
    historiesOf(input, range),
    `${selectList(items)}\nFROM live b\nFULL JOIN stored t ON ${equal(keys, "t", "b")} AND t.${START} = b.${STARTS_AT}`,
  );

  const written = [
    ...[...names, END].map((name) => [name, `b.${name}`]),
    [UNIFIED_AT, timestampValue(dialect, now)],
    [WRITE_SEQUENCE, String(range.through)],
  ];
  const inserted = [...[...keys, START].map((name) => [name, `b.${name}`]), ...written];
  const over = (proposed: string): string =>
    [
      `MERGE INTO ${dialect.table(table.target)} AS t`,
      `USING (${indent(withSteps({ changes: proposed }, `SELECT * FROM changes WHERE ${ACTION} IS NOT NULL`))}) AS b`,
      `ON ${equal([...keys, START], "t", "b")}`,
      `WHEN MATCHED AND b.${ACTION} = 'remove' THEN DELETE`,
      `WHEN MATCHED THEN UPDATE SET\n  ${written.map((pair) => pair.join(" = ")).join(",\n  ")}`,
      `WHEN NOT MATCHED THEN INSERT (${inserted.map(([name]) => name).join(", ")})`,
      `  VALUES (${inserted.map(([, value]) => value).join(", ")})`,
    ].join("\n");
  return {
    into: table.target,
    unique: [START],
    among: "true",
    rowKey: `(${[...keys, START].join(", ")})`,
    changes,
    statement: over(changes),
    over,
    isSequenced: false,
  };
}

/** `live` is what the histories of the entities with new events should be, and `stored` what they are. */
function historiesOf({ dialect, table, eventLog }: UnifiedLog, { after }: LogRange): Record<string, string> {
  const keys = table.keys.map((name) => dialect.name(name));
  const entity = keys.join(", ");
  const [at = "", ...ties] = table.sequence.map((name) => dialect.name(name));
  const content = table.columns
    .filter(({ name }) => !hasName([...table.keys, ...table.sequence], name))
    .toSorted((a, b) => byText(a.name.toLowerCase(), b.name.toLowerCase()))
    .map((column) => sortable(untrimmed(dialect), columnOperand(dialect, column)));
  const order = orderBy([...ties, LOG.deleted, ...content, LOG.recipe].map((sql) => ({ sql, descending: true })));
  const ofTouched = (relation: string): string =>
    `SELECT x.* FROM ${relation} x${after === undefined ? "" : `\nJOIN touched k ON ${equal(keys, "k", "x")}`}`;
  const touched = `SELECT DISTINCT ${entity} FROM ${eventLog} WHERE ${IS_ACCEPTED} AND ${LOG.turn} > ${after}`;
  return {
    ...(after === undefined ? {} : { touched }),
    accepted: `${ofTouched(eventLog)}\nWHERE x.${IS_ACCEPTED}`,
    events: `SELECT * FROM accepted\nQUALIFY row_number() OVER (${indent(`PARTITION BY ${entity}, ${at}\nORDER BY ${order}`)}) = 1`,
    ...historySteps(untrimmed(dialect), {
      step: "events",
      entity,
      deleted: LOG.deleted,
      at,
      comparable: trackedColumns(table),
      valuesOf: "last",
    }),
    live: `SELECT * FROM wanted WHERE NOT ${LOG.deleted}`,
    stored: ofTouched(dialect.table(table.target)),
  };
}

function equal(names: readonly string[], left: string, right: string): string {
  return names.map((name) => `${left}.${name} = ${right}.${name}`).join(" AND ");
}
