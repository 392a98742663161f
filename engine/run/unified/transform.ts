import { SqlError } from "../../base/errors";
import { findNamed } from "../../base/names";
import { minusSeconds, type Timestamp } from "../../base/time";
import { SourceTableNotFoundError, ViewCreationError } from "../../base/unified-errors";
import { batchSql, eventLogRowsSql, type UnifiedLog } from "../../compile/event-log/unified-log";
import { bindFlow, undeclaredSequence, type BoundFlow } from "../../compile/readers/flow-binding";
import {
  arrivedSql,
  mappedSql,
  routedSql,
  unclassifiedColumns,
  unclassifiedSteps,
  type FlowReading,
} from "../../compile/readers/several-sources";
import { changesToHold } from "../../compile/schema/schema-plan";
import { versionColumns } from "../../compile/schema/unified-specs";
import { classifySteps } from "../../compile/transform/mapping/row-status";
import type { Flow, UnifiedTable } from "../../model/unified-table";
import type { Column } from "../../sql/data-type";
import { withSteps } from "../../sql/layout";
import { showTable, type TableName } from "../../sql/table-name";
import type { TableChange } from "../../sql/table-shape";
import type { Warehouse } from "../../warehouse/warehouse";
import type { Clock } from "../silver/reader";
import type { Store } from "../stores";
import { readProgress, type Progress } from "./progress";

export interface Unifying extends Clock {
  readonly warehouse: Warehouse;
  readonly table: UnifiedTable;
}

/** A unified table's SQL for one run. Making it changes no table. */
export interface PreparedFlows extends UnifiedLog {
  readonly progress: Progress;
  readonly flows: readonly PreparedFlow[];
  /** The rows for the memory, which are staged. */
  readonly batch: string;
  /** What the memory and the target need before they can take them. */
  readonly changes: readonly (readonly [TableName, readonly TableChange[]])[];
}

export interface PreparedFlow {
  readonly flow: BoundFlow;
  readonly steps: Readonly<Record<string, string>>;
}

export async function prepareFlows(unifying: Unifying, target: Store, store: Store): Promise<PreparedFlows> {
  const { warehouse, table, now, since } = unifying;
  const { dialect } = warehouse;
  // All sources are checked before any is read.
  const bound: BoundFlow[] = [];
  for (const flow of table.flows) bound.push(bindFlow(table, flow, await sourceColumns(unifying, flow)));
  const undeclared = undeclaredSequence(table, bound, store.columns);
  const progress = await readProgress(warehouse, target, store);
  const columns = [...table.columns, ...undeclared];
  const eventLog = dialect.table(store.name);
  const remembering = { dialect, table, eventLog, columns, now, lastWrite: progress.lastWrite };

  const flows: PreparedFlow[] = [];
  const queries: string[] = [];
  for (const flow of bound) {
    const { watermark, reached } = progress.of(flow);
    const from = lowerBound(flow, watermark, since);
    const reading = { dialect, table, flow, eventLog: progress.lastWrite > 0 ? eventLog : undefined, since, from };
    const mapped = await mappingSteps(warehouse, reading, undeclared);
    const steps = { ...mapped.steps, ...classifySteps({ ...reading, columns: mapped.columns, reached }) };
    flows.push({ flow, steps });
    queries.push(withSteps(steps, eventLogRowsSql(remembering, reading)));
  }
  const dating = findNamed(undeclared, table.sequence[0]);
  return {
    ...remembering,
    progress,
    flows,
    batch: batchSql(remembering, queries, since !== undefined && progress.lastWrite > 0),
    changes: [
      [store.name, changesToHold(undeclared, store.columns)],
      [target.name, changesToHold(dating ? versionColumns(dating.type) : [], target.columns)],
    ],
  };
}

async function sourceColumns({ warehouse, table }: Unifying, { name, source }: Flow): Promise<readonly Column[]> {
  const shape = await warehouse.describe(source);
  if (shape) return shape.columns;
  throw new SourceTableNotFoundError(
    `The source "${name}", ${showTable(source)}, does not exist, so ${table.name} was not changed. ` +
      `Load it, or correct or disable it in ${table.file}.`,
  );
}

function lowerBound({ arrival }: Flow, watermark?: Timestamp, since?: Timestamp): Timestamp | undefined {
  if (!arrival || watermark === undefined) return undefined;
  const usual = minusSeconds(watermark, arrival.lookbackSeconds);
  return since !== undefined && since < usual ? since : usual;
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
