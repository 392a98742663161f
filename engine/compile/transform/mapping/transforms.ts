import { z } from "zod";
import { scalarText, textAs } from "../../../base/text-schemas";
import type { TransformOptions } from "../../../model/unified-table";
import { BIGINT, BOOLEAN, DATE, INT, STRING, TIMESTAMP, type DataType } from "../../../sql/data-type";
import { sparkQuoting } from "../../../sql/quote";
import { TEMPORAL, byKind, converted, fromIso, ifShaped, numberOf, textOf, type Value } from "./conversions";
import { shapeOfFormat } from "./date-formats";

export interface Transform {
  readonly gives: DataType;
  /** What a target's "transforms" may set for it. */
  readonly options?: z.ZodRawShape;
  /** Spark SQL, which is NULL for a value that does not convert. */
  sql(value: Value, options: TransformOptions): string;
}

const DATES = ["M/d/yyyy", "yyyy/M/d", "yyyyMMdd", "d-MMM-yyyy"];
const TIMES = ["M/d/yyyy H:mm:ss", "M/d/yyyy H:mm", "M/d/yyyy h:mm:ss a", "M/d/yyyy h:mm a", "yyyyMMddHHmmss"];
const TRUE = ["TRUE", "T", "YES", "Y", "1"];
const FALSE = ["FALSE", "F", "NO", "N", "0"];

const format = textAs((stated) => (shapeOfFormat(stated), stated));
const words = z.array(scalarText.transform((word) => word.trim().toUpperCase())).min(1);

/** Validation, both runtimes and the error messages all take the transforms from here. */
export const TRANSFORMS: ReadonlyMap<string, Transform> = new Map([
  ["to_date", parsing(DATE)],
  ["to_timestamp", parsing(TIMESTAMP)],
  ["epoch_to_timestamp", sinceEpoch(1000)],
  ["epoch_to_timestamp_ms", sinceEpoch(1000)],
  ["epoch_to_timestamp_s", sinceEpoch(1_000_000)],
  ["cast_string", casting(STRING)],
  ["cast_int", casting(INT)],
  ["cast_long", casting(BIGINT)],
  ["cast_boolean", { gives: BOOLEAN, options: { true_values: words, false_values: words }, sql: fromWords }],
]);

function casting(type: DataType): Transform {
  return { gives: type, sql: (value) => converted(value, type) };
}

/** The first format that fits wins. A value that is a date or a timestamp already needs none. */
function parsing(type: DataType): Transform {
  return {
    gives: type,
    options: { formats: z.array(format).min(1) },
    sql(value, { formats }) {
      const attempts = (formats ?? [...DATES, ...TIMES]).map((each) => {
        const parsed = `try_to_timestamp(${textOf(value)}, ${sparkQuoting.string(each)})`;
        return ifShaped(value, shapeOfFormat(each), converted({ sql: parsed, type: TIMESTAMP }, type));
      });
      const all = formats ? attempts : [fromIso(value, type), ...attempts];
      return byKind(value, TEMPORAL, converted(value, type), `coalesce(${all.join(", ")})`);
    },
  };
}

/**
 * @param micros In one unit. Instants outside the years 1 to 9999 do not convert, as when the unit is the wrong one.
 */
function sinceEpoch(micros: number): Transform {
  const [first, last] = [-62_135_596_800, 253_402_300_799].map((seconds) => seconds * (1_000_000 / micros));
  return {
    gives: TIMESTAMP,
    sql(value) {
      const units = `try_cast(${numberOf(value)} AS DECIMAL(21,6))`;
      const instant = `timestamp_micros(try_cast(${units} * ${micros} AS BIGINT))`;
      return `CASE WHEN ${units} BETWEEN ${first} AND ${last} THEN ${instant} END`;
    },
  };
}

function fromWords(value: Value, { true_values: yes, false_values: no }: TransformOptions): string {
  const isAmong = (list: readonly string[]): string =>
    `upper(${textOf(value)}) IN (${list.map(sparkQuoting.string).join(", ")})`;
  const cases = [`WHEN ${isAmong(yes ?? TRUE)} THEN true`, `WHEN ${isAmong(no ?? FALSE)} THEN false`];
  // A stated word comes before a default one.
  const byWord = `CASE ${(yes ? cases : cases.toReversed()).join(" ")} END`;
  return byKind(value, ["boolean"], converted(value, BOOLEAN), byWord);
}
