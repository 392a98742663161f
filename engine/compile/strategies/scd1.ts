import type { Strategy } from "../../model/table";
import { overwriteMerge } from "../merge/overwrite";
import { latestState, latestStateMerges } from "./latest-state";
import type { LoadStrategy } from "./strategy";

/** One row for each entity, which newer events overwrite. */
export const scd1: LoadStrategy<Strategy & { kind: "scd1" }> = {
  label: "SCD1",
  scd2Mode: undefined,
  isDatedBySource: false,
  copiesSourceVersions: false,
  logsEveryEvent: false,
  configure: () => ({ kind: "scd1" }),
  bind: (binding) => ({
    rows: latestState(binding),
    writes: (input) => latestStateMerges(input, overwriteMerge),
  }),
};
