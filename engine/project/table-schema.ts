import { z } from "zod";
import { CurationError } from "./errors";
import { columnName, dedupOrder, grants, interval, scalarText, tags, timeZone } from "./field-schemas";
import { keys, text, textAs, word } from "./shape-check";
import { parseType, showType, type DataType } from "./sql/data-type";

/** The shape of a table's metadata, with the nested and the flat form side by side. */

const columnNames = z.array(columnName);
const algorithm = word("SHA2-256", "MD5");
const alias = text.regex(/^[a-z_]\w*$/i, "An alias is letters, digits and underscores.");
const wholeNumber = z.number().int();

/** A reserved key that has no implementation yet. Running without it would write a wrong history. */
function planned(feature: string): z.ZodOptional<z.ZodNever> {
  return z.never(`${feature} not supported yet. Remove this key.`).optional();
}

const MANAGED = "framework_managed";
const scd2Mode = z.union(
  [word(MANAGED), keys({ historical: word(MANAGED).optional(), incremental: word(MANAGED).optional() })],
  `The modes "passthrough" and "event_time" are not supported yet, and there is no other. Use "${MANAGED}".`,
);

const versionColumns = keys({
  effective_start_date: columnName,
  effective_end_date: columnName,
  is_current: columnName,
  start: columnName,
  end: columnName,
  curr: columnName,
}).partial();

const strategyKeys = {
  scd2_mode: scd2Mode,
  scd2_columns: versionColumns.nullable(),
  untracked_columns: word("ignore", "update"),
  sequence_by: planned("Event-time history is"),
};

const readKeys = {
  watermark_column: columnName,
  lookback_interval: interval,
  dedup_order_columns: dedupOrder,
  snapshot_column: planned("Deletes inferred from full extracts are"),
  max_delete_fraction: planned("Deletes inferred from full extracts are"),
};

const location = { catalog: text.optional(), schema: text.optional(), table: text };

const referenceKeys = {
  ...location,
  alias,
  description: z.string().optional(),
  filter: text.nullish(),
  broadcast: z.boolean().optional(),
  max_rows: wholeNumber.min(1).nullish(),
};

export function readColumnType(spelling: string): DataType {
  const type = parseType(spelling);
  if (/\bVOID\b/.test(showType(type))) throw new CurationError("A column cannot be VOID. Give it a real type.");
  return type;
}

export const tableSchema = keys({
  $schema: text,
  table_name: text.regex(/^[\w.-]+$/, "Use only letters, digits, dots, hyphens and underscores."),
  description: z.string(),
  enabled: z.boolean(),

  source: keys({ ...keys(readKeys).partial().shape, ...location }),
  source_table: text,
  target: keys(location),
  target_table: text,
  ...readKeys,

  load_strategy: keys({ type: word("scd1", "scd2"), business_keys: columnNames, ...strategyKeys }).partial(),
  scd_type: z.literal([1, 2]),
  ...strategyKeys,

  hash_keys: keys({
    _pk_hash: keys({ description: z.string(), algorithm, columns: columnNames.min(1) }).partial(),
    _diff_hash: keys({ description: z.string(), algorithm, track_columns: columnNames }).partial(),
  }).partial(),
  algorithm,
  business_key_columns: columnNames,
  track_columns: columnNames,
  source_system_column: columnName.nullable(),
  source_system_col: columnName.nullable(),

  transformation_sql_path: text.nullable(),
  source_timezone: timeZone,
  target_timezone: timeZone,
  timezone_config: keys({ source_timezone: timeZone, target_timezone: timeZone, timestamp_columns: columnNames })
    .partial()
    .nullable(),
  reference_tables: z.array(keys(referenceKeys)),
  reference_joins: z.array(
    keys({
      ...referenceKeys,
      join_type: word("LEFT", "LEFT OUTER", "INNER").optional(),
      join_condition: text.optional(),
    }),
  ),

  columns: z.array(
    keys({
      source_col: columnName.nullish(),
      target_col: columnName.optional(),
      type: textAs(readColumnType),
      description: z.string().optional(),
      from_reference: z.boolean().optional(),
      renamed_from: columnName.optional(),
      mask: z.boolean().optional(),
      tags: tags.optional(),
    }),
  ),
  expectations: z.array(
    keys({
      name: text.regex(/^[\w-]+$/, "Use only letters, digits, hyphens and underscores."),
      condition: text,
      on_violation: word("warn", "quarantine", "fail").optional(),
    }),
  ),
  schema_evolution: word("warn", "fail"),
  table_properties: z.record(z.string(), scalarText),
  cluster_by: columnNames.max(4, "Delta clusters by at most four columns."),

  grants,
  tags,

  sub_domain: text,
  load_order: wholeNumber,
  sequence: wholeNumber,
  parallel: z.boolean(),
  critical: z.boolean(),
  depends_on: z.array(text),

  target_watermark_column: planned("A watermark kept in the target is"),
  entity_resolution: planned("Golden records are"),
  surrogate_key: planned("Surrogate keys are"),
}).partial();

export type TableInput = z.output<typeof tableSchema>;
