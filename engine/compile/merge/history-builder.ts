import { DIFF_HASH, DIFF_RECIPE, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { columnOperand, joinedText } from "../../formats/hashes";
import { where } from "../../sql/conditions";
import type { Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { selectList } from "../../sql/layout";
import { step, type Relation } from "../../sql/steps";

/** The history builder: from all of an entity's events to its versions, whatever order they came in. */

export const STARTS_AT = `${SCRATCH_PREFIX}starts_at`;
export const ENDS_AT = `${SCRATCH_PREFIX}ends_at`;
const VALUES = `${SCRATCH_PREFIX}values`;
const OPENS = `${SCRATCH_PREFIX}opens`;
const CLOSES = `${SCRATCH_PREFIX}closes`;

export interface Events {
  /** One row for each entity and instant, with `_diff_hash` and its recipe. */
  readonly rows: Relation;
  /** The columns that identify an entity, as a quoted list. */
  readonly entity: string;
  /** The column that is true of a delete, and never NULL. */
  readonly deleted: string;
  /** The column that dates an event, quoted. It may be of any type that has an order. */
  readonly at: string;
  /** Compared in place of two hashes that were made by different recipes. */
  readonly comparable: readonly Column[];
  /** Which event of a version gives it its untracked values. */
  readonly valuesOf: "first" | "last";
}

/** One event's columns for each version, with `STARTS_AT` and `ENDS_AT`. A delete is a version too. */
export function versionsOf(dialect: Dialect, events: Events): Relation {
  const { rows, deleted, at, comparable, valuesOf } = events;
  const entity = `PARTITION BY ${events.entity}`;
  const inOrder = `OVER (${entity} ORDER BY ${at})`;
  const differs = (name: string): string => `${name} <> lag(${name}) ${inOrder}`;
  const text = joinedText(
    dialect,
    comparable.map((column) => columnOperand(dialect, column)),
  );
  const isMixed = `min(${DIFF_RECIPE}) OVER (${entity}) <> max(${DIFF_RECIPE}) OVER (${entity})`;
  const opens = [
    "CASE",
    `  WHEN coalesce(${differs(deleted)}, true) THEN true`,
    `  WHEN ${differs(DIFF_RECIPE)} THEN ${differs(VALUES)}`,
    `  ELSE ${differs(DIFF_HASH)}`,
    `END AS ${OPENS}`,
  ].join("\n  ");
  const valued = step(
    "comparable_events",
    "Where an entity has hashes of different recipes, its tracked values are compared instead",
    [rows],
    selectList(["*", `CASE WHEN ${isMixed} THEN ${text} END AS ${VALUES}`]),
    `FROM ${rows.name}`,
  );
  const compared = step(
    "compared_events",
    "Whether each event opens a version",
    [valued],
    selectList(["*", opens]),
    `FROM ${valued.name}`,
  );
  const dated =
    valuesOf === "first"
      ? step(
          "dated_events",
          "The event that opens each version",
          [compared],
          `SELECT *, ${at} AS ${STARTS_AT} FROM ${compared.name} WHERE ${OPENS}`,
        )
      : step(
          "dated_events",
          "The start of the version that each event belongs to, and whether it is the last event of that version",
          [compared],
          selectList([
            "*",
            `max(CASE WHEN ${OPENS} THEN ${at} END) ${inOrder} AS ${STARTS_AT}`,
            `coalesce(lead(${OPENS}) ${inOrder}, true) AS ${CLOSES}`,
          ]),
          `FROM ${compared.name}`,
        );
  return step(
    "wanted_versions",
    "The history as it should be. A version ends where the next one starts",
    [dated],
    `SELECT *, lead(${STARTS_AT}) ${inOrder} AS ${ENDS_AT}`,
    `FROM ${dated.name}`,
    valuesOf === "last" ? where(CLOSES) : undefined,
  );
}
