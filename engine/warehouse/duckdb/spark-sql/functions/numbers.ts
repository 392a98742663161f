import { BIGINT, BOOLEAN, DOUBLE, MAX_PRECISION, decimal, isInteger } from "../../../../project/sql/data-type";
import { duckdbType } from "../../types";
import { arithmetic } from "../arithmetic";
import { cast } from "../casts";
import { numeric } from "../coercion";
import { constantInteger, shared, typed, unsupported, type Value } from "../value";
import { fixed, scalar, type FunctionTable, type SparkFunction } from "./signature";

const toWhole = (duckdbName: string): SparkFunction =>
  scalar(1, 1, ({ name }, argument) => {
    const { sql, type } = numeric(argument, name);
    if (isInteger(type)) return typed(sql, BIGINT);
    const whole = type.kind === "decimal" ? decimal(type.precision - type.scale + Math.sign(type.scale), 0) : BIGINT;
    return typed(`${duckdbName}(${sql})`, whole);
  });

const logarithm = (duckdbName: string): SparkFunction =>
  fixed([DOUBLE], DOUBLE, (x) => shared(x, (v) => `CASE WHEN ${v} > 0 THEN ${duckdbName}(${v}) END`));

/** Half away from zero, on the digits that a float prints as. */
function round({ sql, type }: Value, places: number): Value {
  if (isInteger(type))
    return places >= 0 ? { sql, type } : typed(`round(CAST(${sql} AS DECIMAL(38,0)), ${places})`, type);
  if (places < 0 || places > 15) unsupported("round of a fraction to fewer than 0 or more than 15 places");
  if (type.kind === "decimal") {
    const scale = Math.min(type.scale, places);
    return typed(sql, decimal(Math.min(type.precision - type.scale + 1 + scale, MAX_PRECISION), scale));
  }
  const rounded = (v: string): string => cast(cast({ sql: v, type }, decimal(MAX_PRECISION, places)), type).sql;
  return { sql: shared(sql, (v) => `CASE WHEN abs(${v}) < 1e16 THEN ${rounded(v)} ELSE ${v} END`), type };
}

export const NUMBERS: FunctionTable = {
  abs: scalar(1, 1, ({ name }, argument) => {
    const { sql, type } = numeric(argument, name);
    return { sql: `abs(${sql})`, type };
  }),
  round: scalar(1, 2, ({ name }, value, places?: Value) =>
    round(numeric(value, name), places ? constantInteger(places, "a number of places") : 0),
  ),
  floor: toWhole("floor"),
  "ceil ceiling": toWhole("ceil"),
  "sign signum": fixed([DOUBLE], DOUBLE, (x) => shared(x, (v) => `if(isnan(${v}), ${v}, CAST(sign(${v}) AS DOUBLE))`)),
  sqrt: fixed([DOUBLE], DOUBLE, (x) => shared(x, (v) => `if(${v} < 0, CAST('NaN' AS DOUBLE), sqrt(${v}))`)),
  "pow power": fixed([DOUBLE, DOUBLE], DOUBLE, (x, y) => `pow(${x}, ${y})`),
  isnan: fixed([DOUBLE], BOOLEAN, (x) => `coalesce(isnan(${x}), false)`),
  exp: fixed([DOUBLE], DOUBLE, (x) => `exp(${x})`),
  "ln log": logarithm("ln"),
  log10: logarithm("log10"),
  mod: scalar(2, 2, (_, a, b) => arithmetic("%", a, b)),
  pmod: scalar(2, 2, (_, a, b) => {
    const { sql, type } = arithmetic("%", a, b);
    if (!isInteger(type)) unsupported("pmod of anything but integers");
    const divisor = cast(b, type).sql;
    return { sql: shared(sql, (v) => `if(${v} < 0, (${v} + ${divisor}) % ${divisor}, ${v})`), type };
  }),
  try_add: scalar(2, 2, (_, a, b) => {
    const { type } = arithmetic("+", a, b);
    if (!isInteger(a.type) || !isInteger(b.type)) unsupported("try_add of anything but integers");
    return { sql: `TRY_CAST(CAST(${a.sql} AS HUGEINT) + ${b.sql} AS ${duckdbType(type)})`, type };
  }),
  try_divide: scalar(2, 2, (_, a, b) => arithmetic("/", a, b, "null")),
};
