import { CurationError } from "../../base/errors";

/** Quartz cron expressions, which Databricks would otherwise refuse only half way through an update. */

interface Field {
  readonly name: string;
  readonly least: number;
  readonly most: number;
  /** The names of its values, from the least. */
  readonly words?: string;
  /** Forms that stand alone. Each captures its day, if it has one. */
  readonly special?: RegExp;
}

const FIELDS: readonly Field[] = [
  { name: "second", least: 0, most: 59 },
  { name: "minute", least: 0, most: 59 },
  { name: "hour", least: 0, most: 23 },
  { name: "day of the month", least: 1, most: 31, special: /^(?:\?|L(?:-(?:[12]?\d|30))?W?|(\d+)W)$/ },
  { name: "month", least: 1, most: 12, words: "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC" },
  {
    name: "day of the week",
    least: 1,
    most: 7,
    words: "SUN MON TUE WED THU FRI SAT",
    special: /^(?:\?|L|(\d|[A-Z]{3})(?:L|#[1-5]))$/,
  },
  { name: "year", least: 1970, most: 2099 },
];

/** Returns the expression with single spaces. */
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
    refuse(`The ${field.name} cannot be "${part}": it runs from ${field.least} to ${field.most}.`);
  });
  if ((parts[3] === "?") === (parts[5] === "?")) {
    refuse('Write "?" for either the day of the month or the day of the week, and not for both.');
  }
  return parts.join(" ");
}

function isValid(part: string, { name, least, most, words = "", special }: Field): boolean {
  const isValue = (text: string): boolean =>
    /^\d+$/.test(text) ? Number(text) >= least && Number(text) <= most : words.split(" ").includes(text);
  const alone = special?.exec(part);
  if (alone) return alone[1] === undefined || isValue(alone[1]);
  return part.split(",").every((item) => {
    const [whole, from, to, step = "1"] = /^(?:\*|(?=\/)|(\w+)(?:-(\w+))?)(?:\/(\d+))?$/.exec(item) ?? [];
    const ends = [from, to].filter((end) => end !== undefined);
    // Quartz reads a range's second end as it read the first.
    const agree = new Set(ends.map((end) => /^\d/.test(end))).size <= 1;
    // Any other range may wrap round.
    if (name === "year" && Number(from) > Number(to)) return false;
    return whole !== undefined && agree && ends.every(isValue) && Number(step) >= 1 && Number(step) <= most;
  });
}
