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
import { indent, withSteps } from "../../sql/layout";
import type { InspectStep, Inspector } from "./inspection";

export async function unifiedInspector(context: TableContext<UnifiedTable>): Promise<Inspector> {
  const { warehouse, table } = context;
  if (table.runtime === "lakeflow") throw new UsageError(writtenByLakeflow(table));
  if (table.flows.length === 0)
    throw new UsageError(`${table.name} has no enabled mapping. Enable one in ${table.file}.`);
  const compiled = await compileMappings(context, await readSources(context, await describeStores(warehouse, table)));
  return {
    sql() {
      const { applied: after, lastWrite } = compiled.progress;
      const { statement } = versionsMerge(compiled, { after, through: lastWrite + 1 });
      return { batch: compiled.batch, memory: appendSql(compiled, "batch"), merge: statement };
    },
    rows: (step, limit) => warehouse.execute(rowsSql(compiled, step, limit)),
  };
}

/** The rows of all sources that are not in the event log yet. Sources differ in their columns, so those are shown as JSON. */
function rowsSql({ dialect, table, columns, flows }: UnifiedPlan, step: InspectStep, limit: number): string {
  const values = columns.map(({ name }) => dialect.name(name));
  const problems = `nullif(concat_ws('; ', ${FAULT}, ${UNCONVERTED}), '') AS _problems`;
  const rows = ({ flow, steps }: CompiledFlow): string => {
    const raw = flow.columns.map((column) => [column.name, columnOperand(dialect, column)] as const);
    const select = {
      read: `${recordOf(dialect, raw)} AS _record FROM unjudged`,
      transform: `${[...values, problems].join(", ")} FROM mapped`,
      dedup: `${[...values, problems].join(", ")}, ${ROW_STATUS} AS _verdict FROM judged`,
      output: `${values.join(", ")} FROM judged WHERE ${ROW_STATUS} = 'accepted'`,
    }[step];
    return `SELECT * FROM (${indent(withSteps(steps, `SELECT ${dialect.string(flow.name)} AS _source, ${select}`))}) flow`;
  };
  const order = step === "read" ? ["_record"] : uniqueNames([...table.keys, ...table.sequence]);
  const all = flows.map(rows).join("\nUNION ALL\n");
  const sorted = ["_source", ...order].map((name) => dialect.name(name)).join(", ");
  return `SELECT * FROM (${indent(all)}) flows ORDER BY ${sorted} LIMIT ${limit}`;
}
