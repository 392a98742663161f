import { DELETED, PK_HASH } from "../formats/engine-columns";
import { columnOperand } from "../formats/hashes";
import { fingerprint, recordOf } from "../formats/quarantine";
import type { Table } from "../model/table";
import { BIGINT, BOOLEAN, STRING, type Column } from "../sql/data-type";
import type { Dialect } from "../sql/dialect";
import { indent, selectList, withSteps } from "../sql/layout";
import type { TableName } from "../sql/table-name";
import type { SourcePlan } from "./readers/reader";
import { faultOf } from "./readers/watermark";
import { breaks, breaksAny } from "./transform/expectations";
import type { OutputPlan } from "./transform/output-plan";

/**
 * Rejected rows, each with a `fingerprint`, a `reason` and a `record`. A run reads rows again, and the fingerprint is
 * what keeps each in the quarantine once. It is stored, so its bytes must not change.
 */

/** Over the step `incremental`. Such a row is known by all of its values, and equal rows by their number. */
export function faultyRowsSql(dialect: Dialect, source: SourcePlan): string {
  const digest = fingerprint(dialect, source.columns);
  const copy = dialect.cast(`row_number() OVER (PARTITION BY ${digest} ORDER BY ${digest})`, BIGINT, STRING, "a count");
  const items = [
    `${digest} || '-' || ${copy} AS fingerprint`,
    `${faultOf(dialect, source)} AS reason`,
    `${record(dialect, source.columns)} AS record`,
  ];
  return `${selectList(items)}\nFROM incremental\nWHERE ${faultOf(dialect, source)} IS NOT NULL`;
}

/** Such a row is known by its entity and its place among that entity's events, whatever the template makes of it. */
export function rejectedRowsSql(
  dialect: Dialect,
  table: Table,
  source: SourcePlan,
  output: OutputPlan,
  batch: string,
): string {
  const place = output.seen.filter(({ name }) => source.identity.some(({ storedAs }) => storedAs === name));
  const event = [{ name: PK_HASH, type: STRING }, ...place];
  const names = table.expectations
    .filter(({ action }) => action === "quarantine")
    .map((each) => `CASE WHEN ${breaks(table, each)} THEN ${dialect.string(each.name)} END`);
  const items = [
    `${fingerprint(dialect, event)} AS fingerprint`,
    `concat_ws(', ', ${names.join(", ")}) AS reason`,
    `${record(dialect, [...output.columns, { name: DELETED, type: BOOLEAN }])} AS record`,
  ];
  return `${selectList(items)}\nFROM ${batch}\nWHERE ${breaksAny(table, "quarantine")}`;
}

/** `count` outputs how many of the rows are new, and `statement` adds those. */
export function quarantineSql(
  dialect: Dialect,
  quarantine: TableName,
  { table, runId }: { table: string; runId: string },
  rows: string,
): { count: string; statement: string } {
  const [into, name] = [dialect.table(quarantine), dialect.string(table)];
  // Naming its partition keeps one table's write from conflicting with another's.
  const known = `q.table_name = ${name} AND q.fingerprint = r.fingerprint`;
  return {
    count: withSteps({ r: rows }, `SELECT count(*) FROM r WHERE NOT EXISTS (SELECT 1 FROM ${into} q WHERE ${known})`),
    statement: [
      `MERGE INTO ${into} AS q`,
      `USING (${indent(rows)}) AS r`,
      `ON ${known}`,
      "WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint)",
      `  VALUES (${name}, ${dialect.string(runId)}, r.reason, r.record, r.fingerprint)`,
    ].join("\n"),
  };
}

function record(dialect: Dialect, columns: readonly Column[]): string {
  return recordOf(
    dialect,
    columns.map((column) => [column.name, columnOperand(dialect, column)]),
  );
}
