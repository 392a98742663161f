import { byText } from "../../base/graph";
import { findNamed, hasName } from "../../base/names";
import { CONTENT_DIGEST, PK_HASH, SCRATCH_PREFIX } from "../../formats/engine-columns";
import { canonicalText, columnOperand, hashOf, hashOfText, joinedText, type Operand } from "../../formats/hashes";
import type { Table } from "../../model/table";
import { BOOLEAN, STRING, isAtomic, type Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { indent, selectList, withSteps } from "../../sql/layout";
import type { SourcePlan } from "../plan-source";
import { isUsable } from "../readers/watermark";
import { distinct, type Delivery, type Ranked } from "../strategies/row-order";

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
  const { changeHash, key, strategy } = table;
  const seen = distinct([...plan.remembered, ...(plan.delivery.kind === "versions" ? [plan.entity] : [])]);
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
  if (strategy.kind !== "scd2_passthrough" || plan.delivery.kind !== "versions") return { sql, columns };
  return { sql: withoutSuperseded(dialect, table, plan, plan.delivery, { sql, columns }), columns };
}

/** Outputs the `_pk_hash` of each row that may get into the batch, without the work of deduplicating. */
export function keysSql(dialect: Dialect, { key }: Table, plan: SourcePlan): string {
  const operands = plan.key.map((column) => columnOperand(dialect, column));
  return `SELECT ${hashOf(dialect, key.algorithm, operands)} AS ${PK_HASH}\nFROM incremental WHERE ${isUsable(dialect, plan)}`;
}

export function orderBy(keys: readonly Ranked[]): string {
  return keys.map(({ sql, descending }) => `${sql} ${descending ? "DESC" : "ASC"} NULLS LAST`).join(", ");
}

/**
 * A source that only appends still has a version's old start after moving it. A newer row gives that away, by ending
 * beyond that start, or by being the same open version with an earlier one. Any other open row may merely be late.
 */
function withoutSuperseded(
  dialect: Dialect,
  table: Table,
  { remembered, tracked }: SourcePlan,
  { starts, ends }: Delivery & { kind: "versions" },
  versions: { sql: string; columns: readonly Column[] },
): string {
  const [age, moved] = [`${SCRATCH_PREFIX}age`, `${SCRATCH_PREFIX}moved`];
  const stated = table.dedupOrder.map(({ column, descending }) => ({ sql: dialect.name(column), descending }));
  const content = remembered.find(({ storedAs }) => storedAs === CONTENT_DIGEST);
  const values = tracked || !content ? BATCH_DIFF_HASH : content.name;
  const before = (name: string): string => `lag(${name}) OVER (PARTITION BY ${BATCH_PK_HASH} ORDER BY ${starts.name})`;
  const isMoved = `${before(age)} < ${age} AND ${before(ends.name)} IS NULL AND ${before(values)} = ${values}`;
  const isCovered = [
    `newer.${BATCH_PK_HASH} = v.${BATCH_PK_HASH} AND newer.${age} < v.${age}`,
    `newer.${starts.name} < v.${starts.name} AND newer.${ends.name} > v.${starts.name}`,
  ].join("\n  AND ");
  return withSteps(
    {
      delivered: versions.sql,
      aged: `SELECT *, dense_rank() OVER (PARTITION BY ${BATCH_PK_HASH} ORDER BY ${orderBy(stated)}) AS ${age}\nFROM delivered`,
      compared: `SELECT *, coalesce(${isMoved}, false) AS ${moved}\nFROM aged`,
    },
    [
      `SELECT ${versions.columns.map(({ name }) => `v.${dialect.name(name)}`).join(", ")}`,
      "FROM compared v",
      `LEFT JOIN aged newer ON ${isCovered}`,
      `WHERE NOT v.${moved} AND newer.${age} IS NULL`,
    ].join("\n"),
  );
}

// Spark cannot sort maps, and engines disagree on where a NULL inside an array or struct sorts.
export function sortable(dialect: Dialect, operand: Operand): string {
  return isAtomic(operand.type) ? operand.sql : canonicalText(dialect, operand);
}
