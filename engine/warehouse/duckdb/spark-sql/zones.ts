import { duckdbQuoting } from "../../../project/sql/quote";
import { checkTimeZone, fixedOffset } from "../../../project/time-zone";

export function toUtc(sql: string, zone: string): string {
  return shift(sql, zone, "spark_to_utc", -1);
}

export function fromUtc(sql: string, zone: string): string {
  return shift(sql, zone, "spark_from_utc", 1);
}

function shift(sql: string, zone: string, macro: string, direction: number): string {
  const minutes = fixedOffset(checkTimeZone(zone));
  if (minutes === undefined) return `${macro}(${sql}, ${duckdbQuoting.string(zone)})`;
  return minutes === 0 ? sql : `(${sql} + to_minutes(${direction * minutes}))`;
}
