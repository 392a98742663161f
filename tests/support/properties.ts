import fc from "fast-check";
import type { Engine } from "../../engine/model/stack";

export const SEED = 20250303;
export const RUNS = Number(process.env.PROPERTY_RUNS ?? 3);

export const lookback = fc.constantFrom("0 SECONDS", "0 SECONDS", "2 HOURS", "2 DAYS");

/**
 * Tries cases of three or more batches one by one, and then many as one large case, in which each has keys of its own.
 * On Delta a run takes seconds, so only the large one is tried there.
 */
export async function forAllCuts<Row extends { id: string | null }>(
  engine: Engine,
  batches: fc.Arbitrary<Row[][]>,
  test: (cuts: Row[][], lookback: string, seed: number) => Promise<void>,
  runs = RUNS,
) {
  if (engine === "duckdb")
    await fc.assert(fc.asyncProperty(batches, lookback, fc.nat(), test), {
      seed: SEED,
      numRuns: runs,
      endOnFailure: !!process.env.CI,
      includeErrorInReport: true,
    });
  const cases = fc.sample(batches, { seed: SEED, numRuns: Math.max(RUNS, 10) });
  const cuts = [0, 1, 2].map((cut) =>
    cases.flatMap((each, index) => each[cut]!.map((row) => ({ ...row, id: row.id && `${index}${row.id}` }))),
  );
  return test(cuts, "0 SECONDS", SEED);
}
