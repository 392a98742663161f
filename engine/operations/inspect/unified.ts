import { UsageError } from "../../base/errors";
import { uniqueNames } from "../../base/names";
import { appendSql } from "../../compile/event-log/unified-log";
import { versionsMerge } from "../../compile/merge/unified-versions";
import { FAULT, UNCONVERTED } from "../../compile/transform/mapping/map-flow";
import { ROW_STATUS } from "../../compile/transform/mapping/row-status";
import { columnOperand } from "../../formats/hashes";
import { recordOf } from "../../formats/quarantine";
import { describeStores } from "../../run/stores";
import { writtenByLakeflow } from "../../run/unified/lakeflow-outcome";
import { prepareFlows, type PreparedFlow, type PreparedFlows, type Unifying } from "../../run/unified/transform";
import { indent, withSteps } from "../../sql/layout";
import type { Result } from "../../warehouse/warehouse";
import type { InspectStep, InspectedSql } from "./inspection";

/** What the next run of a unified table would do. Nothing here writes. */

export async function inspectUnifiedSql(unifying: Unifying): Promise<InspectedSql> {
  const prepared = await prepare(unifying);
  const { applied: after, lastWrite } = prepared.progress;
  const { changes, over } = versionsMerge(prepared, { after, through: lastWrite + 1 });
  return { batch: prepared.batch, memory: appendSql(prepared, "batch"), merge: over(changes) };
}

/** The rows of all sources that have no verdict yet. Sources differ in their columns, so those are shown as JSON. */
export async function inspectUnifiedRows(unifying: Unifying, step: InspectStep, limit: number): Promise<Result> {
  const prepared = await prepare(unifying);
  const { dialect, table, columns } = prepared;
  const values = columns.map(({ name }) => dialect.name(name));
  const problems = `nullif(concat_ws('; ', ${FAULT}, ${UNCONVERTED}), '') AS _problems`;
  const rows = ({ flow, steps }: PreparedFlow): string => {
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
  const all = prepared.flows.map(rows).join("\nUNION ALL\n");
  const sorted = ["_source", ...order].map((name) => dialect.name(name)).join(", ");
  return unifying.warehouse.execute(`SELECT * FROM (${indent(all)}) flows ORDER BY ${sorted} LIMIT ${limit}`);
}

async function prepare(unifying: Unifying): Promise<PreparedFlows> {
  const { warehouse, table } = unifying;
  if (table.runtime === "lakeflow") throw new UsageError(writtenByLakeflow(table));
  if (table.flows.length === 0)
    throw new UsageError(`${table.name} has no enabled mapping. Enable one in ${table.file}.`);
  const { target, eventLog } = await describeStores(warehouse, table);
  return prepareFlows(unifying, target, eventLog);
}
