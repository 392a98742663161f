import { BIGINT, BOOLEAN, DOUBLE, INT, MAX_PRECISION, decimal, isInteger } from "../../../../project/sql/data-type";
import { divideExactly } from "../arithmetic";
import { cast } from "../casts";
import { coerce, numeric } from "../coercion";
import { NULL, constantInteger, typed, unsupported, type Value } from "../value";
import type { FunctionTable, SparkFunction } from "./signature";

function aggregate(least: number, most: number, build: SparkFunction["build"]): SparkFunction {
  return { role: "aggregate", arity: [least, most], build };
}

const keepingType = (duckdbName: string): SparkFunction =>
  aggregate(1, 1, (call, { sql, type }) => ({ sql: call.aggregate(duckdbName, sql), type }));

const ofConditions = (duckdbName: string): SparkFunction =>
  aggregate(1, 1, (call, value) => ({
    sql: call.aggregate(duckdbName, coerce(value, BOOLEAN, call.name).sql),
    type: BOOLEAN,
  }));

// The plain arg_max skips rows whose value is NULL. Spark skips only those whose order is.
const byOrder = (duckdbName: string): SparkFunction =>
  aggregate(2, 2, (call, { sql, type }, order) => ({ sql: call.aggregate(duckdbName, `${sql}, ${order.sql}`), type }));

const collecting = (finish: (list: string) => string): SparkFunction =>
  aggregate(1, 1, (call, { sql, type: element }) =>
    typed(finish(`coalesce(${call.aggregate("list", sql, `${sql} IS NOT NULL`)}, [])`), { kind: "array", element }),
  );

const ranking = (duckdbName: string): SparkFunction => ({
  role: "window",
  arity: [0, 0],
  build: (call) => typed(call.aggregate(duckdbName, ""), INT),
});

const neighbour = (duckdbName: string): SparkFunction => ({
  role: "window",
  arity: [1, 3],
  build: (call, { sql, type }, offset?: Value, absent: Value = NULL) => {
    const rows = offset ? constantInteger(offset, "an offset") : 1;
    return { sql: call.aggregate(duckdbName, `${sql}, ${rows}, ${coerce(absent, type, call.name).sql}`), type };
  },
});

const edge = (which: "first" | "last"): SparkFunction => ({
  ...aggregate(1, 2, (call, { sql, type }, flag?: Value) => {
    if (flag && !["true", "false"].includes(flag.sql))
      unsupported(`${call.name} with a second argument that is not a literal`);
    const skip = call.ignoreNulls || flag?.sql === "true";
    if (call.windowed) return { sql: call.aggregate(`${which}_value`, `${sql}${skip ? " IGNORE NULLS" : ""}`), type };
    return { sql: call.aggregate(which, sql, ...(skip ? [`${sql} IS NOT NULL`] : [])), type };
  }),
  mayIgnoreNulls: true,
});

const bounded = (precision: number, scale: number): ReturnType<typeof decimal> =>
  decimal(Math.min(precision, MAX_PRECISION), Math.min(scale, MAX_PRECISION));

export const AGGREGATES: FunctionTable = {
  count: aggregate(1, 1, (call, { sql }) => ({ sql: call.aggregate("count", sql), type: BIGINT })),
  count_if: aggregate(1, 1, (call, value) => ({
    sql: call.aggregate("count", `nullif(${coerce(value, BOOLEAN, call.name).sql}, false)`),
    type: BIGINT,
  })),
  sum: aggregate(1, 1, (call, argument) => {
    const { sql, type } = numeric(argument, call.name);
    const total =
      type.kind === "decimal" ? bounded(type.precision + 10, type.scale) : isInteger(type) ? BIGINT : DOUBLE;
    return typed(call.aggregate("sum", sql), total);
  }),
  "avg mean": aggregate(1, 1, (call, argument) => {
    const value = numeric(argument, call.name);
    const { sql, type } = value;
    if (type.kind !== "decimal") return { sql: call.aggregate("avg", cast(value, DOUBLE).sql), type: DOUBLE };
    const count = `nullif(${call.aggregate("count", sql)}, 0)`;
    return divideExactly(
      [call.aggregate("sum", sql), type],
      [count, decimal(20, 0)],
      bounded(type.precision + 4, type.scale + 4),
    );
  }),
  min: keepingType("min"),
  max: keepingType("max"),
  min_by: byOrder("arg_min_null"),
  max_by: byOrder("arg_max_null"),
  "bool_and every": ofConditions("bool_and"),
  bool_or: ofConditions("bool_or"),
  "collect_list array_agg": collecting((list) => list),
  collect_set: collecting((list) => `list_distinct(${list})`),
  "first first_value": edge("first"),
  "last last_value": edge("last"),
  row_number: ranking("row_number"),
  rank: ranking("rank"),
  dense_rank: ranking("dense_rank"),
  ntile: {
    role: "window",
    arity: [1, 1],
    build: (call, buckets) =>
      typed(call.aggregate("ntile", String(constantInteger(buckets, "a number of buckets"))), INT),
  },
  lag: neighbour("lag"),
  lead: neighbour("lead"),
};
