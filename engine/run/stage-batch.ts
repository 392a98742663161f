import { within } from "../base/errors";
import { actionCountsSql } from "../compile/merge/merge-statement";
import { acceptedRows } from "../compile/transform/expectations";
import { batchTotalsSql } from "../compile/transform/output";
import { indent } from "../sql/layout";
import type { Warehouse } from "../warehouse/warehouse";
import { byCounts, type CountedWrite } from "./merging";
import { numbers } from "./results";
import { checkBatch, checkReferenceSizes } from "./silver/batch-checks";
import type { Prepared } from "./silver/transform";
import type { Stage } from "./staging";

export interface Staged {
  /** What to write after FROM. */
  readonly batch: string;
  readonly rows: number;
  /** The target's merge, if the rows were compared with it as they were staged. */
  readonly counted?: CountedWrite;
}

/** Holds the batch still, and checks it. A retry has had company, and so leaves the comparing to its MERGE. */
export async function stageBatch(
  warehouse: Warehouse,
  prepared: Prepared,
  stage: Stage,
  isRetry: boolean,
): Promise<Staged> {
  await checkReferenceSizes(warehouse, prepared.table);
  const compared = warehouse.exclusive || isRetry ? undefined : await stageCompared(warehouse, prepared, stage);
  if (compared) return compared;
  const batch = await templated(prepared, stage, prepared.batch);
  return { batch, rows: await checkBatch(warehouse, prepared, batch) };
}

/**
 * On Delta every statement is dear, and each comparison reads the target. So the rows are staged with their actions, and
 * one query checks and counts them. Nothing if that cannot be done, or finds a fault, which the usual checks then explain.
 */
async function stageCompared(warehouse: Warehouse, prepared: Prepared, stage: Stage): Promise<Staged | undefined> {
  const { dialect, table, plan, output, stores } = prepared;
  const comparison = prepared.comparison();
  if (!comparison?.verifying) return undefined;
  const batch = await templated(prepared, stage, comparison.changes);
  const changes = `SELECT * FROM ${acceptedRows(table, batch)} accepted`;
  const [checks, actions] = [batchTotalsSql(dialect, table, plan, output, batch), actionCountsSql(changes, undefined)];
  const [rows = 0, entities, unmatched, keyless, , ...counts] = await numbers(
    warehouse,
    `SELECT * FROM (${indent(checks)}) checks CROSS JOIN (${indent(actions)}) actions`,
  );
  if (rows !== entities || unmatched !== 0 || keyless !== 0) return undefined;
  const merge = { ...prepared.writes(batch, undefined).target, over: comparison.verifying };
  return { batch, rows, counted: await byCounts({ warehouse, table, stage }, merge, stores.target, changes, counts) };
}

function templated({ table }: Prepared, stage: Stage, query: string): Promise<string> {
  return within(table.template?.file ?? table.file, () => stage(query));
}
