import { readTotalsSql } from "../compile/batch";
import { countsSql } from "../compile/merge/merge-input";
import { keylessRowsSql, rejectedRowsSql } from "../compile/quarantine";
import { describeChanges } from "../compile/schema-plan";
import { silverSpec } from "../compile/table-spec";
import { CurationError, messageOf, within } from "../project/errors";
import type { Table } from "../project/model";
import { showTable } from "../project/sql/table-name";
import type { TableShape } from "../project/sql/table-shape";
import type { Timestamp } from "../project/time";
import type { Staged, Warehouse } from "../warehouse/warehouse";
import { checkBatch, checkReferenceSizes, damagedTarget, numbers, written } from "./batch-checks";
import { retryingConflicts } from "./conflicts";
import { refuseMaskedReads } from "./masked-reads";
import { prepareTable, type Prepared, type Preparing } from "./prepare-table";
import { PROVISION_FIRST, planAgainst } from "./provision";
import { addToQuarantine, judgeBatch, quarantineNotice, type Quarantine } from "./rejections";
import { alignKeys } from "./stored-keys";

/** Filled in as a table's run goes, so that a failure still reports how far it got. */
export interface Tally {
  read: number;
  inserted: number;
  updated: number;
  quarantined: number;
  warned: number;
}

export interface TableRun extends Preparing {
  readonly tally: Tally;
  readonly quarantine: Quarantine;
  readonly signal?: AbortSignal;
  warn(message: string): void;
}

/** Holds a query's rows until the attempt ends, and returns what to write after FROM. */
type Stage = (query: string) => Promise<string>;

/** Brings one table up to date, and returns its next watermark. Running it again, from any point, is harmless. */
export function curateTable(run: TableRun): Promise<Timestamp | null> {
  return retryingConflicts(async () => {
    const held: Staged[] = [];
    try {
      return await attempt(run, async (query) => {
        const staged = await run.warehouse.stage(query, run.table.target);
        held.push(staged);
        return staged.relation;
      });
    } finally {
      for (const staged of held) {
        await staged.drop().catch((error) => run.warn(`${staged.relation} was not dropped: ${messageOf(error)}`));
      }
    }
  }, run.signal);
}

async function attempt(run: TableRun, stage: Stage): Promise<Timestamp | null> {
  const { warehouse, table, watermark, tally } = run;
  const target = await provisioned(warehouse, table);
  await refuseMaskedReads(warehouse, table);
  const prepared = await prepareTable(run, target, async (query) => `SELECT * FROM ${await stage(query)}`);

  const totals = await warehouse.execute(
    prepared.through("incremental", readTotalsSql(warehouse.dialect, prepared.source)),
  );
  const [read, newest, keyless] = totals.rows[0] as [number, Timestamp | null, number];
  tally.read = read;
  if (read > 0) await writeBatch(run, prepared, stage, keyless > 0);
  else await evolveTarget(run, prepared);

  // One row dated far ahead must not hide all that arrive before that date.
  const reached = newest !== null && newest > run.now ? run.now : newest;
  const kept = watermark.holds ? watermark.value : null;
  return kept !== null && (reached === null || kept > reached) ? kept : reached;
}

async function provisioned(warehouse: Warehouse, table: Table): Promise<TableShape> {
  const actual = await warehouse.describe(table.target);
  const { changes, refusals } = await planAgainst(warehouse, silverSpec(table), actual);
  if (refusals.length > 0) throw new CurationError(`${table.file}: ${refusals.join(" ")}`);
  const pending = describeChanges(
    changes.filter(({ kind }) => ["add_column", "rename_column", "widen_column"].includes(kind)),
  );
  if (actual && pending.length === 0) return actual;
  const state = actual ? `is behind ${table.file} (${pending.join("; ")})` : "does not exist";
  throw new CurationError(`${showTable(table.target)} ${state}. ${PROVISION_FIRST}`);
}

async function writeBatch(run: TableRun, prepared: Prepared, stage: Stage, hasKeyless: boolean): Promise<void> {
  const { warehouse, table, tally } = run;
  await checkReferenceSizes(warehouse, table);
  const batch = await within(table.template?.file ?? table.file, () => stage(prepared.batch));
  const merge = prepared.merge(batch);
  const entities = await checkBatch(warehouse, table, prepared.output, batch);
  const { rejected, warned, warnings } = await judgeBatch(warehouse, table, batch);
  await evolveTarget(run, prepared);
  const [compared, inserted = 0, updated = 0, changed] = await numbers(warehouse, countsSql(merge));
  if (compared !== entities - rejected) throw await damagedTarget(warehouse, table);

  // Before the merge, so that no row is ever left out of the target and not yet kept. A conflict's next attempt adds to it.
  const { dialect } = warehouse;
  const rejections = [
    ...(hasKeyless ? [prepared.through("incremental", keylessRowsSql(dialect, prepared.source))] : []),
    ...(rejected > 0 ? [rejectedRowsSql(dialect, table, prepared.output, batch)] : []),
  ];
  for (const rows of rejections) tally.quarantined += await addToQuarantine(warehouse, run.quarantine, table, rows);
  if (changed !== 0) {
    const result = await warehouse.execute(merge.statement);
    tally.inserted = Math.min(inserted, written(result, "num_inserted_rows"));
    tally.updated = Math.min(updated, written(result, "num_updated_rows"));
  }
  tally.warned = warned;
  for (const warning of warnings) run.warn(warning);
  if (tally.quarantined > 0) run.warn(quarantineNotice(run.quarantine, tally.quarantined));
}

async function evolveTarget(run: TableRun, prepared: Prepared): Promise<void> {
  const { warehouse, table } = run;
  const changes = [...prepared.output.changes, ...(await alignKeys(warehouse, table, prepared))];
  if (changes.length > 0) await warehouse.alterTable(table.target, changes);
  for (const warning of prepared.output.warnings) run.warn(warning);
}
