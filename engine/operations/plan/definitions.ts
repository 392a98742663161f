import { findNamed } from "../../base/names";
import { changesToHold, describeChanges } from "../../compile/schema/schema-plan";
import { isReservedName } from "../../formats/engine-columns";
import type { Fixture, Project } from "../../model/project";
import { rehearsalOf } from "../../project/fixture";
import { showTable, type TableName } from "../../sql/table-name";
import type { Warehouse } from "../../warehouse/warehouse";
import { planDefinitions } from "../apply";
import { isLoaded } from "../fixtures";

/** What would become of one table's columns and properties, or of a fixture. */
export interface PlannedDefinition {
  readonly table: string;
  readonly action: "create" | "alter" | "load" | "refuse";
  readonly changes: readonly string[];
  readonly warnings: readonly string[];
  readonly refusals: readonly string[];
}

export interface StaleFixture {
  readonly fixture: Fixture;
  /** Its script, less what writes no table. Absent if that could reach beyond the `changed` tables. */
  readonly rehearsal?: Fixture;
  readonly changed: readonly TableName[];
}

export async function staleFixtures({ fixtures, settings }: Project, warehouse: Warehouse): Promise<StaleFixture[]> {
  const stale: StaleFixture[] = [];
  for (const fixture of fixtures) {
    if (await isLoaded(warehouse, fixture)) continue;
    const { script, tables = [] } = rehearsalOf(fixture.script, settings.catalog) ?? {};
    stale.push({ fixture, changed: tables, rehearsal: script === undefined ? undefined : { ...fixture, script } });
  }
  return stale;
}

/** @param after Where the run has been made, and may have added or widened columns that are not declared. */
export async function plannedDefinitions(
  project: Project,
  before: Warehouse,
  after: Warehouse,
  fixtures: readonly StaleFixture[],
): Promise<PlannedDefinition[]> {
  const definitions: PlannedDefinition[] = [];
  for (const { spec, plan, file } of await planDefinitions(project, before)) {
    const { create, warnings, refusals } = plan;
    const [old, fresh] = spec.identity
      ? await Promise.all([before, after].map((each) => each.describe(spec.name)))
      : [];
    // Of a new table, the engine's own columns are not worth a line.
    const byRun = (fresh ?? (file === undefined ? undefined : create))?.columns.filter(
      ({ name }) => spec.identity && !isReservedName(name) && (create ?? !findNamed(spec.columns, name)),
    );
    const changes = describeChanges([...plan.changes, ...changesToHold(byRun ?? [], old?.columns ?? [])]);
    if (!create && changes.length + refusals.length === 0) continue;
    const action = refusals.length > 0 ? "refuse" : create ? "create" : "alter";
    definitions.push({
      table: showTable(spec.name),
      action,
      changes: refusals.length > 0 ? [] : changes,
      warnings,
      refusals,
    });
  }
  const loads = fixtures.map(({ fixture, rehearsal }): PlannedDefinition => ({
    table: showTable(fixture.tables[0]),
    action: "load",
    changes: [],
    warnings: rehearsal
      ? []
      : [`${fixture.file} cannot be tried on a copy, so the counts are for the rows that it has now.`],
    refusals: [],
  }));
  return [...definitions, ...loads];
}
