import type { TableName } from "../sql/table-name";
import type { Project } from "./project";
import type { Table } from "./table";
import type { UnifiedTable } from "./unified-table";

/** What Silver tables and unified ones have in common: each has a turn in a run, and reads and writes tables. */

export type AnyTable = Table | UnifiedTable;

export function isUnified(table: AnyTable): table is UnifiedTable {
  return "flows" in table;
}

/** Whether a Lakeflow pipeline makes and fills it, and not the engine. */
export function isWrittenByLakeflow(table: AnyTable): boolean {
  return isUnified(table) && table.runtime === "lakeflow";
}

export function allTables({ unified, tables }: Pick<Project, "unified" | "tables">): AnyTable[] {
  return [...unified, ...tables];
}

/** Its sources and references, and whatever its SQL names. Some may come twice. */
export function tablesRead(table: AnyTable): TableName[] {
  if (isUnified(table)) return table.flows.map(({ source }) => source);
  const { source, sourceMemory, references, template, expectations } = table;
  return [
    source,
    ...(sourceMemory ? [sourceMemory.table] : []),
    ...references.flatMap((reference) => [reference.table, ...reference.reads]),
    ...(template?.tables ?? []),
    ...expectations.flatMap(({ reads }) => reads),
  ];
}

/** The project with no other tables. Its order stays, so a run takes them as it would in the whole. */
export function withOnly(project: Project, tables: readonly AnyTable[]): Project {
  return {
    ...project,
    unified: tables.filter(isUnified),
    tables: tables.filter((table): table is Table => !isUnified(table)),
  };
}
