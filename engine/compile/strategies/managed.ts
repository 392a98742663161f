import type { Strategy } from "../../model/table";
import { afterHistory } from "../merge/after-history";
import { clockVersionsMerge } from "../merge/clock-versions";
import { latestState, latestStateMerges } from "./latest-state";
import type { LoadStrategy } from "./strategy";

/** SCD2 by the run's clock: a run that finds an entity changed closes its version, and opens the next. */
export const managed: LoadStrategy<Strategy & { kind: "scd2_managed" }> = {
  label: "SCD2",
  scd2Mode: "framework_managed",
  isDatedBySource: false,
  copiesSourceVersions: false,
  logsEveryEvent: false,
  configure: ({ openEnd, untrackedColumns = "ignore" }) => ({ kind: "scd2_managed", openEnd, untrackedColumns }),
  bind: (binding, settings) => ({
    rows: latestState(binding),
    writes: (input) => latestStateMerges(input, (states) => clockVersionsMerge(states, settings), afterHistory),
  }),
};
