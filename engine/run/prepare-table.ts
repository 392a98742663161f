import { deduplicated, incrementalSql, type LowerBound } from "../compile/batch";
import { acceptedRows, judgedSql } from "../compile/expectations";
import { compileMerge } from "../compile/merge/index";
import type { Merge } from "../compile/merge/merge-input";
import { curatedColumns, curatedSql, typedSql } from "../compile/output";
import { planOutput, type OutputPlan } from "../compile/output-plan";
import { planSource, type SourcePlan } from "../compile/source-plan";
import { silverSpec } from "../compile/table-spec";
import { BATCH, transformSql } from "../compile/transform";
import { CurationError, within } from "../project/errors";
import type { Table } from "../project/model";
import { withSteps } from "../project/sql/layout";
import { showTable } from "../project/sql/table-name";
import type { TableShape } from "../project/sql/table-shape";
import { minusSeconds, type Timestamp } from "../project/time";
import type { Warehouse } from "../warehouse/warehouse";
import type { Watermark } from "./ledger";
import { hasRows } from "./provision";

export interface Clock {
  readonly now: Timestamp;
  /** Read again from here, if that is earlier than the watermark allows. */
  readonly since?: Timestamp;
}

/** A table's SQL for one run. Making it changes no table. */
export interface Prepared {
  readonly source: SourcePlan;
  readonly output: OutputPlan;
  /** As it is now, or as it would be provisioned. */
  readonly target: TableShape;
  readonly targetHasRows: boolean;
  /** The chain of steps up to `step`, then `query`, which by default selects its rows. */
  through(step: StepName, query?: string): string;
  /** The whole chain, whose rows are staged. */
  readonly batch: string;
  merge(batch: string): Merge;
}

export type StepName = "incremental" | typeof BATCH | "transformed" | "typed" | "curated" | "judged";

export interface Preparing extends Clock {
  readonly warehouse: Warehouse;
  readonly table: Table;
  readonly watermark: Watermark;
}

/**
 * @param existing The target, if there is one.
 * @param hold Makes a query give the same rows each time. It is called only for a source that cannot be pinned.
 */
export async function prepareTable(
  { warehouse, table, watermark, ...clock }: Preparing,
  existing: TableShape | undefined,
  hold: (query: string) => Promise<string> = (query) => Promise.resolve(query),
): Promise<Prepared> {
  const { dialect } = warehouse;
  const sourceShape = await warehouse.describe(table.source);
  if (!sourceShape) {
    throw new CurationError(
      `The source ${showTable(table.source)} does not exist. Load it, or correct its name in ${table.file}.`,
    );
  }
  const source = planSource(table, sourceShape.columns);
  const targetHasRows = existing !== undefined && (await hasRows(warehouse, table.target));
  const from = targetHasRows ? lowerBound(table, watermark, clock.since) : undefined;

  const pinned = await warehouse.pin(table.source);
  const read = incrementalSql(dialect, source, pinned ?? dialect.table(table.source), from);
  const incremental = pinned === undefined ? await hold(read) : read;
  const batch = deduplicated(dialect, table, source);
  const view = { sql: withSteps({ incremental }, batch.sql), columns: batch.columns };
  const transformed = await within(table.template?.file ?? table.file, () =>
    warehouse.prepareSparkSql(transformSql(table, source, clock.now), { [BATCH]: view }),
  );
  const target = existing ?? silverSpec(table);
  const output = planOutput(table, source, transformed.columns, target.columns);
  const steps: [StepName, string][] = [
    ["incremental", incremental],
    [BATCH, batch.sql],
    ["transformed", transformed.sql],
    ["typed", typedSql(dialect, table, output, transformed.columns)],
    ["curated", curatedSql(dialect, table, source, output, transformed.columns)],
  ];
  const through = (step: StepName, query: string = `SELECT * FROM ${step}`): string =>
    withSteps(Object.fromEntries(steps.slice(0, steps.findIndex(([name]) => name === step) + 1)), query);
  if (table.expectations.length > 0) {
    const curated = { sql: through("curated"), columns: curatedColumns(table, output) };
    const judged = await within(`${table.file}: expectations`, () =>
      warehouse.prepareSparkSql(judgedSql(table), { curated }),
    );
    steps.push(["judged", judged.sql]);
  }
  const reapply = table.template?.volatile !== true || clock.since !== undefined;
  return {
    source,
    output,
    target,
    targetHasRows,
    through,
    batch: through(steps.at(-1)?.[0] ?? "curated"),
    merge: (staged) =>
      compileMerge({ dialect, table, source, output, batch: acceptedRows(table, staged), now: clock.now, reapply }),
  };
}

// `since` can only widen the read. Starting later would skip rows, and then move the watermark past them.
function lowerBound(table: Table, { value, holds }: Watermark, since: Timestamp | undefined): LowerBound | undefined {
  if (value === null || !holds) return undefined;
  const usual = minusSeconds(value, table.watermark.lookbackSeconds);
  return since !== undefined && since <= usual
    ? { instant: since, inclusive: true }
    : { instant: usual, inclusive: false };
}
