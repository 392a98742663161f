import { writeFileSync } from "node:fs";
import { FUNCTION_GROUPS } from "../engine/transpiler/functions/index";
import type { FunctionTable, SparkFunction } from "../engine/transpiler/functions/signature";
import { GENERATORS } from "../engine/transpiler/generators";

/** `npm run docs`: writes docs/functions.md from the table of functions. */

const code = (names: readonly string[]): string => names.map((name) => `\`${name}\``).join(", ");

function argumentCount({ arity: [least, most] }: SparkFunction): string {
  if (most === Infinity) return `${least} or more`;
  return least === most ? String(least) : `${least} to ${most}`;
}

function section(heading: string, table: FunctionTable): string {
  const rows = Object.entries(table)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([names, known]) => `| ${code(names.split(" "))} | ${argumentCount(known)} | ${known.limit ?? ""} |`);
  return [`## ${heading}`, "", "| Function | Arguments | Limits |", "|---|---|---|", ...rows].join("\n");
}

export function functionsPage(): string {
  const parts = [
    "# Spark functions on DuckDB",
    "<!-- Written by `npm run docs`. Change the table of functions, and not this page. -->",
    "Any other function is refused on DuckDB, and runs with `--engine spark`. [Spark SQL on DuckDB](spark-sql.md) has the syntax, and the limits that hold for all functions.",
    ...Object.entries(FUNCTION_GROUPS).map(([heading, table]) => section(heading, table)),
    "## Functions that make rows",
    `${code(GENERATORS)}: in a select list, after LATERAL VIEW, or after FROM.`,
  ];
  return `${parts.join("\n\n")}\n`;
}

if (require.main === module) writeFileSync("docs/functions.md", functionsPage());
