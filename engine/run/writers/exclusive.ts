import { selectAll } from "../../sql/steps";
import type { Scratch } from "../../warehouse/warehouse";
import { stageAndCheck, stagingIn, type Writer } from "./writer";

/** For an engine that no other process can write, such as DuckDB. Statements are cheap, and staged rows stay true. */
export function exclusiveWriter(scratch: Scratch): Writer {
  const stage = stagingIn(scratch);
  return {
    stage,
    async stageBatch(batch) {
      await batch.checkInputs();
      return stageAndCheck(stage, batch);
    },
    stageAhead: () => undefined,
    loadDirectly: () => Promise.resolve(undefined),
    reuse: (rows) => stage(selectAll(rows)),
    // The comparison is made once. A first load of one row for each entity has nothing to compare.
    holdChanges: async ({ changes, unique }, hasRows) =>
      hasRows || unique.length > 0 ? stage(selectAll(changes)) : changes,
    guarding: (merge) => merge,
    // DuckDB appends in parallel only by a plain INSERT.
    insertOnly: (merge, hasRows) => (hasRows ? merge.insertion : merge.filling),
  };
}
