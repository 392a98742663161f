import { createGate } from "../base/gate";
import { createMutex, type Mutex } from "../base/mutex";
import type { TableReport } from "../compile/control-tables";
import type { AnyTable } from "../model/any-table";
import type { Project } from "../model/project";
import { closeRun, openRun, runTable, type Run, type RunOptions, type RunReport } from "../run/run-table";
import { runSchedule } from "../run/schedule";
import type { Warehouse } from "../warehouse/warehouse";
import { applyWhatIsAllowed } from "./apply";
import { findTable, selectTables } from "./selection";

const CONCURRENCY = 4;

/** How many idle tables may wait for each other, and how long, before their control and audit rows are written. */
const SHARED_COMMIT = { capacity: 16, maxWaitMs: 10_000 };

// DuckDB would let two merges of one table both insert, so runs that share a warehouse go one at a time.
const mutexes = new WeakMap<object, Mutex>();

/**
 * Curates a project's tables, provisioning them first on a local engine. A table that fails is reported, not thrown.
 */
export function runProject(project: Project, warehouse: Warehouse, options: RunOptions = {}): Promise<RunReport> {
  return oneAtATime(warehouse, () => runNow(project, warehouse, options));
}

export function oneAtATime<T>(warehouse: Warehouse, action: () => Promise<T>): Promise<T> {
  const shared = (warehouse.exclusive && warehouse.database) || warehouse;
  const exclusively = mutexes.get(shared) ?? createMutex();
  mutexes.set(shared, exclusively);
  return exclusively(action);
}

async function runNow(project: Project, connection: Warehouse, options: RunOptions): Promise<RunReport> {
  const selected = selectTables(project, options.tables, options);
  const run = await openRun(project, connection, options, async (warehouse) => {
    if (!provisions(project, connection)) return;
    for (const { table, warnings } of await applyWhatIsAllowed(project, warehouse)) {
      for (const message of warnings) options.onEvent?.({ kind: "warning", table, message });
    }
  });
  return closeRun(run, await runInOrder(run, project, selected, runTable));
}

/** Returns the reports in the order in which the tables started or were skipped. */
export async function runInOrder(
  run: Run,
  project: Project,
  selected: ReadonlySet<string>,
  runOne: (run: Run, table: AnyTable, skipReason: string | undefined) => Promise<TableReport>,
): Promise<TableReport[]> {
  const reports: Promise<TableReport>[] = [];
  const idleTables = createGate(SHARED_COMMIT);
  await runSchedule({
    steps: project.order,
    concurrency: CONCURRENCY,
    isSelected: (name) => selected.has(name),
    isCritical: (name) => findTable(project, name).schedule.critical,
    run: async (name, skipReason, freeSlot) => {
      const beforeRecording = (wasIdle: boolean): Promise<void> => {
        freeSlot();
        const opened = idleTables.wait();
        // A table that may have written is recorded at once, and the idle ones share its commits.
        if (!wasIdle) idleTables.open();
        return opened;
      };
      const report = runOne({ ...run, beforeRecording }, findTable(project, name), skipReason);
      reports.push(report);
      return (await report).status;
    },
    onBlocked: () => idleTables.open(),
  });
  return Promise.all(reports);
}

/** Only Pulumi creates the tables of a workspace, or of a Spark server under any stack but `local`. */
export function provisions({ stack }: Project, warehouse: Warehouse): boolean {
  return warehouse.local || (stack.engine === "spark" && stack.name === "local");
}
