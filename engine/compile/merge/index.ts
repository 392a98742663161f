import { afterHistory } from "./after-history";
import { eventTimeWrites } from "./event-time";
import { goldenRecords } from "./golden-records";
import { withInferredDeletes } from "./inferred-deletes";
import type { MergeInput } from "./merge-input";
import type { Merge } from "./merge-statement";
import { passthroughMerge } from "./passthrough";
import { scd1Merge } from "./scd1";
import { scd2ManagedMerge } from "./scd2-managed";
import { asMemory, type SourceInput, type Writes } from "./writes";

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
    // Without an order, what another run writes may also undo a row that needed no action.
    const isFixed = states === input.batch && input.order.length > 0 && input.lastTurn === undefined;
    return { target: merge({ ...input, batch: states, isFixed }) };
  }
  const golden = goldenRecords(input, resolution, grain.seen);
  return {
    memory: scd1Merge({ ...asMemory(input), batch }, [{ name: grain.seen.storedAs, type: grain.seen.type }]),
    target: merge({ ...input, batch: golden, keys: undefined, order: [], reapply: true, lastTurn: undefined }),
  };
}
