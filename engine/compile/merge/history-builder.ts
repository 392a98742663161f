import { DIFF_HASH, DIFF_RECIPE, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { columnOperand, joinedText } from "../../formats/hashes";
import type { Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";

/** The history builder: from all of an entity's events to its versions, whatever order they came in. */

export const STARTS_AT = `${SCRATCH_PREFIX}starts_at`;
export const ENDS_AT = `${SCRATCH_PREFIX}ends_at`;
const VALUES = `${SCRATCH_PREFIX}values`;
const OPENS = `${SCRATCH_PREFIX}opens`;
const CLOSES = `${SCRATCH_PREFIX}closes`;

export interface Events {
  /** A step with one row for each entity and instant, with `_diff_hash` and its recipe. */
  readonly step: string;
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

/** Its last step, `wanted`, has one event's columns for each version, with `STARTS_AT` and `ENDS_AT`. A delete is one. */
export function historySteps(dialect: Dialect, events: Events): Record<string, string> & { wanted: string } {
  const { step, deleted, at, comparable, valuesOf } = events;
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
  ].join("\n");
  const steps = {
    spelt: `SELECT *, CASE WHEN ${isMixed} THEN ${text} END AS ${VALUES}\nFROM ${step}`,
    compared: `SELECT *, ${opens}\nFROM spelt`,
  };
  const ends = `lead(${STARTS_AT}) ${inOrder} AS ${ENDS_AT}`;
  const dated =
    valuesOf === "first"
      ? `SELECT *, ${at} AS ${STARTS_AT} FROM compared WHERE ${OPENS}`
      : [
          `SELECT *, max(CASE WHEN ${OPENS} THEN ${at} END) ${inOrder} AS ${STARTS_AT},`,
          `  coalesce(lead(${OPENS}) ${inOrder}, true) AS ${CLOSES}`,
          "FROM compared",
        ].join("\n");
  return { ...steps, dated, wanted: `SELECT *, ${ends}\nFROM dated${valuesOf === "first" ? "" : ` WHERE ${CLOSES}`}` };
}
