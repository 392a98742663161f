import { MAX_PRECISION, decimal, isFloating, type DecimalType } from "../sql/data-type";
import { cast } from "./casts";
import { bound, shared } from "./lambdas";
import { typed, unsupported, type Value } from "./value";

export type Mode = "half up" | "half even" | "ceiling" | "floor";

/** Rounds the digits as an integer, so nothing passes through a float. `places` may be negative. */
export function roundDecimal(sql: string, from: DecimalType, places: number, mode: Mode): Value {
  const whole = from.precision - from.scale + 1;
  const scale = Math.max(Math.min(from.scale, places), 0);
  const type = decimal(Math.min(places < 0 ? Math.max(whole, 1 - places) : whole + scale, MAX_PRECISION), scale);
  const dropped = from.scale - places;
  if (dropped <= 0 || (mode === "half up" && places >= 0)) return typed(sql, type);
  if (dropped >= MAX_PRECISION) unsupported("rounding away 38 digits or more");
  const unit = `CAST('1${"0".repeat(dropped)}' AS HUGEINT)`;
  const digits = bound([`spark_unscaled(${sql})`], (all) => {
    const [kept, rest] = [`(${all} // ${unit})`, `(${all} % ${unit})`];
    const away = {
      "half up": `abs(${rest}) * 2 >= ${unit}`,
      "half even": `abs(${rest}) * 2 + abs(${kept} % 2) > ${unit}`,
      ceiling: `${rest} > 0`,
      floor: `${rest} < 0`,
    }[mode];
    return `${kept} + if(${away}, sign(${all}), 0)`;
  });
  const step = typed(`'${places > 0 ? `1e-${places}` : `1${"0".repeat(-places)}`}'`, decimal(MAX_PRECISION, scale));
  return typed(`CAST(${digits} AS DECIMAL(38,0)) * ${step.sql}`, type);
}

/** Keeps the number's type, unless it is a decimal. A float is rounded on its printed digits. */
export function round(value: Value, places: number, mode: "half up" | "half even"): Value {
  const { sql, type } = value;
  if (type.kind === "decimal") return roundDecimal(sql, type, places, mode);
  if (!isFloating(type)) {
    const exact = decimal(20, 0);
    return places >= 0 ? value : typed(roundDecimal(typed(sql, exact).sql, exact, places, mode).sql, type);
  }
  if (Math.abs(places) > 15) unsupported("rounding a FLOAT or DOUBLE to more than 15 places");
  // A float has at most 17 digits. So a large value has no digits to round away, and this scale holds all the digits of
  // a smaller one.
  const exact = decimal(MAX_PRECISION, places + 18);
  const rounded = (v: string): string =>
    cast(roundDecimal(cast({ sql: v, type }, exact).sql, exact, places, mode), type).sql;
  return { sql: shared(sql, (v) => `CASE WHEN abs(${v}) < 1e${17 - places} THEN ${rounded(v)} ELSE ${v} END`), type };
}
