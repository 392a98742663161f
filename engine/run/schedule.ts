import type { Status } from "../compile/control-tables";
import type { Step } from "../model/project";

/** How a table ended, as far as the tables after it care. */
export interface Ending {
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
  visit(table: string, skipReason: string | undefined): Promise<Status>;
}

/** Starts each table when those before it have ended. What runs and what is skipped never depends on timing. */
export async function runSchedule(schedule: Schedule): Promise<void> {
  const endings = new Map<string, Ending>();
  const running = new Set<Promise<void>>();
  const waiting = new Set(schedule.steps);
  while (waiting.size > 0 || running.size > 0) {
    for (const step of waiting) {
      if (running.size >= schedule.concurrency) break;
      if (!step.after.every((name) => endings.has(name))) continue;
      waiting.delete(step);
      const task = take(step, endings, schedule).then((ending) => {
        endings.set(step.table, ending);
        running.delete(task);
      });
      running.add(task);
    }
    await Promise.race(running);
  }
}

async function take(step: Step, endings: ReadonlyMap<string, Ending>, schedule: Schedule): Promise<Ending> {
  const haltedBy = step.after.map((name) => endings.get(name)?.haltedBy).find((name) => name !== undefined);
  if (!schedule.isSelected(step.table)) return { haltedBy };
  const unmet = step.needs.find((name) => (endings.get(name)?.status ?? "SUCCESS") !== "SUCCESS");
  const reason =
    (haltedBy && `The critical table ${haltedBy} failed.`) ??
    (unmet && `It depends on ${unmet}, which ${endings.get(unmet)?.status === "FAILED" ? "failed" : "was skipped"}.`);
  const status = await schedule.visit(step.table, reason);
  return { status, haltedBy: status === "FAILED" && schedule.isCritical(step.table) ? step.table : haltedBy };
}
