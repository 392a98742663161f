import { DATE, INT, STRING, TIMESTAMP, TIMESTAMP_NTZ, decimal, type DataType } from "../../sql/data-type";
import { coerce, exactly } from "../coercion";
import { present } from "../lambdas";
import { raise } from "../raise";
import { constantText, refusal, typed, unsupported, type Value } from "../value";
import { toUtc } from "../zones";
import { asInt, fixed, limited, scalar, type FunctionTable, type SparkFunction } from "./signature";

/** Functions that extract parts from dates and timestamps, or build them from parts. */

const field = (duckdbName: string, of: DataType = DATE, offset: string = ""): SparkFunction =>
  fixed([of], INT, (value) => asInt(`${duckdbName}(${value})${offset}`));

const FIELDS = {
  year: field("year"),
  quarter: field("quarter"),
  month: field("month"),
  weekofyear: field("weekofyear"),
  "day dayofmonth": field("day"),
  dayofyear: field("dayofyear"),
  dayofweek: field("dayofweek", DATE, " + 1"),
  weekday: field("isodow", DATE, " - 1"),
  hour: field("hour", TIMESTAMP),
  minute: field("minute", TIMESTAMP),
  second: field("second", TIMESTAMP),
};

const EXTRACTS = new Map(
  Object.entries({
    "year y years yr yrs": FIELDS.year,
    yearofweek: field("isoyear"),
    "quarter qtr": FIELDS.quarter,
    "month mon mons months": FIELDS.month,
    "week w weeks": FIELDS.weekofyear,
    "day d days": FIELDS["day dayofmonth"],
    "dayofweek dow": FIELDS.dayofweek,
    "dayofweek_iso dow_iso": field("isodow"),
    doy: FIELDS.dayofyear,
    "hour h hours hr hrs": FIELDS.hour,
    "minute m min mins minutes": FIELDS.minute,
    // Unlike second(), this has the fraction.
    "second s sec seconds secs": fixed(
      [TIMESTAMP],
      decimal(8, 6),
      (t) => typed(`strftime(${t}, '%S.%f')`, decimal(8, 6)).sql,
    ),
  }).flatMap(([names, known]) => names.split(" ").map((name) => [name, known] as const)),
);

const extract = scalar(2, 2, (call, unit, value) => {
  const name = constantText(unit, "a unit");
  if (value.type.kind === "void") unsupported("extracting from an untyped NULL");
  return (EXTRACTS.get(name.toLowerCase()) ?? unsupported(`extracting ${name.toUpperCase()}`)).build(call, value);
});

/** NULL if there is no such day. */
function dateOrNull(year: string, month: string, day: string): string {
  const text = `lpad(CAST(${year} AS VARCHAR), 4, '0') || '-' || ${month} || '-' || ${day}`;
  return `CASE WHEN ${month} NOT BETWEEN 1 AND 12 OR ${day} NOT BETWEEN 1 AND 31 THEN NULL
    WHEN ${year} NOT BETWEEN 1 AND 9999 THEN ${refusal("a year before 1 or after 9999")} ELSE TRY_CAST(${text} AS DATE) END`;
}

const SECONDS = decimal(16, 6);
const NO_SUCH_TIME = raise("The parts make no date or time. Correct the data, or use try_make_timestamp.");

// A seconds value of exactly 60 means the start of the next minute.
const makeTimestamp = (type: DataType): SparkFunction =>
  limited(
    "from six numbers, or from a date",
    scalar(1, type === TIMESTAMP ? 7 : 6, ({ name }, ...args) => {
      const [first, , , , , , zone] = args as (Value | undefined)[];
      if (args.length === 1 && first && !name.endsWith("tz")) return typed(exactly(first, DATE, name).sql, type);
      if (args.length < 6) unsupported(`${name} with ${args.length} arguments`);
      const parts = args.slice(0, 6).map((value, index) => coerce(value, index < 5 ? INT : SECONDS, name).sql);
      const sql = present(parts, (year, month, day, hour, minute, second) => {
        const micros = `(${hour} * 60 + ${minute}) * CAST(60000000 AS BIGINT) + CAST(spark_unscaled(${second}) AS BIGINT)`;
        const made = `CASE WHEN ${hour} BETWEEN 0 AND 23 AND ${minute} BETWEEN 0 AND 59 AND ${second} BETWEEN 0 AND 60
          THEN ${dateOrNull(year, month, day)} + to_microseconds(${micros}) END`;
        return name.startsWith("try_") ? made : `coalesce(${made}, ${NO_SUCH_TIME})`;
      });
      return typed(zone ? toUtc(sql, zone) : sql, type);
    }),
  );

export const DATE_PARTS: FunctionTable = {
  ...FIELDS,
  extract: { ...extract, unitFirstAt: 2 },
  "date_part datepart": extract,
  dayname: fixed([DATE], STRING, (date) => `strftime(${date}, '%a')`),
  monthname: fixed([DATE], STRING, (date) => `strftime(${date}, '%b')`),
  make_date: fixed([INT, INT, INT], DATE, (...parts) =>
    present(parts, (year, month, day) => `coalesce(${dateOrNull(year, month, day)}, ${NO_SUCH_TIME})`),
  ),
  "make_timestamp make_timestamp_ltz try_make_timestamp try_make_timestamp_ltz": makeTimestamp(TIMESTAMP),
  "make_timestamp_ntz try_make_timestamp_ntz": makeTimestamp(TIMESTAMP_NTZ),
};
