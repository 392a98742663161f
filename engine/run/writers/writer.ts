import { within } from "../../base/errors";
import type { Merge } from "../../compile/merge/merge";
import { selectAll, type Relation } from "../../sql/steps";
import type { TableName } from "../../sql/table-name";
import type { Scratch } from "../../warehouse/warehouse";

/** Holds a query's rows until the attempt ends. */
export type Stage = (query: string) => Promise<Relation>;

export function stagingIn(scratch: Scratch): Stage {
  return async (query) => ({ name: await scratch.stage(query) });
}

/**
 * How one attempt stages rows, makes a first load and guards against other writers. That is all that differs between
 * an engine that this process has to itself and one that it shares.
 */
export interface Writer {
  readonly stage: Stage;
  /** Stages a batch, and checks it. */
  stageBatch(batch: PendingBatch): Promise<StagedBatch>;
  /** The same, for a batch that may turn out to be empty. Undefined where staging ahead would save no time. */
  stageAhead(batch: PendingBatch): Promise<StagedBatch> | undefined;
  /** Returns the number of rows inserted. Undefined if nothing was written, and the batch must be staged after all. */
  loadDirectly(load: FirstLoad): Promise<number | undefined>;
  /** Rows that several statements read. They are staged only where that is cheaper, and cannot hide a conflict. */
  reuse(rows: Relation): Promise<Relation>;
  /** A merge's changes, as both its count and its statement are to read them. */
  holdChanges(merge: Merge, hasRows: boolean): Promise<Relation>;
  /** For a merge that was worked out from staged copies: the `guarded` one, if another run may have written since. */
  guarding(merge: Merge, guarded: () => Merge): Merge;
  /** The cheapest safe statement for changes that are all inserts, if the merge has one. */
  insertOnly(merge: Merge, hasRows: boolean): Merge["insertion"];
}

export interface PendingBatch {
  readonly rows: Relation;
  /** The file to blame if staging them fails. */
  readonly file: string;
  /** Runs before anything is staged. */
  checkInputs(): Promise<void>;
  /** Returns the number of staged rows. */
  check(staged: Relation): Promise<number>;
  /** Undefined if the batch cannot be compared with the target while it is staged. */
  comparison(): Comparison | undefined;
}

/** A batch whose rows are staged together with their actions. */
export interface Comparison {
  readonly rows: Relation;
  /** Checks the staged rows and counts their actions in one query. Undefined if a check fails. */
  count(staged: Relation): Promise<StagedBatch | undefined>;
}

export interface StagedBatch {
  readonly relation: Relation;
  readonly rows: number;
  /** The target's merge, if the rows were compared with it as they were staged. */
  readonly merge?: CountedWrite;
}

/** One statement that checks a batch's rows, adds their columns to an empty target, and inserts them. */
export interface FirstLoad {
  readonly into: TableName;
  readonly statement: string;
  /** Runs just before the statement. */
  prepare(): Promise<void>;
  /** Runs once it has inserted so many rows. */
  report(rows: number): Promise<void>;
}

/** A statement, and the number of rows that it is expected to write. */
export interface CountedWrite extends Pick<Merge, "into" | "isSequenced"> {
  readonly statement: string;
  readonly inserted: number;
  readonly updated: number;
  /** The rows to be written in any way. */
  readonly changed: number;
  /** Whether the statement only inserts, and so is right only if all of its rows are still new. */
  readonly mustBeNew?: boolean;
  /** Whether the statement replaces every row, so that what it reports says nothing of how many differ. */
  readonly replacesAll?: boolean;
}

export async function stageAndCheck(stage: Stage, batch: PendingBatch): Promise<StagedBatch> {
  const relation = await within(batch.file, () => stage(selectAll(batch.rows)));
  return { relation, rows: await batch.check(relation) };
}
