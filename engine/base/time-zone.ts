import { CurationError } from "./errors";
import { suggest } from "./names";

/** The offset in minutes east of UTC, for a zone with a fixed offset such as `UTC` or `+05:30`. */
export function fixedOffset(zone: string): number | undefined {
  if (["UTC", "GMT", "Z", "Etc/UTC"].includes(zone)) return 0;
  const [, sign, hours, minutes] = /^([+-])(0\d|1[0-7]):([0-5]\d)$/.exec(zone) ?? [];
  return sign ? (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) : undefined;
}

/** Accepts only zones that every engine interprets the same way, which excludes abbreviations such as EST. */
export function checkTimeZone(zone: string): string {
  if (fixedOffset(zone) !== undefined || isRegion(zone)) return zone;
  const hint = zone.includes("/")
    ? suggest(zone, Intl.supportedValuesOf("timeZone"))
    : 'Use "UTC", a region like "America/New_York", or an offset like "+05:30".';
  throw new CurationError(`"${zone}" is not a time zone. ${hint}`);
}

export function isRegion(zone: string): boolean {
  if (!/^[A-Z]\w*(\/[A-Z][\w+-]*)+$/.test(zone)) return false;
  try {
    // Intl ignores case and Spark does not.
    const known = new Intl.DateTimeFormat("en", { timeZone: zone }).resolvedOptions().timeZone;
    return known === zone || known.toLowerCase() !== zone.toLowerCase();
  } catch {
    return false;
  }
}
