import assert from "node:assert/strict";
import { lineageTrees } from "../../cli/lineage-display";
import { loadProject, planProject } from "../../engine";
import { traceProject } from "../../engine/compile/lineage/lineage";
import { findColumns, readLineage } from "../../engine/operations/lineage";
import { loadParser } from "../../engine/sql/parser";
import { STRING } from "../../engine/sql/data-type";
import { Folder, selecting } from "../support/folder";
import { PIPELINE, pipelineOf } from "../support/pipelines";
import { problemsOf } from "../support/problems";
import { scenario, type Sandbox } from "../support/sandbox";

const STORED = new Map(
  Object.entries({ "bronze.events": "id source_system a b c doc", "silver.r": "id x y" }).map(([table, names]) => [
    table,
    names.split(" ").map((name) => ({ name, type: STRING })),
  ]),
);

describe("column lineage", () => {
  let folder: Folder;
  beforeEach(() => (folder = new Folder()));
  afterEach(() => folder.remove());

  /** By column, as "a r.x ?" for the source's a, the x of silver.r, and something unknown. */
  async function origins(stored = STORED) {
    const { steps } = traceProject(await loadProject(folder.dir), await loadParser(), stored);
    const short = (table: string) => (table === "bronze.events" ? "" : `${table.split(".")[1]}.`);
    return Object.fromEntries(
      steps.map(({ column, from, unknown }) => [
        column,
        [...from.map((each) => short(each.table) + each.column).sort(), ...(unknown ? ["?"] : [])].join(" "),
      ]),
    );
  }

  const QUERIES = {
    "SELECT CASE WHEN a > 0 THEN {{ref1:x}} END AS z FROM S JOIN {{ref:r}} ref1 ON ref1.id = s.b WHERE c = 1": "a r.x",
    "SELECT a || y AS z FROM S, ref1": "a r.y",
    "SELECT upper(a) AS p, p || b AS z FROM S": "a b",
    "SELECT upper(a) AS b, b AS z FROM S": "b",
    "WITH t(m, n) AS (SELECT a, b FROM S) SELECT q.z FROM (SELECT n AS z, m FROM t) q": "b",
    "SELECT a AS z FROM S UNION ALL SELECT x FROM ref1 EXCEPT SELECT y FROM ref1": "a r.x",
    "SELECT (SELECT max(x) || s.a FROM ref1 WHERE y = s.b) AS z FROM S": "a r.x",
    "SELECT a IN (SELECT x FROM silver.r) OR EXISTS (SELECT y FROM ref1) AS z FROM S": "a r.x",
    "SELECT sum(a) FILTER (WHERE b) OVER w AS z FROM S WINDOW w AS (PARTITION BY c)": "a b c",
    "SELECT count(*) + extract(YEAR FROM max(a)) + datediff(DAY, max(b), current_date) AS z FROM S GROUP BY c": "a b",
    "SELECT transform(a, b -> b.f || c) AS z FROM S": "a c",
    "SELECT concat(doc:k.m, s.a.f, b[c]) AS z FROM S": "a b c doc",
    "SELECT e.n AS z FROM S LATERAL VIEW explode(a) e AS n": "a",
    "SELECT col AS z FROM (SELECT explode(b) FROM S)": "b",
    "SELECT l.n AS z FROM S, LATERAL (SELECT s.c AS n) l": "c",
    "SELECT f AS z FROM (SELECT s.doc.* FROM S)": "doc",
    "SELECT to_json(struct(t.*)) AS z FROM (SELECT * EXCEPT (id, source_system, s.doc, c) FROM S) t": "a b",
    "SELECT id AS z FROM S FULL JOIN ref1 USING (id)": "id r.id",
    "SELECT id AS z FROM S LEFT SEMI JOIN ref1 ON x = a": "id",
    "SELECT 'a' || n AS z FROM S, VALUES (1) v(n)": "",
    "SELECT z FROM S PIVOT (max(a) FOR b IN ('k' AS z))": "?",
    "SELECT z FROM S UNPIVOT (z FOR k IN (a, b))": "?",
    "SELECT a || identifier('b') AS z FROM S": "a ?",
    "SELECT a AS z, b, c FROM S UNION ALL SELECT * FROM ref1": "a ?",
  };

  it("follows each form of query, leaves out joins and filters, and says what it cannot follow", async () => {
    const found: Record<string, string | undefined> = {};
    for (const query of Object.keys(QUERIES)) {
      folder.table({ reference_joins: [{ table: "r", alias: "ref1" }] }, query.replace(/\bS\b/, "source_deduped s"));
      found[query] = (await origins()).z;
    }
    assert.deepEqual(found, QUERIES);
  });

  it("follows shaping, declared columns, references and the surrogate key", async () => {
    folder.table({
      source: { explode: { column: "doc", as: "item", parent_key: ["id"] }, derive: { n: "item.n", a: "a || b" } },
      business_key_columns: ["id", "n"],
      surrogate_key: "sk",
      reference_joins: [{ table: "r", alias: "r", join_condition: "r.id = src.c" }],
      columns: [
        { source_col: "a", target_col: "both", type: "string" },
        { source_col: "r.x", type: "string" },
      ],
    });
    const keys = { id: "id", n: "doc", source_system: "source_system", sk: "doc id source_system" };
    assert.deepEqual(await origins(), { both: "a b", x: "r.x", ...keys });
  });

  it("follows a version key to the column that dates a version", async () => {
    folder.table({ scd_type: 2, version_key: "vk" });
    assert.equal((await origins()).vk, "id source_system");
    folder.table({ scd_type: 2, version_key: "vk", scd2_mode: "event_time", sequence_by: ["a", "b"] });
    assert.equal((await origins()).vk, "a id source_system");
    const scd2_columns = { effective_start_date: "b", effective_end_date: "c" };
    folder.table({ scd_type: 2, version_key: "vk", scd2_mode: "passthrough", scd2_columns });
    assert.equal((await origins()).vk, "b id source_system");
  });

  it("follows a unified mapping's paths, expressions and constants", async () => {
    const column_mapping = { id: "doc.id", v: { expr: "a || src.b" }, note: { default: "none" } };
    folder.write(PIPELINE, pipelineOf({ mapping: { column_mapping } }));
    const { id, v, note } = await origins(new Map());
    assert.deepEqual(
      [id, v, note].map((text) => text!.replace(/\w+\./g, "")),
      ["doc", "a b", ""],
    );
  });

  it("lists too much rather than too little where a table's columns are not known", async () => {
    folder.table({ reference_joins: [{ table: "r", alias: "r" }] }, "SELECT s.*, a AS z FROM source_deduped s, r");
    assert.deepEqual(await origins(new Map()), { z: "a r.a", "*": "*", a: "a" });
  });

  scenario.light("is shown back to the sources, and downstream", async (s) => {
    s.table({ scd_type: 1 }, selecting("src.v || src.note AS v"));
    s.table({ table_name: "after", source_table: "silver.items" }, selecting("length(src.v) AS n, 1 AS one"));
    const project = await loadProject(s.dir);
    const { graph } = await readLineage(project, [s.warehouse]);
    const tree = (name: string, direction: "upstream" | "downstream") =>
      lineageTrees(graph, findColumns(project, graph, name), direction).split("\n");
    assert.deepEqual(tree("After.N", "upstream"), [
      "silver.after.n",
      "<- silver.items.v",
      "   <- bronze.events.v",
      "   <- bronze.events.note",
    ]);
    assert.deepEqual(tree("bronze.events.note", "downstream"), [
      "bronze.events.note",
      "-> silver.items.v",
      "   -> silver.after.n",
    ]);
    assert.ok(tree("after", "upstream").includes("silver.after.one (from no column)"));
    assert.throws(() => tree("after.ones", "upstream"), /no column "ones". Did you mean "one"/);
    assert.throws(() => tree("afters.n", "upstream"), /no table "afters.n". Did you mean "after"/);
  });
});

describe("a masked value", () => {
  const masked = { target_col: "v", type: "string", mask: true };
  const flagged = async (s: Sandbox) =>
    (await problemsOf(s)).flatMap((problem) => /: (\S+) is computed from/.exec(problem)?.[1] ?? []).sort();
  const samples = async (s: Sandbox) => {
    const plan = await planProject(await loadProject(s.dir), s.warehouse, { samples: 5 });
    assert.equal(plan.status, "SUCCESS", JSON.stringify(plan));
    return JSON.stringify(plan);
  };
  const lookup = { reference_joins: [{ table: "items", alias: "p", filter: "is_current" }], track_columns: ["id"] };

  scenario.light("is flagged and hidden wherever it flows, in its own table too", async (s) => {
    s.table({ columns: [masked] }, selecting("trim(src.v) AS v, right(src.v, 7) AS tail, src.note"));
    s.table(
      { table_name: "letters", ...lookup },
      selecting("'Dear ' || p.v AS greeting", "JOIN {{ref:items}} p ON p.id = src.id"),
    );
    s.table({
      table_name: "copies",
      source_table: "silver.letters",
      track_columns: undefined,
      dedup_order_columns: undefined,
    });
    s.table({ table_name: "raw", expectations: [{ name: "no", condition: "id = 'k1'", on_violation: "quarantine" }] });
    await s.arrive({ v: "Secret77", note: "Plain" }, { id: "k2", v: "Secret77" });
    assert.deepEqual(await flagged(s), [
      "silver.copies.greeting",
      "silver.items.tail",
      "silver.letters.greeting",
      "silver.raw.v",
    ]);
    const printed = await samples(s);
    assert.doesNotMatch(printed, /ecret77/);
    assert.match(printed, /"note":"Plain".*"reason":"no","record":null/);
  });

  scenario.light('stops at a column that says "mask": false', async (s) => {
    s.table(
      { columns: [masked, { target_col: "initial", type: "string", mask: false }] },
      selecting("src.v, left(src.v, 3) AS initial"),
    );
    s.table(
      { table_name: "letters", ...lookup },
      selecting("p.initial || '.' AS short", "JOIN {{ref:items}} p ON p.id = src.id"),
    );
    await s.arrive("Secret77@1");
    assert.deepEqual(await flagged(s), []);
    assert.match(await samples(s), /"v":"\(masked\)","initial":"Sec".*"short":"Sec\."/);
  });

  scenario.light("is hidden in what cannot be traced, or is no longer output, and upstream of the mask", async (s) => {
    s.table({ table_name: "staged", scd_type: 1 });
    s.table({ source_table: "silver.staged", columns: [masked] });
    const letters = (sql: string) => s.table({ table_name: "letters", ...lookup, scd_type: 1 }, sql);
    letters(selecting("p.v AS old", "JOIN {{ref:items}} p ON p.id = src.id"));
    await s.play("Secret77@1");
    letters(
      selecting(
        "t.k1",
        "CROSS JOIN (SELECT * FROM (SELECT id, v FROM {{ref:items}}) PIVOT (max(v) FOR id IN ('k1'))) t",
      ),
    );
    await s.arrive("Secret78@2");
    const printed = await samples(s);
    assert.doesNotMatch(printed, /Secret/);
    assert.match(printed, /"old":"\(masked\)","k1":"\(masked\)"/);
  });

  scenario.light("in one field of a document does not hide the other fields", async (s, engine) => {
    // Open-source Spark has no path into a STRING.
    const city = engine === "duckdb" ? "src.note:city" : "parse_json(src.note):city::string";
    s.table({ columns: [masked] }, selecting(`get_json_object(src.note, '$.ssn') AS v, ${city} AS city`));
    await s.arrive({ note: '{"ssn": "Secret77", "city": "Troy"}' });
    assert.deepEqual(await flagged(s), []);
    assert.match(await samples(s), /"v":"\(masked\)".*"city":"Troy"/);
  });
});
