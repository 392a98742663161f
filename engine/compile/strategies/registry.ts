import { afterHistory } from "../merge/after-history";
import { scd2ManagedMerge } from "../merge/clock-versions";
import { goldenRecords } from "../merge/golden-records";
import { withInferredDeletes } from "../merge/inferred-deletes";
import { holdsMap, type MergeInput } from "../merge/merge-input";
import type { Merge } from "../merge/merge-statement";
import { scd1Merge } from "../merge/overwrite";
import { asMemory, type SourceInput, type Writes } from "../merge/writes";
import { eventTimeWrites } from "./event-time";
import { passthroughMerge } from "./passthrough";

export function compileWrites(input: SourceInput): Writes {
  const { strategy, resolution } = input.table;
  const { grain, delivery } = input.source;
  if (strategy.kind === "scd2_event_time" && grain) return eventTimeWrites(input, strategy, grain.seen);
  if (strategy.kind === "scd2_passthrough" && delivery.kind === "versions") {
    return { target: passthroughMerge(input, delivery, strategy.openEnd) };
  }

  const merge = (states: MergeInput): Merge =>
    strategy.kind === "scd2_managed" ? scd2ManagedMerge(states, strategy) : scd1Merge(states);
  const batch = withInferredDeletes(input);
  if (!resolution || !grain) {
    const states = strategy.kind === "scd1" ? batch : afterHistory(input, batch);
    return { target: merge({ ...input, batch: states, isVerifiable: states === input.batch && isVerifiable(input) }) };
  }
  const golden = goldenRecords(input, resolution, grain.seen);
  return {
    eventLog: scd1Merge({ ...asMemory(input), batch }, [{ name: grain.seen.storedAs, type: grain.seen.type }]),
    target: merge({ ...input, batch: golden, keys: undefined, order: [], reapply: true, lastWrite: undefined }),
  };
}

/**
 * Where rows have no order, another run may undo one that needed no action, and so is not in the MERGE. A map's text
 * takes a lambda, which not every engine can have in a MERGE's condition.
 */
function isVerifiable({ order, lastWrite, output }: MergeInput): boolean {
  return order.length > 0 && lastWrite === undefined && !output.columns.some(holdsMap);
}
