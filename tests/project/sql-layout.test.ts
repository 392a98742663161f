import assert from "node:assert/strict";
import fc from "fast-check";
import { clauses, indent } from "../../engine/sql/layout";
import { duckdbQuoting, sparkQuoting } from "../../engine/sql/quote";
import { selectAll, step } from "../../engine/sql/steps";
import { SEED } from "../support/properties";

describe("laying SQL out", () => {
  const pieces = ["'", '"', "`", "\\", "\n", "--", "/*", ", ", " AND ", " OR ", "(", ")", "CASE ", "x".repeat(40)];
  const text = fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(""));

  for (const [dialect, quoting] of Object.entries({ DuckDB: duckdbQuoting, Spark: sparkQuoting })) {
    it(`changes only white space, and none inside a literal or a name: ${dialect}`, () => {
      const quoted = fc.oneof(text.map(quoting.string), text.map(quoting.name));
      const holds = (values: string[]) => {
        const sql = `SELECT ${values.map((value) => `f(${value})`).join(", ")} FROM t`;
        let rest = indent(clauses(sql));
        assert.equal(rest.replace(/\s+/g, " ").trim(), sql.replace(/\s+/g, " "));
        for (const value of values) {
          assert.ok(rest.includes(`f(${value})`), value);
          rest = rest.slice(rest.indexOf(`f(${value})`) + value.length);
        }
      };
      fc.assert(fc.property(fc.array(quoted, { minLength: 1, maxLength: 6 }), holds), { seed: SEED, numRuns: 2000 });
    });
  }

  it("breaks a long line at its outermost commas first", () => {
    const call = `f(${"a".repeat(30)}, ${"b".repeat(30)})`;
    assert.equal(clauses(`SELECT ${call}, ${call}`), `SELECT ${call},\n  ${call}`);
  });

  it("defines each step once, with its comment, after those that it reads", () => {
    const a = step("a", "First", [{ name: "t" }], "SELECT * FROM t");
    const b = step("b", "Second", [a], "SELECT * FROM a");
    assert.equal(
      selectAll(step("c", "Third", [b, a], "SELECT * FROM b, a")),
      "WITH\n-- First\na AS (\n  SELECT * FROM t\n),\n-- Second\nb AS (\n  SELECT * FROM a\n),\n" +
        "-- Third\nc AS (\n  SELECT * FROM b, a\n)\nSELECT * FROM c",
    );
    assert.throws(() => selectAll(step("c", "", [b, step("a", "", [], "SELECT 1")], "")), /Two steps .* named a/);
  });
});
