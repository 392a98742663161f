import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { SqlError, type Warehouse } from "../../engine";
import { showType } from "../../engine/sql/data-type";

/** Sends one query to both engines, and reports how DuckDB's answer compares with Spark's. */

export interface ComparisonResult {
  sql: string;
  kind: "same" | "refused" | "wrong";
  detail?: string;
}

export interface Rules {
  /** Compare floats to twelve digits. */
  approximate?: boolean;
  ordered?: boolean;
  /** In a nested expression, an optimiser decides whether a part that would fail is evaluated at all. */
  mayHideFailure?: boolean;
}

export type Outcome = { rows: unknown[][]; error?: undefined } | { error: string; rows?: undefined };

/** Returns a query's column types or its rows, from an engine or from a recording of one. */
export type QueryRunner = (wanted: "types" | "rows", sql: string) => Promise<Outcome>;

async function attempt(ask: () => Promise<unknown[][]>): Promise<Outcome> {
  try {
    return { rows: await ask() };
  } catch (error) {
    if (error instanceof SqlError) return { error: error.message };
    throw error;
  }
}

/** A sequence of dates can have millions of elements, which are compared and recorded as their digest. */
function shortened(cell: unknown) {
  if (!Array.isArray(cell) || cell.length < 1000) return cell;
  return createHash("sha256").update(JSON.stringify(cell)).digest("hex");
}

// As in JSON, 0 is not distinguished from -0.
const rowsOf = (warehouse: Warehouse, sql: string) =>
  attempt(async () => {
    const { rows } = (await warehouse.executeSparkSql(sql))!;
    return JSON.parse(JSON.stringify(rows.map((row) => row.map(shortened))));
  });

const sorted = (rows: unknown[][]) => rows.toSorted((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));

const typesOf = (warehouse: Warehouse, sql: string) =>
  attempt(async () => [(await warehouse.prepareSparkSql(sql, {})).columns.map(({ type }) => showType(type))]);

export const runnerOf =
  (warehouse: Warehouse): QueryRunner =>
  (wanted, sql) =>
    (wanted === "types" ? typesOf : rowsOf)(warehouse, sql);

function agree(expected: unknown, actual: unknown, approximate: boolean): boolean {
  if (approximate && typeof expected === "number" && typeof actual === "number") {
    return Math.abs(expected - actual) <= 1e-12 * Math.max(Math.abs(expected), 1e-3);
  }
  if (!Array.isArray(expected) || !Array.isArray(actual)) return isDeepStrictEqual(expected, actual);
  return expected.length === actual.length && expected.every((item, at) => agree(item, actual[at], approximate));
}

function compareOutcomes(sql: string, spark: Outcome, duckdb: Outcome, rules: Rules): ComparisonResult {
  if (duckdb.error !== undefined) return { sql, kind: spark.rows ? "refused" : "same", detail: duckdb.error };
  const arranged = rules.ordered ? (rows: unknown[][]) => rows : sorted;
  const same = spark.rows
    ? agree(arranged(spark.rows), arranged(duckdb.rows), rules.approximate ?? false)
    : rules.mayHideFailure;
  const detail = `Spark: ${JSON.stringify(spark.rows ?? spark.error)}, DuckDB: ${JSON.stringify(duckdb.rows)}`;
  return same ? { sql, kind: "same" } : { sql, kind: "wrong", detail };
}

export class Comparison {
  constructor(
    readonly spark: QueryRunner,
    private readonly duckdb: QueryRunner,
  ) {}

  /** If either engine fails the query, each of `parts` is tried by itself, so that one bad row hides no other. */
  async query(sql: string, rules: Rules, parts: string[] = []): Promise<ComparisonResult[]> {
    const [sparkTypes, duckdbTypes] = await Promise.all([this.spark("types", sql), this.duckdb("types", sql)]);
    const types = compareOutcomes(sql, sparkTypes, duckdbTypes, {});
    if (types.kind !== "same" || !sparkTypes.rows) return [types];
    const [spark, duckdb] = await Promise.all([this.spark("rows", sql), this.duckdb("rows", sql)]);
    if ((spark.rows && duckdb.rows) || parts.length === 0) return [compareOutcomes(sql, spark, duckdb, rules)];

    const answers = await Promise.all(parts.map((part) => this.duckdb("rows", part)));
    const answered = parts.filter((_, at) => answers[at]!.rows);
    const union = answered.join(" UNION ALL ");
    const whole = answered.length > 0 ? await this.spark("rows", union) : undefined;
    const results = whole?.rows ? [compareOutcomes(union, whole, await this.duckdb("rows", union), rules)] : [];
    // If Spark succeeded on every row, there is no need to rerun it for the rows that DuckDB failed on.
    for (const [at, part] of parts.entries()) {
      if (whole?.rows && answers[at]!.rows) continue;
      results.push(
        compareOutcomes(
          part,
          spark.rows && !answers[at]!.rows ? spark : await this.spark("rows", part),
          answers[at]!,
          rules,
        ),
      );
    }
    return results;
  }
}
