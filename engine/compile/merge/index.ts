import type { Merge, MergeInput } from "./merge-input";
import { scd1Merge } from "./scd1";
import { scd2ManagedMerge } from "./scd2-managed";

export function compileMerge(input: MergeInput): Merge {
  const { strategy } = input.table;
  switch (strategy.kind) {
    case "scd1":
      return scd1Merge(input);
    case "scd2_managed":
      return scd2ManagedMerge(input, strategy);
  }
}
