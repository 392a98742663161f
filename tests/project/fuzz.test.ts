import assert from "node:assert/strict";
import fc from "fast-check";
import { CurationError } from "../../engine";
import { Diagnostics } from "../../engine/project/diagnostics";
import { readFixture } from "../../engine/project/fixture";
import { mappedSql } from "../../engine/project/stack/schema-mapping";
import { resolveFixed, resolveFragment, type Variables } from "../../engine/project/templates/placeholders";
import { parseType } from "../../engine/sql/data-type";
import { loadParser } from "../../engine/sql/parser";
import { sparkQuoting } from "../../engine/sql/quote";
import { nameOf, rewritten, splitStatements, stringOf, tokenize } from "../../engine/sql/tokens";
import { withoutVariables } from "../../engine/warehouse/delta/statement-text";
import { RUNS, SEED } from "../support/properties";

const PIECES = [
  ..."' \" ` \\ ; -- /* */ ( ) {{ }} ${ } $ $& . , < > :: + - r 1 1e é 😀 \n \r \0".split(" "),
  ..."SELECT FROM INSERT INTO VALUES CREATE TABLE CAST AS INTERVAL DAY TRIM ARRAY silver"
    .split(" ")
    .map((word) => ` ${word} `),
  ...["{{source}}", "${catalog}", "{{ source_timezone }}", " "],
];
const text = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 14, size: "max" });
const options = { seed: SEED, numRuns: RUNS * 200 };
const variables = (value: string): Variables => ({
  allowed: ["catalog", "source_timezone"],
  values: { catalog: value, schema_bronze: "b", schema_silver: "s", source_timezone: value, target_timezone: "UTC" },
});

/** Returns undefined if `read` throws a user error. Any other error is rethrown. */
function unlessRefused<T>(read: () => T) {
  try {
    return read();
  } catch (error) {
    if (error instanceof CurationError) return undefined;
    throw error;
  }
}

describe("for any input text", () => {
  it("a quoted value or name is one token, and reads back as it was", () => {
    fc.assert(
      fc.property(text, (value) => {
        assert.deepEqual(tokenize(sparkQuoting.string(value)).map(stringOf), [value]);
        assert.deepEqual(tokenize(sparkQuoting.name(value)).map(nameOf), [value]);
        assert.ok(!sparkQuoting.string(value).includes("${"));
      }),
      options,
    );
  });

  it("a variable's value stays one value, and is never read as a placeholder", () => {
    fc.assert(
      fc.property(text, (value) => {
        const sql = "'<${catalog}>', \"${catalog}\", `${catalog}`, ${catalog}, {{source_timezone}} -- ${catalog}";
        const resolved = resolveFixed(sql, variables(value));
        const values = tokenize(resolved).flatMap((token) =>
          token.kind === "string" ? stringOf(token) : (nameOf(token) ?? []),
        );
        assert.deepEqual(values, [`<${value}>`, value, value, value, value]);
        assert.ok(resolved.endsWith("-- ${catalog}"));
      }),
      options,
    );
  });

  it("a script splits only at semicolons outside quotes and comments, and each statement has its line number", () => {
    const statement = text.map(
      (value) => `SELECT ${sparkQuoting.string(value)} /* ; */ AS ${sparkQuoting.name(value)}`,
    );
    const gap = fc.constantFrom(";", ";;\n", " -- ';\n;", "/* /* ; */ ' */;\n\n");
    fc.assert(
      fc.property(fc.array(fc.tuple(statement, gap)), (parts) => {
        const line = (index: number) => parts.slice(0, index).flat().join("").split("\n").length;
        assert.deepEqual(
          splitStatements(parts.flat().join("")),
          parts.map(([sql], index) => ({ sql, line: line(index) })),
        );
      }),
      options,
    );
  });

  it("a condition that is accepted stays within its parentheses", () => {
    fc.assert(
      fc.property(text, (condition) => {
        const sql = unlessRefused(() => resolveFragment(condition, variables("main")));
        if (sql === undefined || tokenize(sql).length === 0) return;
        const texts = tokenize(`(${sql}) after`).map((token) => token.text);
        assert.deepEqual(texts, ["(", ...tokenize(sql).map((token) => token.text), ")", "after"]);
        assert.ok(!texts.includes(";"));
      }),
      options,
    );
  });

  it("rewriting keeps each literal's value, and leaves Spark no variable to expand", () => {
    const literals = (sql: string) =>
      tokenize(sql).flatMap((token) => (token.kind === "string" ? stringOf(token) : []));
    fc.assert(
      fc.property(text, (sql) => {
        if (!unlessRefused(() => tokenize(sql))) return;
        assert.equal(
          rewritten(sql, (token) => token.text),
          sql,
        );
        assert.deepEqual(literals(mappedSql(sql, { catalog: "main", schemas: { silver: "gold" } })), literals(sql));
        const sent = unlessRefused(() => withoutVariables(sql));
        if (sent === undefined) return;
        assert.doesNotMatch(sent, /\$\{[^}]+\}/);
        assert.deepEqual(literals(sent), literals(sql));
      }),
      options,
    );
  });

  it("a query, a type or a fixture is read or refused, and never crashes", async () => {
    const parse = await loadParser();
    await fc.assert(
      fc.asyncProperty(text, async (sql) => {
        assert.notEqual(unlessRefused(() => parse(`SELECT ${sql}`))?.root, null);
        unlessRefused(() => parseType(sql));
        const diagnostics = new Diagnostics();
        const fixture = await readFixture(`INSERT INTO silver.t ${sql}`, variables("main"), diagnostics);
        assert.equal(fixture === undefined, diagnostics.errorCount > 0);
      }),
      options,
    );
  });
});
