import { CurationError } from "../../base/errors";
import { findNamed, hasName } from "../../base/names";
import { LAKEFLOW_COLUMNS, SCRATCH_PREFIX, SEEN_PREFIX } from "../../formats/engine-columns";
import type { Table } from "../../model/table";
import { BOOLEAN, TIMESTAMP, isTimestamp, showType, type Column, type DataType } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { timestampValue } from "../../sql/quote";
import { showTable } from "../../sql/table-name";
import { datingColumns, needColumn, outputNameOf } from "../transform/column-roles";

/** Values of a source row that the engine works with, whatever the template selects. */

export interface Binding {
  readonly dialect: Dialect;
  readonly table: Table;
  readonly columns: readonly Column[];
}

/** Its `name` is that in the deduplicated batch. */
export interface SeenColumn extends Column {
  /** Over the source's columns. */
  readonly sql: string;
  /** The column that remembers it, once it is written. */
  readonly storedAs: string;
}

export function seenColumn(dialect: Dialect, { name, type }: Column): SeenColumn {
  return { name, type, sql: dialect.name(name), storedAs: SEEN_PREFIX + name.toLowerCase() };
}

export function seenValue(role: string, type: DataType, sql: string): SeenColumn {
  return { name: SCRATCH_PREFIX + role, type, sql, storedAs: `${SEEN_PREFIX}_${role}` };
}

export function sourceColumn({ table, columns }: Binding, name: string, role: string, remedy: string = ""): Column {
  const problem = `${showTable(table.source)} has no column "${name}", which ${table.file} names as ${role}.`;
  return needColumn(columns, name, problem + remedy);
}

export function holdsTimes(type: DataType): boolean {
  return isTimestamp(type) || type.kind === "date" || type.kind === "string";
}

/** As a TIMESTAMP. `role` starts the sentence, and `remedy` ends it, if the column cannot be one. */
export function instantOf({ dialect, table }: Binding, column: Column, role: string, remedy: string): string {
  const { name, type } = column;
  if (holdsTimes(type)) return dialect.cast(dialect.name(name), type, TIMESTAMP, name);
  throw new CurationError(`${role} ${showTable(table.source)}.${name} is ${showType(type)}. ${remedy}`);
}

/** In the target's time zone, if a column that dates its versions is among the table's timestamp columns. */
export function zoned({ dialect, table }: Binding, instant: string): string {
  const { source, target, columns } = table.timeZones;
  const isListed = datingColumns(table).some(
    (name) => hasName(columns, name) || hasName(columns, outputNameOf(table, name)),
  );
  return isListed ? dialect.convertZone(instant, source, target) : instant;
}

/** The columns by which a source dates versions of its own. */
export interface SourceVersions {
  readonly start: Column;
  readonly end: Column;
  readonly current?: Column;
  /** Whether it deletes an entity by closing its version. */
  readonly isLakeflow: boolean;
}

export function findVersions(table: Table, columns: readonly Column[]): SourceVersions | undefined {
  for (const names of [LAKEFLOW_COLUMNS, table.versionColumns]) {
    const [start, end] = [findNamed(columns, names.start), findNamed(columns, names.end)];
    const isLakeflow = names === LAKEFLOW_COLUMNS;
    const current = isLakeflow ? undefined : findNamed(columns, table.versionColumns.current);
    if (start && end) return { start, end, current, isLakeflow };
  }
  return undefined;
}

// Tools differ in the second, and even the day, by which they mean "never".
const NEVER = "9999-01-01 00:00:00";

/** When a source's version starts and ends. The end is NULL while it is open. */
export function spanOf(
  binding: Binding,
  { start, end, current }: SourceVersions,
): { starts: SeenColumn; ends: SeenColumn } {
  const { dialect, table } = binding;
  const { strategy } = table;
  // A table that dates its own rows only compares these, so a number will do, or text that is no date.
  const copiesDates = strategy.kind === "scd2_passthrough" || table.startsWithPassthrough;
  if (!copiesDates && !isTimestamp(start.type) && start.type.kind !== "date") {
    return {
      starts: seenValue("starts_at", start.type, dialect.name(start.name)),
      ends: seenValue("ends_at", end.type, dialect.name(end.name)),
    };
  }
  const remedy = "Versions in Silver are dated by timestamps. Read a view that casts it to one.";
  const [from, to] = [instantOf(binding, start, "The start", remedy), instantOf(binding, end, "The end", remedy)];
  const never = strategy.kind !== "scd1" && strategy.openEnd < NEVER ? strategy.openEnd : NEVER;
  const flag = current && dialect.cast(dialect.name(current.name), current.type, BOOLEAN, current.name);
  const isClosed = `${to} < ${timestampValue(dialect, never)}${flag ? ` AND NOT coalesce(${flag}, false)` : ""}`;

  return {
    starts: seenValue("starts_at", TIMESTAMP, zoned(binding, from)),
    ends: seenValue("ends_at", TIMESTAMP, `CASE WHEN ${isClosed} THEN ${zoned(binding, to)} END`),
  };
}
