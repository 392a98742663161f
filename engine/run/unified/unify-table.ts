import { CurationError } from "../../base/errors";
import type { Timestamp } from "../../base/time";
import { CDCFlowCreationError, TransformExecutionError } from "../../base/unified-errors";
import { appendSql, batchTotalsSql, outboxSql } from "../../compile/event-log/unified-log";
import { versionsMerge, type LogRange } from "../../compile/merge/unified-versions";
import { eventLogBeside } from "../../formats/table-names";
import { SET_ASIDE } from "../../formats/unified-event-log";
import type { UnifiedTable } from "../../model/unified-table";
import { showTable } from "../../sql/table-name";
import { refuseMaskedReads } from "../masked-reads";
import { carryOut } from "../merging";
import { addToQuarantine, quarantineNotice } from "../quarantine";
import { numbers } from "../results";
import { attempting, type Stage } from "../staging";
import { provisionedStores } from "../stores";
import type { TableRun } from "../write-batch";
import { isFinal } from "../writers/conflicts";
import { prepareFlows, type PreparedFlows } from "./transform";

export type UnifiedRun = Omit<TableRun, "table"> & { readonly table: UnifiedTable };

/**
 * Brings one unified table up to date, and returns the newest of its sources' watermarks. The memory is written first.
 * The quarantine and the target are made from it, so the next run finishes whatever this one does not.
 */
export function unifyTable(run: UnifiedRun): Promise<Timestamp | null> {
  return attempting(run, async (stage) => {
    const { warehouse, table } = run;
    const { target, eventLog } = await provisionedStores(warehouse, table);
    if (table.flows.length === 0 && !eventLog.hasRows) return null;
    await refuseMaskedReads(warehouse, table);
    const prepared = await prepareFlows(run, target, eventLog);
    for (const [name, changes] of prepared.changes) if (changes.length > 0) await warehouse.alterTable(name, changes);

    const { progress } = prepared;
    const batch = table.flows.length > 0 ? await remember(run, prepared, stage) : NO_ROWS;
    const through = progress.lastWrite + (batch.rows > 0 ? 1 : 0);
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
  const { warehouse, table, metrics } = run;
  const batch = await stage(prepared.batch).catch((error: unknown) => {
    const sources = table.flows.map(({ source }) => showTable(source)).join(", ");
    throw isFinal(error)
      ? new TransformExecutionError(`${table.file}: In mapping ${sources}: ${error.message}`)
      : error;
  });
  const totals = (await warehouse.execute(batchTotalsSql(batch))).rows[0];
  const [rows, newest, rejected, again, ...counts] = totals as [number, Timestamp | null, number, number, ...number[]];
  if (rows > 0) {
    const write = { into: eventLogBeside(table.target), statement: appendSql(prepared, batch), isSequenced: true };
    await carryOut(warehouse, { ...write, inserted: rows, updated: 0, changed: rows });
  }
  metrics.read += rows;
  SET_ASIDE.forEach((verdict, index) => (metrics.setAside[verdict] += counts[index] ?? 0));
  return { rows, newest, rejected, again };
}

async function emptyOutbox(run: UnifiedRun, { eventLog }: PreparedFlows, through: number): Promise<void> {
  const { rows, sent } = outboxSql(eventLog, through);
  const added = await addToQuarantine(run.warehouse, run.quarantine, run.table, rows);
  run.metrics.quarantined += added;
  if (added > 0) run.warn(quarantineNotice(run.quarantine, added));
  await run.warehouse.execute(sent);
}

async function writeVersions(
  { warehouse, table, metrics }: UnifiedRun,
  prepared: PreparedFlows,
  stage: Stage,
  range: LogRange,
): Promise<void> {
  const { counts, changes, over } = versionsMerge(prepared, range);
  const name = showTable(table.target);
  try {
    const held = warehouse.exclusive ? `SELECT * FROM ${await stage(changes)}` : changes;
    const [repeated, inserted = 0, updated = 0, changed = 0] = await numbers(warehouse, counts(held));
    if (repeated !== 0) {
      throw new CurationError(
        `${name} has versions that share a key and a start. \`curate check\` names them. Leave one.`,
      );
    }
    const write = { into: table.target, statement: over(held), isSequenced: false };
    const done = await carryOut(warehouse, { ...write, inserted, updated, changed });
    metrics.inserted += done.inserted;
    metrics.updated += done.updated;
  } catch (error) {
    if (!isFinal(error)) throw error;
    const flows = table.flows.map(({ flowName }) => flowName).join(", ");
    throw new CDCFlowCreationError(`${name} was not written: ${error.message}`, flows, table.name, error);
  }
}
