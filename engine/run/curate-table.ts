import { readTotalsSql } from "../compile/batch";
import { countsSql } from "../compile/merge/merge-input";
import { describeChanges } from "../compile/schema-plan";
import { silverSpec } from "../compile/table-spec";
import { CurationError, within } from "../project/errors";
import type { Table } from "../project/model";
import { showTable } from "../project/sql/table-name";
import type { Timestamp } from "../project/time";
import type { Warehouse } from "../warehouse/warehouse";
import { checkBatch, checkReferenceSizes, damagedTarget, numbers, rowCount } from "./batch-checks";
import type { Watermark } from "./ledger";
import { prepareTable, type Clock, type Prepared } from "./prepare-table";
import { planTable } from "./provision";
import { alignKeys } from "./stored-keys";

/** Filled in as a table's run goes, so that a failure still reports how far it got. */
export interface Tally {
  read: number;
  inserted: number;
  updated: number;
}

export interface TableRun extends Clock {
  readonly warehouse: Warehouse;
  readonly table: Table;
  readonly watermark: Watermark;
  readonly tally: Tally;
  warn(message: string): void;
}

/** Brings one table up to date, and returns its next watermark. Running it again, from any point, is harmless. */
export async function curateTable(run: TableRun): Promise<Timestamp | null> {
  const { warehouse, table, watermark, tally } = run;
  await checkProvisioned(warehouse, table);
  const prepared = await prepareTable(warehouse, table, watermark, run);

  const totals = await warehouse.execute(
    prepared.through("incremental", readTotalsSql(warehouse.dialect, prepared.source)),
  );
  const [read, newest, keyless] = totals.rows[0] as [number, Timestamp | null, number];
  tally.read = read;
  if (keyless > 0) {
    throw new CurationError(
      `${showTable(table.source)} has ${rowCount(keyless)} whose key (${table.key.businessColumns.join(", ")}) is NULL ` +
        "or blank. Quarantine is not supported yet: correct or remove them in the source.",
    );
  }
  if (read > 0) await writeBatch(run, prepared);
  else await evolveTarget(run, prepared);

  // One row dated far ahead must not hide all that arrive before that date.
  const reached = newest !== null && newest > run.now ? run.now : newest;
  const kept = watermark.holds ? watermark.value : null;
  return kept !== null && (reached === null || kept > reached) ? kept : reached;
}

async function checkProvisioned(warehouse: Warehouse, table: Table): Promise<void> {
  const { create, changes, refusals } = await planTable(warehouse, silverSpec(table));
  if (refusals.length > 0) throw new CurationError(`${table.file}: ${refusals.join(" ")}`);
  const pending = describeChanges(
    changes.filter(({ kind }) => ["add_column", "rename_column", "widen_column"].includes(kind)),
  );
  if (create ?? pending.length > 0) {
    const state = create ? "does not exist" : `is behind ${table.file} (${pending.join("; ")})`;
    throw new CurationError(`${showTable(table.target)} ${state}. Run \`pulumi up\` or \`curate apply\` first.`);
  }
}

async function writeBatch(run: TableRun, prepared: Prepared): Promise<void> {
  const { warehouse, table, tally } = run;
  await checkReferenceSizes(warehouse, table);
  const batch = await within(table.template?.file ?? table.file, () => warehouse.stage(prepared.through("curated")));
  try {
    const merge = prepared.merge(batch.relation);
    const entities = await checkBatch(warehouse, table, prepared.output, batch.relation);
    await evolveTarget(run, prepared);
    const [compared, inserted = 0, updated = 0, written] = await numbers(warehouse, countsSql(merge));
    if (compared !== entities) throw await damagedTarget(warehouse, table);
    if (written !== 0) await warehouse.execute(merge.statement);
    Object.assign(tally, { inserted, updated });
  } finally {
    await batch.drop();
  }
}

async function evolveTarget(run: TableRun, prepared: Prepared): Promise<void> {
  const { warehouse, table } = run;
  const changes = [...prepared.output.changes, ...(await alignKeys(warehouse, table, prepared))];
  if (changes.length > 0) await warehouse.alterTable(table.target, changes);
  for (const warning of prepared.output.warnings) run.warn(warning);
}
