import { BATCH } from "../compile/transform";
import { SCRATCH_PREFIX } from "../project/engine-columns";
import type { Project, Table } from "../project/model";
import type { Result, Warehouse } from "../warehouse/warehouse";
import { readWatermarks } from "./ledger";
import { prepareTable, type Clock, type Prepared, type StepName } from "./prepare-table";

/** What the next run of a table would do. Nothing here writes. */

const STEPS = {
  read: "incremental",
  dedup: BATCH,
  transform: "transformed",
  output: "curated",
} as const satisfies Record<string, StepName>;

export type Step = keyof typeof STEPS;

export interface Inspection {
  readonly project: Project;
  readonly table: Table;
  readonly clock: Clock;
}

/** The query that makes the batch, and the statement that writes it, in the engine's own dialect. */
export async function inspectSql(
  warehouse: Warehouse,
  inspection: Inspection,
): Promise<{ batch: string; merge: string }> {
  const prepared = await prepare(warehouse, inspection);
  return { batch: prepared.batch, merge: prepared.merge("batch").statement };
}

export async function inspectRows(
  warehouse: Warehouse,
  inspection: Inspection,
  step: Step,
  limit: number,
): Promise<Result> {
  const prepared = await prepare(warehouse, inspection);
  const key = inspection.table.key.hashColumns.map((name) => warehouse.dialect.name(name));
  const query = `SELECT * FROM ${STEPS[step]} ORDER BY ${key.join(", ")} LIMIT ${limit}`;
  const { columns, rows } = await warehouse.execute(prepared.through(STEPS[step], query));
  const shown = <T>(cells: readonly T[]): T[] =>
    cells.filter((_, index) => !columns[index]?.startsWith(SCRATCH_PREFIX));
  return { columns: shown(columns), rows: rows.map(shown) };
}

async function prepare(warehouse: Warehouse, { project, table, clock }: Inspection): Promise<Prepared> {
  const watermark = (await readWatermarks(warehouse, project.settings))(table);
  return prepareTable({ ...clock, warehouse, table, watermark }, await warehouse.describe(table.target));
}
