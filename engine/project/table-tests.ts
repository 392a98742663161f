import { existsSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { z } from "zod";
import { CurationError, ProjectError } from "../base/errors";
import { findNamed, repeatedName, suggest } from "../base/names";
import { scalarText, text } from "../base/text-schemas";
import { minusSeconds, parseTimestamp, type Timestamp } from "../base/time";
import { allTables, sourcesOf, type AnyTable } from "../model/any-table";
import type { Project } from "../model/project";
import { parseTableName, type TableName } from "../sql/table-name";
import { Diagnostics } from "./diagnostics";
import { timestamp } from "./files/field-schemas";
import { filesUnder } from "./files/project-files";
import { checkShape, keys } from "./files/shape-check";
import { readYaml } from "./files/yaml-file";
import { mappedName, mappedSql } from "./stack/schema-mapping";
import { resolveFixed, variablesOf } from "./templates/placeholders";

/** Loads the tests that users write for their tables: the YAML files under `tests/`. */

export interface Grid {
  readonly columns: readonly string[];
  /** An empty cell is NULL. */
  readonly rows: readonly (readonly string[])[];
}

export interface TableTest {
  readonly file: string;
  readonly name: string;
  readonly table: AnyTable;
  /** Spark SQL that creates the source tables. */
  readonly setup?: { readonly file: string; readonly script: string };
  /** Default values for the columns that a test's source rows leave out. They apply only to the table's own sources. */
  readonly defaults: Readonly<Record<string, string>>;
  readonly runs: readonly TestRun[];
}

export interface TestRun {
  readonly at: Timestamp;
  readonly given: readonly { readonly table: TableName; readonly grid: Grid; readonly replaces: boolean }[];
  readonly expect?: Grid;
  readonly expectCurrent?: Grid;
  readonly quarantined?: readonly string[];
  readonly fails?: string;
}

const GRID = 'Write a header and rows as a YAML block (after "key: |"), with cells separated by | or by commas.';
const grid = z.string(GRID);
const given = z.union(
  [grid, z.record(z.string(), grid)],
  `${GRID} For several tables, put each block under its table's name.`,
);
const runSchema = keys({
  at: timestamp,
  given,
  replace: given,
  expect: grid,
  expect_current: grid,
  quarantined: z.array(text),
  fails: text,
}).partial();

export const testFileSchema = keys({
  table: text,
  setup: text,
  defaults: z.record(z.string(), scalarText),
  tests: z.array(keys({ name: text, runs: z.array(runSchema).min(1) })).min(1),
}).partial();

const FIRST_RUN = parseTimestamp("2025-01-01");

/** @throws ProjectError with every problem found. */
export async function loadTests(directory: string, project: Project): Promise<TableTest[]> {
  const all = new Diagnostics();
  const tests: TableTest[] = [];
  for (const file of [".yaml", ".yml"].flatMap((extension) => filesUnder(directory, "tests", extension))) {
    tests.push(...(await readTests(directory, project, all.in(file))));
  }
  if (all.errorCount > 0) throw new ProjectError(all.problems);
  return tests;
}

async function readTests(directory: string, project: Project, diagnostics: Diagnostics): Promise<TableTest[]> {
  const content = await readYaml(join(directory, diagnostics.file), diagnostics);
  if (content === undefined) return [];
  const { value, rejected } = checkShape(
    testFileSchema,
    z.record(z.string(), z.unknown()).catch({}).parse(content),
    diagnostics,
  );
  for (const key of ["table", "tests"] as const) {
    if (value[key] === undefined && !rejected.has(key)) diagnostics.error(key, "Missing. Add this key.");
  }
  const tables = allTables(project);
  const table = findNamed(tables, value.table ?? "");
  if (!table && value.table)
    diagnostics.error(
      "table",
      `There is no table "${value.table}". ${suggest(
        value.table,
        tables.map(({ name }) => name),
      )}`,
    );
  if (!table) return [];

  const setup = value.setup === undefined ? undefined : readSetup(directory, value.setup, project, diagnostics);
  return (value.tests ?? []).map(({ name, runs }, index) => {
    const place = diagnostics.under(`tests[${index}]`);
    if (!runs.some((run) => run.expect ?? run.expect_current ?? run.quarantined ?? run.fails)) {
      place.error("", 'The test checks nothing. Give a run "expect", "expect_current", "quarantined" or "fails".');
    }
    let at = minusSeconds(FIRST_RUN, 86_400);
    const read = runs.map((run, number) => {
      at = run.at ?? minusSeconds(at, -86_400);
      return readRun(run, at, table, project, place.under(`runs[${number}]`));
    });
    return { file: diagnostics.file, name, table, setup, defaults: value.defaults ?? {}, runs: read };
  });
}

function readSetup(
  directory: string,
  file: string,
  { settings }: Project,
  diagnostics: Diagnostics,
): TableTest["setup"] {
  const path = join(directory, file);
  if (!existsSync(path))
    return void diagnostics.error("setup", `There is no file "${file}". Give its path from the project folder.`);
  const place = diagnostics.in(file);
  const script = place.attempt("", () =>
    mappedSql(resolveFixed(place.read(path) ?? "", variablesOf(settings)), settings),
  );
  return script === undefined ? undefined : { file, script };
}

function readRun(
  run: z.output<typeof runSchema>,
  at: Timestamp,
  table: AnyTable,
  { settings }: Project,
  diagnostics: Diagnostics,
): TestRun {
  const sources = sourcesOf(table).map(({ source }) => source);
  const named = (name: string | undefined): TableName => {
    if (name !== undefined) return mappedName(parseTableName(name, { catalog: settings.catalog }), settings);
    if (sources.length === 1 && sources[0]) return sources[0];
    throw new CurationError(
      `${table.name} has ${sources.length} sources. Put the name of one, as SCHEMA.TABLE, before its rows.`,
    );
  };
  const rows = (["replace", "given"] as const).flatMap((key) => {
    const stated = run[key] ?? {};
    const entries = typeof stated === "string" ? [[undefined, stated] as const] : Object.entries(stated);
    return entries.flatMap(
      ([name, lines]) =>
        diagnostics.attempt(key, () => ({ table: named(name), grid: readGrid(lines), replaces: key === "replace" })) ??
        [],
    );
  });
  const expected = (key: "expect" | "expect_current"): Grid | undefined => {
    const lines = run[key];
    return lines === undefined ? undefined : diagnostics.attempt(key, () => readGrid(lines));
  };
  return {
    at,
    given: rows,
    expect: expected("expect"),
    expectCurrent: expected("expect_current"),
    quarantined: run.quarantined,
    fails: run.fails,
  };
}

function readGrid(lines: string): Grid {
  const delimiter = /^[^\n]*\|/.test(lines.trim()) ? "|" : ",";
  let records: string[][];
  try {
    records = parse(lines.trim(), {
      delimiter,
      trim: true,
      skip_empty_lines: true,
      relax_column_count: true,
      relax_quotes: true,
    });
  } catch {
    throw new CurationError("A quote is never closed, or has text after it. Correct the quoting.");
  }
  const [columns = [""], ...rows] = records;
  if (columns.includes("") || repeatedName(columns))
    throw new CurationError(`Each column needs a unique name. ${GRID}`);
  const badRow = rows.findIndex((row) => row.length !== columns.length);
  if (badRow < 0) return { columns, rows };
  throw new CurationError(
    `Row ${badRow + 1} has ${rows[badRow]?.length} cells and the header has ${columns.length}. Make them agree.`,
  );
}
