import { repeatedName, sameName } from "../../base/names";
import { LAKEFLOW_COLUMNS } from "../../formats/engine-columns";
import type { Strategy, Table } from "../../model/table";
import type { Scd2Mode } from "./schema";
import type { TableMetadata } from "./table-metadata";

/** How a table keeps its changes, and which of the options go together. */

export type History = Pick<
  Table,
  "strategy" | "startsWithPassthrough" | "snapshotColumn" | "maxDeleteFraction" | "resolution"
>;

const MANAGED = "framework_managed";
const DEFAULT_MAX_DELETE_FRACTION = 0.5;

export function readHistory(metadata: TableMetadata): History | undefined {
  const { input, diagnostics } = metadata;
  const [historical, incremental] = readModes(metadata);
  const strategy = readStrategy(metadata, incremental);
  if (!strategy) return undefined;
  if (strategy.kind === "scd1" && (historical !== MANAGED || incremental !== MANAGED)) {
    diagnostics.error("scd2_mode", "An SCD1 table keeps no history. Remove this key, or make the table SCD2.");
  }
  const { priority, fill_nulls: fillNulls = false } = input.entity_resolution ?? {};
  const history: History = {
    strategy,
    startsWithPassthrough: strategy.kind === "scd2_managed" && historical === "passthrough",
    snapshotColumn: metadata.inSource("snapshot_column"),
    maxDeleteFraction: metadata.inSource("max_delete_fraction") ?? DEFAULT_MAX_DELETE_FRACTION,
    resolution: priority && { priority, fillNulls },
  };
  checkExtracts(metadata, history);
  checkResolution(metadata, history);
  return history;
}

function readModes(metadata: TableMetadata): [historical: Scd2Mode, incremental: Scd2Mode] {
  const stated = metadata.inStrategy("scd2_mode") ?? MANAGED;
  if (typeof stated === "string") return [stated, stated];
  const { incremental = MANAGED, historical = incremental } = stated;
  if (historical !== incremental && (historical !== "passthrough" || incremental !== MANAGED)) {
    metadata.diagnostics.error(
      "scd2_mode",
      `${incremental} cannot carry on a history begun by ${historical}, as their dates would cross. ` +
        `Use one mode, or "passthrough" and then "${MANAGED}".`,
    );
    return [MANAGED, MANAGED];
  }
  return [historical, incremental];
}

function readStrategy(metadata: TableMetadata, mode: Scd2Mode): Strategy | undefined {
  const { input, settings, diagnostics } = metadata;
  const type = metadata.either({
    scd_type: input.scd_type && (`scd${input.scd_type}` as const),
    "load_strategy.type": input.load_strategy?.type,
  });
  const untracked = metadata.inStrategy("untracked_columns");
  const [dating, ...ties] = metadata.inStrategy("sequence_by") ?? [];
  if (dating !== undefined && mode !== "event_time" && !metadata.reported("scd2_mode", "load_strategy")) {
    diagnostics.error(
      "sequence_by",
      'This dates versions under "scd2_mode": "event_time". Set that, or order events by "dedup_order_columns".',
    );
  }
  if (type === "scd1") return { kind: "scd1" };
  if (type === undefined) {
    metadata.missing(["scd_type", "load_strategy"], "Use 1 to keep current rows only, or 2 to keep history.");
    return undefined;
  }

  const common = { openEnd: settings.openEnd, untrackedColumns: untracked ?? "ignore" };
  switch (mode) {
    case MANAGED:
      return { kind: "scd2_managed", ...common };
    case "passthrough":
      if (untracked === "ignore") {
        diagnostics.error(
          "untracked_columns",
          "Passthrough follows every column of the source's versions. Remove this.",
        );
      }
      return { kind: "scd2_passthrough", openEnd: settings.openEnd };
    case "event_time":
      if (dating === undefined) {
        metadata.missing(["sequence_by", "load_strategy"], "Name the column that says when each event happened.");
        return undefined;
      }
      if (sameName(dating, LAKEFLOW_COLUMNS.start)) {
        diagnostics.error(
          "sequence_by",
          `A source with ${dating} has versions already. Use "scd2_mode": "passthrough".`,
        );
      }
      return { kind: "scd2_event_time", ...common, sequence: [dating, ...ties] };
  }
}

function checkExtracts(
  { diagnostics }: TableMetadata,
  { strategy, startsWithPassthrough, snapshotColumn }: History,
): void {
  if (snapshotColumn === undefined) return;
  if (strategy.kind === "scd2_passthrough" || startsWithPassthrough) {
    diagnostics.error(
      "snapshot_column",
      "Passthrough takes the end of each version from the source, so it cannot infer one from an absence. " +
        'Remove this key, or use another "scd2_mode".',
    );
  } else if (strategy.kind === "scd2_event_time" && !sameName(strategy.sequence[0], snapshotColumn)) {
    diagnostics.error(
      "sequence_by",
      `An absence from an extract has no ${strategy.sequence[0]} to be dated by. Start this with "${snapshotColumn}".`,
    );
  }
}

function checkResolution(
  { diagnostics }: TableMetadata,
  { strategy, startsWithPassthrough, resolution }: History,
): void {
  if (!resolution) return;
  const twice = repeatedName(resolution.priority);
  if (twice !== undefined) diagnostics.error("entity_resolution.priority", `"${twice}" is listed twice. Keep one.`);
  if (startsWithPassthrough || strategy.kind === "scd2_passthrough" || strategy.kind === "scd2_event_time") {
    diagnostics.error(
      "entity_resolution",
      "A golden record is chosen among the sources' present records, so it cannot be dated by their pasts. " +
        `Use "scd2_mode": "${MANAGED}", and keep each source's history in a second table.`,
    );
  }
}
