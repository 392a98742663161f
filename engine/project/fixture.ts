import { CurationError, fromLine } from "./errors";
import type { Findings } from "./findings";
import type { Fixture } from "./model";
import { resolveFixed, type Variables } from "./placeholders";
import { Cursor } from "./sql/cursor";
import { loadParser } from "./sql/parser";
import { showTable, tableNameOf, type TableName } from "./sql/table-name";
import { is, splitStatements } from "./sql/tokens";

interface Write {
  readonly table: TableName;
  readonly effect: "declares" | "drops" | "replaces" | "appends" | "edits";
}

const WRITES: readonly (readonly [string, Write["effect"]])[] = [
  ["CREATE OR REPLACE TABLE", "replaces"],
  ["CREATE TABLE IF NOT EXISTS", "declares"],
  ["CREATE TABLE", "declares"],
  ["DROP TABLE IF EXISTS", "drops"],
  ["DROP TABLE", "drops"],
  ["INSERT OVERWRITE", "replaces"],
  ["TRUNCATE TABLE", "replaces"],
  ["DELETE FROM", "replaces"],
  ["INSERT INTO", "appends"],
  ["MERGE INTO", "edits"],
];

const STATEMENTS =
  "ALTER ANALYZE COMMENT CREATE DELETE DROP GRANT INSERT MERGE OPTIMIZE SELECT TRUNCATE UPDATE WITH".split(" ");

export async function readFixture(
  text: string,
  variables: Variables,
  findings: Findings,
): Promise<Fixture | undefined> {
  const parse = await loadParser();
  const script = findings.attempt("", () => resolveFixed(text, variables));
  if (script === undefined) return undefined;

  const errors = findings.errorCount;
  const writes = splitStatements(script).flatMap(({ sql, line }) => {
    const read = (): Write[] => {
      const cursor = new Cursor(sql);
      if (!is(cursor.next, ...STATEMENTS)) cursor.fail("a statement such as CREATE TABLE or INSERT");
      if (cursor.sees("INSERT")) parse(sql);
      return writeOf(cursor, variables.values.catalog);
    };
    return findings.attempt("", () => atLine(line, read)) ?? [];
  });
  const tables = findings.errorCount > errors ? undefined : findings.attempt("", () => tablesKept(writes));
  if (!tables) return undefined;

  const fillings = writes.filter(({ effect }) => effect !== "declares");
  for (const name of tables.map(showTable)) {
    if (fillings.find(({ table }) => showTable(table) === name)?.effect === "appends") {
      findings.warn(
        "",
        `Each reload would add to the rows of ${name}. Use INSERT OVERWRITE or CREATE OR REPLACE TABLE.`,
      );
    }
  }
  return { file: findings.file, script, tables };
}

export function tablesWrittenBy(script: string, catalog: string): Fixture["tables"] {
  return tablesKept(
    splitStatements(script).flatMap(({ sql, line }) => atLine(line, () => writeOf(new Cursor(sql), catalog))),
  );
}

function tablesKept(writes: readonly Write[]): Fixture["tables"] {
  const kept = new Map<string, TableName>();
  for (const { table, effect } of writes) {
    if (effect === "drops") kept.delete(showTable(table));
    else kept.set(showTable(table), table);
  }
  const [first, ...others] = kept.values();
  if (first) return [first, ...others];
  throw new CurationError("The script writes no table. Add CREATE OR REPLACE TABLE, and an INSERT of its rows.");
}

/** Empty for a statement that writes no table. */
function writeOf(cursor: Cursor, catalog: string): Write[] {
  const [, effect] = WRITES.find(([words]) => cursor.accept(...words.split(" "))) ?? [];
  if (!effect) return [];
  cursor.accept("TABLE");
  return [{ table: tableNameOf(cursor.dottedName(), { catalog }), effect }];
}

function atLine<T>(line: number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw fromLine(error, line);
  }
}
