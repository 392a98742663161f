import { CurationError } from "../../base/errors";
import { findNamed, hasName, sameName, suggest } from "../../base/names";
import { DELETED, LAKEFLOW_COLUMNS, UNIFIED_AT, isEngineColumn } from "../../formats/engine-columns";
import { sequenceOf, type Table } from "../../model/table";
import type { Column } from "../../sql/data-type";

/** Finding the columns that metadata names. */

export function needColumn<T extends Column>(columns: readonly T[], name: string, problem: string): T {
  const column = findNamed(columns, name);
  if (column) return column;
  const known = columns.map((each) => each.name);
  throw new CurationError(`${problem} ${suggest(name, known)}`);
}

/** The columns that are tracked when the metadata lists none. */
export function isBusinessColumn(table: Table, name: string): boolean {
  const others = [...orderingColumns(table), DELETED, UNIFIED_AT, ...versionNames(table), table.versionColumns.current];
  return !isEngineColumn(table, name) && !hasName(others, name);
}

/** The source columns that order an entity's rows. The engine stores copies of them. */
export function orderingColumns(table: Table): string[] {
  const { watermark, dedupOrder, snapshotColumn } = table;
  return [
    watermark.column,
    ...dedupOrder.map(({ column }) => column),
    ...sequenceOf(table),
    ...(snapshotColumn === undefined ? [] : [snapshotColumn]),
  ];
}

/** The names that the start and end of a source's versions may have. */
export function versionNames({ versionColumns: { start, end } }: Table): string[] {
  return [start, end, LAKEFLOW_COLUMNS.start, LAKEFLOW_COLUMNS.end];
}

/** With no template, metadata names source columns, which "columns" may rename. */
export function outputNameOf({ template, columns }: Table, name: string): string {
  if (template !== undefined || findNamed(columns, name)) return name;
  return columns.find(({ origin }) => origin.reference === undefined && sameName(origin.column, name))?.name ?? name;
}

/** Whether `_diff_hash` is made of output columns. Gaps are filled after the template, so then it has to be. */
export function tracksOutput({ template, resolution }: Table): boolean {
  return template?.hashes === "output" || resolution?.fillNulls === true;
}
