import { byText } from "../../base/graph";
import { hasName } from "../../base/names";
import { LAKEFLOW_COLUMNS, UNIFIED_AT, WRITE_SEQUENCE } from "../../formats/engine-columns";
import { columnOperand, encodeUnifiedRecipe, hashOf } from "../../formats/hashes";
import { IS_ACCEPTED, LOG, untrimmed } from "../../formats/unified-event-log";
import { anyOf, where } from "../../sql/conditions";
import { clauses, indent, selectList } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import { step, type Relation } from "../../sql/steps";
import { tieColumns } from "../checks/unified-order";
import { trackedColumns, type UnifiedLog } from "../event-log/unified-log";
import { AGE, filledEvents } from "../transform/partial-updates";
import { orderBy, sortable } from "../transform/sort-keys";
import type { Histories } from "./dated-versions";
import { ENDS_AT, STARTS_AT, versionsOf } from "./history-builder";
import type { Merge } from "./merge";
import { ACTION, changesStep, valueDiffers } from "./merge-input";
import { usingClause } from "./merge-statement";

/** From the event log's accepted events to the target's versions. */

export interface LogRange {
  /** The last write to the event log that the target is known to reflect. Without it, every entity is built again. */
  readonly after?: number;
  /** The last write that the target will reflect after this merge. */
  readonly through: number;
}

const { start: START, end: END } = LAKEFLOW_COLUMNS;

export function versionsMerge(input: UnifiedLog, range: LogRange): Merge {
  const { dialect, table, now } = input;
  const keys = table.keys.map((name) => dialect.name(name));
  const values = table.columns.filter(({ name }) => !hasName(table.keys, name));
  const names = values.map(({ name }) => dialect.name(name));
  const differs = anyOf(values.map((it) => valueDiffers(dialect, it)));
  const action = [
    "CASE",
    `  WHEN t.${START} IS NULL THEN 'insert'`,
    `  WHEN b.${STARTS_AT} IS NULL THEN 'remove'`,
    ...(values.length > 0 ? [`  WHEN ${differs} THEN 'update'`] : []),
    `  WHEN b.${ENDS_AT} IS DISTINCT FROM t.${END} THEN 'redate'`,
    `END AS ${ACTION}`,
  ].join("\n  ");
  const items = [
    ...keys.map((name) => `coalesce(b.${name}, t.${name}) AS ${name}`),
    ...names.map((name) => `b.${name}`),
    `coalesce(b.${STARTS_AT}, t.${START}) AS ${START}`,
    `b.${ENDS_AT} AS ${END}`,
    action,
  ];
  const { wanted, stored } = historiesOf(input, range);
  const changes = changesStep(
    [wanted, stored],
    selectList(items),
    `FROM ${wanted.name} b`,
    `FULL JOIN ${stored.name} t ON ${equal(keys, "t", "b")} AND t.${START} = b.${STARTS_AT}`,
  );

  const written = (columns: readonly string[]): string[][] => [
    ...[...columns, END].map((name) => [name, `b.${name}`]),
    [UNIFIED_AT, timestampValue(dialect, now)],
    [WRITE_SEQUENCE, String(range.through)],
  ];
  const update = (columns: readonly string[]): string =>
    clauses(
      "UPDATE SET",
      written(columns)
        .map((pair) => `  ${pair.join(" = ")}`)
        .join(",\n"),
    );
  const inserted = written([...keys, START, ...names]);
  const over = (proposed: Relation): string =>
    clauses(
      `MERGE INTO ${dialect.table(table.target)} AS t`,
      usingClause(proposed),
      `ON ${equal([...keys, START], "t", "b")}`,
      `WHEN MATCHED AND b.${ACTION} = 'remove' THEN DELETE`,
      // DuckDB rewrites each column that is assigned, and most updates only close a version.
      `WHEN MATCHED AND b.${ACTION} = 'redate' THEN ${update([])}`,
      `WHEN MATCHED THEN ${update(names)}`,
      `WHEN NOT MATCHED THEN INSERT (${inserted.map(([name]) => name).join(", ")})`,
      `  VALUES (${inserted.map(([, value]) => value).join(", ")})`,
    );
  return {
    into: table.target,
    unique: [START],
    among: "true",
    rowKey: `(${[...keys, START].join(", ")})`,
    changes,
    over,
    isSequenced: false,
  };
}

/** Of the entities with new events. */
export function historiesOf(log: UnifiedLog, { after }: LogRange): Histories {
  const { dialect, table, eventLog } = log;
  const keys = table.keys.map((name) => dialect.name(name));
  const entity = keys.join(", ");
  const at = dialect.name(table.sequence[0]);
  const content = table.columns
    .filter(({ name }) => !hasName([...table.keys, ...table.sequence], name))
    .toSorted((a, b) => byText(a.name.toLowerCase(), b.name.toLowerCase()))
    .map((column) => sortable(untrimmed(dialect), columnOperand(dialect, column)));
  const rest = [LOG.deleted, ...content, LOG.recipe].map((sql) => ({ sql, descending: true }));
  const order = orderBy(dialect, [...tieColumns(log), ...rest]);
  const changed =
    after === undefined
      ? undefined
      : step(
          "changed_entities",
          "The entities with events that the target does not reflect yet",
          [],
          `SELECT DISTINCT ${entity} FROM ${eventLog}`,
          where(IS_ACCEPTED, `${LOG.write} > ${after}`),
        );
  const rowsOf = (name: string): string =>
    clauses(`SELECT x.* FROM ${name} x`, changed && `JOIN ${changed.name} k ON ${equal(keys, "k", "x")}`);
  const accepted = step(
    "accepted",
    "The accepted events of the entities to rebuild",
    [changed],
    rowsOf(eventLog),
    `WHERE x.${IS_ACCEPTED}`,
  );
  const whole = table.ignoresNulls && wholeEvents(log, accepted, `${at} DESC, ${order}`);
  const events = step(
    "winning_events",
    "One event for each entity and instant",
    [whole ?? accepted],
    `SELECT * FROM ${(whole ?? accepted).name}`,
    `QUALIFY row_number() OVER (${indent(`PARTITION BY ${entity}, ${at}\nORDER BY ${whole ? AGE : order}`)}) = 1`,
  );
  const comparable = trackedColumns(table);
  const versions = versionsOf(untrimmed(dialect), {
    rows: events,
    entity,
    deleted: LOG.deleted,
    at,
    comparable,
    valuesOf: "last",
  });
  return {
    wanted: step(
      "live_versions",
      "A delete only ends the version before it",
      [versions],
      `SELECT * FROM ${versions.name} WHERE NOT ${LOG.deleted}`,
    ),
    stored: step("stored", "The stored versions of those entities", [changed], rowsOf(dialect.table(table.target))),
  };
}

/** Partial updates with their NULLs filled in, and so with new hashes. */
function wholeEvents({ dialect, table, columns }: UnifiedLog, accepted: Relation, newestFirst: string): Relation {
  const entity = table.keys.map((name) => dialect.name(name)).join(", ");
  const aged = step(
    "aged_events",
    "Each entity's events, counted from the newest",
    [accepted],
    `SELECT *, row_number() OVER (${indent(`PARTITION BY ${entity}\nORDER BY ${newestFirst}`)}) AS ${AGE}`,
    `FROM ${accepted.name}`,
  );
  const filled = filledEvents({
    events: aged,
    entity,
    isDelete: LOG.deleted,
    columns: [...columns.map(({ name }) => dialect.name(name)), LOG.deleted],
    filled: table.ignoresNulls?.map((name) => dialect.name(name)) ?? [],
  });
  const tracked = trackedColumns(table);
  const operands = tracked.map((column) => columnOperand(dialect, column));
  return step(
    "whole_events",
    "With the hash of their tracked columns",
    [filled],
    selectList([
      "*",
      `${hashOf(untrimmed(dialect), "SHA2-256", operands)} AS ${LOG.hash}`,
      `${dialect.string(encodeUnifiedRecipe(tracked))} AS ${LOG.recipe}`,
    ]),
    `FROM ${filled.name}`,
  );
}

function equal(names: readonly string[], left: string, right: string): string {
  return names.map((name) => `${left}.${name} = ${right}.${name}`).join(" AND ");
}
