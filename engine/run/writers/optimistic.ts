import { isFinal } from "../../base/conflicts";
import { ConflictError, within } from "../../base/errors";
import { selectAll } from "../../sql/steps";
import { showTable } from "../../sql/table-name";
import type { Scratch, Warehouse } from "../../warehouse/warehouse";
import { affectedRows } from "../results";
import { stageAndCheck, stagingIn, type FirstLoad, type PendingBatch, type StagedBatch, type Writer } from "./writer";

/**
 * For Delta, where another run may write at any time, and each statement takes a second or so. So a MERGE makes or
 * verifies its own comparison, and as few statements as possible read the target.
 * @param isRetry After a write conflict, no shortcut is taken: the batch is staged, and compared inside the MERGE.
 */
export function optimisticWriter(warehouse: Warehouse, scratch: Scratch, isRetry: boolean): Writer {
  const stage = stagingIn(scratch);

  async function stageBatch(batch: PendingBatch): Promise<StagedBatch> {
    await batch.checkInputs();
    const comparison = isRetry ? undefined : batch.comparison();
    const compared =
      comparison && (await comparison.count(await within(batch.file, () => stage(selectAll(comparison.rows)))));
    // If a check has failed, the usual checks explain it.
    return compared ?? stageAndCheck(stage, batch);
  }

  async function loadDirectly(load: FirstLoad): Promise<number | undefined> {
    if (isRetry) return undefined;
    await scratch.takeOver?.();
    await load.prepare();
    // A failed statement leaves neither rows nor columns. Staging the batch then explains the failure.
    const result = await warehouse.execute(load.statement).catch((error: unknown) => {
      if (!isFinal(error)) throw error;
    });
    const inserted = result ? affectedRows(result) : undefined;
    // Or the template has filtered out every row, which the next attempt finds.
    if (inserted === 0) throw new ConflictError(`Another run has filled ${showTable(load.into)} meanwhile.`);
    return inserted;
  }

  return {
    stage,
    stageBatch,
    stageAhead: stageBatch,
    loadDirectly,
    reuse: (rows) => Promise.resolve(rows),
    holdChanges: ({ changes }) => Promise.resolve(changes),
    guarding: (_, guarded) => guarded(),
    // Delta reads the source of an insert-only MERGE once, and not twice.
    insertOnly: ({ insertion }) => insertion,
  };
}

/** Whether a first load can be one statement, which takes a MERGE that adds columns. */
export function canLoadDirectly({ dialect }: Warehouse): boolean {
  return dialect.mergeAddsColumns;
}
