import { findNamed } from "../../base/names";
import { columnOperand, joinedText, type Operand } from "../../formats/hashes";
import { untrimmed } from "../../formats/unified-event-log";
import type { AnyTable } from "../../model/any-table";
import { STRING, VOID, isAtomic, sameType, type Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { selectList, withSteps } from "../../sql/layout";
import type { TableName } from "../../sql/table-name";
import { widensTo } from "../../sql/widening";
import { isLiveSql, layoutOf, valueColumnsOf } from "./stored-rows";

/** How two states of one table differ. */

export interface State {
  readonly name: TableName;
  readonly columns: readonly Column[];
}

export const ENTITY_CHANGES = ["added", "changed", "deleted"] as const;

export interface Differences {
  /** What `samples` outputs, after each row's change and side. */
  readonly columns: readonly Column[];
  /** Outputs the number of entities with each of the `ENTITY_CHANGES`. */
  readonly counts: string;
  /** Outputs the rows that differ, of up to so many entities with each change. */
  samples(entities: number): string;
}

/** `before` may lack columns of `after`, or have them narrower or under their former names. */
export function differencesOf(dialect: Dialect, table: AnyTable, before: State | undefined, after: State): Differences {
  const layout = layoutOf(table);
  const named = (names: readonly (string | undefined)[]): Column[] =>
    names.flatMap((name) => findNamed(after.columns, name ?? "") ?? []);
  const { start, end, current } = layout.versions ?? {};
  const [key, dates] = [named(layout.key), named([start, end])];
  const columns = [...key, ...valueColumnsOf(table, after.columns), ...dates];
  const aligned = (state: State): string => {
    const items = [...columns, ...named([current])].map((column) => {
      const stored = storedAs(table, state, column.name);
      const value = stored
        ? dialect.cast(dialect.name(stored.name), stored.type, column.type, column.name)
        : dialect.cast("NULL", VOID, column.type, column.name);
      return `${value} AS ${dialect.name(column.name)}`;
    });
    return `${selectList(items)}\nFROM ${dialect.table(state.name)}`;
  };
  const operands = (of: readonly Column[]): Operand[] => of.map((column) => columnOperand(dialect, column));
  const cells = columns.map((_, index) => `c${index}`);
  const side = (step: string, number: number): string =>
    `${selectList([
      `${number} AS side`,
      `${joinedText(layout.trimsKeys ? dialect : untrimmed(dialect), operands(key))} AS entity`,
      `md5(${joinedText(untrimmed(dialect), operands(columns))}) AS digest`,
      `CASE WHEN ${isLiveSql(dialect, layout, columns)} THEN 1 ELSE 0 END AS live`,
      ...columns.map(({ name }, index) => `${dialect.name(name)} AS c${index}`),
    ])}\nFROM ${step}`;
  const wasLive = (condition: string): string => `count(CASE WHEN ${condition} AND live = 1 THEN 1 END) > 0`;
  const steps = {
    ...(before ? { earlier: aligned(before) } : {}),
    later: aligned(after),
    sides: [...(before ? [side("earlier", 0)] : []), side("later", 1)].join("\nUNION ALL\n"),
    distinct_rows:
      "SELECT entity, digest, min(side) AS low, max(side) AS high, max(live) AS live FROM sides GROUP BY entity, digest",
    entities: [
      "SELECT entity, CASE",
      "  WHEN min(low) = 1 THEN 'added'",
      `  WHEN ${wasLive("low = 0")} AND NOT ${wasLive("high = 1")} THEN 'deleted'`,
      "  ELSE 'changed' END AS what",
      "FROM distinct_rows GROUP BY entity HAVING count(CASE WHEN low = high THEN 1 END) > 0",
    ].join("\n"),
  };
  const order = ["e.what", "s.entity", "s.side", ...cells.slice(columns.length - dates.length)];
  return {
    columns,
    counts: withSteps(
      steps,
      `SELECT ${ENTITY_CHANGES.map((what) => `count(CASE WHEN what = '${what}' THEN 1 END)`).join(", ")} FROM entities`,
    ),
    samples: (entities) =>
      withSteps(
        {
          ...steps,
          chosen: `SELECT * FROM entities QUALIFY row_number() OVER (PARTITION BY what ORDER BY entity) <= ${entities}`,
        },
        [
          `SELECT e.what, CASE WHEN s.side = 0 THEN 'before' ELSE 'after' END AS state, ${cells.join(", ")}`,
          "FROM sides s JOIN chosen e ON e.entity = s.entity",
          "JOIN distinct_rows r ON r.entity = s.entity AND r.digest = s.digest",
          `WHERE r.low = r.high ORDER BY ${order.join(", ")}`,
        ].join("\n"),
      ),
  };
}

function storedAs(table: AnyTable, { columns }: State, name: string): Column | undefined {
  const { renamedFrom = name } = findNamed<{ name: string; renamedFrom?: string }>(table.columns, name) ?? {};
  return findNamed(columns, name) ?? findNamed(columns, renamedFrom);
}

/**
 * Outputs how many of the entities of `before` are not in `after`, and how many versions of the others have no version
 * there with their start. The two may have other keys and histories, so they are compared by the columns that both have.
 */
export function lossesSql(dialect: Dialect, table: AnyTable, before: State, after: State): string {
  const { key, versions, currentFlag } = layoutOf(table);
  const pairsOf = (names: readonly string[]): [Column, Column][] =>
    names.flatMap((name) => {
      const [old, fresh] = [storedAs(table, before, name), findNamed(after.columns, name)];
      return old && fresh && (sameType(old.type, fresh.type) || [old, fresh].every(({ type }) => isAtomic(type)))
        ? [[old, fresh] as [Column, Column]]
        : [];
    });
  const text = (names: readonly string[], side: 0 | 1): string =>
    joinedText(
      dialect,
      pairsOf(names).map((pair) => {
        const [{ name, type }, shared] = [pair[side], widensTo(pair[0].type, pair[1].type) ? pair[1].type : STRING];
        return { sql: dialect.cast(dialect.name(name), type, shared, name), type: shared };
      }),
    );
  const dating = versions && pairsOf([versions.start]).length > 0 ? [versions.start] : [];
  // Where only the old table has a history, all but its current rows are lost.
  const hadHistory = dating.length === 0 && currentFlag !== undefined && findNamed(before.columns, currentFlag);
  const wasClosed = hadHistory ? `NOT ${dialect.name(currentFlag)}` : "false";
  return withSteps(
    {
      earlier: `SELECT ${text(key, 0)} AS entity, ${text(dating, 0)} AS starts_at, ${wasClosed} AS was_closed FROM ${dialect.table(before.name)}`,
      later: `SELECT DISTINCT ${text(key, 1)} AS entity, ${text(dating, 1)} AS starts_at FROM ${dialect.table(after.name)}`,
    },
    [
      "SELECT count(DISTINCT CASE WHEN k.entity IS NULL THEN e.entity END),",
      "  count(CASE WHEN k.entity IS NOT NULL AND (v.entity IS NULL OR e.was_closed) THEN 1 END)",
      "FROM earlier e LEFT JOIN (SELECT DISTINCT entity FROM later) k ON k.entity = e.entity",
      "LEFT JOIN later v ON v.entity = e.entity AND v.starts_at = e.starts_at",
    ].join("\n"),
  );
}
