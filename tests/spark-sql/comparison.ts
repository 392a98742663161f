import { isDeepStrictEqual } from "node:util";
import { SqlError, type Warehouse } from "../../engine";
import { showType } from "../../engine/project/sql/data-type";

/** Sends one query to both engines, and says how DuckDB's answer stands to Spark's. */

export interface Verdict {
  sql: string;
  kind: "same" | "refused" | "wrong";
  detail?: string;
}

export interface Rules {
  /** Compare floats to twelve digits. */
  approximate?: boolean;
  ordered?: boolean;
  /** In a nested expression, an optimiser decides whether a part that would fail is worked out at all. */
  mayHideFailure?: boolean;
}

type Outcome = { rows: unknown[][]; error?: undefined } | { error: string; rows?: undefined };

async function attempt(ask: () => Promise<unknown[][]>): Promise<Outcome> {
  try {
    return { rows: await ask() };
  } catch (error) {
    if (error instanceof SqlError) return { error: error.message };
    throw error;
  }
}

// As in JSON, 0 is not told from -0.
const rowsOf = (warehouse: Warehouse, sql: string) =>
  attempt(async () => JSON.parse(JSON.stringify((await warehouse.executeSparkSql(sql))!.rows)));

const sorted = (rows: unknown[][]) => rows.toSorted((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));

const typesOf = (warehouse: Warehouse, sql: string) =>
  attempt(async () => [(await warehouse.prepareSparkSql(sql, {})).columns.map(({ type }) => showType(type))]);

function agree(expected: unknown, actual: unknown, approximate: boolean): boolean {
  if (approximate && typeof expected === "number" && typeof actual === "number") {
    return Math.abs(expected - actual) <= 1e-12 * Math.max(Math.abs(expected), 1e-3);
  }
  if (!Array.isArray(expected) || !Array.isArray(actual)) return isDeepStrictEqual(expected, actual);
  return expected.length === actual.length && expected.every((item, at) => agree(item, actual[at], approximate));
}

function judge(sql: string, spark: Outcome, duckdb: Outcome, rules: Rules): Verdict {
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
    readonly spark: Warehouse,
    private readonly duckdb: Warehouse,
  ) {}

  /** If either engine fails the query, each of `parts` is tried by itself, so that one bad row hides no other. */
  async query(sql: string, rules: Rules, parts: string[] = []): Promise<Verdict[]> {
    const [sparkTypes, duckdbTypes] = await Promise.all([typesOf(this.spark, sql), typesOf(this.duckdb, sql)]);
    const types = judge(sql, sparkTypes, duckdbTypes, {});
    if (types.kind !== "same" || !sparkTypes.rows) return [types];
    const [spark, duckdb] = await Promise.all([rowsOf(this.spark, sql), rowsOf(this.duckdb, sql)]);
    if ((spark.rows && duckdb.rows) || parts.length === 0) return [judge(sql, spark, duckdb, rules)];

    const answers = await Promise.all(parts.map((part) => rowsOf(this.duckdb, part)));
    const answered = parts.filter((_, at) => answers[at]!.rows);
    const together = answered.join(" UNION ALL ");
    const whole = answered.length > 0 ? await rowsOf(this.spark, together) : undefined;
    const verdicts = whole?.rows ? [judge(together, whole, await rowsOf(this.duckdb, together), rules)] : [];
    // Where Spark took every row, it need not be asked about those that DuckDB failed.
    for (const [at, part] of parts.entries()) {
      if (whole?.rows && answers[at]!.rows) continue;
      verdicts.push(
        judge(part, spark.rows && !answers[at]!.rows ? spark : await rowsOf(this.spark, part), answers[at]!, rules),
      );
    }
    return verdicts;
  }
}
