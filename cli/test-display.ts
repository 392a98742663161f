import type { RowDiff } from "../engine/operations/table-tests/row-diff";
import type { TestResult } from "../engine/operations/table-tests/run-test";
import { markup } from "./markup";
import { formatTable, printable } from "./output";

const SIGNS = { matched: "", missing: "- expected", unexpected: "+ found" };

function showDiff({ columns, rows }: RowDiff): Promise<string> {
  return formatTable(
    ["", ...columns],
    rows.map(({ verdict, cells }) => [SIGNS[verdict], ...cells]),
  );
}

export async function showResult({
  status,
  table_name: table,
  name,
  file,
  message,
  diff,
}: TestResult): Promise<string> {
  const title = printable(`${status === "PASSED" ? "ok    " : "FAILED"}  ${table}: ${name}`);
  if (status === "PASSED") return title;
  const details = [printable(`${file}: ${message ?? ""}`), ...(diff ? [await showDiff(diff)] : [])];
  return `${title}\n${details.join("\n").replace(/^/gm, "        ")}`;
}

/** Formats the results as JUnit XML, with one test suite per file. */
export async function asJUnit(results: readonly TestResult[]): Promise<string> {
  const totals = (some: readonly TestResult[]): ReturnType<typeof markup> =>
    markup`tests="${some.length}" failures="${some.filter(({ status }) => status === "FAILED").length}"`;
  const cases = await Promise.all(
    results.map(async ({ table_name: table, name, file, duration_ms: ms, message, diff }) => {
      const failure =
        message === null
          ? ""
          : markup`<failure message="${message}">${diff ? await showDiff(diff) : message}</failure>`;
      return markup`    <testcase classname="${table}" name="${name}" file="${file}" time="${ms / 1000}">${failure}</testcase>\n`;
    }),
  );
  const suites = [...new Set(results.map(({ file }) => file))].map((file) => {
    const own = <T>(items: readonly T[]): T[] => items.filter((_, index) => results[index]?.file === file);
    return markup`  <testsuite name="${file}" ${totals(own(results))}>\n${own(cases)}  </testsuite>\n`;
  });
  return markup`<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="curate" ${totals(results)}>\n${suites}</testsuites>\n`
    .text;
}
