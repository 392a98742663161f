import assert from "node:assert/strict";
import { symlinkSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { loadProject } from "../../engine";
import { LIMITS, MIB } from "../../engine/base/limits";
import { loadFiles } from "../../engine/operations/load-files";
import { selecting, type Folder } from "../support/folder";
import { scenario } from "../support/sandbox";

const nested = (open: string, inner: string, close: string, depth: number) =>
  open.repeat(depth) + inner + close.repeat(depth);
const names = (count: number) => Array.from({ length: count }, (_, index) => `c${index}`);
const declared = (count: number) => names(count).map((target_col) => ({ target_col, type: "int" }));
const withValue = (expression: string) => (f: Folder) => f.table({}, selecting(`${expression} AS v`));
const stack = (value: string) => (f: Folder) => f.write("Pulumi.local.yaml", `config:\n  curation:job: ${value}`);
const bomb = names(12).map((name, at) => `${name}: &${name} [${at ? `*c${at - 1},`.repeat(9) : 1}]`);

describe("input over a limit is rejected with a clear error that names the file", () => {
  const projects: [string, (folder: Folder) => unknown, RegExp][] = [
    ["a huge template", (f) => truncateSync(f.write("query/items.sql", "SELECT"), 4096 * MIB), /items.sql: .*16 MiB/],
    [
      "deep JSON",
      (f) => f.write("metadata/x.json", nested('{"a":[', "1", "]}", 100_000)),
      /x.json: line 1: .*64 levels/,
    ],
    [
      "a deep type",
      (f) => f.table({ columns: [{ target_col: "a", type: nested("array<", "int", ">", 20_000) }] }),
      /type: .*64 levels/,
    ],
    ["deep SQL", withValue(nested("upper(", "src.v", ")", 5000)), /items.sql: .*nests more than \d+ levels/],
    ["a long chain", withValue(`1${" + 1".repeat(600)}`), /items.sql: .*chains more than 512/],
    ["a huge string literal", withValue(`'${"\\n".repeat(8_000_000)}'`), /items.sql: line 1: A literal .* too long/],
    ["deep YAML", stack(nested("[", "1", "]", 100)), /local.yaml: .*64 levels/],
    ["deeper YAML", stack(nested("[", "1", "]", 20_000)), /local.yaml: /],
    ["circular YAML", stack("&a { a: *a }"), /local.yaml: .*aliases nest/],
    ["YAML whose aliases expand exponentially", stack(`{ ${bomb.join(", ")} }`), /local.yaml: .*repeat too often/],
    [
      "too many columns",
      (f) => f.table({ columns: declared(LIMITS.columns + 1) }),
      /items.json: columns: .*2000 columns/,
    ],
    ["too many tables", (f) => f.write("metadata/all.json", { tables: Array(LIMITS.tables).fill({}) }), /5000 tables/],
  ];
  for (const [what, write, message] of projects) {
    scenario.light(what, async (s) => {
      s.table();
      write(s);
      await assert.rejects(
        loadProject(s.dir),
        (error: Error) => (assert.match(error.message, message), error.name === "ProjectError"),
      );
    });
  }

  const long = () => "x".repeat((LIMITS.rowMiB + 1) * MIB);
  const files: [string, () => string, RegExp][] = [
    ["an unclosed quote in a large file", () => `a,b\n1,"${long()}`, /rows: line 2: .*32 MiB.*quote/],
    ["a huge JSON line", () => `{"a":1}\r\n{"a":"${long()}`, /rows: line 2: .*32 MiB/],
    ["a deep JSON line", () => nested('{"a":', "1", "}", 50_000), /rows: line 1: .*64 levels/],
    ["a wide header", () => names(LIMITS.columns + 1).join(), /rows: line 1: .*2000 columns/],
    [
      "a new key on every JSON line",
      () =>
        names(LIMITS.columns + 1)
          .map((name) => `{"${name}":1}`)
          .join("\n"),
      /rows: line 2001: .*2000 columns/,
    ],
  ];
  for (const [what, content, message] of files) {
    scenario.light(what, (s) =>
      assert.rejects(loadFiles(s.warehouse, { schema: "raw", name: "t" }, [s.write("rows", content())]), message),
    );
  }
});

describe("within the limits", () => {
  scenario.light(
    "brackets in strings and comments do not count as nesting, and a folder linked to itself is read once",
    async (s) => {
      s.table({ description: `"${"[".repeat(100)}` });
      s.write("metadata/settings.json", `// ${"{".repeat(100)}\n/* "${"[".repeat(100)} */ {}`);
      symlinkSync(join(s.dir, "metadata"), join(s.dir, "metadata/again"));
      assert.equal((await loadProject(s.dir)).tables.length, 1);
    },
  );

  scenario.light("deep and long expressions run", async (s) => {
    const calls = ["trim", "initcap", "lower", "reverse", "upper"].reduce(
      (inner, name) => nested(`${name}(`, inner, ")", 3),
      "src.v",
    );
    s.table({}, `-- ${"x".repeat(10 * MIB)}\n${selecting(`${calls} || string(1${" + 1".repeat(400)}) AS v`)}`);
    await s.play("a@1");
    await s.expect("SELECT v FROM silver.items", [["A401"]]);
  });
});
