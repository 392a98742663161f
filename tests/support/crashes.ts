import assert from "node:assert/strict";
import { loadProject, runProject, type RunOptions, type Warehouse } from "../../engine";
import { day, type Sandbox } from "./sandbox";

/** Runs at today's clock, and calls `before` with each statement that the engine writes itself. */
export async function runWatched(s: Sandbox, before: (sql: string) => unknown, options: RunOptions = {}) {
  const execute: Warehouse["execute"] = async (sql) => {
    await before(sql);
    return s.warehouse.execute(sql);
  };
  return runProject(
    await loadProject(s.dir),
    { ...s.warehouse, execute, exclusive: false },
    { now: day(s.today), ...options },
  );
}

/** Runs until the write with this number, counted from 0. From there on nothing reaches the warehouse. */
export async function crashAt(s: Sandbox, write: number, options: RunOptions = {}) {
  let writes = 0;
  const crash = (sql: string) => {
    if (/^(MERGE|INSERT|UPDATE|DELETE)/.test(sql)) writes++;
    if (writes > write) throw new Error("The process is gone");
  };
  return runWatched(s, crash, options);
}

/** The same as `runWatched`, for a run that must succeed. Returns its first table's report. */
export async function runWith(s: Sandbox, hook: (sql: string) => unknown) {
  const { tables } = await runWatched(s, hook);
  assert.equal(tables[0]?.error_message, null);
  return tables[0]!;
}
