import type { Timestamp } from "../../base/time";
import { DELETED, DIFF_HASH, DIFF_RECIPE, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { canonicalText, columnOperand } from "../../formats/hashes";
import type { Table } from "../../model/table";
import { allOf, anyOf, where } from "../../sql/conditions";
import { holdsKind, type Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { step, type QueryStep, type Relation } from "../../sql/steps";
import type { OrderKey } from "../readers/reader";
import type { OutputPlan } from "../transform/output-plan";
import { sortValue } from "../transform/sort-keys";

/** What the load strategies share. In their SQL, `b` is a batch row and `t` the stored row that it is compared with. */

export interface MergeInput {
  readonly dialect: Dialect;
  /** Its `target` is written. */
  readonly table: Table;
  readonly output: OutputPlan;
  /** It has the `rowColumns`. */
  readonly batch: Relation;
  /** Whether the changes have all of the batch's columns, and not only the `rowColumns`. */
  readonly keepsAll?: boolean;
  /** A relation that has every `_pk_hash` of the batch, where there is one. */
  readonly keys?: Relation;
  /** Whether the MERGE can check that an action is still right, from just a batch row and the row that it matches. */
  readonly isVerifiable?: boolean;
  /** Whether a batch row is newer than the stored one. With no keys it always is. */
  readonly order: readonly OrderKey[];
  readonly now: Timestamp;
  /** Whether an event that the target has seen already is applied again, in case the template has changed. */
  readonly reapply: boolean;
  /** True of a batch row that replaces the stored one, whatever their order. */
  readonly replaces?: string;
  /** True of a stored row that the same event must not be applied to again. */
  readonly isFinal?: string;
  /** Where the past is stored too: true of the rows that stand for an entity's present. Default: all. */
  readonly isPresent?: string;
  /**
   * Where rows have no order, a run that read the source earlier could undo one that read it later. So each write is
   * numbered, and writes nothing unless it is the first since this one, which was the last before the source was read.
   */
  readonly lastWrite?: number;
}

/**
 * The column that says what a MERGE does with a row:
 * - `insert`: add an entity or a version.
 * - `version`: close the current row, and open the next.
 * - `update`: change a row in place.
 * - `redate`: change only the end of a version.
 * - `remove`: delete a version that later events have shown not to exist.
 * - `update_seen`: change only the engine's own columns.
 * - `compare`: the hashes cannot decide, so values must be compared.
 * - NULL: nothing.
 */
export const ACTION = `${SCRATCH_PREFIX}action`;

export type Rule = readonly [condition: string, action: string | null];

/** The actions in order of precedence, after `insert` and before `update_seen`. */
export function actionOf(input: MergeInput, rules: readonly Rule[]): string {
  return [
    "CASE",
    `  WHEN t.${PK_HASH} IS NULL THEN 'insert'`,
    ...rules
      .filter(([condition]) => condition !== "false")
      .map(([condition, action]) => `  WHEN ${condition} THEN ${action === null ? "NULL" : `'${action}'`}`),
    `  WHEN ${anyOwnDiffers(input)} THEN 'update_seen'`,
    "END",
  ].join("\n  ");
}

/** The changes to an empty table. */
export function allInserted(batch: Relation): Relation {
  return changesStep([batch], `SELECT b.*, 'insert' AS ${ACTION} FROM ${batch.name} b`);
}

/** For a row that has its action already: whether the stored row now requires a different one. */
export function isOtherAction(action: string): string {
  return `b.${ACTION} IS DISTINCT FROM ${action}`;
}

/** Whether a batch row comes too late. The first order key that differs decides, and NULL loses. */
export function isOutdated(
  input: Pick<MergeInput, "dialect" | "order" | "reapply" | "output" | "replaces" | "isFinal" | "isPresent">,
): string {
  const { dialect, order, reapply, output, replaces, isFinal } = input;
  if (order.length === 0) {
    return reapply ? "false" : `NOT (${anyDiffers(output.seen.map(({ name }) => dialect.name(name)))})`;
  }
  const comparisons = order.map((key) => {
    const [b, t] = sortValues(dialect, key);
    return `WHEN ${b} IS DISTINCT FROM ${t} THEN coalesce(${b} ${key.descending ? "<" : ">"} ${t}, ${b} IS NULL)`;
  });
  const isRefreshed = referenceDiffers(input);
  const whenSame = reapply ? (isFinal ?? "false") : isRefreshed === "false" ? "true" : `NOT (${isRefreshed})`;
  const first = replaces === undefined ? [] : [`WHEN ${replaces} THEN false`];
  return ["CASE", ...first, ...comparisons, `ELSE ${whenSame} END`].join("\n      ");
}

/** Whether a refreshed reference now gives another row. Only one with `as_of` may reach into the past. */
export function referenceDiffers({ output, isPresent = "true" }: Pick<MergeInput, "output" | "isPresent">): string {
  return anyOf(output.followed.map(({ name, isAsOf }) => allOf([isAsOf ? "true" : isPresent, anyDiffers([name])])));
}

/** What the batch row and the stored row are compared by, for one key of their order. */
export function sortValues(dialect: Dialect, key: OrderKey): [batch: string, stored: string] {
  const of = (alias: string): string => sortValue(dialect, key, `${alias}.${dialect.name(key.storedAs)}`);
  return [of("b"), of("t")];
}

/**
 * Spark can send a small batch's keys to each of the table's files, where for an outer join it would shuffle the whole
 * table. DuckDB gives its scan a Bloom filter of them, but only if they are filtered, hence the condition that all meet.
 */
export function hasKeyIn({ name }: Relation): string {
  return `${PK_HASH} IN (SELECT ${PK_HASH} FROM ${name} k WHERE ${PK_HASH} <> '')`;
}

/** The stored rows that a batch is compared with. */
export function storedRowsOf({ dialect, table, keys }: MergeInput, among: string = "true"): Relation {
  return step(
    "stored",
    "The stored rows that the batch is compared with",
    [keys],
    `SELECT * FROM ${dialect.table(table.target)}`,
    where(among, keys ? hasKeyIn(keys) : "true"),
  );
}

/** The step that a MERGE carries out. */
export function changesStep(inputs: QueryStep["inputs"], ...parts: readonly string[]): Relation {
  return step("changes", "Each row, with the action that it calls for", inputs, ...parts);
}

export const DELETION_DIFFERS = `b.${DELETED} <> coalesce(t.${DELETED}, false)`;

export function anyValueDiffers({ dialect, output }: MergeInput): string {
  return anyOf([DELETION_DIFFERS, ...output.columns.map((column) => valueDiffers(dialect, column))]);
}

/** Spark cannot compare maps, so they are compared as text. */
export function holdsMap({ type }: Column): boolean {
  return holdsKind(type, "map");
}

export function valueDiffers(dialect: Dialect, column: Column): string {
  return holdsMap(column) ? textDiffers(dialect, column) : anyDiffers([dialect.name(column.name)]);
}

/** The names are quoted. */
export function anyDiffers(names: readonly string[]): string {
  return anyOf(names.map((name) => `b.${name} IS DISTINCT FROM t.${name}`));
}

/** Whether a column differs in the way that would change a hash. */
export function textDiffers(dialect: Dialect, column: Column): string {
  return ["b", "t"].map((alias) => canonicalText(dialect, columnOperand(dialect, column, alias))).join(" <> ");
}

export function valueColumns({ output }: MergeInput): string[] {
  return [...output.columns.map(({ name }) => name), DELETED];
}

export function ownNames({ table, output }: MergeInput): string[] {
  return [...(table.changeHash ? [DIFF_HASH, DIFF_RECIPE] : []), ...output.seen.map(({ name }) => name)];
}

/** Rewriting the engine's own columns does not count as a change to the row. */
export function anyOwnDiffers(input: MergeInput): string {
  return anyDiffers(ownNames(input).map((name) => input.dialect.name(name)));
}

/** What a batch row and a stored row have in common, as a select list. `instead` gives other values, by name. */
export function rowColumns(input: MergeInput, alias: string, instead: Readonly<Record<string, string>> = {}): string[] {
  const values = new Map(Object.entries(instead));
  return rowNames(input).map((name) => {
    const [quoted, value] = [input.dialect.name(name), values.get(name)];
    return value === undefined ? `${alias}.${quoted}` : `${value} AS ${quoted}`;
  });
}

/** The batch's part of the changes, as a select list. */
export function comparedColumns(input: MergeInput): string[] {
  return input.keepsAll ? ["b.*"] : rowColumns(input, "b");
}

export function rowNames(input: MergeInput): string[] {
  return [PK_HASH, ...valueColumns(input), ...ownNames(input)];
}

/** The target's version columns, quoted. */
export function versionColumns({ dialect, table }: MergeInput): Table["versionColumns"] {
  const { start, end, current } = table.versionColumns;
  return { start: dialect.name(start), end: dialect.name(end), current: dialect.name(current) };
}
