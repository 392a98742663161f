import { DOUBLE, INT, type DataType } from "../../sql/data-type";
import { coerce } from "../coercion";
import { NULL, constantInteger, invalid, typed, type Value } from "../value";
import type { FunctionTable, SparkFunction } from "./signature";

/** Spark lets `rank` have arguments, and ignores them. */
const ranking = (duckdbName: string, type: DataType, most: number): SparkFunction => ({
  role: "window",
  arity: [0, most],
  build: (call) => typed(call.aggregate(duckdbName, ""), type),
});

const neighbour = (duckdbName: string): SparkFunction => ({
  role: "window",
  arity: [1, 3],
  build: (call, { sql, type }, offset?: Value, absent: Value = NULL) => {
    const rows = offset ? constantInteger(offset, "an offset") : 1;
    return { sql: call.aggregate(duckdbName, `${sql}, ${rows}, ${coerce(absent, type, call.name).sql}`), type };
  },
});

function positive(value: Value, what: string): number {
  const number = constantInteger(value, what);
  return number > 0 ? number : invalid(`Give ${what} of 1 or more.`);
}

export const WINDOWS: FunctionTable = {
  row_number: ranking("row_number", INT, 0),
  rank: ranking("rank", INT, 1),
  dense_rank: ranking("dense_rank", INT, 1),
  percent_rank: ranking("percent_rank", DOUBLE, 1),
  cume_dist: ranking("cume_dist", DOUBLE, 0),
  ntile: {
    role: "window",
    arity: [1, 1],
    build: (call, buckets) => typed(call.aggregate("ntile", String(positive(buckets, "a number of buckets"))), INT),
  },
  lag: neighbour("lag"),
  lead: neighbour("lead"),
  nth_value: {
    role: "window",
    arity: [2, 2],
    mayIgnoreNulls: true,
    build: (call, { sql, type }, position) => ({
      sql: call.aggregate(
        "nth_value",
        `${sql}, ${positive(position, "a position")}${call.ignoreNulls ? " IGNORE NULLS" : ""}`,
      ),
      type,
    }),
  },
};
