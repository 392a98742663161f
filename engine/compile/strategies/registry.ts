import { CurationError } from "../../base/errors";
import type { Scd2Mode, Strategy, Table } from "../../model/table";
import { eventTime } from "./event-time";
import { managed } from "./managed";
import { passthrough } from "./passthrough";
import { scd1 } from "./scd1";
import type { LoadStrategy } from "./strategy";

/** The one place that asks which strategy a table has. The compiler names a kind that has no entry. */
const STRATEGIES: { readonly [Kind in Strategy["kind"]]: LoadStrategy<Strategy & { kind: Kind }> } = {
  scd1,
  scd2_managed: managed,
  scd2_event_time: eventTime,
  scd2_passthrough: passthrough,
};

export function strategyOf({ strategy }: Pick<Table, "strategy">): LoadStrategy {
  return STRATEGIES[strategy.kind];
}

/** The strategy that `scd_type` and `scd2_mode` ask for. */
export function strategyFor(scdType: 1 | 2, mode: Scd2Mode): LoadStrategy {
  const found = Object.values(STRATEGIES).find(({ scd2Mode }) => scd2Mode === (scdType === 1 ? undefined : mode));
  if (!found)
    throw new CurationError(`"${mode}" is not an SCD2 mode. Use framework_managed, event_time or passthrough.`);
  return found;
}
