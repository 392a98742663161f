import { BIGINT, BOOLEAN, DOUBLE, MAX_PRECISION, STRING, decimal, isInteger } from "../../sql/data-type";
import { divideExactly } from "../arithmetic";
import { cast } from "../casts";
import { checkOrdered, coerce, numeric } from "../coercion";
import { bound } from "../lambdas";
import { constantBoolean, constantText, refusal, stringLiteral, typed, unsupported, type Value } from "../value";
import { integral } from "./bits";
import { aggregate, limited, type FunctionTable, type SparkFunction } from "./signature";

const keepingType = (duckdbName: string): SparkFunction =>
  aggregate(1, 1, (call, { sql, type }) => ({ sql: call.aggregate(duckdbName, sql), type: checkOrdered(type) }));

const ofConditions = (duckdbName: string): SparkFunction =>
  aggregate(1, 1, (call, value) => ({
    sql: call.aggregate(duckdbName, coerce(value, BOOLEAN, call.name).sql),
    type: BOOLEAN,
  }));

// DuckDB's plain arg_max skips rows whose value is NULL. Spark skips only rows whose ordering value is NULL.
const byOrder = (duckdbName: string): SparkFunction =>
  aggregate(2, 2, (call, { sql, type }, order) => {
    checkOrdered(order.type);
    return { sql: call.aggregate(duckdbName, `${sql}, ${order.sql}`), type };
  });

const collector = (finish: (list: string) => string): SparkFunction =>
  aggregate(1, 1, (call, { sql, type: element }) =>
    typed(finish(`coalesce(${call.aggregate("list", sql, `${sql} IS NOT NULL`)}, [])`), { kind: "array", element }),
  );

const firstOrLast = (which: "first" | "last"): SparkFunction => ({
  ...aggregate(1, 2, (call, { sql, type }, flag?: Value) => {
    const skip = call.ignoreNulls || (flag !== undefined && constantBoolean(flag, `a second argument of ${call.name}`));
    if (call.windowed) return { sql: call.aggregate(`${which}_value`, `${sql}${skip ? " IGNORE NULLS" : ""}`), type };
    return { sql: call.aggregate(which, sql, ...(skip ? [`${sql} IS NOT NULL`] : [])), type };
  }),
  mayIgnoreNulls: true,
});

const bounded = (precision: number, scale: number): ReturnType<typeof decimal> =>
  decimal(Math.min(precision, MAX_PRECISION), Math.min(scale, MAX_PRECISION));

export const AGGREGATES: FunctionTable = {
  // With several arguments, it counts the rows where none is NULL.
  count: aggregate(1, Infinity, (call, first, ...others) => {
    const all = [first, ...others].map(({ sql }) => sql);
    const present = all.map((sql) => `${sql} IS NOT NULL`);
    const sql =
      others.length === 0
        ? call.aggregate("count", first.sql)
        : call.aggregate("count", `row(${all.join(", ")})`, ...present);
    return { sql, type: BIGINT };
  }),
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
  "bool_or any some": ofConditions("bool_or"),
  "collect_list array_agg": collector((list) => list),
  collect_set: limited(
    "sorted, where Spark promises no order",
    collector((list) => `list_sort(list_distinct(${list}))`),
  ),
  "first first_value": firstOrLast("first"),
  "last last_value": firstOrLast("last"),
  any_value: firstOrLast("first"),
  "listagg string_agg": {
    ...aggregate(1, 2, (call, value, separator?: Value) => {
      if (value.type.kind === "binary") unsupported(`${call.name} of BINARY`);
      const between = separator && separator.type.kind !== "void" ? constantText(separator, "a separator") : "";
      const { sql } = coerce(value, STRING, call.name);
      // Spark guarantees no order without WITHIN GROUP. Without an ORDER BY, DuckDB's order would vary between runs.
      const operands = `${sql}, ${stringLiteral(between).sql}${call.order || (call.distinct ? ` ORDER BY ${sql}` : "")}`;
      return { sql: call.aggregate("string_agg", operands), type: STRING };
    }),
    mayOrder: true,
  },
  try_sum: limited(
    "integers",
    aggregate(1, 1, (call, value) => {
      const { sql } = isInteger(value.type) ? value : unsupported("try_sum of anything but integers");
      // Spark gives NULL if an intermediate sum overflows, which depends on the order of the rows.
      const parts = ["> 0", "< 0"].map((side) => `coalesce(${call.aggregate("sum", sql, `${sql} ${side}`)}, 0)`);
      const attempt = (total: string): string => `TRY_CAST(${total} AS BIGINT)`;
      const total = bound([call.aggregate("sum", sql), ...parts], (all, ...sides) => {
        const risky = sides.map((side) => `${attempt(side)} IS NULL`).join(" OR ");
        return `if(${attempt(all)} IS NOT NULL AND (${risky}), ${refusal("try_sum near overflow")}, ${attempt(all)})`;
      });
      return { sql: total, type: BIGINT };
    }),
  ),
  "bit_and bit_or bit_xor": aggregate(1, 1, (call, value) =>
    typed(call.aggregate(call.name, integral(value, call.name).sql), value.type),
  ),
};
