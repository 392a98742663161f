-- ==================== First load ====================

SELECT * FROM stack."silver"."curation_control" LIMIT 0;

SELECT * FROM stack."silver"."curation_audit_log" LIMIT 0;

SELECT * FROM stack."silver"."curation_quarantine" LIMIT 0;

SELECT * FROM stack."unified"."unified_events" LIMIT 0;

SELECT * FROM stack."unified"."curation_memory_unified_events" LIMIT 0;

SELECT * FROM stack."unified"."unified_deduplicated" LIMIT 0;

SELECT * FROM stack."unified"."curation_memory_unified_deduplicated" LIMIT 0;

SELECT * FROM stack."silver"."as_of_refreshed" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_as_of_refreshed" LIMIT 0;

SELECT * FROM stack."silver"."event_time_events" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_event_time_events" LIMIT 0;

SELECT * FROM stack."silver"."event_time_extracts" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_event_time_extracts" LIMIT 0;

SELECT * FROM stack."silver"."golden_records" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_golden_records" LIMIT 0;

SELECT * FROM stack."silver"."managed_events" LIMIT 0;

SELECT * FROM stack."silver"."managed_extracts" LIMIT 0;

SELECT * FROM stack."silver"."managed_versions" LIMIT 0;

SELECT * FROM stack."silver"."passthrough_then_managed" LIMIT 0;

SELECT * FROM stack."silver"."passthrough_unified" LIMIT 0;

SELECT * FROM stack."silver"."passthrough_versions" LIMIT 0;

SELECT * FROM stack."silver"."scd1_events" LIMIT 0;

SELECT * FROM stack."silver"."scd1_extracts" LIMIT 0;

SELECT * FROM stack."silver"."scd1_upstream" LIMIT 0;

SELECT * FROM stack."silver"."scd1_versions" LIMIT 0;

SELECT * FROM stack."silver"."aggregate" LIMIT 0;

SELECT * FROM stack."silver"."curation_control" LIMIT 0;

SELECT * FROM stack."silver"."curation_audit_log" LIMIT 0;

SELECT * FROM stack."silver"."curation_quarantine" LIMIT 0;

SELECT
  table_name,
  min(watermark_value) AS stored_watermark,
  min(watermark_position) AS stored_position,
  min(watermark_scope) AS stored_scope,
  min(settled_digest) AS fingerprint,
  min(transform_digest) AS transform_digest,
  min(rules_digest) AS rules_digest,
  min(erasures_applied) AS erasures_applied,
  min(unresolved_rows) AS unresolved_rows,
  min(retriable_rows) AS retriable_rows
FROM stack."silver"."curation_control"
LEFT JOIN (
  SELECT table_name AS rejected_by, count(*) AS unresolved_rows,
    count(CASE
      WHEN reason NOT IN ('missing_key', 'missing_sequence', 'missing_snapshot', 'future_snapshot', 'missing_start',
        'empty_version')
      THEN 1 END) AS retriable_rows
  FROM stack."silver"."curation_quarantine" WHERE resolved_at IS NULL GROUP BY table_name
) q ON rejected_by = table_name
GROUP BY table_name;

SELECT * FROM stack."silver"."scd1_upstream" LIMIT 0;

SELECT 1 FROM stack."silver"."scd1_upstream"
LIMIT 1;

SELECT * FROM stack."silver"."event_time_events" LIMIT 0;

SELECT
  count(*) AS row_count,
  sum(CAST(hash("deleted_ind", "effective_start_date", "effective_end_date", "is_current", "id", "source_system", "v",
    "note", "event_ts", "ingestion_ts") AS DECIMAL(38,0))) AS checksum
FROM stack."silver"."event_time_events";

WITH
-- The whole source
incremental AS (
  SELECT "_pk_hash", "deleted_ind", "effective_start_date", "effective_end_date", "is_current", "_diff_hash",
    "_diff_recipe", "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."silver"."event_time_events"
)
SELECT
  count(*) AS new_rows,
  max(CASE WHEN "ingestion_ts" <= TIMESTAMP '2025-04-10 00:00:00' THEN "ingestion_ts" END) AS newest_arrival,
  max("ingestion_ts") AS newest_read,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END) AS faulty_rows,
  0 AS ignored_rows,
  count(*) AS source_rows,
  count(*) AS all_rows,
  count(CASE WHEN ("ingestion_ts" IS NULL OR "effective_start_date" IS NULL)
    AND CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL THEN 1 END) AS doubtful_rows,
  count(CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-11 00:00:00' THEN 1 END) AS future_0,
  count(CASE WHEN "effective_start_date" > TIMESTAMP '2025-05-11 00:00:00' THEN 1 END) AS future_1
FROM incremental;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole source
incremental AS (
  SELECT "_pk_hash", "deleted_ind", "effective_start_date", "effective_end_date", "is_current", "_diff_hash",
    "_diff_recipe", "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."silver"."event_time_events"
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    md5(concat_ws('|',
      '_diff_hash='
        || CASE WHEN trim_spaces("_diff_hash") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("_diff_hash")) END,
      '_diff_recipe='
        || CASE WHEN trim_spaces("_diff_recipe") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("_diff_recipe")) END,
      '_pk_hash='
        || CASE WHEN trim_spaces("_pk_hash") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("_pk_hash")) END,
      'deleted_ind=' || CAST("deleted_ind" AS VARCHAR),
      'effective_end_date='
        || CASE WHEN "effective_end_date" >= DATE '10000-01-01' THEN '+'
          || strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_end_date" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') END,
      'effective_start_date='
        || CASE WHEN "effective_start_date" >= DATE '10000-01-01' THEN '+'
          || strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_start_date" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') END,
      'event_ts='
        || CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      'id=' || CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
      'is_current=' || CAST("is_current" AS VARCHAR),
      'note=' || CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("note")) END,
      'source_system='
        || CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
      'v='
        || CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("v")) END)) AS _curation_content,
    "effective_start_date" AS _curation_starts_at,
    CASE WHEN "effective_end_date" < TIMESTAMP '9999-01-01 00:00:00' AND NOT coalesce("is_current", false)
      THEN "effective_end_date" END AS _curation_ends_at,
    bit_xor(CAST(hash(hash("deleted_ind", "effective_start_date", "effective_end_date", "is_current", "id",
      "source_system", "v", "note", "event_ts", "ingestion_ts")) >> 1 AS BIGINT))
      OVER (PARTITION BY CAST(hash(hash(trim_spaces("id"),
        trim_spaces("source_system"))) >> 1 AS BIGINT)) AS _curation_checksum
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL
),
-- The newest row of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system")
    ORDER BY CASE WHEN "effective_end_date" < TIMESTAMP '9999-01-01 00:00:00' AND NOT coalesce("is_current", false)
      THEN "effective_end_date" END IS NULL DESC NULLS LAST,
      _curation_ends_at DESC NULLS LAST, "ingestion_ts" DESC NULLS LAST, _curation_starts_at DESC NULLS LAST,
      _curation_content DESC NULLS LAST, "_diff_hash" DESC NULLS LAST, "_diff_recipe" DESC NULLS LAST,
      "_pk_hash" DESC NULLS LAST, "deleted_ind" DESC NULLS LAST, "effective_end_date" DESC NULLS LAST,
      "event_ts" DESC NULLS LAST, "id" DESC NULLS LAST, "is_current" DESC NULLS LAST, "note" DESC NULLS LAST,
      "source_system" DESC NULLS LAST, "v" DESC NULLS LAST
  ) = 1
),
-- The deduplicated rows, with their hashes
source_deduped AS (
  SELECT
    *,
    true AS _curation_mark,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_pk_hash,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
        '__NULL__'))) AS _curation_diff_hash,
    '0a9e8f04206e' AS _curation_origin,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_entity
  FROM winning_rows
),
-- The columns of the table
transformed AS (
  SELECT
    "src"."_curation_pk_hash" AS "_pk_hash",
    "src"."deleted_ind" AS "deleted_ind",
    "src"."effective_start_date" AS "effective_start_date",
    "src"."effective_end_date" AS "effective_end_date",
    "src"."is_current" AS "is_current",
    "src"."id" AS "id",
    "src"."source_system" AS "source_system",
    "src"."v" AS "v",
    "src"."note" AS "note",
    "src"."event_ts" AS "event_ts",
    "src"."ingestion_ts" AS "ingestion_ts",
    "src"."_curation_mark" AS "_curation_carried__curation_mark",
    "src"."_curation_diff_hash" AS "_curation_carried__curation_diff_hash",
    "src"."ingestion_ts" AS "_curation_carried_ingestion_ts",
    "src"."effective_start_date" AS "_curation_carried_effective_start_date",
    "src"."_curation_content" AS "_curation_carried__curation_content",
    "src"."_curation_starts_at" AS "_curation_carried__curation_starts_at",
    "src"."_curation_ends_at" AS "_curation_carried__curation_ends_at",
    "src"."_curation_checksum" AS "_curation_carried__curation_checksum",
    "src"."_curation_origin" AS "_curation_carried__curation_origin",
    "src"."deleted_ind" AS "_curation_carried_deleted_ind"
  FROM "source_deduped" AS "src"
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    t."effective_start_date" AS "effective_start_date",
    t."effective_end_date" AS "effective_end_date",
    t."is_current" AS "is_current",
    t."id" AS "id",
    t."source_system" AS "source_system",
    t."v" AS "v",
    t."note" AS "note",
    t."event_ts" AS "event_ts",
    t."ingestion_ts" AS "ingestion_ts",
    t."_pk_hash",
    t."deleted_ind",
    t."_curation_carried__curation_mark",
    t."_curation_carried__curation_diff_hash",
    t."_curation_carried_ingestion_ts",
    t."_curation_carried_effective_start_date",
    t."_curation_carried__curation_content",
    t."_curation_carried__curation_starts_at",
    t."_curation_carried__curation_ends_at",
    t."_curation_carried__curation_checksum",
    t."_curation_carried__curation_origin",
    t."_curation_carried_deleted_ind"
  FROM transformed t
),
-- With the columns that the engine adds
curated AS (
  SELECT
    t._pk_hash AS _pk_hash,
    t."effective_start_date",
    t."effective_end_date",
    t."is_current",
    t."id",
    t."source_system",
    t."v",
    t."note",
    t."event_ts",
    t."ingestion_ts",
    coalesce(t.deleted_ind, false) AS deleted_ind,
    t."_curation_carried__curation_diff_hash" AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    t."_curation_carried_ingestion_ts" AS "_seen_ingestion_ts",
    t."_curation_carried_effective_start_date" AS "_seen_effective_start_date",
    t."_curation_carried__curation_content" AS "_seen__content",
    t."_curation_carried__curation_starts_at" AS "_seen__starts_at",
    t."_curation_carried__curation_ends_at" AS "_seen__ends_at",
    t."_curation_carried__curation_checksum" AS "_seen__checksum",
    t."_curation_carried__curation_origin" AS "_seen__origin",
    t."_curation_carried__curation_mark" AS _curation_mark
  FROM typed t
)
SELECT * FROM curated;

SELECT
  count(*) AS all_rows,
  count(DISTINCT hash(_pk_hash)) AS distinct_rows,
  count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 1 END) AS keyless_rows
FROM memory.main.batch_<n>;

BEGIN;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "effective_start_date" TIMESTAMP;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "effective_end_date" TIMESTAMP;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "is_current" BOOLEAN;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "id" VARCHAR;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "source_system" VARCHAR;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "v" VARCHAR;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "note" VARCHAR;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "event_ts" TIMESTAMP;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "ingestion_ts" TIMESTAMP;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "_seen_ingestion_ts" TIMESTAMP;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "_seen_effective_start_date" TIMESTAMP;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "_seen__starts_at" TIMESTAMP;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "_seen__ends_at" TIMESTAMP;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "_seen__origin" VARCHAR;
ALTER TABLE stack."silver"."scd1_upstream" ADD COLUMN "_seen__turn" BIGINT;
COMMENT ON TABLE stack."silver"."scd1_upstream" IS '{"properties":{"delta.enableDeletionVectors":"true","curation.key":"SHA2-256(id, source_system)","curation.history":"SCD1","curation.conventions":"{\"keys\":{},\"zones\":{},\"golden\":false}","curation.format":"1","curation.stated":"{\"columns\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"_seen__checksum\",\"_seen__content\",\"deleted_ind\"],\"comments\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"_seen__checksum\",\"_seen__content\",\"deleted_ind\"],\"properties\":[],\"clustered\":false}","curation.key_spelling":"plain, plain"},"clusterBy":[]}';
COMMIT;

SELECT lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name), t.comment, c.column_name, c.comment, c.is_nullable, t.kind
       FROM (SELECT database_name, schema_name, table_name, comment, 'table' AS kind FROM duckdb_tables()
         UNION ALL SELECT database_name, schema_name, view_name, comment, 'view' FROM duckdb_views() WHERE NOT internal) t
       JOIN duckdb_columns() c USING (database_name, schema_name, table_name)
       WHERE (database_name = 'stack' OR database_name = 'memory' AND schema_name <> 'main') AND lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name) = 'silver.scd1_upstream';

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole source
incremental AS (
  SELECT "_pk_hash", "deleted_ind", "effective_start_date", "effective_end_date", "is_current", "_diff_hash",
    "_diff_recipe", "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."silver"."event_time_events"
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    md5(concat_ws('|',
      '_diff_hash='
        || CASE WHEN trim_spaces("_diff_hash") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("_diff_hash")) END,
      '_diff_recipe='
        || CASE WHEN trim_spaces("_diff_recipe") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("_diff_recipe")) END,
      '_pk_hash='
        || CASE WHEN trim_spaces("_pk_hash") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("_pk_hash")) END,
      'deleted_ind=' || CAST("deleted_ind" AS VARCHAR),
      'effective_end_date='
        || CASE WHEN "effective_end_date" >= DATE '10000-01-01' THEN '+'
          || strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_end_date" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') END,
      'effective_start_date='
        || CASE WHEN "effective_start_date" >= DATE '10000-01-01' THEN '+'
          || strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_start_date" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') END,
      'event_ts='
        || CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      'id=' || CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
      'is_current=' || CAST("is_current" AS VARCHAR),
      'note=' || CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("note")) END,
      'source_system='
        || CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
      'v='
        || CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("v")) END)) AS _curation_content,
    "effective_start_date" AS _curation_starts_at,
    CASE WHEN "effective_end_date" < TIMESTAMP '9999-01-01 00:00:00' AND NOT coalesce("is_current", false)
      THEN "effective_end_date" END AS _curation_ends_at,
    bit_xor(CAST(hash(hash("deleted_ind", "effective_start_date", "effective_end_date", "is_current", "id",
      "source_system", "v", "note", "event_ts", "ingestion_ts")) >> 1 AS BIGINT))
      OVER (PARTITION BY CAST(hash(hash(trim_spaces("id"),
        trim_spaces("source_system"))) >> 1 AS BIGINT)) AS _curation_checksum
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL
),
-- The newest row of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system")
    ORDER BY CASE WHEN "effective_end_date" < TIMESTAMP '9999-01-01 00:00:00' AND NOT coalesce("is_current", false)
      THEN "effective_end_date" END IS NULL DESC NULLS LAST,
      _curation_ends_at DESC NULLS LAST, "ingestion_ts" DESC NULLS LAST, _curation_starts_at DESC NULLS LAST,
      _curation_content DESC NULLS LAST, "_diff_hash" DESC NULLS LAST, "_diff_recipe" DESC NULLS LAST,
      "_pk_hash" DESC NULLS LAST, "deleted_ind" DESC NULLS LAST, "effective_end_date" DESC NULLS LAST,
      "event_ts" DESC NULLS LAST, "id" DESC NULLS LAST, "is_current" DESC NULLS LAST, "note" DESC NULLS LAST,
      "source_system" DESC NULLS LAST, "v" DESC NULLS LAST
  ) = 1
),
-- The deduplicated rows, with their hashes
source_deduped AS (
  SELECT
    *,
    true AS _curation_mark,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_pk_hash,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
        '__NULL__'))) AS _curation_diff_hash,
    '0a9e8f04206e' AS _curation_origin,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_entity
  FROM winning_rows
),
-- The entities whose last version is closed, or that have no row left in the source
inferred_deletes AS (
  SELECT _curation_entity AS entity, _curation_starts_at AS _seen__starts_at, _curation_ends_at AS _seen__ends_at,
    _curation_checksum AS _seen__checksum,
    '' AS system_name, '' AS absent_from, false AS is_new, 0 AS alive
  FROM source_deduped WHERE _curation_ends_at IS NOT NULL
)
SELECT * FROM inferred_deletes;

SELECT
  system_name,
  absent_from,
  count(CASE WHEN is_new THEN 1 END) AS new_deletes,
  max(alive) AS alive_before
FROM memory.main.batch_<n>
GROUP BY system_name, absent_from ORDER BY system_name, absent_from;

WITH
-- The stored rows that the batch is compared with
stored AS (
  SELECT * FROM stack."silver"."scd1_upstream"
  WHERE _pk_hash IN (SELECT _pk_hash FROM memory.main.batch_<n> k WHERE _pk_hash <> '')
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    b."_pk_hash",
    b."effective_start_date",
    b."effective_end_date",
    b."is_current",
    b."id",
    b."source_system",
    b."v",
    b."note",
    b."event_ts",
    b."ingestion_ts",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen_ingestion_ts",
    b."_seen_effective_start_date",
    b."_seen__content",
    b."_seen__starts_at",
    b."_seen__ends_at",
    b."_seen__checksum",
    b."_seen__origin",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b."effective_start_date" IS DISTINCT
        FROM t."effective_start_date" OR b."effective_end_date" IS DISTINCT FROM t."effective_end_date"
        OR b."is_current" IS DISTINCT FROM t."is_current" OR b."id" IS DISTINCT FROM t."id"
        OR b."source_system" IS DISTINCT FROM t."source_system" OR b."v" IS DISTINCT FROM t."v" OR b."note" IS DISTINCT
        FROM t."note" OR b."event_ts" IS DISTINCT FROM t."event_ts" OR b."ingestion_ts" IS DISTINCT FROM t."ingestion_ts"
        THEN 'update'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        OR b."_seen_ingestion_ts" IS DISTINCT FROM t."_seen_ingestion_ts" OR b."_seen_effective_start_date" IS DISTINCT
        FROM t."_seen_effective_start_date" OR b."_seen__content" IS DISTINCT FROM t."_seen__content"
        OR b."_seen__starts_at" IS DISTINCT FROM t."_seen__starts_at" OR b."_seen__ends_at" IS DISTINCT
        FROM t."_seen__ends_at" OR b."_seen__checksum" IS DISTINCT FROM t."_seen__checksum"
        OR b."_seen__origin" IS DISTINCT FROM t."_seen__origin" THEN 'update_seen'
    END AS _curation_action
  FROM memory.main.batch_<n> b
  LEFT JOIN stored t ON t._pk_hash = b._pk_hash
)
SELECT
  0 AS repeated_rows,
  count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
  count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
  count(_curation_action) AS written_rows,
  count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
FROM changes;

INSERT INTO stack."silver"."scd1_upstream" ("_pk_hash", "effective_start_date", "effective_end_date", "is_current",
  "id", "source_system", "v", "note", "event_ts", "ingestion_ts", "deleted_ind", "_diff_hash", "_diff_recipe",
  "_seen_ingestion_ts", "_seen_effective_start_date", "_seen__content", "_seen__starts_at", "_seen__ends_at",
  "_seen__checksum", "_seen__origin", _seen__turn)
SELECT b._pk_hash, b."effective_start_date", b."effective_end_date", b."is_current", b."id", b."source_system", b."v",
  b."note", b."event_ts", b."ingestion_ts", b."deleted_ind", b."_diff_hash", b."_diff_recipe", b."_seen_ingestion_ts",
  b."_seen_effective_start_date", b."_seen__content", b."_seen__starts_at", b."_seen__ends_at", b."_seen__checksum",
  b."_seen__origin", 1
FROM (
  WITH
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM stack."silver"."scd1_upstream"
    WHERE _pk_hash IN (SELECT _pk_hash FROM memory.main.batch_<n> k WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b."_pk_hash",
      b."effective_start_date",
      b."effective_end_date",
      b."is_current",
      b."id",
      b."source_system",
      b."v",
      b."note",
      b."event_ts",
      b."ingestion_ts",
      b."deleted_ind",
      b."_diff_hash",
      b."_diff_recipe",
      b."_seen_ingestion_ts",
      b."_seen_effective_start_date",
      b."_seen__content",
      b."_seen__starts_at",
      b."_seen__ends_at",
      b."_seen__checksum",
      b."_seen__origin",
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b."effective_start_date" IS DISTINCT
          FROM t."effective_start_date" OR b."effective_end_date" IS DISTINCT FROM t."effective_end_date"
          OR b."is_current" IS DISTINCT FROM t."is_current" OR b."id" IS DISTINCT FROM t."id"
          OR b."source_system" IS DISTINCT FROM t."source_system" OR b."v" IS DISTINCT FROM t."v"
            OR b."note" IS DISTINCT
          FROM t."note" OR b."event_ts" IS DISTINCT FROM t."event_ts" OR b."ingestion_ts" IS DISTINCT
            FROM t."ingestion_ts"
          THEN 'update'
        WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
          OR b."_seen_ingestion_ts" IS DISTINCT FROM t."_seen_ingestion_ts"
            OR b."_seen_effective_start_date" IS DISTINCT
          FROM t."_seen_effective_start_date" OR b."_seen__content" IS DISTINCT FROM t."_seen__content"
          OR b."_seen__starts_at" IS DISTINCT FROM t."_seen__starts_at" OR b."_seen__ends_at" IS DISTINCT
          FROM t."_seen__ends_at" OR b."_seen__checksum" IS DISTINCT FROM t."_seen__checksum"
          OR b."_seen__origin" IS DISTINCT FROM t."_seen__origin" THEN 'update_seen'
      END AS _curation_action
    FROM memory.main.batch_<n> b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
  )
  SELECT * FROM changes WHERE _curation_action = 'insert'
) AS b
WHERE NOT EXISTS (SELECT 1 FROM stack."silver"."scd1_upstream");

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

MERGE INTO stack."silver"."curation_control" AS t
USING (SELECT 'scd1_upstream' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('scd1_upstream')
WHEN MATCHED AND s.table_name = 'scd1_upstream' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '5bb978ceaaaa', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'silver.event_time_events.ingestion_ts by ingestion_ts desc into silver.scd1_upstream',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 3,
  watermark_scope = 'silver.event_time_events.ingestion_ts by ingestion_ts desc into silver.scd1_upstream',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'scd1_upstream'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('scd1_upstream', '<run id>',
    'SUCCESS', '5bb978ceaaaa', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'silver.event_time_events.ingestion_ts by ingestion_ts desc into silver.scd1_upstream', '78fddce8726d');

INSERT INTO stack."silver"."curation_audit_log" (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'scd1_upstream', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS', 3, 3,
  0, CAST(NULL AS TIMESTAMP), TIMESTAMP '2025-04-10 00:00:00', NULL, 1, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
  'run', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00');

-- ==================== Batch ====================

SELECT * FROM stack."silver"."curation_control" LIMIT 0;

SELECT * FROM stack."silver"."curation_audit_log" LIMIT 0;

SELECT * FROM stack."silver"."curation_quarantine" LIMIT 0;

SELECT * FROM stack."unified"."unified_events" LIMIT 0;

SELECT * FROM stack."unified"."curation_memory_unified_events" LIMIT 0;

SELECT * FROM stack."unified"."unified_deduplicated" LIMIT 0;

SELECT * FROM stack."unified"."curation_memory_unified_deduplicated" LIMIT 0;

SELECT * FROM stack."silver"."as_of_refreshed" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_as_of_refreshed" LIMIT 0;

SELECT * FROM stack."silver"."event_time_events" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_event_time_events" LIMIT 0;

SELECT * FROM stack."silver"."event_time_extracts" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_event_time_extracts" LIMIT 0;

SELECT * FROM stack."silver"."golden_records" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_golden_records" LIMIT 0;

SELECT * FROM stack."silver"."managed_events" LIMIT 0;

SELECT * FROM stack."silver"."managed_extracts" LIMIT 0;

SELECT * FROM stack."silver"."managed_versions" LIMIT 0;

SELECT * FROM stack."silver"."passthrough_then_managed" LIMIT 0;

SELECT * FROM stack."silver"."passthrough_unified" LIMIT 0;

SELECT * FROM stack."silver"."passthrough_versions" LIMIT 0;

SELECT * FROM stack."silver"."scd1_events" LIMIT 0;

SELECT * FROM stack."silver"."scd1_extracts" LIMIT 0;

SELECT * FROM stack."silver"."scd1_upstream" LIMIT 0;

SELECT * FROM stack."silver"."scd1_versions" LIMIT 0;

SELECT * FROM stack."silver"."aggregate" LIMIT 0;

SELECT * FROM stack."silver"."curation_control" LIMIT 0;

SELECT * FROM stack."silver"."curation_audit_log" LIMIT 0;

SELECT * FROM stack."silver"."curation_quarantine" LIMIT 0;

SELECT
  table_name,
  min(watermark_value) AS stored_watermark,
  min(watermark_position) AS stored_position,
  min(watermark_scope) AS stored_scope,
  min(settled_digest) AS fingerprint,
  min(transform_digest) AS transform_digest,
  min(rules_digest) AS rules_digest,
  min(erasures_applied) AS erasures_applied,
  min(unresolved_rows) AS unresolved_rows,
  min(retriable_rows) AS retriable_rows
FROM stack."silver"."curation_control"
LEFT JOIN (
  SELECT table_name AS rejected_by, count(*) AS unresolved_rows,
    count(CASE
      WHEN reason NOT IN ('missing_key', 'missing_sequence', 'missing_snapshot', 'future_snapshot', 'missing_start',
        'empty_version')
      THEN 1 END) AS retriable_rows
  FROM stack."silver"."curation_quarantine" WHERE resolved_at IS NULL GROUP BY table_name
) q ON rejected_by = table_name
GROUP BY table_name;

SELECT * FROM stack."silver"."scd1_upstream" LIMIT 0;

SELECT 1 FROM stack."silver"."scd1_upstream"
LIMIT 1;

SELECT * FROM stack."silver"."event_time_events" LIMIT 0;

SELECT
  count(*) AS row_count,
  sum(CAST(hash("deleted_ind", "effective_start_date", "effective_end_date", "is_current", "id", "source_system", "v",
    "note", "event_ts", "ingestion_ts") AS DECIMAL(38,0))) AS checksum
FROM stack."silver"."event_time_events";

SELECT
  max("_seen__turn") AS greatest_value
FROM stack."silver"."scd1_upstream";

CREATE TABLE memory.main.batch_<n> AS WITH
-- One checksum for each entity of the source
source_checksums AS (
  SELECT
    CAST(hash(hash(trim_spaces("id"), trim_spaces("source_system"))) >> 1 AS BIGINT) AS row_group,
    bit_xor(CAST(hash(hash("deleted_ind", "effective_start_date", "effective_end_date", "is_current", "id",
      "source_system", "v", "note", "event_ts", "ingestion_ts")) >> 1 AS BIGINT)) AS checksum,
    0 AS rows_asked_for
  FROM stack."silver"."event_time_events"
  GROUP BY CAST(hash(hash(trim_spaces("id"), trim_spaces("source_system"))) >> 1 AS BIGINT)
),
-- The stored rows that stand for the source's
current_rows AS (
  SELECT * FROM stack."silver"."scd1_upstream"
),
-- The entities whose checksum is not stored, and any that are to be read again
changed_groups AS (
  SELECT row_group FROM source_checksums s
  WHERE rows_asked_for > 0
    OR NOT EXISTS (SELECT 1 FROM (SELECT CAST(_seen__checksum AS BIGINT) AS checksum FROM current_rows) t
      WHERE t.checksum = s.checksum)
),
-- Every source row of those entities
read_rows AS (
  SELECT
    "_pk_hash",
    "deleted_ind",
    "effective_start_date",
    "effective_end_date",
    "is_current",
    "_diff_hash",
    "_diff_recipe",
    "id",
    "source_system",
    "v",
    "note",
    "event_ts",
    "ingestion_ts",
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_entity
  FROM stack."silver"."event_time_events"
  WHERE CAST(hash(hash(trim_spaces("id"), trim_spaces("source_system"))) >> 1 AS BIGINT) IN (SELECT row_group
    FROM changed_groups)
),
-- The stored rows whose checksum the source does not have
stale_rows AS (
  SELECT * FROM current_rows t
  WHERE NOT EXISTS (SELECT 1 FROM source_checksums s WHERE s.checksum = CAST(_seen__checksum AS BIGINT))
),
-- The stored entities that have no row left in the source
gone AS (
  SELECT entity, CAST(NULL AS BIGINT) AS checksum
  FROM (SELECT DISTINCT _pk_hash AS entity FROM stale_rows
    WHERE coalesce(CAST(_seen__origin AS STRING) = '0a9e8f04206e', _seen__starts_at IS NOT NULL) AND NOT deleted_ind) e
  ANTI JOIN read_rows r ON r._curation_entity = e.entity
),
-- Those rows, and an empty one for whatever is stored and has left the source
changed_rows AS (
  SELECT *, true AS _curation_in_source, CAST(NULL AS BIGINT) AS _curation_stale_checksum FROM read_rows
  UNION ALL
  SELECT NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, entity, false, checksum FROM gone
)
SELECT * FROM changed_rows;

WITH
-- The source rows of the entities that have changed
incremental AS (
  SELECT "_pk_hash", "deleted_ind", "effective_start_date", "effective_end_date", "is_current", "_diff_hash",
    "_diff_recipe", "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM memory.main.batch_<n>
  WHERE _curation_in_source
)
SELECT
  count(*) AS new_rows,
  max(CASE WHEN "ingestion_ts" <= TIMESTAMP '2025-04-11 00:00:00' THEN "ingestion_ts" END) AS newest_arrival,
  max("ingestion_ts") AS newest_read,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END) AS faulty_rows,
  0 AS ignored_rows,
  count(*) AS source_rows,
  (SELECT count(*) FROM memory.main.batch_<n>) AS all_rows,
  count(CASE WHEN ("ingestion_ts" IS NULL OR "effective_start_date" IS NULL)
    AND CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL THEN 1 END) AS doubtful_rows,
  count(CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-12 00:00:00' THEN 1 END) AS future_0,
  count(CASE WHEN "effective_start_date" > TIMESTAMP '2025-05-12 00:00:00' THEN 1 END) AS future_1
FROM incremental;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The source rows of the entities that have changed
incremental AS (
  SELECT "_pk_hash", "deleted_ind", "effective_start_date", "effective_end_date", "is_current", "_diff_hash",
    "_diff_recipe", "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM memory.main.batch_<n>
  WHERE _curation_in_source
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    md5(concat_ws('|',
      '_diff_hash='
        || CASE WHEN trim_spaces("_diff_hash") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("_diff_hash")) END,
      '_diff_recipe='
        || CASE WHEN trim_spaces("_diff_recipe") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("_diff_recipe")) END,
      '_pk_hash='
        || CASE WHEN trim_spaces("_pk_hash") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("_pk_hash")) END,
      'deleted_ind=' || CAST("deleted_ind" AS VARCHAR),
      'effective_end_date='
        || CASE WHEN "effective_end_date" >= DATE '10000-01-01' THEN '+'
          || strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_end_date" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') END,
      'effective_start_date='
        || CASE WHEN "effective_start_date" >= DATE '10000-01-01' THEN '+'
          || strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_start_date" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') END,
      'event_ts='
        || CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      'id=' || CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
      'is_current=' || CAST("is_current" AS VARCHAR),
      'note=' || CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("note")) END,
      'source_system='
        || CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
      'v='
        || CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("v")) END)) AS _curation_content,
    "effective_start_date" AS _curation_starts_at,
    CASE WHEN "effective_end_date" < TIMESTAMP '9999-01-01 00:00:00' AND NOT coalesce("is_current", false)
      THEN "effective_end_date" END AS _curation_ends_at,
    bit_xor(CAST(hash(hash("deleted_ind", "effective_start_date", "effective_end_date", "is_current", "id",
      "source_system", "v", "note", "event_ts", "ingestion_ts")) >> 1 AS BIGINT))
      OVER (PARTITION BY CAST(hash(hash(trim_spaces("id"),
        trim_spaces("source_system"))) >> 1 AS BIGINT)) AS _curation_checksum
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL
),
-- The newest row of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system")
    ORDER BY CASE WHEN "effective_end_date" < TIMESTAMP '9999-01-01 00:00:00' AND NOT coalesce("is_current", false)
      THEN "effective_end_date" END IS NULL DESC NULLS LAST,
      _curation_ends_at DESC NULLS LAST, "ingestion_ts" DESC NULLS LAST, _curation_starts_at DESC NULLS LAST,
      _curation_content DESC NULLS LAST, "_diff_hash" DESC NULLS LAST, "_diff_recipe" DESC NULLS LAST,
      "_pk_hash" DESC NULLS LAST, "deleted_ind" DESC NULLS LAST, "effective_end_date" DESC NULLS LAST,
      "event_ts" DESC NULLS LAST, "id" DESC NULLS LAST, "is_current" DESC NULLS LAST, "note" DESC NULLS LAST,
      "source_system" DESC NULLS LAST, "v" DESC NULLS LAST
  ) = 1
),
-- The deduplicated rows, with their hashes
source_deduped AS (
  SELECT
    *,
    true AS _curation_mark,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_pk_hash,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
        '__NULL__'))) AS _curation_diff_hash,
    '0a9e8f04206e' AS _curation_origin,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_entity
  FROM winning_rows
),
-- The columns of the table
transformed AS (
  SELECT
    "src"."_curation_pk_hash" AS "_pk_hash",
    "src"."deleted_ind" AS "deleted_ind",
    "src"."effective_start_date" AS "effective_start_date",
    "src"."effective_end_date" AS "effective_end_date",
    "src"."is_current" AS "is_current",
    "src"."id" AS "id",
    "src"."source_system" AS "source_system",
    "src"."v" AS "v",
    "src"."note" AS "note",
    "src"."event_ts" AS "event_ts",
    "src"."ingestion_ts" AS "ingestion_ts",
    "src"."_curation_mark" AS "_curation_carried__curation_mark",
    "src"."_curation_diff_hash" AS "_curation_carried__curation_diff_hash",
    "src"."ingestion_ts" AS "_curation_carried_ingestion_ts",
    "src"."effective_start_date" AS "_curation_carried_effective_start_date",
    "src"."_curation_content" AS "_curation_carried__curation_content",
    "src"."_curation_starts_at" AS "_curation_carried__curation_starts_at",
    "src"."_curation_ends_at" AS "_curation_carried__curation_ends_at",
    "src"."_curation_checksum" AS "_curation_carried__curation_checksum",
    "src"."_curation_origin" AS "_curation_carried__curation_origin",
    "src"."deleted_ind" AS "_curation_carried_deleted_ind"
  FROM "source_deduped" AS "src"
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    t."effective_start_date" AS "effective_start_date",
    t."effective_end_date" AS "effective_end_date",
    t."is_current" AS "is_current",
    t."id" AS "id",
    t."source_system" AS "source_system",
    t."v" AS "v",
    t."note" AS "note",
    t."event_ts" AS "event_ts",
    t."ingestion_ts" AS "ingestion_ts",
    t."_pk_hash",
    t."deleted_ind",
    t."_curation_carried__curation_mark",
    t."_curation_carried__curation_diff_hash",
    t."_curation_carried_ingestion_ts",
    t."_curation_carried_effective_start_date",
    t."_curation_carried__curation_content",
    t."_curation_carried__curation_starts_at",
    t."_curation_carried__curation_ends_at",
    t."_curation_carried__curation_checksum",
    t."_curation_carried__curation_origin",
    t."_curation_carried_deleted_ind"
  FROM transformed t
),
-- With the columns that the engine adds
curated AS (
  SELECT
    t._pk_hash AS _pk_hash,
    t."effective_start_date",
    t."effective_end_date",
    t."is_current",
    t."id",
    t."source_system",
    t."v",
    t."note",
    t."event_ts",
    t."ingestion_ts",
    coalesce(t.deleted_ind, false) AS deleted_ind,
    t."_curation_carried__curation_diff_hash" AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    t."_curation_carried_ingestion_ts" AS "_seen_ingestion_ts",
    t."_curation_carried_effective_start_date" AS "_seen_effective_start_date",
    t."_curation_carried__curation_content" AS "_seen__content",
    t."_curation_carried__curation_starts_at" AS "_seen__starts_at",
    t."_curation_carried__curation_ends_at" AS "_seen__ends_at",
    t."_curation_carried__curation_checksum" AS "_seen__checksum",
    t."_curation_carried__curation_origin" AS "_seen__origin",
    t."_curation_carried__curation_mark" AS _curation_mark
  FROM typed t
)
SELECT * FROM curated;

SELECT
  count(*) AS all_rows,
  count(DISTINCT hash(_pk_hash)) AS distinct_rows,
  count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 1 END) AS keyless_rows
FROM memory.main.batch_<n>;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The source rows of the entities that have changed
incremental AS (
  SELECT "_pk_hash", "deleted_ind", "effective_start_date", "effective_end_date", "is_current", "_diff_hash",
    "_diff_recipe", "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM memory.main.batch_<n>
  WHERE _curation_in_source
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    md5(concat_ws('|',
      '_diff_hash='
        || CASE WHEN trim_spaces("_diff_hash") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("_diff_hash")) END,
      '_diff_recipe='
        || CASE WHEN trim_spaces("_diff_recipe") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("_diff_recipe")) END,
      '_pk_hash='
        || CASE WHEN trim_spaces("_pk_hash") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("_pk_hash")) END,
      'deleted_ind=' || CAST("deleted_ind" AS VARCHAR),
      'effective_end_date='
        || CASE WHEN "effective_end_date" >= DATE '10000-01-01' THEN '+'
          || strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_end_date" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') END,
      'effective_start_date='
        || CASE WHEN "effective_start_date" >= DATE '10000-01-01' THEN '+'
          || strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_start_date" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') END,
      'event_ts='
        || CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      'id=' || CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
      'is_current=' || CAST("is_current" AS VARCHAR),
      'note=' || CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("note")) END,
      'source_system='
        || CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
      'v='
        || CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("v")) END)) AS _curation_content,
    "effective_start_date" AS _curation_starts_at,
    CASE WHEN "effective_end_date" < TIMESTAMP '9999-01-01 00:00:00' AND NOT coalesce("is_current", false)
      THEN "effective_end_date" END AS _curation_ends_at,
    bit_xor(CAST(hash(hash("deleted_ind", "effective_start_date", "effective_end_date", "is_current", "id",
      "source_system", "v", "note", "event_ts", "ingestion_ts")) >> 1 AS BIGINT))
      OVER (PARTITION BY CAST(hash(hash(trim_spaces("id"),
        trim_spaces("source_system"))) >> 1 AS BIGINT)) AS _curation_checksum
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL
),
-- The newest row of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system")
    ORDER BY CASE WHEN "effective_end_date" < TIMESTAMP '9999-01-01 00:00:00' AND NOT coalesce("is_current", false)
      THEN "effective_end_date" END IS NULL DESC NULLS LAST,
      _curation_ends_at DESC NULLS LAST, "ingestion_ts" DESC NULLS LAST, _curation_starts_at DESC NULLS LAST,
      _curation_content DESC NULLS LAST, "_diff_hash" DESC NULLS LAST, "_diff_recipe" DESC NULLS LAST,
      "_pk_hash" DESC NULLS LAST, "deleted_ind" DESC NULLS LAST, "effective_end_date" DESC NULLS LAST,
      "event_ts" DESC NULLS LAST, "id" DESC NULLS LAST, "is_current" DESC NULLS LAST, "note" DESC NULLS LAST,
      "source_system" DESC NULLS LAST, "v" DESC NULLS LAST
  ) = 1
),
-- The deduplicated rows, with their hashes
source_deduped AS (
  SELECT
    *,
    true AS _curation_mark,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_pk_hash,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
        '__NULL__'))) AS _curation_diff_hash,
    '0a9e8f04206e' AS _curation_origin,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_entity
  FROM winning_rows
),
-- The entities whose last version is closed, or that have no row left in the source
inferred_deletes AS (
  SELECT _curation_entity AS entity, _curation_starts_at AS _seen__starts_at, _curation_ends_at AS _seen__ends_at,
    _curation_checksum AS _seen__checksum,
    '' AS system_name, '' AS absent_from, false AS is_new, 0 AS alive
  FROM source_deduped WHERE _curation_ends_at IS NOT NULL
  UNION ALL
  SELECT _curation_entity, NULL, NULL, NULL, '', '', true,
    (SELECT count(*) FROM stack."silver"."scd1_upstream" WHERE NOT deleted_ind)
  FROM memory.main.batch_<n> WHERE NOT _curation_in_source
)
SELECT * FROM inferred_deletes;

SELECT
  system_name,
  absent_from,
  count(CASE WHEN is_new THEN 1 END) AS new_deletes,
  max(alive) AS alive_before
FROM memory.main.batch_<n>
GROUP BY system_name, absent_from ORDER BY system_name, absent_from;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The stored rows that the batch is compared with
stored AS (
  SELECT * FROM stack."silver"."scd1_upstream"
  WHERE _pk_hash IN (SELECT _pk_hash FROM memory.main.batch_<n> k WHERE _pk_hash <> '')
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    b."_pk_hash",
    b."effective_start_date",
    b."effective_end_date",
    b."is_current",
    b."id",
    b."source_system",
    b."v",
    b."note",
    b."event_ts",
    b."ingestion_ts",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen_ingestion_ts",
    b."_seen_effective_start_date",
    b."_seen__content",
    b."_seen__starts_at",
    b."_seen__ends_at",
    b."_seen__checksum",
    b."_seen__origin",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b."effective_start_date" IS DISTINCT
        FROM t."effective_start_date" OR b."effective_end_date" IS DISTINCT FROM t."effective_end_date"
        OR b."is_current" IS DISTINCT FROM t."is_current" OR b."id" IS DISTINCT FROM t."id"
        OR b."source_system" IS DISTINCT FROM t."source_system" OR b."v" IS DISTINCT FROM t."v" OR b."note" IS DISTINCT
        FROM t."note" OR b."event_ts" IS DISTINCT FROM t."event_ts" OR b."ingestion_ts" IS DISTINCT FROM t."ingestion_ts"
        THEN 'update'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        OR b."_seen_ingestion_ts" IS DISTINCT FROM t."_seen_ingestion_ts" OR b."_seen_effective_start_date" IS DISTINCT
        FROM t."_seen_effective_start_date" OR b."_seen__content" IS DISTINCT FROM t."_seen__content"
        OR b."_seen__starts_at" IS DISTINCT FROM t."_seen__starts_at" OR b."_seen__ends_at" IS DISTINCT
        FROM t."_seen__ends_at" OR b."_seen__checksum" IS DISTINCT FROM t."_seen__checksum"
        OR b."_seen__origin" IS DISTINCT FROM t."_seen__origin" THEN 'update_seen'
    END AS _curation_action
  FROM memory.main.batch_<n> b
  LEFT JOIN stored t ON t._pk_hash = b._pk_hash
)
SELECT * FROM changes;

SELECT
  count(*) - count(DISTINCT _pk_hash) AS repeated_rows,
  count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
  count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
  count(_curation_action) AS written_rows,
  count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
FROM memory.main.batch_<n>;

MERGE INTO stack."silver"."scd1_upstream" AS t
USING (
  WITH
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM stack."silver"."scd1_upstream" WHERE _seen__turn > 1
  ),
  -- Nothing is written if there are any
  confirmed AS (
    SELECT * FROM memory.main.batch_<n> CROSS JOIN later_writes WHERE _curation_later_writes = 0
  )
  SELECT * FROM confirmed WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash
WHEN MATCHED AND b._curation_action = 'update' THEN UPDATE SET
  "effective_start_date" = b."effective_start_date",
  "effective_end_date" = b."effective_end_date",
  "is_current" = b."is_current",
  "id" = b."id",
  "source_system" = b."source_system",
  "v" = b."v",
  "note" = b."note",
  "event_ts" = b."event_ts",
  "ingestion_ts" = b."ingestion_ts",
  "deleted_ind" = b."deleted_ind",
  "_diff_hash" = b."_diff_hash",
  "_diff_recipe" = b."_diff_recipe",
  "_seen_ingestion_ts" = b."_seen_ingestion_ts",
  "_seen_effective_start_date" = b."_seen_effective_start_date",
  "_seen__content" = b."_seen__content",
  "_seen__starts_at" = b."_seen__starts_at",
  "_seen__ends_at" = b."_seen__ends_at",
  "_seen__checksum" = b."_seen__checksum",
  "_seen__origin" = b."_seen__origin",
  _seen__turn = 2
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  "_diff_hash" = b."_diff_hash",
  "_diff_recipe" = b."_diff_recipe",
  "_seen_ingestion_ts" = b."_seen_ingestion_ts",
  "_seen_effective_start_date" = b."_seen_effective_start_date",
  "_seen__content" = b."_seen__content",
  "_seen__starts_at" = b."_seen__starts_at",
  "_seen__ends_at" = b."_seen__ends_at",
  "_seen__checksum" = b."_seen__checksum",
  "_seen__origin" = b."_seen__origin",
  _seen__turn = 2
WHEN NOT MATCHED
  THEN INSERT ("_pk_hash", "effective_start_date", "effective_end_date", "is_current", "id", "source_system", "v",
    "note", "event_ts", "ingestion_ts", "deleted_ind", "_diff_hash", "_diff_recipe", "_seen_ingestion_ts",
    "_seen_effective_start_date", "_seen__content", "_seen__starts_at", "_seen__ends_at", "_seen__checksum",
    "_seen__origin", _seen__turn)
  VALUES (b._pk_hash, b."effective_start_date", b."effective_end_date", b."is_current", b."id", b."source_system",
    b."v", b."note", b."event_ts", b."ingestion_ts", b."deleted_ind", b."_diff_hash", b."_diff_recipe",
    b."_seen_ingestion_ts", b."_seen_effective_start_date", b."_seen__content", b."_seen__starts_at",
    b."_seen__ends_at", b."_seen__checksum", b."_seen__origin", 2);

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

MERGE INTO stack."silver"."curation_control" AS t
USING (SELECT 'scd1_upstream' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('scd1_upstream')
WHEN MATCHED AND s.table_name = 'scd1_upstream' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = 'a2f7eb08f303', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'silver.event_time_events.ingestion_ts by ingestion_ts desc into silver.scd1_upstream',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 6,
  watermark_scope = 'silver.event_time_events.ingestion_ts by ingestion_ts desc into silver.scd1_upstream',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'scd1_upstream'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('scd1_upstream', '<run id>',
    'SUCCESS', 'a2f7eb08f303', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 6,
    'silver.event_time_events.ingestion_ts by ingestion_ts desc into silver.scd1_upstream', '78fddce8726d');

INSERT INTO stack."silver"."curation_audit_log" (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'scd1_upstream', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS', 6, 1,
  2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 0, 0, NULL, NULL, NULL, NULL, NULL,
  NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
