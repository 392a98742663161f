import { hasName } from "../../base/names";
import { InvalidDedupConfigError } from "../../base/unified-errors";
import type { Layers, Source } from "../../model/unified-table";
import type { Diagnostics } from "../diagnostics";
import { layersSchema, shortDedupSchema } from "./schema";
import { readSection } from "./section";

const KAFKA = ["kafka_partition", "kafka_offset"];

/** A mapping's "dedup_config". `identity` is the target's keys, and its source system. */
export function readLayers(
  raw: Record<string, unknown>,
  identity: readonly string[],
  all: Diagnostics,
): Layers | undefined {
  const section = readSection(layersSchema, raw, all.blaming(InvalidDedupConfigError));
  const { input, diagnostics } = section;
  if (input.enabled === undefined && !section.reported("enabled")) {
    diagnostics.warn("", 'This is off, since "enabled" is false unless it is stated. State it.');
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
      "These name only the entity, so a real update within the delay is set aside as a duplicate. " +
        "Add a column that tells events apart, such as a message id.",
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

/** A source's short "dedup" block. */
export function readOnePerBatch(raw: Record<string, unknown>, diagnostics: Diagnostics): Source["onePerBatch"] {
  const section = readSection(shortDedupSchema, raw, diagnostics.blaming(InvalidDedupConfigError));
  const {
    enabled = true,
    order_column: order,
    watermark_column: watermark,
    order_direction: direction,
  } = section.input;
  if (!enabled) return undefined;
  const partition = section.need("partition_columns", "Name the columns of which one row is kept.");
  const column = order ?? watermark ?? section.need("order_column", "Name the column that decides which row is kept.");
  return partition && column ? { partition, order: { column, descending: direction !== "asc" } } : undefined;
}
