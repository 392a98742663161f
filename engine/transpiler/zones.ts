import { fixedOffset, isRegion } from "../base/time-zone";
import { duckdbQuoting } from "../sql/quote";
import { present, shared } from "./lambdas";
import { refusal, unsupported, type Value } from "./value";

export const toUtc = (sql: string, zone: Value): string => shift(sql, zone, "spark_to_utc", -1);
export const fromUtc = (sql: string, zone: Value): string => shift(sql, zone, "spark_from_utc", 1);

// Common zone names that Intl lists only under another name.
const SYNONYMS =
  "UTC Etc/UTC Asia/Kolkata Europe/Kyiv US/Eastern US/Central US/Mountain US/Pacific US/Alaska US/Hawaii";

function shift(sql: string, zone: Value, macro: string, direction: number): string {
  if (zone.type.kind !== "string") unsupported("a time zone that is not text");
  if (zone.constant === undefined) {
    // DuckDB also takes abbreviations, and names in the wrong case, where Spark has other rules or fails.
    const known = [...Intl.supportedValuesOf("timeZone"), ...SYNONYMS.split(" ")].map(duckdbQuoting.string).join(", ");
    const unknown = refusal("a column's time zone that is not a region such as America/New_York");
    return present(
      [sql, zone.sql],
      (time, name) => `if(list_contains([${known}], ${name}), ${macro}(${time}, ${name}), ${unknown})`,
    );
  }
  const minutes = fixedOffset(zone.constant);
  if (minutes !== undefined) return minutes === 0 ? sql : `(${sql} + to_minutes(${direction * minutes}))`;
  if (!isRegion(zone.constant)) unsupported(`the time zone ${zone.constant} (regions, UTC and offsets are supported)`);
  return shared(sql, (time) => `${macro}(${time}, ${zone.sql})`);
}
