import { SCRATCH_PREFIX } from "../../formats/engine-columns";
import type { TableContext } from "../../run/context";
import { readSource } from "../../run/silver/reader";
import { compileTransform } from "../../run/silver/transform";
import { describeStores } from "../../run/stores";
import { selectAll, withSteps } from "../../sql/steps";
import { STAGED_BATCH, type Inspector } from "./inspection";

export async function silverInspector(context: TableContext): Promise<Inspector> {
  const { warehouse, table } = context;
  const compiled = await compileTransform(context, await readSource(context, await describeStores(warehouse, table)));
  return {
    sql() {
      const { batch, inferredDeletes } = compiled;
      const { eventLog, target } = compiled.merges(STAGED_BATCH, inferredDeletes && { name: "staged_deletes" });
      return {
        batch: selectAll(batch),
        absences: inferredDeletes && selectAll(inferredDeletes),
        memory: eventLog?.over(eventLog.changes),
        merge: target.over(target.changes),
      };
    },
    async rows(name, limit) {
      const { deduplicated, transformed, curated } = compiled.steps;
      const from = { read: compiled.incremental, dedup: deduplicated, transform: transformed, output: curated }[name];
      const key = table.key.hashColumns.map((column) => warehouse.dialect.name(column));
      const query = withSteps([from], `SELECT * FROM ${from.name} ORDER BY ${key.join(", ")} LIMIT ${limit}`);
      const { columns, rows } = await warehouse.execute(query);
      const shown = <T>(cells: readonly T[]): T[] =>
        cells.filter((_, index) => !columns[index]?.startsWith(SCRATCH_PREFIX));
      return { columns: shown(columns), rows: rows.map(shown) };
    },
  };
}
