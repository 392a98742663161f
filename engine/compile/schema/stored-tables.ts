import { eventLogOf } from "../../formats/engine-columns";
import { eventLogBeside } from "../../formats/table-names";
import { isUnified, isWrittenByLakeflow, type AnyTable } from "../../model/any-table";
import type { TableSpec } from "../../model/table-spec";
import type { TableName } from "../../sql/table-name";
import { tableSpecs } from "./table-spec";
import { unifiedSpecs } from "./unified-specs";

export function storedSpecs(table: AnyTable): [target: TableSpec, eventLog?: TableSpec] {
  return isUnified(table) ? unifiedSpecs(table) : tableSpecs(table);
}

/** The tables that the engine writes for it, apart from those that all share. */
export function tablesWritten(table: AnyTable): TableName[] {
  if (isWrittenByLakeflow(table)) return [];
  const eventLog = isUnified(table) ? eventLogBeside(table.target) : eventLogOf(table);
  return eventLog ? [table.target, eventLog] : [table.target];
}
