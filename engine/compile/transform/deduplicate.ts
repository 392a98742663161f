import { byText } from "../../base/graph";
import { findNamed, hasName } from "../../base/names";
import { BATCH_VIEWS, PK_HASH, SCRATCH_PREFIX, isChecksumColumn } from "../../formats/engine-columns";
import { columnOperand, hashOf, hashOfText, joinedText, type Operand } from "../../formats/hashes";
import type { Table } from "../../model/table";
import { where } from "../../sql/conditions";
import { BOOLEAN, STRING, type Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { indent, selectList } from "../../sql/layout";
import { step, type QueryStep, type Relation } from "../../sql/steps";
import type { SourcePlan } from "../readers/reader";
import { distinctSeen } from "../readers/source-binding";
import { isUsable } from "../readers/watermark";
import { orderBy, sortable } from "./sort-keys";
import type { ComputedColumn } from "./supplied-columns";

/** Keeping one row for each entity, or for each of its instants or source systems. */

export const [BATCH, BATCH_SYNONYM] = BATCH_VIEWS;

export const BATCH_PK_HASH = `${SCRATCH_PREFIX}pk_hash`;
export const BATCH_DIFF_HASH = `${SCRATCH_PREFIX}diff_hash`;
/** Never NULL in a batch row, so NULL only in an output row that comes from none. */
export const BATCH_MARK = `${SCRATCH_PREFIX}mark`;

/**
 * The source's columns, and beside them what the engine needs to know of each row. Faulty rows are left out.
 * @param marksByKey Groups the rows by the text of their `_pk_hash`, and gives that as their mark. Spark can then group
 * the template's output by its mark with no second shuffle.
 * @param keep With `losers`, the rows that deduplication drops are given instead.
 */
export function deduplicatedRows(
  dialect: Dialect,
  table: Table,
  plan: SourcePlan,
  incremental: Relation,
  marksByKey: boolean,
  keep: "winners" | "losers" = "winners",
): Relation & { columns: Column[] } {
  const operands = (columns: readonly Column[]): Operand[] => columns.map((column) => columnOperand(dialect, column));
  const { changeHash, key } = table;
  const seen = distinctSeen([...plan.seenColumns, ...(plan.reader.changesInPlace ? [plan.entity] : [])]);
  const beyondSource = seen.filter(({ name }) => !findNamed(plan.columns, name));
  const given = beyondSource.filter(({ name, sql }) => name === sql);
  const derived = beyondSource.filter((each) => !given.includes(each));
  const keyText = joinedText(dialect, operands(plan.key));
  // The values that rows are grouped or sorted by are computed once, beforehand.
  const early: ComputedColumn[] = [
    ...derived.filter(
      ({ sql, isWindow }) => isWindow === true || [...plan.rowKey, ...plan.ranking].some((each) => each.sql === sql),
    ),
    ...(marksByKey ? [{ name: BATCH_MARK, type: STRING, sql: keyText }] : []),
  ];
  const once = (sql: string): string => early.find((each) => each.sql === sql)?.name ?? sql;
  const extras: ComputedColumn[] = [
    ...(marksByKey ? [] : [{ name: BATCH_MARK, type: BOOLEAN, sql: "true" }]),
    { name: BATCH_PK_HASH, type: STRING, sql: hashOfText(dialect, key.algorithm, once(keyText)) },
    ...(changeHash && plan.tracked
      ? [{ name: BATCH_DIFF_HASH, type: STRING, sql: hashOf(dialect, changeHash.algorithm, operands(plan.tracked)) }]
      : []),
    ...derived.filter((each) => !early.includes(each)),
    ...plan.supplied,
  ];

  const groups = [
    ...(marksByKey ? [BATCH_MARK] : keyParts(dialect, plan.key)),
    ...plan.rowKey.map(({ sql }) => once(sql)),
  ];
  const ranked = plan.ranking.filter(({ isText }) => !isText).map(({ sql }) => sql);
  const rest = plan.columns
    .filter(({ name }) => !hasName(ranked, dialect.name(name)) && !isChecksumColumn(name))
    .sort((a, b) => byText(a.name.toLowerCase(), b.name.toLowerCase()));
  const order = orderBy(dialect, [
    ...plan.ranking.map((key) => ({ ...key, sql: once(key.sql) })),
    ...operands(rest).map((operand) => ({ sql: sortable(dialect, operand), descending: true })),
  ]);
  const adding = (added: readonly ComputedColumn[]): string =>
    added.length === 0
      ? "SELECT *"
      : selectList([
          "*",
          ...added.map(
            (each) => `${each.sql} AS ${plan.supplied.includes(each) ? dialect.name(each.name) : each.name}`,
          ),
        ]);
  const usable = step(
    "usable_rows",
    "Without the rows that cannot be placed, which go to the quarantine",
    [incremental],
    adding(early),
    `FROM ${incremental.name}`,
    where(isUsable(dialect, plan)),
  );
  const winners = step(
    "winning_rows",
    plan.grain ? "One row for each instant or source system of each entity" : "The newest row of each entity",
    [usable],
    `SELECT * FROM ${usable.name}`,
    `QUALIFY row_number() OVER (${indent(`PARTITION BY ${groups.join(", ")}\nORDER BY ${order}`)}) ${keep === "winners" ? "=" : ">"} 1`,
  );
  const columns = [...plan.columns, ...[...given, ...early, ...extras].map(({ name, type }) => ({ name, type }))];
  const hashed = (name: string): QueryStep =>
    step(name, "The deduplicated rows, with their hashes", [winners], adding(extras), `FROM ${winners.name}`);
  const pruned = plan.prune?.(plan, hashed("hashed_rows"), columns);
  return {
    ...(pruned ? step(BATCH, "The rows that the template reads", pruned.inputs, pruned.sql) : hashed(BATCH)),
    columns,
  };
}

/** Values that are equal exactly when two rows have the same key. They are cheaper than its hash. */
export function keyParts(dialect: Dialect, key: readonly Column[]): string[] {
  return key.map((column) => {
    const operand = columnOperand(dialect, column);
    return column.type.kind === "string" ? dialect.trimSpaces(operand.sql) : sortable(dialect, operand);
  });
}

/** A source row's `_pk_hash`, unless a template over the views alters its key. */
export function sourceKeyHash(dialect: Dialect, { key }: Table, plan: SourcePlan): string {
  return hashOf(
    dialect,
    key.algorithm,
    plan.key.map((column) => columnOperand(dialect, column)),
  );
}

/** The `_pk_hash` of each row that may get into the batch, without the work of deduplicating. */
export function batchKeys(dialect: Dialect, table: Table, plan: SourcePlan, incremental: Relation): Relation {
  return step(
    "batch_keys",
    "The keys that were read, to which the scan of the target is limited",
    [incremental],
    `SELECT ${sourceKeyHash(dialect, table, plan)} AS ${PK_HASH}`,
    `FROM ${incremental.name}`,
    where(isUsable(dialect, plan)),
  );
}
