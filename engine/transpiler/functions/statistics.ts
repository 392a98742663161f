import { BIGINT, DOUBLE } from "../../sql/data-type";
import { coerce } from "../coercion";
import { bound } from "../lambdas";
import { raise } from "../raise";
import { typed, unsupported } from "../value";
import { aggregate, limited, type FunctionTable, type SparkFunction } from "./signature";

const approximate = (known: SparkFunction): SparkFunction => limited("the last digits may differ", known);

const ofOne = (duckdbName: string): SparkFunction =>
  approximate(
    aggregate(1, 1, (call, value) => typed(call.aggregate(duckdbName, coerce(value, DOUBLE, call.name).sql), DOUBLE)),
  );

/** Statistics over the rows where neither y nor x is NULL. The variances are population variances. */
type Moments = Record<"count" | "meanY" | "meanX" | "varY" | "varX" | "covar", string>;

const ofPairs = (toSql: (moments: Moments) => string): SparkFunction =>
  approximate(
    aggregate(2, 2, (call, ...pair) => {
      if (call.name.startsWith("regr_avg") && pair.some(({ type }) => type.kind === "decimal"))
        unsupported(`${call.name} of a decimal`);
      const [y = "", x = ""] = pair.map((value) => coerce(value, DOUBLE, call.name).sql);
      const of = (name: string, operands: string): string =>
        call.aggregate(name, operands, `${y} IS NOT NULL`, `${x} IS NOT NULL`);
      const parts = [
        of("count", x),
        of("avg", y),
        of("avg", x),
        of("var_pop", y),
        of("var_pop", x),
        of("covar_pop", `${y}, ${x}`),
      ];
      const sql = bound(parts, (count, meanY, meanX, varY, varX, covar) =>
        toSql({ count, meanY, meanX, varY, varX, covar }),
      );
      return typed(sql, call.name === "regr_count" ? BIGINT : DOUBLE);
    }),
  );

const slope = ({ covar, varX }: Moments): string => `(${covar} / nullif(${varX}, 0))`;

export const STATISTICS: FunctionTable = {
  "stddev stddev_samp std": ofOne("stddev_samp"),
  stddev_pop: ofOne("stddev_pop"),
  "variance var_samp": ofOne("var_samp"),
  var_pop: ofOne("var_pop"),
  median: ofOne("median"),
  covar_pop: ofPairs(({ covar }) => covar),
  covar_samp: ofPairs(({ covar, count }) => `${covar} * ${count} / nullif(${count} - 1, 0)`),
  corr: ofPairs(({ count, covar, varX, varY }) => {
    const flat = raise("corr divides by zero where a column does not vary. Filter out such groups.");
    return `CASE WHEN ${count} < 2 THEN NULL WHEN ${varX} * ${varY} = 0 THEN ${flat} ELSE ${covar} / sqrt(${varX} * ${varY}) END`;
  }),
  regr_count: { ...ofPairs(({ count }) => count), limit: undefined },
  regr_avgx: ofPairs(({ meanX }) => meanX),
  regr_avgy: ofPairs(({ meanY }) => meanY),
  regr_sxx: ofPairs(({ varX, count }) => `${varX} * ${count}`),
  regr_syy: ofPairs(({ varY, count }) => `${varY} * ${count}`),
  regr_sxy: ofPairs(({ covar, count }) => `${covar} * ${count}`),
  regr_slope: ofPairs(slope),
  regr_intercept: ofPairs((moments) => `${moments.meanY} - ${slope(moments)} * ${moments.meanX}`),
};
