import { SCRATCH_PREFIX } from "../project/engine-columns";
import { byText } from "../project/graph";
import type { Table } from "../project/model";
import { findNamed } from "../project/names";
import { BOOLEAN, STRING, TIMESTAMP, isAtomic, type Column } from "../project/sql/data-type";
import type { Dialect } from "../project/sql/dialect";
import { selectList } from "../project/sql/layout";
import { timestampValue } from "../project/sql/quote";
import type { Timestamp } from "../project/time";
import { canonicalText, columnOperand, contentDigest, hashOf, type Operand } from "./hash";
import { CONTENT, type SourcePlan } from "./source-plan";

/** Reading the source from a watermark, and keeping one row for each entity. */

/** Where reading starts. Without one, everything is read. */
export interface LowerBound {
  readonly instant: Timestamp;
  readonly inclusive: boolean;
}

export const BATCH_PK_HASH = `${SCRATCH_PREFIX}pk_hash`;
export const BATCH_DIFF_HASH = `${SCRATCH_PREFIX}diff_hash`;
/** True in every batch row, so NULL in an output row that comes from none. */
export const BATCH_MARK = `${SCRATCH_PREFIX}mark`;

export function incrementalSql(
  dialect: Dialect,
  plan: SourcePlan,
  source: string,
  from: LowerBound | undefined,
): string {
  const all = `SELECT ${plan.columns.map(({ name }) => dialect.name(name)).join(", ")}\nFROM ${source}`;
  if (!from) return all;
  const bound = `${from.inclusive ? ">=" : ">"} ${timestampValue(dialect, from.instant)}`;
  return `${all}\nWHERE ${watermarkOf(dialect, plan)} ${bound} OR ${dialect.name(plan.watermark.name)} IS NULL`;
}

/** Outputs the number of rows, their newest watermark, and the number without a key. */
export function readTotalsSql(dialect: Dialect, plan: SourcePlan): string {
  const keyless = `count(CASE WHEN ${isKeyless(dialect, plan.businessKey)} THEN 1 END)`;
  return `SELECT count(*), max(${watermarkOf(dialect, plan)}), ${keyless}\nFROM incremental`;
}

export function isKeyless(dialect: Dialect, businessKey: readonly Column[]): string {
  const blank = ({ name, type }: Column): string =>
    type.kind === "string"
      ? `coalesce(${dialect.trimSpaces(dialect.name(name))}, '') = ''`
      : `${dialect.name(name)} IS NULL`;
  return businessKey.map(blank).join(" AND ");
}

/** The source's columns, and beside them what the engine needs to know of each row. Rows without a key are left out. */
export function deduplicated(dialect: Dialect, table: Table, plan: SourcePlan): { sql: string; columns: Column[] } {
  const operands = (columns: readonly Column[]): Operand[] => columns.map((column) => columnOperand(dialect, column));
  const content = contentDigest(
    dialect,
    plan.columns.filter((column) => column !== plan.watermark),
  );
  const extras: (Column & { sql: string })[] = [
    { name: BATCH_MARK, type: BOOLEAN, sql: "true" },
    { name: BATCH_PK_HASH, type: STRING, sql: hashOf(dialect, table.key.algorithm, operands(plan.key)) },
  ];
  if (table.changeHash && plan.tracked) {
    extras.push({
      name: BATCH_DIFF_HASH,
      type: STRING,
      sql: hashOf(dialect, table.changeHash.algorithm, operands(plan.tracked)),
    });
  }
  if (findNamed(plan.order, CONTENT)) extras.push({ name: CONTENT, type: STRING, sql: content });

  const entity = operands(plan.key).map(({ sql, type }) =>
    type.kind === "string" ? dialect.trimSpaces(sql) : sortable(dialect, { sql, type }),
  );
  const rest = plan.columns
    .filter(({ name }) => !findNamed(plan.order, name))
    .sort((a, b) => byText(a.name.toLowerCase(), b.name.toLowerCase()));
  const order = [
    ...plan.order.map(
      (key) =>
        `${key.name === CONTENT ? content : dialect.name(key.name)} ${key.descending ? "DESC" : "ASC"} NULLS LAST`,
    ),
    ...operands(rest).map((operand) => `${sortable(dialect, operand)} DESC NULLS LAST`),
  ];
  const newest = `SELECT * FROM incremental\n  WHERE NOT (${isKeyless(dialect, plan.businessKey)})\n  QUALIFY row_number() OVER (\n    PARTITION BY ${entity.join(", ")}\n    ORDER BY ${order.join(", ")}\n  ) = 1`;
  return {
    sql: `${selectList(["*", ...extras.map(({ name, sql }) => `${sql} AS ${name}`)])}\nFROM (\n  ${newest}\n) newest`,
    columns: [...plan.columns, ...extras.map(({ name, type }) => ({ name, type }))],
  };
}

// Spark cannot sort maps, and engines disagree on where a NULL inside an array or struct sorts.
function sortable(dialect: Dialect, operand: Operand): string {
  return isAtomic(operand.type) ? operand.sql : canonicalText(dialect, operand);
}

function watermarkOf(dialect: Dialect, { watermark }: SourcePlan): string {
  return dialect.cast(dialect.name(watermark.name), watermark.type, TIMESTAMP, watermark.name);
}
