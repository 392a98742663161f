import { BATCH } from "../../compile/transform/template";
import { SCRATCH_PREFIX } from "../../formats/engine-columns";
import { isUnified, type AnyTable } from "../../model/any-table";
import type { Project } from "../../model/project";
import type { Table } from "../../model/table";
import { describeKnown } from "../../run/provision";
import type { Clock } from "../../run/silver/reader";
import { prepareTable, type Prepared, type StepName } from "../../run/silver/transform";
import { describeStores } from "../../run/stores";
import { readWatermarks } from "../../run/watermarks";
import type { Result, Warehouse } from "../../warehouse/warehouse";
import type { InspectStep, InspectedSql } from "./inspection";
import { inspectUnifiedRows, inspectUnifiedSql } from "./unified";

/** What the next run of a table would do. Nothing here writes. */

const STEPS = {
  read: "incremental",
  dedup: BATCH,
  transform: "transformed",
  output: "curated",
} as const satisfies Record<InspectStep, StepName>;

export interface Inspection {
  readonly project: Project;
  readonly table: AnyTable;
  readonly clock: Clock;
}

export async function inspectSql(warehouse: Warehouse, inspection: Inspection): Promise<InspectedSql> {
  const { table, clock } = inspection;
  if (isUnified(table)) return inspectUnifiedSql({ ...clock, warehouse, table });
  const prepared = await prepare(warehouse, inspection, table);
  const { batch, inferredDeletes: absences } = prepared;
  const { eventLog, target } = prepared.writes("batch", absences && "absences");
  return { batch, absences, memory: eventLog?.statement, merge: target.statement };
}

export async function inspectRows(
  warehouse: Warehouse,
  inspection: Inspection,
  step: InspectStep,
  limit: number,
): Promise<Result> {
  const { table, clock } = inspection;
  if (isUnified(table)) return inspectUnifiedRows({ ...clock, warehouse, table }, step, limit);
  const prepared = await prepare(warehouse, inspection, table);
  const key = table.key.hashColumns.map((name) => warehouse.dialect.name(name));
  const query = `SELECT * FROM ${STEPS[step]} ORDER BY ${key.join(", ")} LIMIT ${limit}`;
  const { columns, rows } = await warehouse.execute(prepared.through(STEPS[step], query));
  const shown = <T>(cells: readonly T[]): T[] =>
    cells.filter((_, index) => !columns[index]?.startsWith(SCRATCH_PREFIX));
  return { columns: shown(columns), rows: rows.map(shown) };
}

async function prepare(warehouse: Warehouse, { project, clock }: Inspection, table: Table): Promise<Prepared> {
  const control = await describeKnown(warehouse, project.settings.controlTable);
  const watermark = (await readWatermarks(warehouse, project.settings, control, clock.now))(table);
  return prepareTable({ ...clock, warehouse, table, watermark }, await describeStores(warehouse, table));
}
