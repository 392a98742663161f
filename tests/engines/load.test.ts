import assert from "node:assert/strict";
import { join } from "node:path";
import { loadFiles, type LoadOptions } from "../../engine/operations/load-files";
import { parseType } from "../../engine/sql/data-type";
import { duckdbQuoting } from "../../engine/sql/quote";
import { Session } from "../../engine/warehouse/duckdb/session";
import { scenario, type Sandbox } from "../support/sandbox";

function load(s: Sandbox, contents: string | Buffer | string[], options: LoadOptions = {}) {
  const paths = (Array.isArray(contents) ? contents : [contents]).map((content, index) =>
    s.write(`file [${index}].csv`, content),
  );
  return loadFiles(s.warehouse, { schema: "raw", name: "t" }, paths, {
    onWarning: (message) => s.warnings.push(message),
    ...options,
  });
}
const columns = (s: Sandbox) => s.columns("raw", "t");
const ALL = "SELECT * FROM raw.t";

describe("loading files", () => {
  const plain = 'Member ID,homeTown,Paid\n007,"Bogotá, D.C.",1.50\n010,Åre,-20.00\n';
  const forms: Record<string, string | Buffer> = {
    "plain CSV": plain,
    "a byte-order mark and mixed line ends": `\uFEFF${plain.replace("\n", "\r\n")}`,
    "UTF-16 without a mark": Buffer.from(plain, "utf16le").swap16(),
    "Windows-1252": Buffer.from(plain, "latin1"),
    "semicolons and decimal commas": "MEMBER_ID ;home town;paid\n007;Bogotá, D.C.;1,50\n010;Åre;-20,00",
    "Excel's sep= line": "sep=|\nmember_id|home_town|paid\n007|Bogotá, D.C.|1.50\n010|Åre|-20.00",
    "a title and empty rows": `Members,,\nPrinted today, page 1\n\n${plain.replace("\n010", "\n,,\n  \n010")}\n`,
    "padding after each comma": 'member_id, home_town, paid\n007, "Bogotá, D.C.", 1.50\n010, Åre, -20.00',
    "a delimiter after each row": plain.replaceAll("0\n", "0,\n"),
    "JSON Lines":
      '{"memberId":"007","homeTown":"Bogotá, D.C.","paid":1.50}\n\n{"paid":-20,"memberId":"010","homeTown":"Åre"}',
  };
  for (const [form, content] of Object.entries(forms)) {
    scenario.light(`gives the same table from ${form}`, async (s) => {
      await load(s, content);
      assert.equal(await columns(s), "member_id string, home_town string, paid decimal(18,2)");
      await s.expect(ALL, [
        ["007", "Bogotá, D.C.", "1.50"],
        ["010", "Åre", "-20.00"],
      ]);
    });
  }

  scenario.everywhere("infers exact types for unambiguous columns, and leaves the rest as text", async (s) => {
    await load(
      s,
      `n,huge,f,b,d,t,phone,code,gap,quoted
9007199254740993,12345678901234567890123,1.5e-3,TRUE,2024-02-29,2025-01-01T00:00:00.000001-05:00,+15550100,12E4,,"5'11"" tall
too"
NULL,1,2,false,,2025-01-02 03:04Z,15550101,2023-02-29,,5'11"`,
    );
    assert.equal(
      await columns(s),
      "n bigint, huge decimal(23,0), f double, b boolean, d date, t timestamp, phone string, code string, gap string, quoted string",
    );
    await s.expect(ALL, [
      [
        "9007199254740993",
        "12345678901234567890123",
        0.0015,
        true,
        "2024-02-29",
        "2025-01-01 05:00:00.000001",
        "+15550100",
        "12E4",
        null,
        "5'11\" tall\ntoo",
      ],
      [null, "1", 2, false, null, "2025-01-02 03:04:00", "15550101", "2023-02-29", null, "5'11\""],
    ]);
  });

  scenario("matches later files by name, adding and widening columns only as needed", async (s) => {
    await load(s, "a,b,zipcode\n1,2,00501");
    const { changes } = await load(s, "ZipCode,B,A,c\n10001,2.125,3.0,x");
    assert.deepEqual(changes, ["widen column b from BIGINT to DECIMAL(23,3)", "add column c STRING"]);
    await s.expect(`${ALL} ORDER BY a`, [
      [1, "2.000", "00501", null],
      [3, "2.125", "10001", "x"],
    ]);
  });

  scenario("types several files together, and replaces rows on request", async (s) => {
    await load(s, ["zip,seen\n10001,2025-01-01", "zip,seen\n02134,2025-01-01 10:00:00"], { set: { "Batch No": "7" } });
    await s.expect(ALL, [
      ["10001", "2025-01-01 00:00:00", 7],
      ["02134", "2025-01-01 10:00:00", 7],
    ]);
    await load(s, "batch_no\nlast", { replace: true });
    await s.expect(ALL, [[null, null, "last"]]);
  });

  scenario.onlyDelta("keeps both of two loads that create one table at once", async (s) => {
    const table = { schema: "raw", name: "t" };
    await Promise.all([1, 2].map((n) => loadFiles(s.warehouse, table, [s.write(`${n}.csv`, `n\n${n}`)])));
    await s.expect(`${ALL} ORDER BY n`, [[1], [2]]);
  });

  scenario.light("rejects an ambiguous date or number until its format is given", async (s) => {
    const file = 'born,paid\n01/02/2024,"1,234"';
    await assert.rejects(load(s, file), /column born.*--format born=MM\/dd\/yyyy.*--type born=STRING/);
    await assert.rejects(load(s, file, { formats: { born: "dd/MM/yyyy" } }), /column paid.*--format paid=1,234\.5/);
    await load(s, file, {
      formats: { born: "dd/MM/yyyy", paid: "1,234.5" },
      types: { paid: parseType("decimal(8,2)") },
    });
    await s.expect(ALL, [["2024-02-01", "1234.00"]]);
  });

  scenario.light("warns when it keeps amounts or dates as text, or loads what looks like a total", async (s) => {
    await load(s, "id,a,b,c,d,e,zip\n1,5,$1.50,2-,22 May 1941,1941/05/22,02134\nTotal,(2.50),$2,3,,,10001");
    assert.deepEqual(
      s.warnings.map((warning) => /Line \d looks like a total|Column \w+ holds \w+/.exec(warning)?.[0]),
      [
        "Line 3 looks like a total",
        ...["a", "b", "c"].map((name) => `Column ${name} holds amounts`),
        ...["d", "e"].map((name) => `Column ${name} holds dates`),
      ],
    );
    await s.expect("SELECT a, d FROM raw.t", [
      ["5", "22 May 1941"],
      ["(2.50)", null],
    ]);
  });

  scenario("reads Parquet with its own types", async (s) => {
    const path = join(s.dir, "rows [1].parquet");
    const session = await Session.start("");
    await session.execute(
      `COPY (SELECT 1.5::DECIMAL(4,1) AS "Paid Amount", TIMESTAMPTZ '2025-01-01 00:00:00+02' AS t, [1] AS list) TO ${duckdbQuoting.string(path)}`,
    );
    session.close();
    await loadFiles(s.warehouse, { schema: "raw", name: "t" }, [path]);
    assert.equal(await columns(s), "paid_amount decimal(4,1), t timestamp, list array<int>");
    await s.expect(ALL, [["1.5", "2024-12-31 22:00:00", [1]]]);
  });

  const failures: [string, string | Buffer | string[], RegExp, LoadOptions?][] = [
    [
      "surplus fields",
      ["n,d\n5,", 'n,s\n2,"two\nlines"\n\n3,secret,more'],
      /file \[1\]\.csv: line 5: The row has 3 fields/,
    ],
    ["a row that is cut off", "n,s,t\n2,a,b\n3,secret", /line 3: The row has 2 fields/],
    ["a quote that is never closed", 'n,s\n2,"secret\n3,x', /line 2.*quote/],
    [
      "a leading zero in a column of numbers",
      "n,s\n2,a\n007,secret",
      /line 3: Column n is BIGINT.*--replace --type n=STRING/,
    ],
    ["a time in a column of dates", "d\n2025-01-01 10:00:00", /line 2: Column d is DATE/],
    [
      "a value that is not of its given type",
      "x\n1\nsecret",
      /line 3: A value of x cannot be read as INT/,
      { types: { x: parseType("int") } },
    ],
    [
      "a fraction given as an integer",
      "x\n1\n2.5",
      /line 3: A value of x cannot be read as INT/,
      { types: { x: parseType("int") } },
    ],
    ["a type for an unknown column", "name\nx", /Did you mean "name"/, { types: { nmae: parseType("int") } }],
    ["a broken JSON line", '{"n":1}\n{"n":secret}', /line 2: Not a JSON object/],
    ["a comment in JSON Lines", '# export\n{"n":1,"s":"secret"}\n{"n":2,"s":""}', /line 1: Not a JSON object/],
    ["a spreadsheet", Buffer.from("504b0304", "hex"), /Save its rows as CSV/],
    ["an empty file", "", /file is empty/],
  ];
  for (const [what, content, message, options] of failures) {
    scenario.light(`fails on ${what}, writing nothing and quoting no value`, async (s) => {
      await load(s, "n,d\n1,2025-01-01");
      await assert.rejects(
        load(s, content, options),
        (error: Error) => (assert.match(error.message, message), !error.message.includes("secret")),
      );
      await s.expect(ALL, [[1, "2025-01-01"]]);
    });
  }
});
