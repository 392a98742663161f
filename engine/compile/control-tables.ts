import { findNamed } from "../base/names";
import type { Timestamp } from "../base/time";
import { FAULTS } from "../formats/quarantine";
import { SET_ASIDE } from "../formats/unified-event-log";
import { isPosition, type Position } from "../formats/watermarks";
import { countIf, where } from "../sql/conditions";
import type { Column } from "../sql/data-type";
import type { Dialect } from "../sql/dialect";
import { clauses, indent } from "../sql/layout";
import { timestampValue } from "../sql/quote";
import { selectNamed, step, type NamedQuery } from "../sql/steps";
import type { TableName } from "../sql/table-name";

/** Statements on the control table and the audit log. */

export type Status = "SUCCESS" | "FAILED" | "SKIPPED";

/** One table's outcome in one run. These names are those of the audit log and of `curate run --json`. */
export interface TableReport {
  readonly table_name: string;
  readonly status: Status;
  readonly records_read: number;
  readonly records_inserted: number;
  readonly records_updated: number;
  readonly records_quarantined: number;
  readonly records_warned: number;
  /** These four are only in the report of a unified table. */
  readonly records_late?: number;
  readonly records_redelivered?: number;
  readonly records_duplicate?: number;
  readonly records_superseded?: number;
  /** Only in the report of a table that has `subjects`. */
  readonly records_suppressed?: number;
  readonly watermark_before: string | null;
  readonly watermark_after: string | null;
  readonly duration_ms: number;
  readonly error_message: string | null;
}

export const SET_ASIDE_COUNTS = SET_ASIDE.map((status) => `records_${status}` as const);

/** The counts that only some tables have. */
export const OPTIONAL_COUNTS = [...SET_ASIDE_COUNTS, "records_suppressed"] as const;

export type Operation = "run" | "rebuild" | "restate" | "erase";

/** What a table's rows are known to reflect. One that a run leaves out stays as it is. */
export interface Reflected {
  readonly transform_digest?: string;
  readonly rules_digest?: string;
  readonly erasures_applied?: number;
}

export interface Entry {
  readonly runId: string;
  readonly operation: Operation;
  readonly clock: Timestamp;
  readonly newestRead?: Timestamp | null;
  readonly reflected?: Reflected;
  readonly attempt: number;
  readonly startedAt: Timestamp;
  readonly endedAt: Timestamp;
  readonly report: TableReport;
  readonly fingerprint?: string;
}

export interface ControlRow {
  readonly table_name: string;
  readonly stored_watermark: Timestamp | null;
  readonly stored_position: Position | null;
  readonly stored_scope: string | null;
  readonly fingerprint: string | null;
  readonly transform_digest: string | null;
  readonly rules_digest: string | null;
  readonly erasures_applied: number | null;
  readonly unresolved_rows: number | null;
  /** Those that other rules might accept. */
  readonly retriable_rows: number | null;
}

/**
 * Another tool's control table has no scopes or fingerprints.
 * @param quarantine If given, its unresolved rows are counted too, which saves each table a statement.
 */
export function watermarksSql(
  dialect: Dialect,
  control: TableName,
  columns: readonly Column[],
  quarantine?: TableName,
): NamedQuery<keyof ControlRow> {
  const ifPresent = (name: string): string => (findNamed(columns, name) ? `min(${name})` : "CAST(NULL AS STRING)");
  const ifCounted = (name: string): string => (quarantine ? `min(${name})` : "0");
  const row = {
    table_name: "table_name",
    stored_watermark: "min(watermark_value)",
    stored_position: ifPresent("watermark_position"),
    stored_scope: ifPresent("watermark_scope"),
    fingerprint: ifPresent("settled_digest"),
    transform_digest: ifPresent("transform_digest"),
    rules_digest: ifPresent("rules_digest"),
    erasures_applied: ifPresent("erasures_applied"),
    unresolved_rows: ifCounted("unresolved_rows"),
    retriable_rows: ifCounted("retriable_rows"),
  };
  const unresolved =
    quarantine &&
    clauses(
      "SELECT table_name AS rejected_by, count(*) AS unresolved_rows,",
      `  ${countIf(`reason NOT IN ('${Object.values(FAULTS).join("', '")}')`)} AS retriable_rows`,
      `FROM ${dialect.table(quarantine)} WHERE resolved_at IS NULL GROUP BY table_name`,
    );
  const join = unresolved && `LEFT JOIN (${indent(unresolved)}) q ON rejected_by = table_name`;
  return selectNamed(row, { name: dialect.table(control) }, join, "GROUP BY table_name");
}

/** How many attempts each table has had under this run id. */
export function attemptsSql(dialect: Dialect, audit: TableName, runId: string): NamedQuery<"table_name" | "attempts"> {
  const ofRun = where(`run_id = ${dialect.string(runId)}`);
  return selectNamed(
    { table_name: "table_name", attempts: "count(*)" },
    { name: dialect.table(audit) },
    ofRun,
    "GROUP BY table_name",
  );
}

/**
 * Outputs a `TableReport` for each table's last attempt under this run id, with its two times in place of a duration.
 */
export function lastAttemptsSql(dialect: Dialect, audit: TableName, runId: string): string {
  return [
    "SELECT table_name, status, records_read, records_inserted, records_updated, records_quarantined,",
    `  ${OPTIONAL_COUNTS.join(", ")},`,
    "  records_warned, watermark_before, watermark_after, position_before, position_after,",
    "  error_message, run_start_ts, run_end_ts",
    `FROM ${dialect.table(audit)} WHERE run_id = ${dialect.string(runId)}`,
    "QUALIFY row_number() OVER (PARTITION BY table_name ORDER BY attempt DESC NULLS LAST, run_end_ts DESC) = 1",
  ].join("\n");
}

/** Outputs the last `depth` attempts at each table, oldest first. */
export function recentRunsSql(
  dialect: Dialect,
  audit: TableName,
  counts: Readonly<Record<string, string>>,
  hasAttempts: boolean,
  depth: number,
): NamedQuery<string> {
  const order = ["run_start_ts", ...(hasAttempts ? ["attempt"] : []), "run_end_ts"].map(
    (name) => `${name} DESC NULLS LAST`,
  );
  const runs = step(
    "runs",
    "The attempts at each table, numbered from the last",
    [],
    `SELECT *, row_number() OVER (PARTITION BY table_name ORDER BY ${order.join(", ")}) AS age`,
    `FROM ${dialect.table(audit)}`,
  );
  const run = {
    table_name: "table_name",
    run_id: "run_id",
    status: "status",
    started_at: "run_start_ts",
    ended_at: "run_end_ts",
  };
  return selectNamed(
    { ...run, ...counts, error_message: "error_message" },
    runs,
    `WHERE age <= ${depth} ORDER BY age DESC`,
  );
}

/** The clock of the last run that read something new. A position's own rows are read again, so there it must have moved. */
export function lastNewRowsSql(dialect: Dialect, audit: TableName, name: string): NamedQuery<"newest"> {
  const isNew =
    "CASE WHEN position_after IS NULL THEN records_read > 0 ELSE position_after IS DISTINCT FROM position_before END";
  return selectNamed(
    { newest: "max(coalesce(run_clock, run_start_ts))" },
    { name: dialect.table(audit) },
    where(`table_name = ${dialect.string(name)}`, "status = 'SUCCESS'", "coalesce(operation, 'run') = 'run'", isNew),
  );
}

export interface QuarantineCount {
  readonly table_name: string;
  readonly reason: string;
  readonly row_count: number;
  readonly unresolved_rows: number;
}

/** @param columns Those that the quarantine has. One that awaits its upgrade has resolved nothing. */
export function quarantineCountsSql(
  dialect: Dialect,
  quarantine: TableName,
  columns: readonly Column[],
): NamedQuery<keyof QuarantineCount> {
  const unresolved = findNamed(columns, "resolved_at") ? "count(*) - count(resolved_at)" : "count(*)";
  return selectNamed(
    { table_name: "table_name", reason: "reason", row_count: "count(*)", unresolved_rows: unresolved },
    { name: dialect.table(quarantine) },
    "GROUP BY table_name, reason ORDER BY row_count DESC, reason",
  );
}

export function resetWatermarkSql(dialect: Dialect, control: TableName, name: string): string {
  return `UPDATE ${dialect.table(control)} SET watermark_value = NULL, watermark_position = NULL, settled_digest = NULL, erasures_applied = NULL WHERE table_name = ${dialect.string(name)}`;
}

/** Re-keys a control row that another tool keyed by the target's name. */
export function takeOverSql(dialect: Dialect, control: TableName, keyedBy: string, name: string): string {
  return `UPDATE ${dialect.table(control)} SET table_name = ${dialect.string(name)} WHERE table_name = ${dialect.string(keyedBy)}`;
}

/** A table's outcome, and what its watermark is valid for. */
export interface ControlEntry extends Entry {
  readonly scope: string;
}

/** One commit for these tables' control rows. It names their partitions, so that it conflicts with no other table's. */
export function controlSql(dialect: Dialect, control: TableName, entries: readonly ControlEntry[]): string {
  const names = entries.map(({ report }) => dialect.string(report.table_name));
  const rows = entries.map((entry) => controlClauses(dialect, entry));
  return clauses(
    `MERGE INTO ${dialect.table(control)} AS t`,
    `USING (${names.map((name) => `SELECT ${name} AS table_name`).join(" UNION ALL ")}) AS s`,
    `ON t.table_name = s.table_name AND t.table_name IN (${names.join(", ")})`,
    ...rows.map(({ update }) => update),
    ...rows.map(({ insert }) => insert),
  );
}

/**
 * Only a success moves the watermark, and within one scope only forwards, even if another run has moved it meanwhile.
 * A position is just overwritten: one that moves back only costs a longer read.
 */
function controlClauses(
  dialect: Dialect,
  { runId, endedAt, report, fingerprint, reflected = {}, scope }: ControlEntry,
): { update: string; insert: string } {
  const name = dialect.string(report.table_name);
  const [watermark, position] = watermarkValues(dialect, report.watermark_after);
  const success = {
    watermark_value: watermark,
    watermark_position: position,
    records_processed: String(report.records_read),
    watermark_scope: dialect.string(scope),
    ...Object.fromEntries(
      Object.entries(reflected).flatMap(([column, value]: [string, Reflected[keyof Reflected]]) =>
        value === undefined
          ? []
          : [[column, typeof value === "string" ? dialect.string(value) : String(value)] as const],
      ),
    ),
  };
  const values = {
    last_run_id: dialect.string(runId),
    last_run_status: dialect.string(report.status),
    settled_digest: fingerprint === undefined ? "NULL" : dialect.string(fingerprint),
    updated_at: timestampValue(dialect, endedAt),
    ...(report.status === "SUCCESS" ? success : {}),
  };
  const isVoid = `coalesce(t.watermark_scope <> ${success.watermark_scope}, t.watermark_value > ${values.updated_at})`;
  const forwards = `CASE WHEN ${position === "NULL" ? isVoid : "true"} THEN ${watermark} ELSE greatest(t.watermark_value, ${watermark}) END`;
  const assignments = Object.entries(values).map(
    ([column, value]) => `${column} = ${column === "watermark_value" ? forwards : value}`,
  );
  return {
    update: `WHEN MATCHED AND s.table_name = ${name} THEN UPDATE SET\n  ${assignments.join(",\n  ")}`,
    insert: clauses(
      `WHEN NOT MATCHED AND s.table_name = ${name} THEN INSERT (table_name, ${Object.keys(values).join(", ")})`,
      `  VALUES (${name}, ${Object.values(values).join(", ")})`,
    ),
  };
}

/** The values of a watermark's two columns, at most one of which is not NULL. */
function watermarkValues(dialect: Dialect, value: string | null): [instant: string, position: string] {
  const isTime = value === null || !isPosition(value);
  return [timestampValue(dialect, isTime ? value : null), isTime ? "NULL" : dialect.string(value)];
}

/** A plain INSERT, which on Delta conflicts with nothing. */
export function auditSql(dialect: Dialect, audit: TableName, entries: readonly Entry[]): string {
  const rows = entries.map((entry) => auditValues(dialect, entry));
  const tuples = rows.map((values) => `(${Object.values(values).join(", ")})`);
  return clauses(
    `INSERT INTO ${dialect.table(audit)} (${Object.keys(rows[0] ?? {}).join(", ")})`,
    `VALUES ${tuples.join(",\n")}`,
  );
}

function auditValues(
  dialect: Dialect,
  { runId, attempt, startedAt, endedAt, report, operation, clock, newestRead = null }: Entry,
): Record<string, string | number> {
  const [before, after] = [
    watermarkValues(dialect, report.watermark_before),
    watermarkValues(dialect, report.watermark_after),
  ];
  return {
    run_id: dialect.string(runId),
    table_name: dialect.string(report.table_name),
    run_start_ts: timestampValue(dialect, startedAt),
    run_end_ts: timestampValue(dialect, endedAt),
    status: dialect.string(report.status),
    records_read: report.records_read,
    records_inserted: report.records_inserted,
    records_updated: report.records_updated,
    watermark_before: before[0],
    watermark_after: after[0],
    error_message: report.error_message === null ? "NULL" : dialect.string(report.error_message),
    attempt,
    records_quarantined: report.records_quarantined,
    records_warned: report.records_warned,
    ...Object.fromEntries(OPTIONAL_COUNTS.map((name) => [name, report[name] ?? "NULL"])),
    position_before: before[1],
    position_after: after[1],
    operation: dialect.string(operation),
    run_clock: timestampValue(dialect, clock),
    newest_read: timestampValue(dialect, newestRead),
  };
}
