import { batchTotalsSql, outboxSql, rememberSql } from "../../compile/unified/memory";
import { SET_ASIDE } from "../../compile/unified/memory-columns";
import { versionsMerge, type Catching } from "../../compile/unified/versions";
import { memoryBeside } from "../../project/engine-columns";
import { CurationError } from "../../project/errors";
import { showTable } from "../../project/sql/table-name";
import type { Timestamp } from "../../project/time";
import { CDCFlowCreationError, TransformExecutionError } from "../../project/unified/errors";
import type { UnifiedTable } from "../../project/unified/model";
import { numbers } from "../batch-checks";
import { isFinal } from "../conflicts";
import { refuseMaskedReads } from "../masked-reads";
import { carryOut } from "../merging";
import { addToQuarantine, quarantineNotice } from "../rejections";
import { attempting, type Stage } from "../staging";
import { provisionedStores } from "../stores";
import type { TableRun } from "../write-batch";
import { prepareFlows, type PreparedFlows } from "./prepare";

export type UnifiedRun = Omit<TableRun, "table"> & { readonly table: UnifiedTable };

/**
 * Brings one unified table up to date, and returns the newest of its sources' watermarks. The memory is written first.
 * The quarantine and the target are made from it, so the next run finishes whatever this one does not.
 */
export function unifyTable(run: UnifiedRun): Promise<Timestamp | null> {
  return attempting(run, async (stage) => {
    const { warehouse, table } = run;
    const { target, memory } = await provisionedStores(warehouse, table);
    if (table.flows.length === 0 && !memory.hasRows) return null;
    await refuseMaskedReads(warehouse, table);
    const prepared = await prepareFlows(run, target, memory);
    for (const [name, changes] of prepared.changes) if (changes.length > 0) await warehouse.alterTable(name, changes);

    const { progress } = prepared;
    const batch = table.flows.length > 0 ? await remember(run, prepared, stage) : NO_ROWS;
    const through = progress.lastTurn + (batch.rows > 0 ? 1 : 0);
    if (progress.hasOutbox || batch.rejected > 0) await emptyOutbox(run, prepared, through);
    const after = batch.again > 0 ? undefined : progress.applied;
    if (through > (after ?? 0)) await writeVersions(run, prepared, stage, { after, through });

    const watermarks = [batch.newest, ...table.flows.map((flow) => progress.of(flow).watermark)];
    return (
      watermarks
        .filter((each) => each != null)
        .sort()
        .at(-1) ?? (await run.watermark).value
    );
  });
}

/** Of the rows that this run has added to the memory, or changed there. */
interface Batch {
  readonly rows: number;
  readonly newest: Timestamp | null;
  readonly rejected: number;
  readonly again: number;
}

const NO_ROWS: Batch = { rows: 0, newest: null, rejected: 0, again: 0 };

async function remember(run: UnifiedRun, prepared: PreparedFlows, stage: Stage): Promise<Batch> {
  const { warehouse, table, tally } = run;
  const batch = await stage(prepared.batch).catch((error: unknown) => {
    const sources = table.flows.map(({ source }) => showTable(source)).join(", ");
    throw isFinal(error)
      ? new TransformExecutionError(`${table.file}: In mapping ${sources}: ${error.message}`)
      : error;
  });
  const totals = (await warehouse.execute(batchTotalsSql(batch))).rows[0];
  const [rows, newest, rejected, again, ...counts] = totals as [number, Timestamp | null, number, number, ...number[]];
  if (rows > 0) {
    const write = { into: memoryBeside(table.target), statement: rememberSql(prepared, batch), takesTurns: true };
    await carryOut(warehouse, { ...write, inserted: rows, updated: 0, changed: rows });
  }
  tally.read += rows;
  SET_ASIDE.forEach((verdict, index) => (tally.setAside[verdict] += counts[index] ?? 0));
  return { rows, newest, rejected, again };
}

async function emptyOutbox(run: UnifiedRun, { memory }: PreparedFlows, through: number): Promise<void> {
  const { rows, sent } = outboxSql(memory, through);
  const added = await addToQuarantine(run.warehouse, run.quarantine, run.table, rows);
  run.tally.quarantined += added;
  if (added > 0) run.warn(quarantineNotice(run.quarantine, added));
  await run.warehouse.execute(sent);
}

async function writeVersions(
  { warehouse, table, tally }: UnifiedRun,
  prepared: PreparedFlows,
  stage: Stage,
  catching: Catching,
): Promise<void> {
  const { counts, changes, over } = versionsMerge(prepared, catching);
  const name = showTable(table.target);
  try {
    const held = warehouse.exclusive ? `SELECT * FROM ${await stage(changes)}` : changes;
    const [repeated, inserted = 0, updated = 0, changed = 0] = await numbers(warehouse, counts(held));
    if (repeated !== 0) {
      throw new CurationError(
        `${name} has versions that share a key and a start. \`curate check\` names them. Leave one.`,
      );
    }
    const write = { into: table.target, statement: over(held), takesTurns: false };
    const done = await carryOut(warehouse, { ...write, inserted, updated, changed });
    tally.inserted += done.inserted;
    tally.updated += done.updated;
  } catch (error) {
    if (!isFinal(error)) throw error;
    const flows = table.flows.map(({ flowName }) => flowName).join(", ");
    throw new CDCFlowCreationError(`${name} was not written: ${error.message}`, flows, table.name, error);
  }
}
