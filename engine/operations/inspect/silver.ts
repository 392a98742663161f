import { BATCH } from "../../compile/transform/template";
import { SCRATCH_PREFIX } from "../../formats/engine-columns";
import type { TableContext } from "../../run/context";
import { readSource } from "../../run/silver/reader";
import { compileTransform, type StepName } from "../../run/silver/transform";
import { describeStores } from "../../run/stores";
import type { InspectStep, Inspector } from "./inspection";

const STEPS = {
  read: "incremental",
  dedup: BATCH,
  transform: "transformed",
  output: "curated",
} as const satisfies Record<InspectStep, StepName>;

export async function silverInspector(context: TableContext): Promise<Inspector> {
  const { warehouse, table } = context;
  const compiled = await compileTransform(context, await readSource(context, await describeStores(warehouse, table)));
  return {
    sql() {
      const { batch, inferredDeletes } = compiled;
      const { eventLog, target } = compiled.merges("batch", inferredDeletes && "absences");
      return { batch, absences: inferredDeletes, memory: eventLog?.statement, merge: target.statement };
    },
    async rows(step, limit) {
      const key = table.key.hashColumns.map((name) => warehouse.dialect.name(name));
      const query = `SELECT * FROM ${STEPS[step]} ORDER BY ${key.join(", ")} LIMIT ${limit}`;
      const { columns, rows } = await warehouse.execute(compiled.through(STEPS[step], query));
      const shown = <T>(cells: readonly T[]): T[] =>
        cells.filter((_, index) => !columns[index]?.startsWith(SCRATCH_PREFIX));
      return { columns: shown(columns), rows: rows.map(shown) };
    },
  };
}
