import { DELETED, DIFF_HASH, DIFF_RECIPE, PK_HASH, SCRATCH_PREFIX } from "../../project/engine-columns";
import type { Table } from "../../project/model";
import { showType, type Column } from "../../project/sql/data-type";
import type { Dialect } from "../../project/sql/dialect";
import type { Timestamp } from "../../project/time";
import { canonicalText, columnOperand } from "../hash";
import type { OutputPlan } from "../output-plan";
import type { SourcePlan } from "../source-plan";

/** What the load strategies share. In their SQL, `b` is a batch row and `t` the target's row for its entity. */

export interface MergeInput {
  readonly dialect: Dialect;
  readonly table: Table;
  readonly source: SourcePlan;
  readonly output: OutputPlan;
  /** The staged rows, one for each entity. */
  readonly batch: string;
  readonly now: Timestamp;
  /** Whether an event that the target has seen already is applied again, in case the template has changed. */
  readonly reapply: boolean;
}

export interface Merge {
  /** One row for each batch row, with its action. */
  readonly changes: string;
  /**
   * The one statement that writes the target. It works its actions out afresh, so that Delta sees what it has read and
   * fails it if another writer got there first.
   */
  readonly statement: string;
}

/**
 * `insert`: a new entity. `version`: close the current row and open the next. `update`: change values in place.
 * `remember`: change only the engine's own columns. NULL: nothing to do.
 */
export const ACTION = `${SCRATCH_PREFIX}action`;

/** Outputs the number of rows compared, of those inserted, of those updated, and of those written in any way. */
export function countsSql({ changes }: Merge): string {
  const count = (...actions: string[]): string =>
    `count(CASE WHEN ${ACTION} IN ('${actions.join("', '")}') THEN 1 END)`;
  return `SELECT count(*), ${count("insert", "version")}, ${count("update", "version")}, count(${ACTION})\nFROM (\n${changes}\n) changes`;
}

/** The actions in order of precedence, after those for a new entity and for an event that is too old. */
export function actionSql(
  input: MergeInput,
  changes: readonly (readonly [condition: string, action: string | null])[],
): string {
  const remembers = ownColumns(input).map((name) => `b.${name} IS DISTINCT FROM t.${name}`);
  return [
    "CASE",
    `  WHEN t.${PK_HASH} IS NULL THEN 'insert'`,
    `  WHEN ${isOlder(input)} THEN NULL`,
    ...changes.map(([condition, action]) => `  WHEN ${condition} THEN ${action === null ? "NULL" : `'${action}'`}`),
    `  WHEN ${anyOf(remembers)} THEN 'remember'`,
    `END AS ${ACTION}`,
  ].join("\n  ");
}

/** The first order key that differs decides, and NULL loses. */
function isOlder({ dialect, source, reapply }: MergeInput): string {
  const comparisons = source.order.map(({ storedAs, descending }) => {
    const [b, t] = [`b.${dialect.name(storedAs)}`, `t.${dialect.name(storedAs)}`];
    return `WHEN ${b} IS DISTINCT FROM ${t} THEN coalesce(${b} ${descending ? "<" : ">"} ${t}, ${b} IS NULL)`;
  });
  return ["CASE", ...comparisons, `ELSE ${String(!reapply)} END`].join("\n      ");
}

export const DELETION_DIFFERS = `b.${DELETED} <> coalesce(t.${DELETED}, false)`;

export function anyValueDiffers({ dialect, output }: MergeInput): string {
  // Spark cannot compare maps.
  const differs = (column: Column): string =>
    showType(column.type).includes("MAP<")
      ? textDiffers(dialect, column)
      : `b.${dialect.name(column.name)} IS DISTINCT FROM t.${dialect.name(column.name)}`;
  return anyOf([DELETION_DIFFERS, ...output.columns.map(differs)]);
}

/** Whether a column differs in the way that would change a hash. */
export function textDiffers(dialect: Dialect, column: Column): string {
  return ["b", "t"].map((alias) => canonicalText(dialect, columnOperand(dialect, column, alias))).join(" <> ");
}

export function anyOf(conditions: readonly string[]): string {
  return conditions.join("\n      OR ") || "false";
}

/** Quoted. */
function valueColumns({ dialect, output }: MergeInput): string[] {
  return [...output.columns.map(({ name }) => dialect.name(name)), DELETED];
}

/** Quoted. Rewriting these is no change to the row. */
function ownColumns({ dialect, table, output }: MergeInput): string[] {
  return [...(table.changeHash ? [DIFF_HASH, DIFF_RECIPE] : []), ...output.seen.map(({ name }) => dialect.name(name))];
}

export function updateInPlace(input: MergeInput, action: "update" | "remember"): string {
  const columns = [...(action === "update" ? valueColumns(input) : []), ...ownColumns(input)];
  return `WHEN MATCHED AND b.${ACTION} = '${action}' THEN UPDATE SET\n  ${columns.map((name) => `${name} = b.${name}`).join(",\n  ")}`;
}

/** `more` holds further columns, quoted, with their values. */
export function insertRow(input: MergeInput, more: readonly (readonly [string, string])[] = []): string {
  const copied = [PK_HASH, ...valueColumns(input), ...ownColumns(input)].map((name) => [name, `b.${name}`] as const);
  const pairs = [...copied, ...more];
  return `THEN INSERT (${pairs.map(([name]) => name).join(", ")})\n  VALUES (${pairs.map(([, value]) => value).join(", ")})`;
}
