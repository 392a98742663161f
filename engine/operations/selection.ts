import { UsageError } from "../base/errors";
import { findNamed, sameName, suggest } from "../base/names";
import { allTables, isWrittenByLakeflow, type AnyTable } from "../model/any-table";
import type { Project } from "../model/project";
import { tablesWithin, type TableFilter } from "../model/table-filter";
import { writtenByLakeflow } from "../run/unified/lakeflow-outcome";
import { showTable } from "../sql/table-name";

/** By its name in the metadata, or else by its target. */
export function findTable(project: Project, name: string, absence: string = "There is no table"): AnyTable {
  const tables = allTables(project);
  const table = findNamed(tables, name) ?? tables.find(({ target }) => sameName(showTable(target), name));
  if (table) return table;
  const known = tables.map((each) => each.name);
  throw new UsageError(`${absence} "${name}". ${suggest(name, known)}`);
}

/** The tables that a run is asked for. With no names and no filter, that is all that the engine writes. */
export function selectTables(project: Project, names: readonly string[] = [], limits: TableFilter = {}): Set<string> {
  const named = names.map((name) => findTable(project, name));
  const disabled = named.find(({ schedule }) => !schedule.enabled);
  if (disabled)
    throw new UsageError(`${disabled.name} is disabled. Remove "enabled": false from ${disabled.file} to run it.`);
  const within = tablesWithin(project, limits);
  const { subDomains = [], pipelines = [] } = limits;
  const outside = named.find((table) => !within.includes(table));
  if (outside) {
    const parts = [...subDomains, ...pipelines].join(" or ");
    throw new UsageError(`${outside.name} is not in ${parts}. Give tables, sub-domains and pipelines that agree.`);
  }
  const asked = named.length > 0 ? named : within;
  const foreign = project.unified.find((table) => isWrittenByLakeflow(table) && asked.includes(table));
  if (foreign && named.length + pipelines.length > 0) throw new UsageError(writtenByLakeflow(foreign));
  return new Set(asked.filter((table) => !isWrittenByLakeflow(table)).map(({ name }) => name));
}

/** Disabled tables too, since they keep their rows. */
export function namedOrAll(project: Project, names: readonly string[]): readonly AnyTable[] {
  if (names.length > 0) return [...new Set(names.map((name) => findTable(project, name)))];
  // Lakeflow may never have made a disabled one.
  return allTables(project).filter((table) => table.schedule.enabled || !isWrittenByLakeflow(table));
}

/** These tables, and all that the engine runs which depend on them, however indirectly. */
export function withDependants(project: Project, names: ReadonlySet<string>): Set<string> {
  const found = new Set(names);
  for (const { table, needs } of project.order) {
    if (needs.some((name) => found.has(name)) && !isWrittenByLakeflow(findTable(project, table))) found.add(table);
  }
  return found;
}
