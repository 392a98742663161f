import { CurationError } from "../../base/errors";

/** Validates Quartz cron expressions up front. Databricks would reject a bad one only halfway through a deployment. */

interface Field {
  readonly name: string;
  readonly min: number;
  readonly max: number;
  /** Names for the field's values, in order from `min`. */
  readonly words?: string;
  /**
   * Special forms that must be the whole field, such as `L` or `15W`. The pattern captures the day, if there is one.
   */
  readonly special?: RegExp;
}

const FIELDS: readonly Field[] = [
  { name: "second", min: 0, max: 59 },
  { name: "minute", min: 0, max: 59 },
  { name: "hour", min: 0, max: 23 },
  { name: "day of the month", min: 1, max: 31, special: /^(?:\?|L(?:-(?:[12]?\d|30))?W?|(\d+)W)$/ },
  { name: "month", min: 1, max: 12, words: "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC" },
  {
    name: "day of the week",
    min: 1,
    max: 7,
    words: "SUN MON TUE WED THU FRI SAT",
    special: /^(?:\?|L|(\d|[A-Z]{3})(?:L|#[1-5]))$/,
  },
  { name: "year", min: 1970, max: 2099 },
];

/** Validates the expression, and returns it with single spaces between its fields. */
export function checkCron(text: string): string {
  const parts = text.trim().split(/\s+/);
  const refuse = (cause: string): never => {
    throw new CurationError(`"${text}" is not a Quartz cron expression. ${cause} Hourly is "0 0 * * * ?".`);
  };
  if (parts.length < 6 || parts.length > 7) {
    refuse("Write six fields: second, minute, hour, day of the month, month and day of the week.");
  }
  FIELDS.slice(0, parts.length).forEach((field, index) => {
    const part = parts[index] ?? "";
    if (isValid(part.toUpperCase(), field)) return;
    refuse(`The ${field.name} cannot be "${part}": it must be from ${field.min} to ${field.max}.`);
  });
  if ((parts[3] === "?") === (parts[5] === "?")) {
    refuse('Write "?" for either the day of the month or the day of the week, and not for both.');
  }
  return parts.join(" ");
}

function isValid(part: string, { name, min, max, words = "", special }: Field): boolean {
  const isValue = (text: string): boolean =>
    /^\d+$/.test(text) ? Number(text) >= min && Number(text) <= max : words.split(" ").includes(text);
  const specialForm = special?.exec(part);
  if (specialForm) return specialForm[1] === undefined || isValue(specialForm[1]);
  return part.split(",").every((item) => {
    const [whole, from, to, step = "1"] = /^(?:\*|(?=\/)|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(item) ?? [];
    const ends = [from, to].filter((end) => end !== undefined);
    // Quartz requires both ends of a range to be numbers, or both to be names.
    const agree = new Set(ends.map((end) => /^\d/.test(end))).size <= 1;
    // A range may wrap round, as in 22-2, in every field except the year.
    if (name === "year" && Number(from) > Number(to)) return false;
    return whole !== undefined && agree && ends.every(isValue) && Number(step) >= 1 && Number(step) <= max;
  });
}
