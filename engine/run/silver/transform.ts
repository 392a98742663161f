import { within } from "../../base/errors";
import { mayFillUnstaged } from "../../compile/merge/first-load";
import type { Merge } from "../../compile/merge/merge-statement";
import type { Writes } from "../../compile/merge/writes";
import { closedVersionsSql, extractAbsencesSql } from "../../compile/readers/extracts";
import { compileWrites } from "../../compile/strategies/registry";
import { deduplicated, keysSql } from "../../compile/transform/deduplicate";
import { acceptedRows, evaluatedSql } from "../../compile/transform/expectations";
import { curatedColumns, curatedSql, typedSql } from "../../compile/transform/output";
import { planOutput, type OutputPlan } from "../../compile/transform/output-plan";
import { BATCH, keepsBatchHash, transformSql } from "../../compile/transform/template";
import { indent, withSteps } from "../../sql/layout";
import type { Stores } from "../stores";
import { readSource, type Hold, type Preparing, type SourceRead } from "./reader";

/** A table's SQL for one run. Making it changes no table. */
export interface Prepared extends SourceRead {
  readonly stores: Stores;
  readonly output: OutputPlan;
  /** The chain of steps up to `step`, then `query`, which by default selects its rows. */
  through(step: StepName, query?: string): string;
  /** The whole chain, whose rows are staged. */
  readonly batch: string;
  /** The entities that have gone from the source, if it is one that they can go from. These are staged too. */
  readonly inferredDeletes?: string;
  writes(batch: string, inferredDeletes: string | undefined): Writes;
  /** Its `changes` are the whole chain's rows with their actions. Only where the target can be compared as it is. */
  comparison(): Merge | undefined;
}

export type StepName = "incremental" | typeof BATCH | "transformed" | "typed" | "curated" | "judged";

export async function prepareTable(preparing: Preparing, stores: Stores, hold?: Hold): Promise<Prepared> {
  const { warehouse, now, since } = preparing;
  const read = await readSource(preparing, stores, hold);
  const { dialect, table, plan: source, incremental } = read;
  const batch = deduplicated(dialect, table, source, mayFillUnstaged(read, stores));
  const view = {
    sql: withSteps({ incremental, [BATCH]: batch.sql }, `SELECT * FROM ${BATCH}`),
    columns: batch.columns,
  };
  const transformed = await within(table.template?.file ?? table.file, () =>
    warehouse.prepareSparkSql(transformSql(table, source, now), { [BATCH]: view }),
  );
  const output = planOutput(table, source, transformed.columns, stores);
  const context = { dialect, table, source, plan: output, output: transformed.columns };
  const steps: [StepName, string][] = [
    ["incremental", incremental],
    [BATCH, batch.sql],
    ["transformed", transformed.sql],
    ["typed", typedSql(context)],
    ["curated", curatedSql(context)],
  ];
  const through = (step: StepName, query: string = `SELECT * FROM ${step}`): string =>
    withSteps(Object.fromEntries(steps.slice(0, steps.findIndex(([name]) => name === step) + 1)), query);
  if (table.expectations.length > 0) {
    const curated = { sql: through("curated"), columns: curatedColumns(table, output) };
    const judged = await within(`${table.file}: expectations`, () =>
      warehouse.prepareSparkSql(evaluatedSql(table), { curated }),
    );
    steps.push(["judged", judged.sql]);
  }

  const redo = since !== undefined;
  const stored = { ...read.stored, columns: [...output.columns, ...output.seen, ...read.stored.columns] };
  const inferredDeletes = absencesOf({ ...read, stored });
  const chain = through(steps.at(-1)?.[0] ?? "curated");
  const input = {
    dialect,
    table,
    source,
    output,
    stored,
    now,
    redo,
    touched: read.touched,
    deduplicated: through(BATCH, `SELECT * FROM ${BATCH}${stores.target.hasRows ? "" : " LIMIT 0"}`),
    order: source.order,
    reapply: table.template?.volatile !== true || redo,
    readsAll: read.from === undefined,
    lastWrite: read.lastWrite,
  };
  const isComparable = stores.target.hasRows && output.changes.target.length === 0 && inferredDeletes === undefined;
  return {
    ...read,
    stores,
    output,
    through,
    batch: chain,
    inferredDeletes: inferredDeletes && through(BATCH, `SELECT * FROM (\n${inferredDeletes}\n) absences`),
    writes: (staged, absent) =>
      compileWrites({
        ...input,
        batch: acceptedRows(table, staged),
        keys: absent === undefined ? staged : undefined,
        inferredDeletes: absent,
      }),
    comparison() {
      if (!isComparable) return undefined;
      const keys = keepsBatchHash(table) ? through("incremental", keysSql(dialect, table, source)) : chain;
      return compileWrites({ ...input, batch: `(${indent(chain)})`, keys: `(${indent(keys)})`, keepsAll: true }).target;
    },
  };
}

function absencesOf(read: SourceRead): string | undefined {
  const { delivery } = read.plan;
  if (delivery.kind === "events" || read.table.strategy.kind === "scd2_passthrough") return undefined;
  return delivery.kind === "extracts"
    ? extractAbsencesSql(read, delivery.extract)
    : closedVersionsSql(read, delivery, read.touched);
}
