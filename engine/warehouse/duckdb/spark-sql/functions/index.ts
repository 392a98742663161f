import { AGGREGATES } from "./aggregates";
import { COLLECTIONS } from "./collections";
import { CONDITIONALS } from "./conditionals";
import { DATES } from "./dates";
import { JSON_FUNCTIONS } from "./json";
import { NUMBERS } from "./numbers";
import { REGEXES } from "./regexes";
import type { SparkFunction } from "./signature";
import { STRINGS } from "./strings";

/** Every Spark function that runs on DuckDB. One that is not here is refused, even if DuckDB has one of that name. */
export const FUNCTIONS: ReadonlyMap<string, SparkFunction> = new Map(
  [STRINGS, REGEXES, NUMBERS, DATES, CONDITIONALS, COLLECTIONS, JSON_FUNCTIONS, AGGREGATES]
    .flatMap((table) => Object.entries(table))
    .flatMap(([names, known]) => names.split(" ").map((name) => [name, known] as const)),
);
