import { byText } from "../../base/graph";
import { findNamed, hasName } from "../../base/names";
import { PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { canonicalText, columnOperand, hashOf, hashOfText, joinedText, type Operand } from "../../formats/hashes";
import type { Table } from "../../model/table";
import { BOOLEAN, STRING, isAtomic, type Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { indent, selectList } from "../../sql/layout";
import type { SortExpression, SourcePlan } from "../readers/reader";
import { distinctSeen } from "../readers/source-binding";
import { isUsable } from "../readers/watermark";

/** Keeping one row for each entity, or for each of its instants or source systems. */

export const BATCH_PK_HASH = `${SCRATCH_PREFIX}pk_hash`;
export const BATCH_DIFF_HASH = `${SCRATCH_PREFIX}diff_hash`;
/** Never NULL in a batch row, so NULL only in an output row that comes from none. */
export const BATCH_MARK = `${SCRATCH_PREFIX}mark`;

type Computed = Column & { readonly sql: string };

/**
 * The source's columns, and beside them what the engine needs to know of each row. Faulty rows are left out.
 * @param marksByKey Groups the rows by the text of their `_pk_hash`, and gives that as their mark. Spark can then group
 * the template's output by its mark with no second shuffle.
 */
export function deduplicated(
  dialect: Dialect,
  table: Table,
  plan: SourcePlan,
  marksByKey: boolean,
): { sql: string; columns: Column[] } {
  const operands = (columns: readonly Column[]): Operand[] => columns.map((column) => columnOperand(dialect, column));
  const { changeHash, key } = table;
  const seen = distinctSeen([...plan.seenColumns, ...(plan.reader.changesInPlace ? [plan.entity] : [])]);
  const derived = seen.filter(({ name }) => !findNamed(plan.columns, name));
  const keyText = joinedText(dialect, operands(plan.key));
  // Those that the rows are grouped or sorted by are worked out once, beforehand.
  const early: Computed[] = [
    ...derived.filter(({ sql }) => [...plan.rowKey, ...plan.ranking].some((each) => each.sql === sql)),
    ...(marksByKey ? [{ name: BATCH_MARK, type: STRING, sql: keyText }] : []),
  ];
  const once = (sql: string): string => early.find((each) => each.sql === sql)?.name ?? sql;
  const extras: Computed[] = [
    ...(marksByKey ? [] : [{ name: BATCH_MARK, type: BOOLEAN, sql: "true" }]),
    { name: BATCH_PK_HASH, type: STRING, sql: hashOfText(dialect, key.algorithm, once(keyText)) },
    ...(changeHash && plan.tracked
      ? [{ name: BATCH_DIFF_HASH, type: STRING, sql: hashOf(dialect, changeHash.algorithm, operands(plan.tracked)) }]
      : []),
    ...derived.filter((each) => !early.includes(each)),
  ];

  const keyParts = operands(plan.key).map(({ sql, type }) =>
    type.kind === "string" ? dialect.trimSpaces(sql) : sortable(dialect, { sql, type }),
  );
  const groups = [...(marksByKey ? [BATCH_MARK] : keyParts), ...plan.rowKey.map(({ sql }) => once(sql))];
  const ranked = plan.ranking.map(({ sql }) => sql);
  const rest = plan.columns
    .filter(({ name }) => !hasName(ranked, dialect.name(name)))
    .sort((a, b) => byText(a.name.toLowerCase(), b.name.toLowerCase()));
  const order = orderBy([
    ...plan.ranking.map(({ sql, descending }) => ({ sql: once(sql), descending })),
    ...operands(rest).map((operand) => ({ sql: sortable(dialect, operand), descending: true })),
  ]);
  const adding = (added: readonly Computed[]): string =>
    selectList(["*", ...added.map((each) => `${each.sql} AS ${each.name}`)]);
  const usable = `${adding(early)} FROM incremental\nWHERE ${isUsable(dialect, plan)}`;
  const newest = [
    early.length === 0 ? usable : `SELECT * FROM (${indent(usable)}) usable`,
    `QUALIFY row_number() OVER (${indent(`PARTITION BY ${groups.join(", ")}\nORDER BY ${order}`)}) = 1`,
  ].join("\n");
  const sql = `${adding(extras)}\nFROM (${indent(newest)}) newest`;
  const columns = [...plan.columns, ...[...early, ...extras].map(({ name, type }) => ({ name, type }))];
  return { sql: plan.prune?.(plan, { sql, columns }) ?? sql, columns };
}

/** Outputs the `_pk_hash` of each row that may get into the batch, without the work of deduplicating. */
export function keysSql(dialect: Dialect, { key }: Table, plan: SourcePlan): string {
  const operands = plan.key.map((column) => columnOperand(dialect, column));
  return `SELECT ${hashOf(dialect, key.algorithm, operands)} AS ${PK_HASH}\nFROM incremental WHERE ${isUsable(dialect, plan)}`;
}

export function orderBy(keys: readonly SortExpression[]): string {
  return keys.map(({ sql, descending }) => `${sql} ${descending ? "DESC" : "ASC"} NULLS LAST`).join(", ");
}

// Spark cannot sort maps, and engines disagree on where a NULL inside an array or struct sorts.
export function sortable(dialect: Dialect, operand: Operand): string {
  return isAtomic(operand.type) ? operand.sql : canonicalText(dialect, operand);
}
