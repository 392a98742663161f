import { createSpinner } from "nanospinner";
import { SET_ASIDE } from "../engine/formats/unified-event-log";
import type { LogLevel } from "../engine/model/settings";
import type { RunEvent, RunReport } from "../engine/run/run-table";
import { counted, note, print, printTable, warn } from "./output";

export interface Progress {
  readonly onEvent: (event: RunEvent) => void;
  stop(): void;
}

/** Shows progress: on a terminal, one line with the running tables; elsewhere, a line for each table as it finishes. */
export function startProgress(level: LogLevel, label: string = "Curating"): Progress {
  const showsInfo = level === "DEBUG" || level === "INFO";
  const spinner =
    canAnimate() && showsInfo ? createSpinner("Preparing", { stream: process.stderr }).start() : undefined;
  const running = new Set<string>();
  let ended = 0;
  return {
    onEvent(event) {
      if (event.kind === "warning") {
        spinner?.clear();
        if (level !== "ERROR" && level !== "CRITICAL") warn(`${event.table}: ${event.message}`);
        return;
      }
      if (event.kind === "started") running.add(event.table);
      else if (running.delete(event.table)) ended++;
      spinner?.update({ text: `${label} ${[...running].join(", ")} (${ended} done)` });
      if (spinner || !showsInfo) return;
      if (event.kind === "ended") note(`${event.table}: ${event.report.status}`);
      else if (level === "DEBUG") note(`${event.table}: started`);
    },
    stop() {
      spinner?.clear().reset();
      // The spinner hides the cursor, and restores it only when printing a final line, which is not wanted here.
      if (spinner) process.stderr.write("\x1b[?25h");
    },
  };
}

// The spinner animates only under these conditions, and it hangs on a terminal that reports a width of zero.
function canAnimate(): boolean {
  const { stdout, stderr, env } = process;
  return stdout.isTTY && stderr.isTTY && stderr.columns > 0 && env.TERM !== "dumb" && !("CI" in env);
}

export async function printSummary({ run_id: runId, tables }: RunReport): Promise<void> {
  const extraCounts = (["quarantined", "warned", ...SET_ASIDE] as const).filter((name) =>
    tables.some((table) => (table[`records_${name}`] ?? 0) > 0),
  );
  await printTable(
    ["table", "status", "read", "inserted", "updated", ...extraCounts, "watermark", "ms"],
    tables.map((table) => [
      table.table_name,
      table.status,
      table.records_read,
      table.records_inserted,
      table.records_updated,
      ...extraCounts.map((name) => table[`records_${name}`] ?? 0),
      table.watermark_after ?? "",
      table.duration_ms,
    ]),
  );
  const countWithStatus = (status: string, verb: string): string[] => {
    const count = tables.filter((table) => table.status === status).length;
    return count === 0 ? [] : [`${count} ${verb}`];
  };
  const outcomes = [
    ...countWithStatus("SUCCESS", "succeeded"),
    ...countWithStatus("FAILED", "failed"),
    ...countWithStatus("SKIPPED", "skipped"),
  ];
  print(`\nRun ${runId}: ${[counted(tables.length, "table"), ...outcomes].join(", ")}.`);
}

export function printFailures({ tables }: RunReport): void {
  for (const { table_name: name, status, error_message: message } of tables) {
    if (status !== "SUCCESS") note(`${status === "FAILED" ? "error" : "skipped"}: ${name}: ${message ?? ""}`);
  }
}
