import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { sparkQuoting } from "../../engine/project/sql/quote";
import { FUNCTIONS } from "../../engine/warehouse/duckdb/spark-sql/functions/index";
import { GENERATORS } from "../../engine/warehouse/duckdb/spark-sql/generators";
import { itOnSpark } from "../support/engines";
import { inSandbox } from "../support/sandbox";
import { Comparison, type Rules, type Verdict } from "./comparison";
import { AGGREGATES, APPROXIMATE, FORMS, LEAVES, NOT_COMPARED, QUERIES, STATISTICS, TRAPS, WINDOWS } from "./forms";

const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 20250303);
const NESTED = Number(process.env.DIFFERENTIAL_RUNS ?? 100);
const EDGES = readFileSync(join(__dirname, "edges.sql"), "utf8");
const SCALARS = Object.values(FORMS).flat();
const HOLE = /\$([sinbmxdtfWIM])\b/g;

/** Each hole takes a column, and a second hole of that kind the next one. */
function plain(form: string) {
  const used: Record<string, number> = {};
  return form.replace(
    HOLE,
    (_, kind: string) => LEAVES[kind]![(used[kind] = (used[kind] ?? -1) + 1) % LEAVES[kind]!.length]!,
  );
}

function filled(form: string, depth: number): fc.Arbitrary<string> {
  const filling = (kind: string) => {
    const leaf = fc.constantFrom(...LEAVES[kind]!);
    const forms = FORMS[kind];
    return depth === 0 || !forms
      ? leaf
      : fc.oneof(
          leaf,
          fc.constantFrom(...forms).chain((inner) => filled(inner, depth - 1)),
        );
  };
  const holes = [...form.matchAll(HOLE)].map(([, kind]) => filling(kind!));
  return fc.tuple(...holes).map((fillings) => {
    let next = 0;
    return form.replace(HOLE, () => fillings[next++]!.replace(/^i > 0$/, "($&)"));
  });
}

type Question = () => Promise<Verdict[]>;

function comparing(title: string, mostRefused: number, ask: (compare: Comparison) => AsyncIterable<Question>) {
  itOnSpark(`${title} [on spark]`, () =>
    inSandbox("spark", (spark) =>
      inSandbox("duckdb", async (duckdb) => {
        // Spark works out an inline table without a job, which is many times faster.
        await spark.sql(`CREATE OR REPLACE TEMPORARY VIEW edges AS ${EDGES}`);
        await duckdb.sql(`CREATE SCHEMA IF NOT EXISTS default; CREATE TABLE default.edges AS ${EDGES}`);
        const results: Verdict[][] = [];
        const questions = ask(new Comparison(spark.warehouse, duckdb.warehouse));
        const answer = async () => {
          for await (const question of questions) results.push(await question());
        };
        await Promise.all([answer(), answer(), answer()]);
        const told = (kind: string) =>
          results
            .flatMap((verdicts) => verdicts.find((verdict) => verdict.kind === kind) ?? [])
            .map(({ sql, detail }) => `${sql}\n  ${detail}`);

        // A form that both engines fail, or that DuckDB refuses, has proved nothing.
        const unproved = results.filter((verdicts) => !verdicts.some(({ kind, detail }) => kind === "same" && !detail));
        const list = unproved.map(([verdict]) => `${verdict!.sql}\n  ${verdict!.detail}`).join("\n");
        console.log(
          `      ${results.length} compared, ${results.length - unproved.length} answered alike, ${told("wrong").length} wrong`,
        );
        assert.ok(told("wrong").length === 0, told("wrong").join("\n"));
        assert.ok(unproved.length <= results.length * mostRefused, `Never answered:\n${list}`);
      }),
    ),
  );
}

function ofEachRow(compare: Comparison, expression: string, rules: Rules) {
  const sql = `SELECT id, ${expression} AS v FROM edges`;
  return compare.query(
    sql,
    rules,
    Array.from({ length: 10 }, (_, index) => `${sql} WHERE id = ${index + 1}`),
  );
}

describe("DuckDB gives Spark's types and values, or refuses", () => {
  it("has a form for every function", () => {
    const all = [SCALARS, APPROXIMATE, AGGREGATES, STATISTICS, WINDOWS, QUERIES].flat().join(" ");
    const missing = [...FUNCTIONS.keys(), ...GENERATORS].filter((name) => !new RegExp(`\\b${name}\\(`).test(all));
    assert.deepEqual(missing.sort(), [...NOT_COMPARED].sort());
  });

  comparing("for each function and operator, on edge values", 0, async function* (compare) {
    for (const form of SCALARS) yield () => ofEachRow(compare, plain(form), {});
    for (const form of APPROXIMATE) yield () => ofEachRow(compare, plain(form), { approximate: true });
  });

  comparing("for generated expressions", 0.2, async function* (compare) {
    const expressions = fc.constantFrom(...SCALARS).chain((form) => filled(form, 2));
    for (const expression of fc.sample(expressions, { seed: SEED, numRuns: NESTED, unbiased: true })) {
      yield () => ofEachRow(compare, expression, { mayHideFailure: true });
    }
  });

  comparing("for aggregates, windows and query forms", 0, async function* (compare) {
    for (const form of [...AGGREGATES, ...STATISTICS]) {
      const select = (where: string) => `SELECT grp, ${plain(form)} FROM edges WHERE ${where} GROUP BY grp`;
      const groups = ["p", "q", "r"].map((group) => select(`grp = '${group}'`));
      const none = `SELECT 'none', ${plain(form.replace(/\(grp\b/, "(s"))} FROM edges WHERE id < 0`;
      const rules = { approximate: STATISTICS.includes(form) };
      yield () => compare.query(`${select("true")} UNION ALL ${none}`, rules, [...groups, select("grp IS NULL"), none]);
    }
    for (const form of WINDOWS) yield () => compare.query(`SELECT id, ${plain(form)} FROM edges`, {});
    for (const form of QUERIES) yield () => compare.query(plain(form), {});
  });

  comparing("where the obvious translation is wrong", 1, async function* (compare) {
    for (const sql of TRAPS) yield () => compare.query(sql, {});
  });

  if (!process.env.FULL_SUITE) return;
  comparing("for the examples of Spark's function reference", 0.5, async function* (compare) {
    const rows = async (sql: string) => (await compare.spark.executeSparkSql(sql))!.rows;
    for (const [name] of await rows("SHOW FUNCTIONS")) {
      const reference = String(await rows(`DESCRIBE FUNCTION EXTENDED ${sparkQuoting.name(String(name))}`));
      for (const [, sql = ""] of reference.matchAll(/^\s*> (SELECT[^]*?); *$/gim)) {
        if (NOT_COMPARED.includes(String(name))) continue;
        yield () => compare.query(sql, { approximate: true, ordered: !/GROUP BY|OVER/.test(sql) });
      }
    }
  });
});
