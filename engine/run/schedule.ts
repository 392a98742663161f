import type { Status } from "../compile/control-tables";
import type { Step } from "../model/project";

/** What the tables after it need to know of how a table ended. */
export interface StepOutcome {
  /** Absent for a table that was not asked to run. */
  readonly status?: Status;
  /** The critical table whose failure stops everything from here on. */
  readonly haltedBy?: string;
}

export interface Schedule {
  readonly steps: readonly Step[];
  readonly concurrency: number;
  isSelected(table: string): boolean;
  isCritical(table: string): boolean;
  /** Runs the table, or with a `skipReason` records that it was skipped. Must not reject. */
  run(table: string, skipReason: string | undefined): Promise<Status>;
}

/** Starts each table when those before it have ended. What runs and what is skipped never depends on timing. */
export async function runSchedule(schedule: Schedule): Promise<void> {
  const outcomes = new Map<string, StepOutcome>();
  const running = new Set<Promise<void>>();
  const waiting = new Set(schedule.steps);
  while (waiting.size > 0 || running.size > 0) {
    for (const step of waiting) {
      if (running.size >= schedule.concurrency) break;
      if (!step.after.every((name) => outcomes.has(name))) continue;
      waiting.delete(step);
      const task = runStep(step, outcomes, schedule).then((outcome) => {
        outcomes.set(step.table, outcome);
        running.delete(task);
      });
      running.add(task);
    }
    await Promise.race(running);
  }
}

async function runStep(
  step: Step,
  outcomes: ReadonlyMap<string, StepOutcome>,
  schedule: Schedule,
): Promise<StepOutcome> {
  const haltedBy = step.after.map((name) => outcomes.get(name)?.haltedBy).find((name) => name !== undefined);
  if (!schedule.isSelected(step.table)) return { haltedBy };
  const unmet = step.needs.find((name) => (outcomes.get(name)?.status ?? "SUCCESS") !== "SUCCESS");
  const reason =
    (haltedBy && `The critical table ${haltedBy} failed.`) ??
    (unmet && `It depends on ${unmet}, which ${outcomes.get(unmet)?.status === "FAILED" ? "failed" : "was skipped"}.`);
  const status = await schedule.run(step.table, reason);
  return { status, haltedBy: status === "FAILED" && schedule.isCritical(step.table) ? step.table : haltedBy };
}
