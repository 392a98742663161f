import type { Timestamp } from "../../base/time";
import { isPosition, type WatermarkValue } from "../../formats/watermarks";
import { allOf, anyOf } from "../../sql/conditions";
import type { Dialect } from "../../sql/dialect";
import { timestampValue } from "../../sql/quote";
import { latestPlausible } from "../readers/future-dates";
import { watermarkLiteral } from "../readers/lower-bound";

/** The runs of a table's past, and which of them a source row belongs to. */

export interface TimelineRun {
  /** Later than that of the run before. */
  readonly clock: Timestamp;
  /** The watermark that it left. */
  readonly reached: WatermarkValue;
  /** The latest arrival that it or an earlier run read, which may have been ahead of the clock. */
  readonly newest: WatermarkValue;
}

export interface Restatement {
  /** What was written from this time on is taken back. */
  readonly from: Timestamp;
  /** The watermark as it was then. Null if nothing had been read. */
  readonly after: WatermarkValue | null;
  /** The latest arrival that any successful run has read. */
  readonly newest: WatermarkValue | null;
  /** The successful runs that moved the watermark, oldest first. */
  readonly runs: readonly TimelineRun[];
  /** The clocks of all successful runs, oldest first. */
  readonly clocks: readonly Timestamp[];
  /** The ids of the runs since `from` whose audit rows have no clock. */
  readonly undatedRunIds: readonly string[];
  /** The clock of the restatement, which is later than every run's. */
  readonly now: Timestamp;
}

/**
 * The result of the first of these cases whose condition holds, or else `otherwise`. Each condition must imply the next.
 * It is a binary search, so a year of hourly runs costs a row fourteen comparisons, and no join.
 */
export function firstOf(cases: readonly (readonly [condition: string, result: string])[], otherwise: string): string {
  const search = (low: number, high: number): string => {
    if (low === high) return cases[low]?.[1] ?? otherwise;
    const middle = Math.floor((low + high) / 2);
    return `CASE WHEN ${cases[middle]?.[0] ?? ""} THEN ${search(low, middle)} ELSE ${search(middle + 1, high)} END`;
  };
  return search(0, cases.length);
}

export function isAtMost(dialect: Dialect, arrival: string, value: WatermarkValue): string {
  return `${arrival} <= ${watermarkLiteral(dialect, value)}`;
}

/** The clock of the first run whose watermark reached this arrival. NULL if none has. */
export function runOfArrival(
  dialect: Dialect,
  runs: readonly TimelineRun[],
  arrival: string,
  by: "reached" | "newest" = "reached",
): string {
  const cases = runs.map((run) => [isAtMost(dialect, arrival, run[by]), timestampValue(dialect, run.clock)] as const);
  return firstOf(cases, timestampValue(dialect, null));
}

/** Whether this arrival is the watermark that one of the runs left. */
export function isWatermark(dialect: Dialect, runs: readonly TimelineRun[], arrival: string): string {
  const cases = runs.map(
    ({ reached }) =>
      [isAtMost(dialect, arrival, reached), `${arrival} = ${watermarkLiteral(dialect, reached)}`] as const,
  );
  return firstOf(cases, "false");
}

/** The first of these clocks that is not before this time. A run that left no audit row is finished by the next. */
export function nextClock(
  dialect: Dialect,
  clocks: readonly Timestamp[],
  time: string,
  otherwise: Timestamp | null,
): string {
  const cases = clocks.map((clock) => [isAtMost(dialect, time, clock), timestampValue(dialect, clock)] as const);
  return firstOf(cases, timestampValue(dialect, otherwise));
}

/** The clocks of the restated runs, after that of the run before them, which stands for all earlier ones. */
export function replayedClocks({ clocks, from }: Restatement): readonly Timestamp[] {
  return clocks.slice(
    Math.max(
      clocks.findLastIndex((clock) => clock < from),
      0,
    ),
  );
}

/** Whether a row with this arrival belongs to a run that is restated, or to none yet. */
export function arrivedSince(dialect: Dialect, { after }: Restatement, arrival: string): string {
  return after === null ? "true" : `coalesce(NOT ${isAtMost(dialect, arrival, after)}, true)`;
}

/** The same, without the rows that no successful run has read. A run that is still going may have stored those. */
export function isTakenBack(dialect: Dialect, restatement: Restatement, arrival: string): string {
  const { newest, now } = restatement;
  if (newest === null) return arrivedSince(dialect, restatement, arrival);
  const isMisdated = isPosition(newest)
    ? "false"
    : `NOT ${isAtMost(dialect, arrival, latestPlausible(now, "arrival"))}`;
  const wasRead = `coalesce(${anyOf([isAtMost(dialect, arrival, newest), isMisdated])}, true)`;
  return `(${allOf([arrivedSince(dialect, restatement, arrival), wasRead])})`;
}
