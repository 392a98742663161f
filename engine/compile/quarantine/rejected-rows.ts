import type { Timestamp } from "../../base/time";
import { DELETED, PK_HASH } from "../../formats/engine-columns";
import { columnOperand } from "../../formats/hashes";
import { FAULTS, fingerprint, recordOf } from "../../formats/quarantine";
import type { Table } from "../../model/table";
import { where } from "../../sql/conditions";
import { BIGINT, BOOLEAN, STRING, type Column } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { clauses, indent, selectList } from "../../sql/layout";
import { timestampValue } from "../../sql/quote";
import { selectAll, selectNamed, step, type NamedQuery, type Relation } from "../../sql/steps";
import type { TableName } from "../../sql/table-name";
import type { Reading, SourcePlan } from "../readers/reader";
import { faultOf } from "../readers/watermark";
import { sourceKeyHash } from "../transform/deduplicate";
import { breaks, breaksAny, expectationsThat } from "../transform/expectations";
import type { OutputPlan } from "../transform/output-plan";

/**
 * Rejected rows, each with a `fingerprint`, a `reason`, a `record` and a `_pk_hash`. A run reads rows again, and the fingerprint is
 * what keeps each in the quarantine once. It is stored, so its bytes must not change.
 */

/** A source row that cannot be placed is identified by all of its values, and equal rows by their number. */
export function faultyRows(dialect: Dialect, table: Table, source: SourcePlan, incremental: Relation): Relation {
  const digest = fingerprint(dialect, source.columns);
  const copy = dialect.cast(`row_number() OVER (PARTITION BY ${digest} ORDER BY ${digest})`, BIGINT, STRING, "a count");
  const items = [
    `${digest} || '-' || ${copy} AS fingerprint`,
    `${faultOf(dialect, source)} AS reason`,
    `${record(dialect, source.columns)} AS record`,
    `CASE WHEN ${faultOf(dialect, source)} <> '${FAULTS.key}' THEN ${sourceKeyHash(dialect, table, source)} END AS ${PK_HASH}`,
  ];
  const isFaulty = `${faultOf(dialect, source)} IS NOT NULL`;
  const purpose = "The source rows that cannot be placed";
  return step("faulty_rows", purpose, [incremental], selectList(items), `FROM ${incremental.name}`, where(isFaulty));
}

/**
 * A rejected row is identified by its entity and its place among that entity's events, whatever the template makes of
 * it. This is over a row of the batch.
 */
export function eventFingerprint(dialect: Dialect, source: SourcePlan, output: OutputPlan): string {
  const place = output.seen.filter(({ name }) => source.identity.some(({ storedAs }) => storedAs === name));
  return fingerprint(dialect, [{ name: PK_HASH, type: STRING }, ...place]);
}

/** The same, over a source row. */
export function sourceFingerprint({ dialect, table, plan }: Omit<Reading, "from">): string {
  const place = plan.seenColumns
    .filter((seen) => plan.identity.some(({ storedAs }) => storedAs === seen.storedAs))
    .map(({ storedAs, type, sql }) => ({ name: storedAs, type, sql }));
  return fingerprint(dialect, [{ name: PK_HASH, type: STRING, sql: sourceKeyHash(dialect, table, plan) }, ...place]);
}

export function violatingRows(
  dialect: Dialect,
  table: Table,
  source: SourcePlan,
  output: OutputPlan,
  batch: Relation,
): Relation {
  const names = expectationsThat("quarantine", table).map(
    (each) => `CASE WHEN ${breaks(table, each)} THEN ${dialect.string(each.name)} END`,
  );
  const items = [
    `${eventFingerprint(dialect, source, output)} AS fingerprint`,
    `concat_ws(', ', ${names.join(", ")}) AS reason`,
    `${record(dialect, [...output.columns, { name: DELETED, type: BOOLEAN }])} AS record`,
    PK_HASH,
  ];
  const purpose = "The output rows that an expectation rejects";
  return step(
    "violating_rows",
    purpose,
    [batch],
    selectList(items),
    `FROM ${batch.name}`,
    where(breaksAny(table, "quarantine")),
  );
}

/** `count` outputs how many of the rows are new, and `statement` adds those. */
export function quarantineSql(
  dialect: Dialect,
  quarantine: TableName,
  { table, runId, now }: { table: string; runId: string; now: Timestamp },
  rows: Relation,
): { count: NamedQuery<"new_rows">; statement: string } {
  const [into, name] = [dialect.table(quarantine), dialect.string(table)];
  // Naming its partition keeps one table's write from conflicting with another's.
  const isKnown = (row: string): string => `q.table_name = ${name} AND q.fingerprint = ${row}.fingerprint`;
  return {
    count: selectNamed(
      { new_rows: "count(*)" },
      rows,
      `WHERE NOT EXISTS (SELECT 1 FROM ${into} q WHERE ${isKnown(rows.name)})`,
    ),
    statement: clauses(
      `MERGE INTO ${into} AS q`,
      `USING (${indent(selectAll(rows))}) AS r`,
      `ON ${isKnown("r")}`,
      `WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint, ${PK_HASH}, quarantined_at)`,
      `  VALUES (${name}, ${dialect.string(runId)}, r.reason, r.record, r.fingerprint, r.${PK_HASH}, ${timestampValue(dialect, now)})`,
    ),
  };
}

function record(dialect: Dialect, columns: readonly Column[]): string {
  return recordOf(
    dialect,
    columns.map((column) => [column.name, columnOperand(dialect, column)]),
  );
}
