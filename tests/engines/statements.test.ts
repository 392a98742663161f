import assert from "node:assert/strict";
import fc from "fast-check";
import { sparkQuoting } from "../../engine/sql/quote";
import { scenario } from "../support/sandbox";

describe("Spark SQL statements", () => {
  scenario.onlyDuckDb("tables are created as Databricks users write them", async (s) => {
    await s.sql(`CREATE TABLE main.bronze.t (a INT NOT NULL COMMENT 'it\\'s a', b ARRAY<DECIMAL(4,1)>, CONSTRAINT pk PRIMARY KEY (a))
      USING DELTA COMMENT 'about' CLUSTER BY (a) TBLPROPERTIES (delta.appendOnly = true, 'team' = 'x');
      INSERT INTO bronze.t VALUES (1, array(2)), (1, NULL)`);
    await s.expect("DESCRIBE bronze.t", [
      ["a", "int", "it's a"],
      ["b", "array<decimal(4,1)>", null],
    ]);
    await s.expect("SHOW TBLPROPERTIES bronze.t", [
      ["delta.appendOnly", "true"],
      ["team", "x"],
    ]);
    await s.expect("SELECT * FROM bronze.t ORDER BY size(b)", [
      [1, null],
      [1, ["2.0"]],
    ]);
    await assert.rejects(s.sql("INSERT INTO bronze.t (b) VALUES (NULL)"), /NOT NULL/);
  });

  scenario("writes cast as Spark does", async (s) => {
    await s.sql(`CREATE TABLE bronze.t (a INT, b STRING);
      INSERT INTO bronze.t VALUES (2.7, 1.0E7), (5, NULL); INSERT INTO bronze.t BY NAME SELECT 'z' AS b, 9L AS a;
      UPDATE bronze.t AS x SET x.a = a / 2 WHERE b IS NULL; DELETE FROM bronze.t WHERE b = 'z'`);
    await s.expect("SELECT * FROM bronze.t ORDER BY b", [
      [2, null],
      [2, "1.0E7"],
    ]);
  });

  scenario("an overwrite or a replacement may read the old rows, and one that fails keeps them", async (s) => {
    await s.sql(`CREATE TABLE bronze.t AS SELECT '1' AS a; INSERT OVERWRITE bronze.t SELECT a || 'x' FROM bronze.t;
      CREATE OR REPLACE TABLE bronze.t AS SELECT upper(a) AS a FROM bronze.t`);
    await assert.rejects(s.sql("INSERT OVERWRITE bronze.t SELECT int(a) FROM bronze.t"), /cannot be cast/);
    await assert.rejects(
      s.sql("CREATE OR REPLACE TABLE bronze.t AS SELECT int(a) AS a FROM bronze.t"),
      /cannot be cast/,
    );
    await s.expect("SELECT * FROM bronze.t", [["1X"]]);
    await s.expect("SHOW TABLES IN bronze", [
      ["bronze", "events", false],
      ["bronze", "t", false],
    ]);
  });

  scenario.onlyDuckDb("columns change only as Delta allows", async (s) => {
    await s.sql(`CREATE TABLE bronze.t (a INT, b INT); ALTER TABLE bronze.t ADD COLUMNS (c DATE COMMENT 'new');
      ALTER TABLE bronze.t ALTER COLUMN a TYPE BIGINT; ALTER TABLE bronze.t DROP COLUMN b;
      ALTER TABLE bronze.t RENAME COLUMN c TO d; ALTER TABLE bronze.t RENAME TO bronze.u`);
    await s.expect("DESCRIBE TABLE bronze.u", [
      ["a", "bigint", null],
      ["d", "date", "new"],
    ]);
    await assert.rejects(
      s.sql("ALTER TABLE bronze.u ALTER COLUMN a TYPE INT"),
      /Delta cannot change a from BIGINT to INT/,
    );
  });

  scenario.everywhere("values come back exact", async (s) => {
    await s.expect(
      "SELECT -9007199254740993, -0.50, TIMESTAMP'0001-01-01 00:00:00.000010', double('NaN'), 0.1F, map('k', 1.0)",
      [["-9007199254740993", "-0.50", "0001-01-01 00:00:00.00001", "NaN", 0.1, { k: "1.0" }]],
    );
    await s.expect(
      `SELECT -12345678901234567890123456789.123456789, 0.0000000010, TIMESTAMP'9999-12-31 23:59:59.999999', DATE'1582-10-10',
        CAST('é' AS BINARY), NULL, named_struct('a b', array(9007199254740993, 1, NULL), 'none', int(NULL)), '\${env:HOME}'`,
      [
        [
          "-12345678901234567890123456789.123456789",
          "0.0000000010",
          "9999-12-31 23:59:59.999999",
          "1582-10-10",
          "w6k=",
          null,
          { "a b": ["9007199254740993", 1, null], none: null },
          "${env:HOME}",
        ],
      ],
    );
  });

  scenario.onlyDuckDb("an error names its line in the script, and another catalog is refused", async (s) => {
    await assert.rejects(
      s.sql("SELECT ';'; -- ;\n/* ; /* ; */ */\nSELECT 1,\n  (2 +) FROM bronze.events"),
      /^SqlSyntaxError: line 4: /,
    );
    await assert.rejects(s.sql("SELECT * FROM prod.bronze.events"), /outside the stack's catalog/);
  });

  scenario("any text survives as a value and as a name", (s, engine) => {
    const pieces = fc.constantFrom(..."' \" ` \\ $ { } ; -- /* \n \0 % ? é 😀 a ${x} {{source}}".split(" "));
    const property = fc.asyncProperty(fc.string({ unit: pieces, minLength: 1 }), async (text) => {
      const name = `n${text.replace(/[\0\n]/g, "").replaceAll("${", "$ {")}`;
      const sql = `SELECT ${sparkQuoting.name(name)} FROM (SELECT ${sparkQuoting.string(text)} AS ${sparkQuoting.name(name)})`;
      assert.deepEqual(await s.warehouse.executeSparkSql(sql), { columns: [name], rows: [[text]] });
    });
    return fc.assert(property, { seed: 7, numRuns: engine === "duckdb" ? 200 : 40 });
  });
});
