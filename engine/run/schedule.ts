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
  /**
   * Runs the table, or with a `skipReason` records that it was skipped. Must not reject.
   * @param freeSlot Stops the table counting against `concurrency`. Those that come after it still wait for its end.
   */
  run(table: string, skipReason: string | undefined, freeSlot: () => void): Promise<Status>;
  /** Called whenever the run could go faster if the tables that have freed their slots were to end. */
  onBlocked?(): void;
}

/** Starts each table when those before it have ended. What runs and what is skipped never depends on timing. */
export async function runSchedule(schedule: Schedule): Promise<void> {
  const outcomes = new Map<string, StepOutcome>();
  const waiting = new Set(schedule.steps);
  const running = new Set<Promise<void>>();
  const slots = new Set<Promise<void>>();
  while (waiting.size > 0 || running.size > 0) {
    for (const step of waiting) {
      if (slots.size >= schedule.concurrency) break;
      if (!step.after.every((name) => outcomes.has(name))) continue;
      waiting.delete(step);
      keepUntilDone(
        slots,
        new Promise((freeSlot) => {
          const task = runStep(step, outcomes, schedule, freeSlot).then((outcome) => {
            outcomes.set(step.table, outcome);
            freeSlot();
          });
          keepUntilDone(running, task);
        }),
      );
    }
    if (slots.size === 0 || (slots.size < schedule.concurrency && waiting.size > 0)) schedule.onBlocked?.();
    await Promise.race([...slots, ...running]);
  }
}

function keepUntilDone(pending: Set<Promise<void>>, promise: Promise<void>): void {
  const tracked: Promise<void> = promise.then(() => void pending.delete(tracked));
  pending.add(tracked);
}

async function runStep(
  step: Step,
  outcomes: ReadonlyMap<string, StepOutcome>,
  schedule: Schedule,
  freeSlot: () => void,
): Promise<StepOutcome> {
  const haltedBy = step.after.map((name) => outcomes.get(name)?.haltedBy).find((name) => name !== undefined);
  if (!schedule.isSelected(step.table)) return { haltedBy };
  const unmet = step.needs.find((name) => (outcomes.get(name)?.status ?? "SUCCESS") !== "SUCCESS");
  const reason =
    (haltedBy && `The critical table ${haltedBy} failed.`) ??
    (unmet && `It depends on ${unmet}, which ${outcomes.get(unmet)?.status === "FAILED" ? "failed" : "was skipped"}.`);
  const status = await schedule.run(step.table, reason, freeSlot);
  return { status, haltedBy: status === "FAILED" && schedule.isCritical(step.table) ? step.table : haltedBy };
}
