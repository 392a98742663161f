import { PK_HASH, SCRATCH_PREFIX, WRITE_SEQUENCE } from "../../formats/engine-columns";
import { rowKeyOf, surrogateOf } from "../../formats/hashes";
import type { Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { indent, withSteps } from "../../sql/layout";
import type { TableName } from "../../sql/table-name";
import { ACTION, ownNames, rowNames, valueColumns, type MergeInput } from "./merge-input";

/** From rows that have their actions to the MERGE that carries them out. */

export interface Merge {
  readonly into: TableName;
  /** With `_pk_hash`, these identify a row among those of which `among`, a flag or `true`, is true. */
  readonly unique: readonly string[];
  readonly among: string;
  /** One value that identifies a row of the `changes`. */
  readonly rowKey: string;
  /** One row for each row compared, with its action. */
  readonly changes: string;
  /**
   * The one statement that writes the table. It works its actions out afresh, so that Delta sees what it has read and
   * fails it if another writer got there first.
   */
  readonly statement: string;
  /** The same, from another query of the `changes`. */
  readonly over: (changes: string) => string;
  /**
   * The same, from `changes` that were worked out earlier. It fails as a conflict if another writer has since made one of
   * their actions wrong.
   */
  readonly verifying?: (changes: string) => string;
  /** The `changes`, if the table is empty and the batch is all that goes into it. */
  readonly allInserted?: string;
  /** The part of it that inserts. Only where entities have one row each to change, so that this leaves none half-done. */
  readonly insertion?: (changes: string) => string;
  /** It writes nothing unless the table is empty. Where a MERGE can, it adds the columns that the table lacks. */
  readonly filling?: (changes: string) => string;
  /** The merge to use instead, if any row's action is `compare`. */
  readonly thorough?: Merge;
  /** Whether it writes nothing once another run has had its turn. */
  readonly isSequenced: boolean;
}

/**
 * Outputs the number of rows that repeat a `rowKey`, of those inserted, of those updated, of those written at all, and
 * of those that need the thorough merge.
 */
export function actionCountsSql(changes: string, rowKey: string | undefined): string {
  const count = (...actions: string[]): string =>
    `count(CASE WHEN ${ACTION} IN ('${actions.join("', '")}') THEN 1 END)`;
  const counts = [
    rowKey ? `count(*) - count(DISTINCT ${rowKey})` : "0",
    count("insert", "version"),
    count("update", "version", "redate", "remove"),
    `count(${ACTION})`,
    count("compare"),
  ];
  return `SELECT ${counts.join(", ")}\nFROM (\n${changes}\n) changes`;
}

/** Further columns, quoted, with their values. */
export type Assignments = readonly (readonly [name: string, value: string])[];

function assignments({ dialect, lastWrite }: MergeInput, names: readonly string[], more: Assignments): Assignments {
  return [
    ...names.map((name) => [dialect.name(name), `b.${dialect.name(name)}`] as const),
    ...more,
    ...(lastWrite === undefined ? [] : [[WRITE_SEQUENCE, String(lastWrite + 1)] as const]),
  ];
}

/** DuckDB writes out anew each column that is assigned, so those known to be `unchanged` are left out. */
export function updateInPlace(
  input: MergeInput,
  action: "update" | "redate" | "remember",
  more: Assignments = [],
  unchanged: readonly string[] = [],
): string {
  const names = [...(action === "update" ? valueColumns(input) : []), ...ownNames(input)];
  const pairs = assignments(
    input,
    names.filter((name) => !unchanged.includes(name)),
    more,
  );
  return `WHEN MATCHED AND b.${ACTION} = '${action}' THEN UPDATE SET\n  ${pairs.map((pair) => pair.join(" = ")).join(",\n  ")}`;
}

function newRow(
  input: MergeInput,
  more: Assignments,
  hash: string = `b.${PK_HASH}`,
): Record<"names" | "values", string> {
  const { dialect, table } = input;
  const surrogate: Assignments =
    table.surrogateKey === undefined ? [] : [[dialect.name(table.surrogateKey), surrogateOf(dialect, `b.${PK_HASH}`)]];
  const pairs = assignments(input, rowNames(input), [...more, ...surrogate]);
  const values = pairs.map(([name, value]) => (name === dialect.name(PK_HASH) ? hash : value));
  return { names: pairs.map(([name]) => name).join(", "), values: values.join(", ") };
}

const LATER = `${SCRATCH_PREFIX}later_writes`;

/** For a step named `later`. Delta cannot read a MERGE's own target in a scalar subquery. */
export function laterWritesSql(target: string, lastWrite: number): string {
  return `SELECT count(*) AS ${LATER} FROM ${target} WHERE ${WRITE_SEQUENCE} > ${lastWrite}`;
}

/** These rows, unless that step has found a write. */
export function noneLater(relation: string): string {
  return `SELECT * FROM ${relation} CROSS JOIN later WHERE ${LATER} = 0`;
}

interface MergeParts extends Pick<Merge, "changes">, Partial<Pick<Merge, "among" | "allInserted">> {
  readonly unique?: readonly Column[];
  /** The MERGE's source, over the step `changes`. Default: the rows that have an action. */
  readonly rows?: string;
  /** Default: that `_pk_hash` and the `unique` columns are equal. */
  readonly on?: string;
  /** For the rows that match. The others are inserted. */
  readonly clauses: readonly string[];
  /** What an inserted row has besides the `rowColumns`. */
  readonly opening?: Assignments;
  readonly mayOnlyInsert?: boolean;
  /** What shows that an action no longer holds: of a row that matches, and of one that does not. */
  readonly isStale?: { readonly matched: string; readonly unmatched: string };
}

/** The `_pk_hash` of the batch row, or a conflict. An engine may work a constant out even for no row, so this is none. */
function hashUnless({ dialect }: MergeInput, condition: string): string {
  return `CASE WHEN ${condition} THEN ${dialect.conflict} ELSE b.${PK_HASH} END`;
}

/** A clause that fails the MERGE as a conflict, if a row that matches meets the condition. Its value may be eager. */
function conflictWhen(input: MergeInput, condition: string): string {
  const hash = hashUnless(input, `t.${PK_HASH} IS NOT NULL AND (${condition})`);
  return `WHEN MATCHED AND (${condition}) THEN UPDATE SET ${PK_HASH} = ${hash}`;
}

/** The clause that inserts. It fails the MERGE as a conflict, if a row that does not match meets `isStale`. */
function insertClause(input: MergeInput, opening: Assignments, isStale?: string): string {
  const clause = (onlyIf: string, hash?: string): string => {
    const { names, values } = newRow(input, opening, hash);
    return `WHEN NOT MATCHED${onlyIf} THEN INSERT (${names})\n  VALUES (${values})`;
  };
  if (isStale === undefined) return clause("");
  // This clause cannot name the target's row, so the guard goes where only its own rows get to.
  const hash = hashUnless(input, isStale);
  return input.dialect.eagerInMerge === "values" ? clause(` AND ${hash} IS NOT NULL`) : clause("", hash);
}

function fillingSql(input: MergeInput, opening: Assignments, changes: string): string {
  const target = input.dialect.table(input.table.target);
  const rows = `(${indent(`SELECT * FROM (${indent(changes)}) changes WHERE ${ACTION} = 'insert'`)}) AS b`;
  if (input.dialect.mergeAddsColumns) {
    return `MERGE WITH SCHEMA EVOLUTION INTO ${target} AS t\nUSING ${rows}\nON true\n${insertClause(input, opening)}`;
  }
  const { names, values } = newRow(input, opening);
  return `INSERT INTO ${target} (${names})\nSELECT ${values}\nFROM ${rows}\nWHERE NOT EXISTS (SELECT 1 FROM ${target})`;
}

export function mergeOf(input: MergeInput, parts: MergeParts): Merge {
  const { dialect, table, lastWrite } = input;
  const { changes, unique = [], among = "true", rows = `SELECT * FROM changes WHERE ${ACTION} IS NOT NULL` } = parts;
  const target = dialect.table(table.target);
  const { opening = [] } = parts;
  const statement = (
    proposed: string,
    source: string,
    on: string,
    clauses: readonly string[],
    isStaleUnmatched?: string,
  ): string => {
    const steps: Record<string, string> =
      lastWrite === undefined
        ? { changes: proposed }
        : { proposed, later: laterWritesSql(target, lastWrite), changes: noneLater("proposed") };
    return [
      `MERGE INTO ${target} AS t`,
      `USING (${indent(withSteps(steps, source))}) AS b`,
      `ON ${on}`,
      ...clauses,
      insertClause(input, opening, isStaleUnmatched),
    ].join("\n");
  };
  const isItsRow = `${isSameRow(dialect, unique)}${parts.among === undefined ? "" : ` AND t.${parts.among}`}`;
  const { on = isItsRow, clauses, isStale } = parts;
  const over = (proposed: string): string => statement(proposed, rows, on, clauses);
  const insertion = (proposed: string): string =>
    statement(proposed, `SELECT * FROM changes WHERE ${ACTION} = 'insert'`, isItsRow, []);
  return {
    into: table.target,
    unique: unique.map(({ name }) => name),
    among,
    rowKey: rowKeyOf(dialect, unique),
    changes,
    allInserted: parts.allInserted,
    statement: over(changes),
    over,
    ...(isStale &&
      input.isVerifiable && {
        verifying: (proposed) =>
          statement(proposed, rows, on, [conflictWhen(input, isStale.matched), ...clauses], isStale.unmatched),
      }),
    ...(parts.mayOnlyInsert && { insertion }),
    filling: (proposed) => fillingSql(input, opening, proposed),
    isSequenced: lastWrite !== undefined,
  };
}

export function isSameRow(dialect: Dialect, unique: readonly Column[]): string {
  const names = [PK_HASH, ...unique.map(({ name }) => dialect.name(name))];
  return names.map((name) => `t.${name} = b.${name}`).join(" AND ");
}
