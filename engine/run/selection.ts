import { UsageError } from "../project/errors";
import type { Project, Table } from "../project/model";
import { findNamed, hasName, sameName, suggest } from "../project/names";
import { showTable } from "../project/sql/table-name";

/** By its `table_name`, or else by its target. */
export function findTable({ tables }: Project, name: string, absence: string = "There is no table"): Table {
  const table = findNamed(tables, name) ?? tables.find(({ target }) => sameName(showTable(target), name));
  if (table) return table;
  throw new UsageError(
    `${absence} "${name}". ${suggest(
      name,
      tables.map((known) => known.name),
    )}`,
  );
}

/** The enabled tables that a run is asked for. With neither list, that is all of them. */
export function selectTables(
  project: Project,
  names: readonly string[] = [],
  subDomains: readonly string[] = [],
): Set<string> {
  const named = names.map((name) => findTable(project, name));
  const disabled = named.find(({ schedule }) => !schedule.enabled);
  if (disabled)
    throw new UsageError(`${disabled.name} is disabled. Remove "enabled": false from ${disabled.file} to run it.`);
  const known = [...new Set(project.tables.flatMap(({ schedule }) => schedule.subDomain ?? []))];
  const unknown = subDomains.find((name) => !hasName(known, name));
  if (unknown !== undefined) throw new UsageError(`There is no sub-domain "${unknown}". ${suggest(unknown, known)}`);

  const isWithin = ({ schedule }: Table): boolean =>
    subDomains.length === 0 || hasName(subDomains, schedule.subDomain ?? "");
  const outside = named.find((table) => !isWithin(table));
  if (outside)
    throw new UsageError(
      `${outside.name} is not in ${subDomains.join(" or ")}. Give tables or sub-domains that agree.`,
    );
  return new Set((named.length > 0 ? named : project.tables.filter(isWithin)).map(({ name }) => name));
}

/** Disabled tables too, since they keep their rows. */
export function namedOrAll(project: Project, names: readonly string[]): readonly Table[] {
  return names.length > 0 ? [...new Set(names.map((name) => findTable(project, name)))] : project.tables;
}
