import { BIGINT, BOOLEAN, DOUBLE, INT, MAX_PRECISION, decimal, isInteger, isNumeric } from "../../sql/data-type";
import { asDecimal } from "../../sql/widening";
import { arithmetic, negate, type Operator } from "../arithmetic";
import { cast } from "../casts";
import { numeric, unify } from "../coercion";
import { duckdbType } from "../duckdb-type";
import { bound, shared } from "../lambdas";
import { round, roundDecimal, type Mode } from "../rounding";
import { constantInteger, typed, unsupported, type Value } from "../value";
import { fixed, limited, scalar, type FunctionTable, type SparkFunction } from "./signature";

const NAN = "CAST('NaN' AS DOUBLE)";
const placesOf = (places: Value): number => constantInteger(places, "a number of places");

const towards = (mode: Mode & ("ceiling" | "floor")): SparkFunction =>
  scalar(1, 2, ({ name }, argument, places?: Value) => {
    const { sql, type } = numeric(argument, name);
    if (places) {
      const exact = asDecimal(type) ?? unsupported(`${name} of a FLOAT or DOUBLE to a number of places`);
      return roundDecimal(typed(sql, exact).sql, exact, placesOf(places), mode);
    }
    if (isInteger(type)) return typed(sql, BIGINT);
    const whole = type.kind === "decimal" ? decimal(type.precision - type.scale + Math.sign(type.scale), 0) : BIGINT;
    return typed(`${mode}(${sql})`, whole);
  });

const rounding = (mode: "half up" | "half even"): SparkFunction =>
  scalar(1, 2, ({ name }, value, places?: Value) => round(numeric(value, name), places ? placesOf(places) : 0, mode));

/** A function with a limited domain. Outside it, DuckDB would fail, whereas Java gives NaN or Spark gives NULL. */
const partial = (defined: (x: string) => string, toSql: (x: string) => string, otherwise: string): SparkFunction =>
  fixed([DOUBLE], DOUBLE, (x) =>
    shared(x, (v) => `CASE WHEN NOT (${defined(v)}) THEN ${otherwise} ELSE ${toSql(v)} END`),
  );

const approximate = (known: SparkFunction): SparkFunction => limited("the last digit may differ", known);
const logarithm = (toSql: (x: string) => string): SparkFunction =>
  approximate(partial((x) => `${x} > 0`, toSql, "NULL"));
const periodic = (name: string): SparkFunction =>
  approximate(
    partial(
      (x) => `isfinite(${x})`,
      (x) => `${name}(${x})`,
      NAN,
    ),
  );
const inverse = (name: string): SparkFunction =>
  approximate(
    partial(
      (x) => `abs(${x}) <= 1`,
      (x) => `${name}(${x})`,
      NAN,
    ),
  );
const total = (name: string): SparkFunction => approximate(fixed([DOUBLE], DOUBLE, (x) => `${name}(${x})`));

const naturalLog = logarithm((x) => `ln(${x})`);

/** NULL where the result overflows. */
const tryArithmetic = (operator: Operator): SparkFunction =>
  limited(
    "numbers, with a result of fewer than 38 digits",
    scalar(2, 2, ({ name }, a, b) => {
      const { sql, type } = arithmetic(operator, a, b);
      if (![a, b].every((operand) => isNumeric(operand.type))) unsupported(`${name} of anything but numbers`);
      if (type.kind === "decimal" && type.precision === MAX_PRECISION) unsupported(`${name} of such long decimals`);
      if (!isInteger(type)) return { sql, type };
      return { sql: `TRY_CAST(CAST(${a.sql} AS HUGEINT) ${operator} ${b.sql} AS ${duckdbType(type)})`, type };
    }),
  );

export const NUMBERS: FunctionTable = {
  abs: scalar(1, 1, ({ name }, argument) => {
    const { sql, type } = numeric(argument, name);
    return { sql: `abs(${sql})`, type };
  }),
  negative: scalar(1, 1, (_, value) => negate(value)),
  positive: scalar(1, 1, ({ name }, value) => numeric(value, name)),
  round: rounding("half up"),
  bround: rounding("half even"),
  floor: towards("floor"),
  "ceil ceiling": towards("ceiling"),
  "sign signum": fixed([DOUBLE], DOUBLE, (x) =>
    shared(x, (v) => `if(isnan(${v}) OR ${v} = 0, ${v}, CAST(sign(${v}) AS DOUBLE))`),
  ),
  isnan: fixed([DOUBLE], BOOLEAN, (x) => `coalesce(isnan(${x}), false)`),
  nanvl: scalar(2, 2, ({ name }, a, b) => {
    const { sql, type } = unify(
      [a, b].map((value) => (value.type.kind === "float" ? value : cast(numeric(value, name), DOUBLE))),
    );
    return { sql: shared(sql[0] ?? "", (v) => `if(isnan(${v}), ${sql[1] ?? ""}, ${v})`), type };
  }),
  mod: scalar(2, 2, (_, a, b) => arithmetic("%", a, b)),
  pmod: limited(
    "integers",
    scalar(2, 2, (_, a, b) => {
      const { sql, type } = arithmetic("%", a, b);
      if (!isInteger(type)) unsupported("pmod of anything but integers");
      return { sql: bound([sql, cast(b, type).sql], (v, n) => `if(${v} < 0, (${v} + ${n}) % ${n}, ${v})`), type };
    }),
  ),
  try_add: tryArithmetic("+"),
  try_subtract: tryArithmetic("-"),
  try_multiply: tryArithmetic("*"),
  try_divide: scalar(2, 2, (_, a, b) => arithmetic("/", a, b, "null")),
  try_mod: scalar(2, 2, (_, a, b) => arithmetic("%", a, b, "null")),
  factorial: fixed([INT], BIGINT, (n) =>
    shared(n, (v) => `CASE WHEN ${v} BETWEEN 0 AND 20 THEN CAST(factorial(${v}) AS BIGINT) END`),
  ),
  width_bucket: scalar(4, 4, ({ name }, ...args) => {
    const operands = args.map((value, index) => cast(numeric(value, name), index < 3 ? DOUBLE : BIGINT).sql);
    const sql = bound(operands, (x, from, to, count) => {
      const valid = `${count} BETWEEN 1 AND 9223372036854775806 AND NOT isnan(${x}) AND ${from} <> ${to} AND isfinite(${from}) AND isfinite(${to})`;
      const [before, after] = [
        `if(${from} < ${to}, ${x} < ${from}, ${x} > ${from})`,
        `if(${from} < ${to}, ${x} >= ${to}, ${x} <= ${to})`,
      ];
      const within = `CAST(trunc(${count} * (${x} - ${from}) / (${to} - ${from})) AS BIGINT) + 1`;
      return `CASE WHEN ${valid} THEN CASE WHEN ${before} THEN 0 WHEN ${after} THEN ${count} + 1 ELSE ${within} END END`;
    });
    return typed(sql, BIGINT);
  }),
  "rand random": limited(
    "no seed",
    fixed([], DOUBLE, () => "random()"),
  ),

  pi: fixed([], DOUBLE, () => "pi()"),
  e: fixed([], DOUBLE, () => typed(`'${Math.E}'`, DOUBLE).sql),
  degrees: fixed([DOUBLE], DOUBLE, (x) => `(${x} * ${typed(`'${180 / Math.PI}'`, DOUBLE).sql})`),
  radians: fixed([DOUBLE], DOUBLE, (x) => `(${x} * ${typed(`'${Math.PI / 180}'`, DOUBLE).sql})`),
  sqrt: partial(
    (x) => `${x} >= 0`,
    (x) => `sqrt(${x})`,
    NAN,
  ),
  // In C, 1 to any power is 1. In Java, 1 to an infinite or NaN power is NaN.
  "pow power": approximate(
    fixed([DOUBLE, DOUBLE], DOUBLE, (...both) =>
      bound(both, (x, y) => `if(abs(${x}) = 1 AND NOT isfinite(${y}), ${NAN}, pow(${x}, ${y}))`),
    ),
  ),
  exp: total("exp"),
  ln: naturalLog,
  log: approximate(
    scalar(1, 2, (call, a, b?: Value) => {
      const [base, x] = [a, b].map((value) => value && naturalLog.build(call, value).sql);
      return { sql: x === undefined ? (base ?? "") : `(${x} / ${base ?? ""})`, type: DOUBLE };
    }),
  ),
  log10: logarithm((x) => `log10(${x})`),
  log2: logarithm((x) => `ln(${x}) / ln(2)`),
  sin: periodic("sin"),
  cos: periodic("cos"),
  tan: periodic("tan"),
  asin: inverse("asin"),
  acos: inverse("acos"),
  atan: total("atan"),
  sinh: total("sinh"),
  cosh: total("cosh"),
  tanh: total("tanh"),
};
