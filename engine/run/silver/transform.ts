import { within } from "../../base/errors";
import { needsNoStaging } from "../../compile/merge/first-load";
import type { Merge } from "../../compile/merge/merge-statement";
import type { Merges } from "../../compile/merge/writes";
import { deduplicated, keysSql } from "../../compile/transform/deduplicate";
import { acceptedRows, evaluatedSql } from "../../compile/transform/expectations";
import { curatedColumns, curatedSql, typedSql } from "../../compile/transform/output";
import { planOutput, type OutputPlan } from "../../compile/transform/output-plan";
import { BATCH, keepsBatchHash, transformSql } from "../../compile/transform/template";
import { indent, withSteps } from "../../sql/layout";
import type { TableContext } from "../context";
import { canLoadDirectly } from "../writers/optimistic";
import type { SilverSource } from "./reader";

/** A Silver table's SQL for one run. Compiling it changes no table. */
export interface SilverPlan extends SilverSource {
  readonly output: OutputPlan;
  /** Whether the batch is compiled so that one statement can check it and insert it. */
  readonly mayLoadDirectly: boolean;
  /** The chain of steps up to `step`, then `query`, which by default selects its rows. */
  through(step: StepName, query?: string): string;
  /** The whole chain, whose rows are staged. */
  readonly batch: string;
  /** The entities that have gone from the source, if it is one that they can go from. These are staged too. */
  readonly inferredDeletes?: string;
  merges(batch: string, inferredDeletes: string | undefined): Merges;
  /** Its `changes` are the whole chain's rows with their actions. Only where the target can be compared as it is. */
  comparison(): Merge | undefined;
}

export type StepName = "incremental" | typeof BATCH | "transformed" | "typed" | "curated" | "judged";

export async function compileTransform(
  { warehouse, now, since }: TableContext,
  read: SilverSource,
): Promise<SilverPlan> {
  const { stores } = read;
  const { dialect, table, plan: source, incremental } = read;
  const mayLoadDirectly = canLoadDirectly(warehouse) && needsNoStaging(read, stores);
  const batch = deduplicated(dialect, table, source, mayLoadDirectly);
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
  const inferredDeletes = source.reader.inferredDeletes?.find(read, stored, read.touched);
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
    output,
    mayLoadDirectly,
    through,
    batch: chain,
    inferredDeletes: inferredDeletes && through(BATCH, `SELECT * FROM (\n${inferredDeletes}\n) absences`),
    merges: (staged, absent) =>
      read.writes({
        ...input,
        batch: acceptedRows(table, staged),
        keys: absent === undefined ? staged : undefined,
        inferredDeletes: absent,
      }),
    comparison() {
      if (!isComparable) return undefined;
      const keys = keepsBatchHash(table) ? through("incremental", keysSql(dialect, table, source)) : chain;
      return read.writes({ ...input, batch: `(${indent(chain)})`, keys: `(${indent(keys)})`, keepsAll: true }).target;
    },
  };
}
