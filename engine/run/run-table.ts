import { InterruptedError, messageOf } from "../base/errors";
import { currentTimestamp, parseTimestamp, plusMillis, type Timestamp } from "../base/time";
import type { Operation, TableReport } from "../compile/control-tables";
import { erasuresBeside } from "../formats/table-names";
import { parseWatermark } from "../formats/watermarks";
import { hasSubjects, type AnyTable } from "../model/any-table";
import type { Project } from "../model/project";
import type { TableName } from "../sql/table-name";
import type { Warehouse } from "../warehouse/warehouse";
import type { Checkpoint, Clock, Quarantine, RunMetrics, TableRun } from "./context";
import { openControlTables, type ControlTables, type Outcome } from "./control-tables";
import { withSuppression } from "./erasure/suppression";
import { kindOf } from "./table-kinds";

/** Running one table, and recording the outcome. `curate run` and a job's tasks both go through here. */

export interface RunOptions {
  /** Only these tables. Default: all that are enabled. */
  readonly tables?: readonly string[];
  /** Only the tables of these sub-domains. */
  readonly subDomains?: readonly string[];
  /** Only the tables of these unified pipelines, and those of any `subDomains`. */
  readonly pipelines?: readonly string[];
  /** Default: a new UUID. Using one again makes another attempt at that run. */
  readonly runId?: string;
  /** The run's clock, as an ISO timestamp. Default: the time at which it starts. */
  readonly now?: string;
  /** Reads the source again from this ISO timestamp or, where the watermark is no time, this number or `0x` bytes. */
  readonly since?: string;
  /** Evaluates the quarantine's unresolved events again, even if no rule has changed. */
  readonly retry?: boolean;
  /** Cancels the tables that are running, which are audited as failed. The rest are reported as skipped. */
  readonly signal?: AbortSignal;
  /** If it throws, the run still finishes, and is then rejected with the first such error. */
  readonly onEvent?: (event: RunEvent) => void;
}

export type RunEvent =
  | { readonly kind: "started"; readonly table: string }
  /** `error` is what a failed table threw. */
  | { readonly kind: "ended"; readonly table: string; readonly report: TableReport; readonly error?: unknown }
  | { readonly kind: "warning"; readonly table: string; readonly message: string };

/** As `curate run --json` prints it. */
export interface RunReport {
  readonly run_id: string;
  readonly status: "SUCCESS" | "FAILED";
  /** In the order in which they started or were skipped. */
  readonly tables: readonly TableReport[];
}

export type TableWork = (run: Omit<TableRun, "table">) => Promise<Checkpoint>;

export interface Run extends Clock {
  readonly warehouse: Warehouse;
  readonly controlTables: ControlTables;
  readonly quarantine: Quarantine;
  /** The suppression list, which need not exist. */
  readonly erasures: TableName;
  /** What the audit log calls it. */
  readonly operation: Operation;
  readonly signal?: AbortSignal;
  /** In a job, how the task of this table's Lakeflow pipeline ended. */
  readonly pipelineResult?: string;
  /** Awaited when only a table's control and audit rows are left to write, so that tables can share those commits. */
  readonly beforeRecording?: (wasIdle: boolean) => Promise<void>;
  /** The tables that an interruption has kept from starting. */
  readonly notStarted: Outcome[];
  /** The run's clock, moved on by the time that has passed. */
  time(): Timestamp;
  /** Never throws. */
  emit(event: RunEvent): void;
  /** What `onEvent` has thrown. */
  readonly listenerErrors: readonly unknown[];
}

/** @param provision Runs once the clock is read, and before the control tables are needed. */
export async function openRun(
  { settings }: Project,
  connection: Warehouse,
  options: RunOptions,
  provision?: (warehouse: Warehouse) => Promise<void>,
): Promise<Run> {
  const { signal, onEvent } = options;
  const listenerErrors: unknown[] = [];
  const emit = (event: RunEvent): void => {
    try {
      onEvent?.(event);
    } catch (error) {
      listenerErrors.push(error);
    }
  };
  const warehouse = signal ? connection.until(signal) : connection;
  const now = options.now === undefined ? currentTimestamp() : parseTimestamp(options.now);
  const since = options.since === undefined ? undefined : parseWatermark(options.since);
  const began = performance.now();
  // An interrupted run is audited too, if it has got as far as an audit log.
  await provision?.(warehouse).catch((error: unknown) => {
    if (!(error instanceof InterruptedError)) throw error;
  });
  const controlTables = await openControlTables(connection, settings, now, options.runId).catch((error: unknown) => {
    throw signal?.aborted ? new InterruptedError() : error;
  });
  return {
    warehouse,
    now,
    since,
    emit,
    listenerErrors,
    signal,
    controlTables,
    quarantine: { table: settings.quarantineTable, runId: controlTables.runId, mustRetry: options.retry },
    erasures: erasuresBeside(settings.controlTable),
    operation: "run",
    notStarted: [],
    time: () => plusMillis(now, performance.now() - began),
  };
}

export async function closeRun(run: Run, tables: readonly TableReport[]): Promise<RunReport> {
  const { controlTables, notStarted, listenerErrors } = run;
  await controlTables.opened;
  if (notStarted.length > 0) await controlTables.audit(notStarted);
  if (listenerErrors.length > 0) throw listenerErrors[0];
  return reportOf(controlTables.runId, tables);
}

export function reportOf(runId: string, tables: readonly TableReport[]): RunReport {
  return { run_id: runId, status: tables.every(({ status }) => status === "SUCCESS") ? "SUCCESS" : "FAILED", tables };
}

/**
 * The target is written first, then the watermark, then the audit row. A crash between them only means reading again.
 * @param work What is done to the table. Default: its pipeline.
 */
export async function runTable(
  run: Run,
  table: AnyTable,
  skipReason: string | undefined,
  work: TableWork = (tableRun) => kindOf(table).run(tableRun, run.pipelineResult),
): Promise<TableReport> {
  const [startedAt, began] = [run.time(), performance.now()];
  const watermark = run.controlTables.watermarkOf(table);
  // If it cannot be read, whatever needs it fails, and says why.
  const stored = watermark.then(
    ({ value }) => value,
    () => null,
  );
  const common = ["records_read", "records_inserted", "records_updated", "records_quarantined", "records_warned"];
  const own = [...kindOf(table).extraCounts, ...(hasSubjects(table) ? ["records_suppressed"] : [])];
  const counts = Object.fromEntries([...common, ...own].map((name) => [name, 0]));
  const metrics: RunMetrics = { counts: counts as RunMetrics["counts"] };
  const entry = async (
    status: TableReport["status"],
    error: string | null,
    checkpoint?: Checkpoint,
  ): Promise<Outcome> => {
    const { watermark: before = await stored } = metrics;
    return {
      startedAt,
      endedAt: run.time(),
      operation: run.operation,
      clock: run.now,
      newestRead: metrics.newestRead,
      fingerprint: checkpoint?.fingerprint,
      reflected: checkpoint?.reflected,
      report: {
        table_name: table.name,
        status,
        ...metrics.counts,
        watermark_before: before,
        watermark_after: checkpoint ? checkpoint.watermark : before,
        duration_ms: Math.round(performance.now() - began),
        error_message: error,
      },
    };
  };
  const warn = (message: string): void => run.emit({ kind: "warning", table: table.name, message });

  // Two writes for each table that never began would keep an interrupted run going for minutes.
  if (run.signal?.aborted) {
    const notStarted = await entry("SKIPPED", "The run was interrupted.");
    run.notStarted.push(notStarted);
    return notStarted.report;
  }
  let outcome: Outcome;
  let failure: { error: unknown } | undefined;
  try {
    if (skipReason === undefined) {
      run.emit({ kind: "started", table: table.name });
      const tableRun = { ...run, table, watermark, metrics, warn };
      outcome = await entry("SUCCESS", null, await withSuppression(tableRun, run.erasures, work));
    } else {
      outcome = await entry("SKIPPED", skipReason);
    }
    const { fingerprint } = outcome;
    await run.beforeRecording?.(fingerprint !== undefined && fingerprint === (await watermark).fingerprint);
    await run.controlTables.saveCheckpoint(table, outcome);
  } catch (error) {
    failure = { error };
    outcome = await entry("FAILED", messageOf(error));
    await run.controlTables
      .saveCheckpoint(table, outcome)
      .catch((cause) => warn(`The control row was not written: ${messageOf(cause)}`));
  }
  await run.controlTables.audit([outcome]).catch((cause) => {
    const reasons = [outcome.report.error_message ?? [], `The audit row was not written: ${messageOf(cause)}`].flat();
    outcome = { ...outcome, report: { ...outcome.report, status: "FAILED", error_message: reasons.join(" ") } };
  });
  run.emit({ kind: "ended", table: table.name, report: outcome.report, ...failure });
  return outcome.report;
}
