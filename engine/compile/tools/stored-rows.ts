import { findNamed, hasName, sameName } from "../../base/names";
import { DELETED, LAKEFLOW_COLUMNS, SOURCE_SYSTEM, UNIFIED_AT, isReservedName } from "../../formats/engine-columns";
import { isUnified, type AnyTable } from "../../model/any-table";
import type { Column } from "../../sql/data-type";
import type { Quoting } from "../../sql/quote";

/** A stored table as its readers see it, whichever way it is kept. */
export interface Layout {
  /** What tells one entity from another: the business key, and any source system. */
  readonly key: readonly string[];
  readonly businessKey: readonly string[];
  /** Absent from SCD1. Without a `current` column, the open version has no end. */
  readonly versions?: { readonly start: string; readonly end: string; readonly current?: string };
}

export function layoutOf(table: AnyTable): Layout {
  if (isUnified(table)) {
    const businessKey = table.keys.filter((name) => !sameName(name, SOURCE_SYSTEM));
    return {
      key: table.keys,
      businessKey: businessKey.length > 0 ? businessKey : table.keys,
      versions: LAKEFLOW_COLUMNS,
    };
  }
  const versions = table.strategy.kind === "scd1" ? undefined : table.versionColumns;
  return { key: table.key.hashColumns, businessKey: table.key.businessColumns, versions };
}

export function isCurrentSql(quoting: Quoting, { versions }: Layout): string {
  if (!versions) return "true";
  return versions.current === undefined ? `${quoting.name(versions.end)} IS NULL` : quoting.name(versions.current);
}

export function isLiveSql(quoting: Quoting, layout: Layout, columns: readonly Column[]): string {
  const isDeleted = findNamed(columns, DELETED)?.type.kind === "boolean" ? ` AND NOT coalesce(${DELETED}, false)` : "";
  return isCurrentSql(quoting, layout) + isDeleted;
}

/** Those of the stored columns that are neither the key, a version's dates, nor the engine's own notes. */
export function valueColumnsOf<T extends Column>(table: AnyTable, stored: readonly T[]): T[] {
  const { key, versions } = layoutOf(table);
  const stamp = isUnified(table) ? UNIFIED_AT : table.watermarkStamp;
  const others = [...key, stamp, versions?.start, versions?.end, versions?.current].filter(
    (name) => name !== undefined,
  );
  return stored.filter(({ name }) => !isReservedName(name) && !hasName(others, name));
}

/** Whether the metadata masks this column, or the stored table does. */
export function isMasked(table: AnyTable, column: { readonly name: string; readonly mask?: string }): boolean {
  return (
    column.mask !== undefined ||
    findNamed<{ name: string; masked?: boolean }>(table.columns, column.name)?.masked === true
  );
}
