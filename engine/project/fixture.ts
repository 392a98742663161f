import { SqlSyntaxError } from "./errors";
import type { Findings } from "./findings";
import type { Fixture } from "./model";
import { resolveFixed, type Variables } from "./placeholders";
import { Cursor } from "./sql/cursor";
import { loadParser } from "./sql/parser";
import { showTable, tableNameOf, type TableName } from "./sql/table-name";
import { splitStatements } from "./sql/tokens";

interface Write {
  readonly table: TableName;
  readonly effect: "declares" | "replaces" | "appends" | "edits";
}

const WRITES: readonly (readonly [string, Write["effect"]])[] = [
  ["CREATE OR REPLACE TABLE", "replaces"],
  ["CREATE TABLE IF NOT EXISTS", "declares"],
  ["CREATE TABLE", "declares"],
  ["DROP TABLE IF EXISTS", "replaces"],
  ["INSERT OVERWRITE", "replaces"],
  ["TRUNCATE TABLE", "replaces"],
  ["DELETE FROM", "replaces"],
  ["INSERT INTO", "appends"],
  ["MERGE INTO", "edits"],
];

/** Checks a fixture script, and finds the tables that it writes. */
export async function readFixture(
  text: string,
  variables: Variables,
  findings: Findings,
): Promise<Fixture | undefined> {
  const parse = await loadParser();
  const errors = findings.errorCount;
  const script = findings.attempt("", () => resolveFixed(text, variables));
  if (script === undefined) return undefined;

  const writes = splitStatements(script).flatMap(
    ({ sql, line }) =>
      findings.attempt("", () => {
        try {
          const cursor = new Cursor(sql);
          if (cursor.sees("INSERT")) parse(sql);
          return readWrite(cursor, variables.values.catalog);
        } catch (error) {
          throw error instanceof SqlSyntaxError ? new SqlSyntaxError(error.reason, error.line + line - 1) : error;
        }
      }) ?? [],
  );
  if (findings.errorCount > errors) return undefined;

  const [first, ...others] = new Map(writes.map(({ table }) => [showTable(table), table])).values();
  if (!first) {
    findings.error("", "The script writes no table. Add CREATE OR REPLACE TABLE, and an INSERT of its rows.");
    return undefined;
  }
  for (const name of [first, ...others].map(showTable)) {
    if (writes.find(({ table, effect }) => showTable(table) === name && effect !== "declares")?.effect === "appends") {
      findings.warn(
        "",
        `Each reload would add to the rows of ${name}. Use INSERT OVERWRITE or CREATE OR REPLACE TABLE.`,
      );
    }
  }
  return { file: findings.file, script, tables: [first, ...others] };
}

function readWrite(cursor: Cursor, catalog: string): Write | undefined {
  const [, effect] = WRITES.find(([words]) => cursor.accept(...words.split(" "))) ?? [];
  if (!effect) return undefined;
  cursor.accept("TABLE");
  return { table: tableNameOf(cursor.dottedName(), { catalog }), effect };
}
