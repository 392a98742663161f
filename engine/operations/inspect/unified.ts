import { UsageError } from "../../base/errors";
import { uniqueNames } from "../../base/names";
import { appendSql } from "../../compile/event-log/unified-log";
import { versionsMerge } from "../../compile/merge/unified-versions";
import { FAULT, UNCONVERTED } from "../../compile/transform/mapping/map-flow";
import { ROW_STATUS } from "../../compile/transform/mapping/row-status";
import { columnOperand } from "../../formats/hashes";
import { recordOf } from "../../formats/quarantine";
import type { UnifiedTable } from "../../model/unified-table";
import type { TableContext } from "../../run/context";
import { describeStores } from "../../run/stores";
import { writtenByLakeflow } from "../../run/unified/lakeflow-outcome";
import { readSources } from "../../run/unified/reader";
import { compileMappings, type CompiledFlow, type UnifiedPlan } from "../../run/unified/transform";
import { indent } from "../../sql/layout";
import { selectAll, withSteps } from "../../sql/steps";
import { STAGED_BATCH, type InspectStep, type Inspector } from "./inspection";

export async function unifiedInspector(context: TableContext<UnifiedTable>): Promise<Inspector> {
  const { warehouse, table } = context;
  if (table.runtime === "lakeflow") throw new UsageError(writtenByLakeflow(table));
  if (table.flows.length === 0)
    throw new UsageError(`${table.name} has no enabled mapping. Enable one in ${table.file}.`);
  const compiled = await compileMappings(context, await readSources(context, await describeStores(warehouse, table)));
  return {
    sql() {
      const { applied: after, lastWrite } = compiled.progress;
      const { over, changes } = versionsMerge(compiled, { after, through: lastWrite + 1 });
      return { batch: selectAll(compiled.batch), memory: appendSql(compiled, STAGED_BATCH), merge: over(changes) };
    },
    rows: (step, limit) => warehouse.execute(rowsSql(compiled, step, limit)),
  };
}

/**
 * The rows of all sources that are not in the event log yet. Sources differ in their columns, so those are shown as
 * JSON.
 */
function rowsSql({ dialect, table, columns, flows }: UnifiedPlan, step: InspectStep, limit: number): string {
  const values = columns.map(({ name }) => dialect.name(name));
  const problems = `nullif(concat_ws('; ', ${FAULT}, ${UNCONVERTED}), '') AS _problems`;
  const rows = ({ flow, steps }: CompiledFlow): string => {
    const raw = flow.columns.map((column) => [column.name, columnOperand(dialect, column)] as const);
    const select = {
      read: `${recordOf(dialect, raw)} AS _record FROM ${steps.unlogged.name}`,
      transform: `${[...values, problems].join(", ")} FROM ${steps.mapped.name}`,
      dedup: `${[...values, problems].join(", ")}, ${ROW_STATUS} AS _verdict FROM ${steps.classified.name}`,
      output: `${values.join(", ")} FROM ${steps.classified.name} WHERE ${ROW_STATUS} = 'accepted'`,
    }[step];
    return `SELECT ${dialect.string(flow.name)} AS _source, ${select}`;
  };
  const order = step === "read" ? ["_record"] : uniqueNames([...table.keys, ...table.sequence]);
  const all = flows.map(rows).join("\nUNION ALL\n");
  const sorted = ["_source", ...order].map((name) => dialect.name(name)).join(", ");
  const inputs = flows.map(({ steps }) => steps.classified);
  return withSteps(inputs, `SELECT * FROM (${indent(all)}) flows ORDER BY ${sorted} LIMIT ${limit}`);
}
