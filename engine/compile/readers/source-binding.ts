import { CurationError } from "../../base/errors";
import { findNamed, hasName, sameName } from "../../base/names";
import { LAKEFLOW_COLUMNS, SCRATCH_PREFIX, SEEN_PREFIX } from "../../formats/engine-columns";
import { openEndOf, type Table } from "../../model/table";
import { BOOLEAN, STRING, TIMESTAMP, isTimestamp, showType, type Column, type DataType } from "../../sql/data-type";
import type { Dialect } from "../../sql/dialect";
import { timestampValue } from "../../sql/quote";
import { showTable } from "../../sql/table-name";
import { needColumn, outputNameOf } from "../transform/column-roles";

/** Values of a source row that the engine works with, whatever the template selects. */

export interface Binding {
  readonly dialect: Dialect;
  readonly table: Table;
  /** The source's. */
  readonly columns: readonly Column[];
  /** `instant` is its value as a TIMESTAMP. */
  readonly watermark: Column & { readonly instant: string };
  /** Whether the target's versions take their dates from the source's versions. */
  readonly copiesDates: boolean;
  /** The names of the source columns that may date the target's versions. */
  readonly datingColumns: readonly string[];
}

type Source = Pick<Binding, "dialect" | "table" | "columns">;

/** A value of a source row that is stored beside its output, in a `_seen_` column. `name` is its name in the batch. */
export interface SeenColumn extends Column {
  /** Over the source's columns. */
  readonly sql: string;
  /** The column that stores it. */
  readonly storedAs: string;
}

export function seenColumn(dialect: Dialect, { name, type }: Column): SeenColumn {
  return { name, type, sql: dialect.name(name), storedAs: SEEN_PREFIX + name.toLowerCase() };
}

export function seenValue(role: string, type: DataType, sql: string): SeenColumn {
  return { name: SCRATCH_PREFIX + role, type, sql, storedAs: `${SEEN_PREFIX}_${role}` };
}

/** True of a delete that was inferred from an entity's absence from an extract. */
export const INFERRED = seenValue("inferred", BOOLEAN, "false");

/** The first of each stored name. */
export function distinctSeen<T extends SeenColumn>(all: readonly T[]): T[] {
  return all.filter((each, at) => all.findIndex(({ storedAs }) => sameName(storedAs, each.storedAs)) === at);
}

export function sourceColumn({ table, columns }: Source, name: string, role: string, remedy: string = ""): Column {
  const problem = `${showTable(table.source)} has no column "${name}", which ${table.file} names as ${role}.`;
  return needColumn(columns, name, problem + remedy);
}

export function holdsTimes(type: DataType): boolean {
  return isTimestamp(type) || type.kind === "date" || type.kind === "string";
}

/** As a TIMESTAMP. `role` starts the sentence, and `remedy` ends it, if the column cannot be one. */
export function instantOf({ dialect, table }: Source, column: Column, role: string, remedy: string): string {
  const { name, type } = column;
  if (holdsTimes(type)) return dialect.cast(dialect.name(name), type, TIMESTAMP, name);
  throw new CurationError(`${role} ${showTable(table.source)}.${name} is ${showType(type)}. ${remedy}`);
}

/** In the target's time zone, if a column that dates its versions is among the table's timestamp columns. */
export function zoned({ dialect, table, datingColumns }: Binding, instant: string): string {
  const { source, target, columns } = table.timeZones;
  const isListed = datingColumns.some((name) => hasName(columns, name) || hasName(columns, outputNameOf(table, name)));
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

// Tools differ in the exact date that marks an open version, so any date in the year 9999 counts.
const NEVER = "9999-01-01 00:00:00";

/** When a source's version starts and ends. The end is NULL while it is open. */
export function spanOf(
  binding: Binding,
  { start, end, current }: SourceVersions,
): { starts: SeenColumn; ends: SeenColumn } {
  const { dialect, table, copiesDates } = binding;
  // A table that dates its own rows only compares these, so a number will do, or text that is no date.
  if (!copiesDates && !isTimestamp(start.type) && start.type.kind !== "date") {
    return {
      starts: seenValue("starts_at", start.type, dialect.name(start.name)),
      ends: seenValue("ends_at", end.type, dialect.name(end.name)),
    };
  }
  const remedy = "Versions in Silver are dated by timestamps. Read a view that casts it to one.";
  const [from, to] = [instantOf(binding, start, "The start", remedy), instantOf(binding, end, "The end", remedy)];
  const openEnd = openEndOf(table) ?? NEVER;
  const never = openEnd < NEVER ? openEnd : NEVER;
  const flag = current && dialect.cast(dialect.name(current.name), current.type, BOOLEAN, current.name);
  const isClosed = `${to} < ${timestampValue(dialect, never)}${flag ? ` AND NOT coalesce(${flag}, false)` : ""}`;

  return {
    starts: seenValue("starts_at", TIMESTAMP, zoned(binding, from)),
    ends: seenValue("ends_at", TIMESTAMP, `CASE WHEN ${isClosed} THEN ${zoned(binding, to)} END`),
  };
}

export function isKeyless(dialect: Dialect, businessKey: readonly Column[]): string {
  const blank = ({ name, type }: Column): string =>
    type.kind === "string"
      ? `coalesce(${dialect.trimSpaces(dialect.name(name))}, '') = ''`
      : `${dialect.name(name)} IS NULL`;
  return businessKey.map(blank).join(" AND ");
}

export function systemText(dialect: Dialect, { name, type }: Column): string {
  return `coalesce(${dialect.trimSpaces(dialect.cast(dialect.name(name), type, STRING, name))}, '')`;
}
