import { SqlError } from "../../base/errors";
import { findNamed } from "../../base/names";
import { ViewCreationError } from "../../base/unified-errors";
import { batchSql, eventLogRowsSql, type UnifiedLog } from "../../compile/event-log/unified-log";
import type { BoundFlow } from "../../compile/readers/flow-binding";
import {
  arrivedSql,
  mappedSql,
  routedSql,
  unclassifiedColumns,
  unclassifiedSteps,
  type FlowReading,
} from "../../compile/readers/several-sources";
import { changesToHold } from "../../compile/schema/schema-plan";
import { unifiedVersionColumns } from "../../compile/schema/unified-specs";
import { classifySteps } from "../../compile/transform/mapping/row-status";
import type { UnifiedTable } from "../../model/unified-table";
import type { Column } from "../../sql/data-type";
import { withSteps } from "../../sql/layout";
import { showTable, type TableName } from "../../sql/table-name";
import type { TableChange } from "../../sql/table-shape";
import type { Warehouse } from "../../warehouse/warehouse";
import type { TableContext } from "../context";
import type { UnifiedSources } from "./reader";

/** A unified table's SQL for one run. Compiling it changes no table. */
export interface UnifiedPlan extends UnifiedLog, Pick<UnifiedSources, "stores" | "progress"> {
  readonly flows: readonly CompiledFlow[];
  /** The query of the rows for the event log, which are staged. */
  readonly batch: string;
  /** What the event log and the target need before they can take them. */
  readonly changes: readonly (readonly [TableName, readonly TableChange[]])[];
}

export interface CompiledFlow {
  readonly flow: BoundFlow;
  readonly steps: Readonly<Record<string, string>>;
}

export async function compileMappings(
  { warehouse, table, now, since }: TableContext<UnifiedTable>,
  { stores, progress, readings, undeclared }: UnifiedSources,
): Promise<UnifiedPlan> {
  const { dialect } = warehouse;
  const { target, eventLog } = stores;
  const columns = [...table.columns, ...undeclared];
  const log = { dialect, table, eventLog: dialect.table(eventLog.name), columns, now, lastWrite: progress.lastWrite };

  const flows: CompiledFlow[] = [];
  const queries: string[] = [];
  for (const reading of readings) {
    const { flow } = reading;
    const mapped = await mappingSteps(warehouse, reading, undeclared);
    const { reached } = progress.of(flow);
    const steps = { ...mapped.steps, ...classifySteps({ ...reading, columns: mapped.columns, reached }) };
    flows.push({ flow, steps });
    queries.push(withSteps(steps, eventLogRowsSql(log, reading)));
  }
  const dating = findNamed(undeclared, table.sequence[0]);
  return {
    ...log,
    stores,
    progress,
    flows,
    batch: batchSql(log, queries, since !== undefined && progress.lastWrite > 0),
    changes: [
      [eventLog.name, changesToHold(undeclared, eventLog.columns)],
      [target.name, changesToHold(dating ? unifiedVersionColumns(dating.type) : [], target.columns)],
    ],
  };
}

/** The last step is `mapped`, which has the `columns`. */
async function mappingSteps(
  warehouse: Warehouse,
  reading: FlowReading,
  undeclared: readonly Column[],
): Promise<{ steps: Record<string, string>; columns: readonly Column[] }> {
  const { table, flow } = reading;
  const blame =
    (part: string) =>
    (error: unknown): never => {
      if (!(error instanceof SqlError)) throw error;
      const message = `${table.file}: The ${part} of "${flow.name}", ${showTable(flow.source)}: ${error.message}`;
      throw new ViewCreationError(message, flow.viewName, flow.name, error);
    };
  const steps: Record<string, string> = { arrived: arrivedSql(reading) };
  if (flow.filter !== undefined) {
    const arrived = { sql: arrivedSql(reading), columns: flow.columns };
    steps.routed = (await warehouse.prepareSparkSql(routedSql(flow.filter), { arrived }).catch(blame("filter"))).sql;
  }
  Object.assign(steps, unclassifiedSteps(reading, flow.filter === undefined ? "arrived" : "routed"));
  const unjudged = { sql: withSteps(steps, "SELECT * FROM unjudged"), columns: unclassifiedColumns(flow) };
  const { sql, columns } = await warehouse
    .prepareSparkSql(mappedSql(table, flow, undeclared), { unjudged })
    .catch(blame("mapping or delete_condition"));
  return { steps: { ...steps, mapped: sql }, columns };
}
