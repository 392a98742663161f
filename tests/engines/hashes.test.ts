import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { day, scenario, type Sandbox } from "../support/sandbox";

const digest = (text: string, algorithm = "sha256") => createHash(algorithm).update(text).digest("hex");

// Stored hashes depend on these bytes. A change here needs a migration.
const ENCODINGS: [value: string, text: string][] = [
  ["CAST(NULL AS STRING)", "__NULL__"],
  ["' __NULL__ '", "\\__NULL__"],
  ["' a|b\\\\c\\t\\u00a0 '", "a\\|b\\\\c\t\u00a0"],
  ["''", ""],
  ["false", "false"],
  ["-9223372036854775807", "-9223372036854775807"],
  ["DATE'0099-12-01'", "0099-12-01"],
  ["TIMESTAMP'2025-01-02 03:04:05.06'", "2025-01-02 03:04:05.060000"],
  ["TIMESTAMP'9999-12-31 23:59:59' + INTERVAL 1 HOUR", "+10000-01-01 00:59:59.000000"],
  ["CAST(-0.5 AS DECIMAL(2,2))", "-0.500000"],
  ["CAST(0.00000001 AS DECIMAL(38,38))", "0.00000001000000000000000000000000000000"],
  ["99999999999999999999999999999999999999", "99999999999999999999999999999999999999.000000"],
  ["2.5D", "5629499534213120p-51"],
  ["-0.1D", "-7205759403792794p-56"],
  ["8D", "4503599627370496p-49"],
  ["7.999999999999999D", "9007199254740991p-50"],
  ["1.7976931348623157E308", "9007199254740991p971"],
  ["4.9E-324", "4503599627370496p-1126"],
  ["2.5F", "5629499534213120p-51"],
  ["-0D", "0"],
  ["double('NaN')", "NaN"],
  ["double('-Infinity')", "-Infinity"],
  ["CAST('é' AS BINARY)", "0xC3A9"],
  ["array('a|', NULL)", "[3:a\\|8:__NULL__]"],
  ["map('b', array(2), 'a', array(1))", "{1:a5:[1:1]1:b5:[1:2]}"],
  ["named_struct('x', 1, 'y', ' z')", "(1:11:z)"],
];

async function hashed(s: Sandbox, values: string[], metadata = {}, template?: string) {
  const columns = values.map((value, index) => `${value} AS c${index}`);
  await s.sql(
    `CREATE TABLE bronze.typed AS SELECT 7 AS id, 'a|pp' AS source_system, ${columns}, TIMESTAMP'${day(100)}' AS ingestion_ts`,
  );
  const track_columns = values.map((_, index) => `c${index}`);
  s.table({ source_table: "bronze.typed", dedup_order_columns: undefined, track_columns, ...metadata }, template);
  await s.run();
  assert.deepEqual(await s.run(), [0, 0]);
  return s.sql("SELECT _pk_hash, _diff_hash FROM silver.items");
}

describe("hashes", () => {
  const expected = (encodings: typeof ENCODINGS, algorithm?: string) => [
    [digest("7|a\\|pp", algorithm), digest(encodings.map(([, text]) => text).join("|"), algorithm)],
  ];
  const values = (encodings: typeof ENCODINGS) => encodings.map(([value]) => value);

  scenario.everywhere("are made of the documented bytes, for every type", async (s) => {
    assert.deepEqual(await hashed(s, values(ENCODINGS), { untracked_columns: "update" }), expected(ENCODINGS));
  });

  scenario("are the same by MD5, and where a template computes them over a subquery", async (s) => {
    const plain = ENCODINGS.slice(0, -4);
    const template =
      "WITH hashed AS (SELECT {{_pk_hash}}, {{_diff_hash}}, id, source_system FROM {{source}} AS src) SELECT * FROM hashed";
    assert.deepEqual(await hashed(s, values(plain), { algorithm: "MD5" }, template), expected(plain, "md5"));
  });

  scenario.light("are computed from the template's output when it reads the views", async (s) => {
    s.table({}, "SELECT upper(id) AS id, source_system, lower(v) AS v FROM source_incremental");
    await s.play("A@5 ; k2:X@1 ; k2:X@2 ; B@4");
    await s.expect("SELECT _pk_hash, _diff_hash FROM silver.items WHERE id = 'K1'", [[digest("K1|app"), digest("a")]]);
  });
});
