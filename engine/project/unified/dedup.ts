import { hasName } from "../../base/names";
import { InvalidDedupConfigError } from "../../base/unified-errors";
import type { Layers, Source } from "../../model/unified-table";
import type { Diagnostics } from "../diagnostics";
import { layersSchema, shortDedupSchema } from "./schema";
import { readSection } from "./section";

const KAFKA = ["kafka_partition", "kafka_offset"];

/** Reads a mapping's "dedup_config". `identity` lists the target's key columns and its source system column. */
export function readDedupConfig(
  raw: Record<string, unknown>,
  identity: readonly string[],
  all: Diagnostics,
): Layers | undefined {
  const section = readSection(layersSchema, raw, all.withErrorClass(InvalidDedupConfigError));
  const { input, diagnostics } = section;
  if (input.enabled === undefined && !section.reported("enabled")) {
    diagnostics.warn("", 'This is off, because "enabled" defaults to false. Set it to true or false.');
  }
  if (!input.enabled) return undefined;

  const watermarkColumn = section.need("watermark_column", "Name the column that says when each event happened.");
  const delaySeconds = section.need("watermark_delay", 'Say how late an event may be, like "30 minutes".');
  const { offset_dedup: offset = {}, logical_dedup: logical = {} } = input;
  const columns = logical.enabled === false ? undefined : logical.columns;
  if (logical.enabled !== false && !columns && !section.reported("logical_dedup")) {
    diagnostics.error(
      "logical_dedup.columns",
      'Missing. Name the columns that identify a message, or write "logical_dedup": {"enabled": false}.',
    );
  }
  if (columns?.every((name) => hasName(identity, name))) {
    diagnostics.warn(
      "logical_dedup.columns",
      "These columns identify only the entity, so a real update within the delay is set aside as a duplicate. " +
        "Add a column that distinguishes events, such as a message id.",
    );
  }
  if (watermarkColumn === undefined || delaySeconds === undefined) return undefined;
  return {
    watermarkColumn,
    delaySeconds,
    lateEvents: input.late_events ?? "quarantine",
    offset: offset.enabled === false ? undefined : (offset.columns ?? KAFKA),
    logical: columns,
  };
}

/** Reads a source's short "dedup" block. */
export function readOnePerBatch(raw: Record<string, unknown>, diagnostics: Diagnostics): Source["onePerBatch"] {
  const section = readSection(shortDedupSchema, raw, diagnostics.withErrorClass(InvalidDedupConfigError));
  const {
    enabled = true,
    order_column: order,
    watermark_column: watermark,
    order_direction: direction,
  } = section.input;
  if (!enabled) return undefined;
  const partition = section.need("partition_columns", "Name the columns to group by. One row is kept for each group.");
  const column = order ?? watermark ?? section.need("order_column", "Name the column that decides which row is kept.");
  return partition && column ? { partition, order: { column, descending: direction !== "asc" } } : undefined;
}
