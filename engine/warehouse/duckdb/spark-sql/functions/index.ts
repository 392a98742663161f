import { AGGREGATES } from "./aggregates";
import { COLLECTIONS } from "./collections";
import { CONDITIONALS } from "./conditionals";
import { DATES } from "./dates";
import { JSON_FUNCTIONS } from "./json";
import { NUMBERS } from "./numbers";
import { REGEXES } from "./regexes";
import type { FunctionTable, SparkFunction } from "./signature";
import { STRINGS } from "./strings";

export const FUNCTION_GROUPS: Readonly<Record<string, FunctionTable>> = {
  Strings: STRINGS,
  "Regular expressions": REGEXES,
  Numbers: NUMBERS,
  "Dates and times": DATES,
  "Conditions and casts": CONDITIONALS,
  "Arrays, maps and structs": COLLECTIONS,
  JSON: JSON_FUNCTIONS,
  "Aggregates and windows": AGGREGATES,
};

/** Every Spark function that runs on DuckDB. One that is not here is refused, even if DuckDB has one of that name. */
export const FUNCTIONS: ReadonlyMap<string, SparkFunction> = new Map(
  Object.values(FUNCTION_GROUPS)
    .flatMap((table) => Object.entries(table))
    .flatMap(([names, known]) => names.split(" ").map((name) => [name, known] as const)),
);
