import { findNamed, hasName, sameName } from "../../base/names";
import { DELETED, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { columnOperand, joinedText } from "../../formats/hashes";
import { SOURCE_LOG } from "../../formats/source-log";
import { lineageOf } from "../../model/shaping";
import { allOf, where } from "../../sql/conditions";
import { BOOLEAN, type Column } from "../../sql/data-type";
import { selectList } from "../../sql/layout";
import { step, type Relation } from "../../sql/steps";
import { orderingColumns } from "../transform/column-roles";
import { AGE } from "../transform/partial-updates";
import { orderBy } from "../transform/sort-keys";
import { mayHaveChanged, type Replay } from "./replay";
import { GROUP, IS_WITHDRAWN } from "./source-log";

/** Each of a parent's events is its whole list of children. So it is also a delete of each child that it leaves out. */

const CHILD = `${SCRATCH_PREFIX}child`;
const INSTANT = `${SCRATCH_PREFIX}instant`;
const LISTS = `${SCRATCH_PREFIX}lists`;
const IS_WANTED = `${SCRATCH_PREFIX}is_wanted`;
const NEXT_AGE = `${SCRATCH_PREFIX}next_age`;

/** Each child's newest event or, under event time, an event for each of its parent's since it first appeared. */
export function exploded(replay: Replay): Relation {
  const { dialect, table, columns, instant, revision } = replay;
  const rows = rowsOfLists(replay);
  const lists = step(
    "lists",
    "One row for each of a parent's events",
    [rows],
    `SELECT * FROM ${rows.name} WHERE NOT ${IS_WITHDRAWN}`,
    `QUALIFY row_number() OVER (PARTITION BY ${GROUP}, ${AGE} ORDER BY ${SOURCE_LOG.row}) = 1`,
  );
  const children = listedChildren(replay, rows);
  const fromParent = orderingColumns(table).filter((name) => isOfParent(replay, name));
  const inDelete = ({ name, type }: Column): string => {
    if (sameName(name, DELETED)) return dialect.cast("true", BOOLEAN, type, name);
    return `${hasName(fromParent, name) ? "p" : "c"}.${dialect.name(name)}`;
  };
  const revisionOf = (row: string): string =>
    `CAST(${instant === undefined ? `${row}.${LISTS}` : `${row}.${LISTS} + 1 - ${row}.${AGE}`} AS BIGINT) AS ${revision}`;
  const leavesOut =
    instant === undefined
      ? [`c.${NEXT_AGE} = 0`, `p.${AGE} = c.${AGE} - 1`]
      : [`p.${AGE} < c.${AGE}`, `p.${AGE} > c.${NEXT_AGE}`, `p.${INSTANT} >= c.${INSTANT}`, `p.${IS_WANTED}`];
  return step(
    "child_events",
    "The children that are listed, and a delete with the last values of each that is left out",
    [children, lists],
    selectList([...columns.map(({ name }) => `c.${dialect.name(name)}`), revisionOf("c")]),
    `FROM ${children.name} c`,
    where(`NOT ${IS_WITHDRAWN}`, instant === undefined ? `${AGE} = 1` : IS_WANTED),
    "UNION ALL",
    selectList([...columns.map(inDelete), revisionOf("p")]),
    `FROM ${children.name} c`,
    `JOIN ${lists.name} p ON ${allOf([`p.${GROUP} = c.${GROUP}`, ...leavesOut])}`,
  );
}

function isOfParent({ table, columns }: Replay, name: string): boolean {
  return findNamed(columns, name) !== undefined && !lineageOf(table.shaping, [name]).usesElement;
}

/** A withdrawn row counts as older than all of its parent's lists, so that its child is deleted unless one lists it. */
function rowsOfLists(replay: Replay): Relation {
  const { dialect, known, instant } = replay;
  const order = orderBy(dialect, [
    ...(instant === undefined ? [] : [{ sql: instant, descending: true }]),
    ...replay.order.filter(({ name }) => isOfParent(replay, name)),
    { sql: SOURCE_LOG.event, descending: true },
  ]);
  const rank = `${SCRATCH_PREFIX}rank`;
  const ranked = step(
    "ranked_lists",
    "Each parent's events, counted from the newest",
    [known],
    selectList([
      "*",
      `dense_rank() OVER (PARTITION BY ${GROUP}, ${IS_WITHDRAWN} ORDER BY ${order}) AS ${rank}`,
      ...(instant === undefined ? [] : [`${instant} AS ${INSTANT}`, `${mayHaveChanged(replay)} AS ${IS_WANTED}`]),
    ]),
    `FROM ${known.name}`,
  );
  const lists = `max(CASE WHEN NOT ${IS_WITHDRAWN} THEN ${rank} END) OVER (PARTITION BY ${GROUP})`;
  const counted = step(
    "rows_of_lists",
    "With the number of those events",
    [ranked],
    selectList(["*", `${lists} AS ${LISTS}`, `CASE WHEN ${IS_WITHDRAWN} THEN ${lists} + 1 ELSE ${rank} END AS ${AGE}`]),
    `FROM ${ranked.name}`,
  );
  if (instant === undefined) return counted;
  return step(
    "last_lists",
    "Of the events at one instant, only the last counts",
    [counted],
    `SELECT * FROM ${counted.name}`,
    `QUALIFY ${IS_WITHDRAWN} OR ${rank} = min(${rank}) OVER (PARTITION BY ${GROUP}, ${IS_WITHDRAWN}, ${INSTANT})`,
  );
}

function listedChildren({ dialect, entity, order, instant }: Replay, rows: Relation): Relation {
  const child = joinedText(
    dialect,
    entity.map((column) => columnOperand(dialect, column)),
  );
  const preference = orderBy(dialect, [
    ...(instant === undefined ? [] : [{ sql: INSTANT, descending: false }]),
    ...order.filter(({ name }) => !name.startsWith(SCRATCH_PREFIX)),
    ...[SOURCE_LOG.position, SOURCE_LOG.row].map((sql) => ({ sql, descending: true })),
  ]);
  const named = step(
    "named_children",
    "Each element of a list, with the child that it is",
    [rows],
    `SELECT *, ${child} AS ${CHILD} FROM ${rows.name}`,
    `WHERE ${SOURCE_LOG.position} IS NOT NULL`,
  );
  const distinct = step(
    "distinct_children",
    "Of a child that one list has twice, the later element counts",
    [named],
    `SELECT * FROM ${named.name}`,
    `QUALIFY row_number() OVER (PARTITION BY ${CHILD}, ${AGE} ORDER BY ${preference}) = 1`,
  );
  return step(
    "listed_children",
    "With the age of the next list that has the same child, or 0",
    [distinct],
    `SELECT *, coalesce(lag(${AGE}) OVER (PARTITION BY ${CHILD} ORDER BY ${AGE}), 0) AS ${NEXT_AGE}`,
    `FROM ${distinct.name}`,
  );
}
