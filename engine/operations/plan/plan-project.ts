import { InterruptedError } from "../../base/errors";
import type { TableReport } from "../../compile/control-tables";
import { ENTITY_CHANGES, differencesOf } from "../../compile/tools/differences";
import { isMasked } from "../../compile/tools/stored-rows";
import { tablesWritten } from "../../compile/schema/stored-tables";
import { allTables, withOnly, type AnyTable } from "../../model/any-table";
import type { Project } from "../../model/project";
import { numbers } from "../../run/results";
import type { RunOptions, RunReport } from "../../run/run-table";
import { showTable, type TableName } from "../../sql/table-name";
import { withShadowTables } from "../../warehouse/shadow-tables";
import type { Cell, Warehouse } from "../../warehouse/warehouse";
import { runProject } from "../run-project";
import { selectTables, withDependants } from "../selection";
import { plannedDefinitions, staleFixtures, type PlannedDefinition } from "./definitions";

export interface PlanOptions extends Omit<RunOptions, "runId"> {
  /** Also the tables that depend on those asked for. */
  readonly downstream?: boolean;
  /** Shows the rows of up to this many entities for each kind of change. Default: none. */
  readonly samples?: number;
}

/** As `curate plan --json` prints it. */
export interface Plan extends RunReport {
  readonly tables: readonly PlannedTable[];
  /** Only those that would change, or whose change is refused. */
  readonly definitions: readonly PlannedDefinition[];
}

export interface PlannedTable extends TableReport {
  readonly entities: Readonly<Record<(typeof ENTITY_CHANGES)[number], number>>;
  readonly samples?: Samples;
}

export interface Samples {
  readonly rows: readonly { change: string; state: "before" | "after"; row: Record<string, Cell> }[];
  /** The record is left out where a column is masked. */
  readonly quarantined: readonly { reason: string; record: string | null }[];
}

const MASKED = "(masked)";

/** What `applyProject` and `runProject` would do. It does both, on copies of the tables, and so changes none. */
export async function planProject(project: Project, connection: Warehouse, options: PlanOptions = {}): Promise<Plan> {
  const { signal, downstream, samples, tables: named, subDomains, pipelines, ...clock } = options;
  const warehouse = signal ? connection.until(signal) : connection;
  const asked = selectTables(project, named, { subDomains, pipelines });
  const selected = downstream ? withDependants(project, asked) : asked;
  const tables = allTables(project).filter(({ name, schedule }) => selected.has(name) && schedule.enabled);
  const fixtures = await staleFixtures(project, warehouse);
  const { controlTable, auditTable, quarantineTable, catalog } = project.settings;
  const copied = [
    controlTable,
    quarantineTable,
    ...tables.flatMap(tablesWritten),
    ...fixtures.flatMap(({ changed }) => changed),
  ];

  return withShadowTables(warehouse, catalog, [...copied, auditTable], async (other, shadowOf) => {
    for (const table of new Map(copied.map((each) => [showTable(each), each])).values()) {
      if (await warehouse.describe(table)) await warehouse.cloneTable(table, shadowOf(table));
    }
    const rehearsed = { ...withOnly(project, tables), fixtures: fixtures.flatMap(({ rehearsal }) => rehearsal ?? []) };
    const report = await runProject(rehearsed, provisioning(other), clock);
    if (signal?.aborted) throw new InterruptedError();

    const outcomes: PlannedTable[] = [];
    for (const outcome of report.tables) {
      const table = tables.find(({ name }) => name === outcome.table_name) as AnyTable;
      const { entities, rows } = await compare(warehouse, table, shadowOf(table.target), outcome, samples);
      const quarantined = samples ? await rejected(other, quarantineTable, table, report.run_id, samples) : [];
      outcomes.push({ ...outcome, entities, ...(samples ? { samples: { rows, quarantined } } : {}) });
    }
    const definitions = await plannedDefinitions(project, warehouse, other, fixtures);
    const isRefused = definitions.some(({ refusals }) => refusals.length > 0);
    return { ...report, status: isRefused ? "FAILED" : report.status, tables: outcomes, definitions };
  });
}

/** The run applies first, wherever it is. A new mask would leave its function behind, and changes no count. */
function provisioning(other: Warehouse): Warehouse {
  return {
    ...other,
    local: true,
    alterTable: (table, changes) =>
      other.alterTable(
        table,
        changes.filter(({ kind }) => kind !== "mask_column"),
      ),
  };
}

async function compare(
  warehouse: Warehouse,
  table: AnyTable,
  shadowOf: TableName,
  { records_inserted: inserted, records_updated: updated }: TableReport,
  samples: number | undefined,
): Promise<Pick<PlannedTable, "entities"> & Pick<Samples, "rows">> {
  const after = inserted + updated > 0 ? await warehouse.describe(shadowOf) : undefined;
  if (!after) return { entities: { added: 0, changed: 0, deleted: 0 }, rows: [] };
  const before = await warehouse.describe(table.target);
  const differences = differencesOf(warehouse.dialect, table, before && { ...before, name: table.target }, {
    ...after,
    name: shadowOf,
  });
  const [added = 0, changed = 0, deleted = 0] = await numbers(warehouse, differences.counts);
  const { rows = [] } = samples ? await warehouse.execute(differences.samples(samples)) : {};
  const shown = (cells: readonly Cell[]): Record<string, Cell> =>
    Object.fromEntries(
      differences.columns.map((column, index) => [
        column.name,
        isMasked(table, column) ? MASKED : (cells[index] ?? null),
      ]),
    );
  return {
    entities: { added, changed, deleted },
    rows: rows.map(([change, state, ...cells]) => ({
      change: change as string,
      state: state as "before" | "after",
      row: shown(cells),
    })),
  };
}

async function rejected(
  other: Warehouse,
  quarantine: TableName,
  table: AnyTable,
  runId: string,
  limit: number,
): Promise<Samples["quarantined"]> {
  const { dialect } = other;
  const stored = (await other.describe(table.target))?.columns ?? [];
  const hasSecrets = [...table.columns, ...stored].some((column) => isMasked(table, column));
  const { rows } = await other.execute(
    `SELECT reason, record FROM ${dialect.table(quarantine)} WHERE table_name = ${dialect.string(table.name)} ` +
      `AND run_id = ${dialect.string(runId)} ORDER BY reason, record LIMIT ${limit}`,
  );
  return (rows as [string, string][]).map(([reason, record]) => ({ reason, record: hasSecrets ? null : record }));
}
