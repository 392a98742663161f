import assert from "node:assert/strict";
import { SqlError } from "../../../engine";
import { onEngines } from "../../support/engines";
import { inSandbox } from "../../support/sandbox";

const OVER_ROWS: [expression: string, message: RegExp][] = [
  ["CAST(v AS INT)", /^\[CAST_INVALID_INPUT\] In CAST\(v AS INT\): A value cannot be cast.*SQLSTATE: 22018$/],
  ["to_date(v, 'yyyy')", /CANNOT_PARSE_TIMESTAMP.*date pattern/],
  ["to_timestamp(note, 'yyyy-MM-dd')", /withheld/],
  ["to_number(v, '999')", /INVALID_FORMAT\.MISMATCH_INPUT.*withheld/],
  ["map(v, 1, v, 2)", /DUPLICATED_MAP_KEY/],
  ["raise_error(concat('[DIVIDE_BY_ZERO] ', v))", /USER_RAISED_EXCEPTION/],
  ["from_utc_timestamp(now(), v)", /withheld/],
  ["format_string(concat('%', v), 1)", /withheld/],
  ["v RLIKE concat('(', v)", /withheld/],
  ["1 / (length(v) - 10)", /\[DIVIDE_BY_ZERO\] Division by zero/],
];

const OVER_STATEMENTS: [sql: string, message: RegExp][] = [
  [
    "SELECT nots FROM bronze.events",
    /UNRESOLVED_COLUMN.* `nots` cannot be resolved\. Did you mean .*`note`.*SQLSTATE: 42703$/,
  ],
  ["SELECT 1 FROM bronze.nothing", /TABLE_OR_VIEW_NOT_FOUND.*`bronze`\.`nothing`.*SQLSTATE: 42P01$/],
  ["SELECT 1 FROM bronze.events 'parkinsons'", /PARSE_SYNTAX_ERROR.*near a string/],
  ["INSERT INTO bronze.events (event_ts) VALUES (TIMESTAMP'parkinsons')", /INVALID_TYPED_LITERAL/],
  [
    "ALTER TABLE bronze.events ADD CONSTRAINT short CHECK (v <> 'x'); INSERT INTO bronze.events (v) VALUES ('x')",
    /breaks a constraint/,
  ],
  ["CREATE TABLE bronze.copy AS SELECT int(v) AS n FROM bronze.events", /^\[CAST_INVALID_INPUT\].*22018$/],
  ["SELECT v:name FROM bronze.events", /^Open-source Spark takes a `:` path only into a VARIANT\. Write parse_json/],
  ["SELECT 1 AS `${env:HOME}`", /would treat \$\{env:HOME\} as a variable/],
];

describe("a server's errors", () => {
  onEngines("spark and databricks", "keep the server's message and SQLSTATE, but never show a value", (engine) =>
    inSandbox(engine, async (s) => {
      await s.arrive({ v: "parkinsons", note: "2025-01-01 parkinsons" });
      const overRows = OVER_ROWS.map(([sql, message]) => [`SELECT ${sql} FROM bronze.events`, message] as const);
      for (const [sql, message] of [...overRows, ...OVER_STATEMENTS]) {
        await assert.rejects(s.sql(sql), (error: Error) => {
          assert.ok(error instanceof SqlError, sql);
          assert.match(error.message, message);
          assert.doesNotMatch(`${error.stack} ${JSON.stringify(error)} ${error.cause}`, /parkinsons/i);
          assert.doesNotMatch(error.message, /\n/);
          return true;
        });
      }
    }),
  );
});
