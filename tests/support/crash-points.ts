import assert from "node:assert/strict";
import { UnknownOutcomeError, type RunEvent } from "../../engine";
import type { Engine } from "../../engine/model/stack";
import { Points, isWrite, runIntercepted, scratchTables, type Intercept } from "./interception";
import { inSandbox, type Sandbox } from "./sandbox";
import { storedRows, type Strategy } from "./strategies";

interface Fault {
  /** Whether the statement is carried out. */
  lands: boolean;
  /** Whether the process lives to send others. */
  survives: boolean;
  at(statement: string): boolean;
}

export const KILLED_AFTER_A_WRITE: Fault = { lands: true, survives: false, at: isWrite };
export const FAULTS: Fault[] = [
  { lands: false, survives: false, at: () => true },
  { lands: true, survives: true, at: () => true },
  // For a read these two are no different from those above.
  { lands: false, survives: true, at: isWrite },
  KILLED_AFTER_A_WRITE,
];

const isStaging = (statement: string) => /^[A-Z ]+ (TABLE|SCHEMA)[^\n]*curation_(scratch|staging)/.test(statement);

/** Runs into the fault at its next point. Nothing if there is none left. */
async function crash(s: Sandbox, engine: Engine, fault: Fault, points: Points) {
  const isPoint = points.next(fault.at);
  let [point, wrote]: [string | undefined, boolean] = [undefined, false];
  const intercept: Intercept = async (statement, send) => {
    if (point !== undefined && !fault.survives) throw new Error("The process is gone");
    if (point !== undefined) return send();
    const isHit = isPoint(statement);
    if (isHit) point = statement;
    wrote ||= isWrite(statement) && (!isHit || fault.lands) && !isStaging(statement);
    if (!isHit) return send();
    if (fault.lands) await send().catch(() => undefined);
    throw new UnknownOutcomeError("The connection was lost.");
  };
  let leftRows = false;
  const onEvent = (event: RunEvent) => {
    leftRows ||= event.kind === "warning" && event.message.startsWith("The staged rows were not removed");
  };
  const report = await runIntercepted(s, engine, intercept, { onEvent }).catch((error) => assert.ok(point, error));
  if (point === undefined) assert.equal(report?.status, "SUCCESS", JSON.stringify(report));
  return point === undefined
    ? undefined
    : { point, wrote, succeededLeavingRows: leftRows && report?.status === "SUCCESS" };
}

/**
 * Crashes at each point in turn, beside a twin on DuckDB that nothing disturbs. Until a crash has left a write behind,
 * the next one meets the same batch. Returns the number of points.
 */
export async function crashEverywhere(engine: Engine, strategy: Strategy, load: "first" | "later", faults: Fault[]) {
  let count = 0;
  await inSandbox("duckdb", (twin) =>
    inSandbox(engine, async (s) => {
      let [round, expected] = [0, [] as string[][]];
      const feed = async () => {
        round++;
        for (const each of [s, twin]) await strategy.feed(each, round);
        await twin.run();
        expected = await storedRows(twin);
      };
      for (const each of [s, twin]) strategy.describe(each);
      await feed();
      if (load === "later") await s.run().then(feed);
      for (const fault of faults) {
        const points = new Points();
        for (let isDone = false; !isDone;) {
          const crashed = await crash(s, engine, fault, points);
          isDone = !crashed;
          if (crashed) count++;
          if (crashed && engine !== "duckdb") assert.ok((await scratchTables(s)).length <= 5);
          if (crashed?.wrote === false) continue;
          if (crashed) await s.run();
          else s.today++;
          const where = `${JSON.stringify(fault)} at ${crashed?.point.slice(0, 200)}`;
          assert.deepEqual(await storedRows(s), expected, where);
          // The run after a success is idle, and looks at no staging table. The next batch's run empties them.
          if (!crashed?.succeededLeavingRows) assert.deepEqual(await scratchTables(s), [], where);
          if (load === "later") await feed();
          else {
            await s.sql("DROP SCHEMA IF EXISTS silver CASCADE; DROP SCHEMA IF EXISTS unified CASCADE");
            s.today--;
          }
        }
      }
    }),
  );
  return count;
}
