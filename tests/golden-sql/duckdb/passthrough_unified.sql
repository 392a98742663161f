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

SELECT * FROM stack."silver"."passthrough_unified" LIMIT 0;

SELECT 1 FROM stack."silver"."passthrough_unified"
LIMIT 1;

SELECT * FROM stack."unified"."unified_events" LIMIT 0;

SELECT * FROM stack."unified"."curation_memory_unified_events" LIMIT 0;

SELECT
  count(*) AS row_count,
  sum(CAST(hash("_seen__source", "_seen__content", "_seen__verdict",
    coalesce(CAST("_seen__turn" AS VARCHAR), '__NULL__'), "_seen__scope",
    coalesce(CASE WHEN "_seen__read_to" >= DATE '10000-01-01' THEN '+'
      || strftime("_seen__read_to", '%Y-%m-%d %H:%M:%S.%f') WHEN "_seen__read_to" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("_seen__read_to", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    coalesce(CASE WHEN "_seen__ahead_to" >= DATE '10000-01-01' THEN '+'
      || strftime("_seen__ahead_to", '%Y-%m-%d %H:%M:%S.%f') WHEN "_seen__ahead_to" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("_seen__ahead_to", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    coalesce(CAST("_seen__event_micros" AS VARCHAR), '__NULL__'),
    coalesce(CAST("_seen__reached_micros" AS VARCHAR), '__NULL__'),
    coalesce(CAST("_seen__deleted" AS VARCHAR), '__NULL__'),
    coalesce(CAST("_seen__mapped_again" AS VARCHAR), '__NULL__'), "_seen__reason", "_diff_hash", "_diff_recipe",
    "_seen__offset", "_seen__logical", "_seen__record", "id", "v", "note",
    coalesce(CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
      WHEN "event_ts" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    "source_system") AS DECIMAL(38,0))) AS checksum
FROM stack."unified"."curation_memory_unified_events";

SELECT
  count(*) AS row_count,
  sum(CAST(hash("id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT",
    "__END_AT") AS DECIMAL(38,0))) AS checksum
FROM stack."unified"."unified_events";

WITH
-- The whole source
incremental AS (
  SELECT "id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT", "__END_AT", "_seen__turn"
  FROM stack."unified"."unified_events"
)
SELECT
  count(*) AS new_rows,
  max(CASE WHEN "_unified_at" <= TIMESTAMP '2025-04-10 00:00:00' THEN "_unified_at" END) AS newest_arrival,
  max("_unified_at") AS newest_read,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "__START_AT" IS NULL THEN 'missing_start'
    WHEN coalesce("__START_AT" >= CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
      spark_to_utc("__START_AT", 'America/New_York') >= TIMESTAMP '9999-12-31 23:59:59')
    THEN 'empty_version' END) AS faulty_rows,
  0 AS ignored_rows,
  count(*) AS source_rows,
  count(*) AS all_rows,
  count(CASE WHEN ("_unified_at" IS NULL OR "_unified_at" IS NULL)
    AND CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "__START_AT" IS NULL THEN 'missing_start'
      WHEN coalesce("__START_AT" >= CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
        spark_to_utc("__START_AT", 'America/New_York') >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
    THEN 1 END) AS doubtful_rows,
  count(CASE WHEN "_unified_at" > TIMESTAMP '2025-04-11 00:00:00' THEN 1 END) AS future_0,
  count(CASE WHEN "__START_AT" > TIMESTAMP '2025-05-11 00:00:00' THEN 1 END) AS future_1
FROM incremental;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole source
incremental AS (
  SELECT "id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT", "__END_AT", "_seen__turn"
  FROM stack."unified"."unified_events"
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "__START_AT" AS _curation_source_starts_at,
    CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END AS _curation_source_ends_at,
    md5(concat_ws('|',
      '_seen__turn=' || CAST("_seen__turn" AS VARCHAR),
      'event_ts='
        || CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      'id=' || CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
      'note=' || CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("note")) END,
      'source_system='
        || CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
      'v='
        || CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("v")) END)) AS _curation_content,
    bit_xor(CAST(hash(hash("id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT",
      "__END_AT")) >> 1 AS BIGINT))
      OVER (PARTITION BY CAST(hash(hash(trim_spaces("id"),
        trim_spaces("source_system"))) >> 1 AS BIGINT)) AS _curation_checksum
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "__START_AT" IS NULL THEN 'missing_start'
    WHEN coalesce("__START_AT" >= CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
      spark_to_utc("__START_AT", 'America/New_York') >= TIMESTAMP '9999-12-31 23:59:59')
    THEN 'empty_version' END IS NULL
),
-- One row for each instant or source system of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system"), _curation_source_starts_at
    ORDER BY "_unified_at" DESC NULLS LAST, _curation_source_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
      "_unified_at" DESC NULLS LAST, "__END_AT" DESC NULLS LAST, "__START_AT" DESC NULLS LAST,
      "_seen__turn" DESC NULLS LAST, "event_ts" DESC NULLS LAST, "id" DESC NULLS LAST, "note" DESC NULLS LAST,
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
    spark_to_utc("__START_AT", 'America/New_York') AS _curation_starts_at,
    spark_to_utc(CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
      'America/New_York') AS _curation_ends_at,
    'da30c43b8ccc' AS _curation_origin,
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
    "src"."id" AS "id",
    "src"."v" AS "v",
    "src"."note" AS "note",
    "src"."event_ts" AS "event_ts",
    "src"."source_system" AS "source_system",
    "src"."_unified_at" AS "_unified_at",
    "src"."_curation_mark" AS "_curation_carried__curation_mark",
    "src"."_curation_diff_hash" AS "_curation_carried__curation_diff_hash",
    "src"."_curation_source_starts_at" AS "_curation_carried__curation_source_starts_at",
    "src"."_curation_source_ends_at" AS "_curation_carried__curation_source_ends_at",
    "src"."_curation_starts_at" AS "_curation_carried__curation_starts_at",
    "src"."_curation_ends_at" AS "_curation_carried__curation_ends_at",
    "src"."_unified_at" AS "_curation_carried__unified_at",
    "src"."_curation_content" AS "_curation_carried__curation_content",
    "src"."_curation_checksum" AS "_curation_carried__curation_checksum",
    "src"."_curation_origin" AS "_curation_carried__curation_origin"
  FROM "source_deduped" AS "src"
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    t."id" AS "id",
    t."v" AS "v",
    t."note" AS "note",
    t."event_ts" AS "event_ts",
    t."source_system" AS "source_system",
    t."_unified_at" AS "_unified_at",
    t."_pk_hash",
    t."_curation_carried__curation_mark",
    t."_curation_carried__curation_diff_hash",
    t."_curation_carried__curation_source_starts_at",
    t."_curation_carried__curation_source_ends_at",
    t."_curation_carried__curation_starts_at",
    t."_curation_carried__curation_ends_at",
    t."_curation_carried__unified_at",
    t."_curation_carried__curation_content",
    t."_curation_carried__curation_checksum",
    t."_curation_carried__curation_origin"
  FROM transformed t
),
-- With the columns that the engine adds
curated AS (
  SELECT
    t._pk_hash AS _pk_hash,
    t."id",
    t."v",
    t."note",
    t."event_ts",
    t."source_system",
    t."_unified_at",
    false AS deleted_ind,
    t."_curation_carried__curation_diff_hash" AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    t."_curation_carried__curation_source_starts_at" AS "_seen__source_starts_at",
    t."_curation_carried__curation_source_ends_at" AS "_seen__source_ends_at",
    t."_curation_carried__curation_starts_at" AS "_seen__starts_at",
    t."_curation_carried__curation_ends_at" AS "_seen__ends_at",
    t."_curation_carried__unified_at" AS "_seen__unified_at",
    t."_curation_carried__curation_content" AS "_seen__content",
    t."_curation_carried__curation_checksum" AS "_seen__checksum",
    t."_curation_carried__curation_origin" AS "_seen__origin",
    t."_curation_carried__curation_mark" AS _curation_mark
  FROM typed t
)
SELECT * FROM curated;

SELECT
  count(*) AS all_rows,
  count(DISTINCT hash(_pk_hash, "_seen__source_starts_at")) AS distinct_rows,
  count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 1 END) AS keyless_rows
FROM memory.main.batch_<n>;

BEGIN;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "id" VARCHAR;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "v" VARCHAR;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "note" VARCHAR;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "event_ts" TIMESTAMP;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "source_system" VARCHAR;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "_unified_at" TIMESTAMP;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "_seen__source_starts_at" TIMESTAMP;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "_seen__source_ends_at" TIMESTAMP;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "_seen__starts_at" TIMESTAMP;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "_seen__ends_at" TIMESTAMP;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "_seen__unified_at" TIMESTAMP;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "_seen__origin" VARCHAR;
ALTER TABLE stack."silver"."passthrough_unified" ADD COLUMN "_seen__turn" BIGINT;
COMMENT ON TABLE stack."silver"."passthrough_unified" IS '{"properties":{"delta.enableDeletionVectors":"true","curation.key":"SHA2-256(id, source_system)","curation.history":"SCD2(effective_start_date, effective_end_date, is_current) by the source''s versions","curation.conventions":"{\"keys\":{},\"zones\":{\"__start_at\":\"from America/New_York to UTC\"},\"dates\":\"from America/New_York to UTC\",\"openEnd\":\"9999-12-31 23:59:59\",\"golden\":false}","curation.format":"1","curation.stated":"{\"columns\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"_seen__checksum\",\"_seen__content\",\"deleted_ind\",\"effective_end_date\",\"effective_start_date\",\"is_current\"],\"comments\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"_seen__checksum\",\"_seen__content\",\"deleted_ind\",\"effective_end_date\",\"effective_start_date\",\"is_current\"],\"properties\":[],\"clustered\":false}","curation.key_spelling":"plain, plain"},"clusterBy":[]}';
COMMIT;

SELECT lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name), t.comment, c.column_name, c.comment, c.is_nullable, t.kind
       FROM (SELECT database_name, schema_name, table_name, comment, 'table' AS kind FROM duckdb_tables()
         UNION ALL SELECT database_name, schema_name, view_name, comment, 'view' FROM duckdb_views() WHERE NOT internal) t
       JOIN duckdb_columns() c USING (database_name, schema_name, table_name)
       WHERE (database_name = 'stack' OR database_name = 'memory' AND schema_name <> 'main') AND lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name) = 'silver.passthrough_unified';

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole source
incremental AS (
  SELECT "id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT", "__END_AT", "_seen__turn"
  FROM stack."unified"."unified_events"
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "__START_AT" AS _curation_source_starts_at,
    CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END AS _curation_source_ends_at,
    md5(concat_ws('|',
      '_seen__turn=' || CAST("_seen__turn" AS VARCHAR),
      'event_ts='
        || CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      'id=' || CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
      'note=' || CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("note")) END,
      'source_system='
        || CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
      'v='
        || CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("v")) END)) AS _curation_content,
    bit_xor(CAST(hash(hash("id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT",
      "__END_AT")) >> 1 AS BIGINT))
      OVER (PARTITION BY CAST(hash(hash(trim_spaces("id"),
        trim_spaces("source_system"))) >> 1 AS BIGINT)) AS _curation_checksum
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "__START_AT" IS NULL THEN 'missing_start'
    WHEN coalesce("__START_AT" >= CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
      spark_to_utc("__START_AT", 'America/New_York') >= TIMESTAMP '9999-12-31 23:59:59')
    THEN 'empty_version' END IS NULL
),
-- One row for each instant or source system of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system"), _curation_source_starts_at
    ORDER BY "_unified_at" DESC NULLS LAST, _curation_source_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
      "_unified_at" DESC NULLS LAST, "__END_AT" DESC NULLS LAST, "__START_AT" DESC NULLS LAST,
      "_seen__turn" DESC NULLS LAST, "event_ts" DESC NULLS LAST, "id" DESC NULLS LAST, "note" DESC NULLS LAST,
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
    spark_to_utc("__START_AT", 'America/New_York') AS _curation_starts_at,
    spark_to_utc(CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
      'America/New_York') AS _curation_ends_at,
    'da30c43b8ccc' AS _curation_origin,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_entity
  FROM winning_rows
),
-- The dates of each version in the source, even one that the template or an expectation drops
source_spans AS (
  SELECT
    _curation_entity AS entity,
    _curation_source_starts_at AS starts_at,
    _curation_source_ends_at AS ends_at,
    "_unified_at" AS arrived,
    _curation_source_ends_at,
    _curation_ends_at,
    _curation_checksum,
    _curation_origin
  FROM source_deduped
  LIMIT 0
),
-- The stored versions of the entities in the batch
stored AS (
  SELECT
    *,
    _pk_hash AS _curation_entity,
    _seen__source_starts_at AS _curation_stored_start,
    coalesce(least(_seen__source_ends_at, lead(_seen__source_starts_at)
      OVER (PARTITION BY _pk_hash ORDER BY "effective_start_date")),
      spark_from_utc("effective_end_date", 'America/New_York')) AS _curation_stored_end
  FROM stack."silver"."passthrough_unified"
  WHERE _pk_hash IN (SELECT entity FROM source_spans)
),
-- The oldest start and arrival that the source still has of each entity
oldest AS (
  SELECT entity, min(starts_at) AS starts_at, min(arrived) AS arrived FROM source_spans GROUP BY entity
),
-- The versions that are new or have changed, and the stored ones that stay
candidates AS (
  SELECT
    b."_pk_hash",
    b."id",
    b."v",
    b."note",
    b."event_ts",
    b."source_system",
    b."_unified_at",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__source_starts_at",
    b."_seen__source_ends_at",
    b."_seen__starts_at",
    b."_seen__ends_at",
    b."_seen__unified_at",
    b."_seen__content",
    b."_seen__checksum",
    b."_seen__origin",
    b._seen__source_ends_at AS _curation_latest_end,
    true AS _curation_is_fresh
  FROM memory.main.batch_<n> b
  LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t._curation_stored_start = b._seen__source_starts_at
  WHERE t._pk_hash IS NULL OR b."_seen__source_starts_at" IS DISTINCT FROM t."_seen__source_starts_at"
    OR b."_seen__starts_at" IS DISTINCT FROM t."_seen__starts_at" OR b."_seen__unified_at" IS DISTINCT
    FROM t."_seen__unified_at" OR b."_seen__content" IS DISTINCT FROM t."_seen__content"
  UNION ALL
  SELECT
    t."_pk_hash",
    t."id",
    t."v",
    t."note",
    t."event_ts",
    t."source_system",
    t."_unified_at",
    coalesce(t.deleted_ind, false) AS "deleted_ind",
    t."_diff_hash",
    t."_diff_recipe",
    t._curation_stored_start AS "_seen__source_starts_at",
    CASE WHEN s.entity IS NULL THEN t._seen__source_ends_at
      ELSE s._curation_source_ends_at END AS "_seen__source_ends_at",
    t."_seen__starts_at",
    CASE WHEN s.entity IS NULL THEN t._seen__ends_at ELSE s._curation_ends_at END AS "_seen__ends_at",
    t."_seen__unified_at",
    t."_seen__content",
    CASE WHEN s.entity IS NULL THEN t._seen__checksum ELSE s._curation_checksum END AS "_seen__checksum",
    CASE WHEN s.entity IS NULL THEN t._seen__origin ELSE s._curation_origin END AS "_seen__origin",
    CASE WHEN s.entity IS NOT NULL THEN s.ends_at WHEN NOT t."is_current" THEN t._curation_stored_end END,
    false
  FROM stored t
  LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t._curation_stored_start
  LEFT JOIN oldest ON oldest.entity = t._curation_entity
  WHERE s.entity IS NOT NULL OR t._seen__origin IS DISTINCT FROM 'da30c43b8ccc'
    AND (oldest.entity IS NULL OR t._curation_stored_start < oldest.starts_at)
),
-- At each start, a version from the batch wins over the stored one
chosen AS (
  SELECT * FROM candidates
  QUALIFY row_number() OVER (PARTITION BY _pk_hash, _seen__source_starts_at ORDER BY _curation_is_fresh DESC) = 1
),
-- The history as it should be. A version ends where the next one starts, even if the source never closed it
wanted_versions AS (
  SELECT
    *,
    _seen__source_starts_at AS _curation_starts_at,
    least(_curation_latest_end, lead(_seen__source_starts_at)
      OVER (PARTITION BY _pk_hash ORDER BY _seen__source_starts_at)) AS _curation_ends_at
  FROM chosen
),
-- How many distinct dates each version adds: two if a gap follows it
counted_dates AS (
  SELECT *,
    CASE WHEN _curation_ends_at = lead(_curation_starts_at) OVER (PARTITION BY _pk_hash ORDER BY _curation_starts_at)
      THEN 1 ELSE 2 END AS _curation_place_step
  FROM wanted_versions
),
-- How many dates come before each start
placed_dates AS (
  SELECT *,
    CAST(coalesce(sum(_curation_place_step)
      OVER (PARTITION BY _pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING),
      0) AS BIGINT) AS _curation_place
  FROM counted_dates
),
-- The dates in the zone of the target, each less a microsecond for every date before it
lowered_dates AS (
  SELECT
    *,
    (spark_to_utc(_curation_starts_at,
      'America/New_York') + to_microseconds(-(_curation_place))) AS _curation_lowered_start,
    (spark_to_utc(_curation_ends_at,
      'America/New_York') + to_microseconds(-(_curation_place + 1))) AS _curation_lowered_end
  FROM placed_dates
),
-- The greatest of those up to each start
rising_dates AS (
  SELECT *,
    greatest(_curation_lowered_start, max(greatest(_curation_lowered_start, _curation_lowered_end))
      OVER (PARTITION BY _pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING
        AND 1 PRECEDING)) AS _curation_floor
  FROM lowered_dates
),
-- With the microseconds added again, each date is later than the one before
local_versions AS (
  SELECT
    v."_pk_hash",
    v."id",
    v."v",
    v."note",
    v."event_ts",
    v."source_system",
    v."_unified_at",
    v."deleted_ind",
    v."_diff_hash",
    v."_diff_recipe",
    v."_seen__source_starts_at",
    v."_seen__source_ends_at",
    v."_seen__starts_at",
    v."_seen__ends_at",
    v."_seen__unified_at",
    v."_seen__content",
    v."_seen__checksum",
    v."_seen__origin",
    (_curation_floor + to_microseconds(_curation_place)) AS _curation_starts_at,
    CASE WHEN _curation_ends_at IS NOT NULL
      THEN (greatest(_curation_floor,
        _curation_lowered_end) + to_microseconds(_curation_place + 1)) END AS _curation_ends_at
  FROM rising_dates v
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    coalesce(b._pk_hash, t._pk_hash) AS "_pk_hash",
    b."id",
    b."v",
    b."note",
    b."event_ts",
    b."source_system",
    b."_unified_at",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__source_starts_at",
    b."_seen__source_ends_at",
    b."_seen__starts_at",
    b."_seen__ends_at",
    b."_seen__unified_at",
    b."_seen__content",
    b."_seen__checksum",
    b."_seen__origin",
    coalesce(b._curation_starts_at, t."effective_start_date") AS "effective_start_date",
    coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS "effective_end_date",
    b._curation_ends_at IS NULL AS "is_current",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN b._pk_hash IS NULL THEN 'remove'
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b."id" IS DISTINCT FROM t."id" OR b."v" IS DISTINCT
        FROM t."v" OR b."note" IS DISTINCT FROM t."note" OR b."event_ts" IS DISTINCT FROM t."event_ts"
        OR b."source_system" IS DISTINCT FROM t."source_system" OR b."_unified_at" IS DISTINCT FROM t."_unified_at"
        OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END
        AND (b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
          OR b."_seen__source_starts_at" IS DISTINCT FROM t."_seen__source_starts_at"
          OR b."_seen__source_ends_at" IS DISTINCT FROM t."_seen__source_ends_at" OR b."_seen__starts_at" IS DISTINCT
          FROM t."_seen__starts_at" OR b."_seen__ends_at" IS DISTINCT FROM t."_seen__ends_at"
          OR b."_seen__unified_at" IS DISTINCT FROM t."_seen__unified_at" OR b."_seen__content" IS DISTINCT
          FROM t."_seen__content" OR b."_seen__checksum" IS DISTINCT FROM t."_seen__checksum"
          OR b."_seen__origin" IS DISTINCT FROM t."_seen__origin")
        THEN 'update'
      WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END THEN 'redate'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        OR b."_seen__source_starts_at" IS DISTINCT FROM t."_seen__source_starts_at"
        OR b."_seen__source_ends_at" IS DISTINCT FROM t."_seen__source_ends_at" OR b."_seen__starts_at" IS DISTINCT
        FROM t."_seen__starts_at" OR b."_seen__ends_at" IS DISTINCT FROM t."_seen__ends_at"
        OR b."_seen__unified_at" IS DISTINCT FROM t."_seen__unified_at" OR b."_seen__content" IS DISTINCT
        FROM t."_seen__content" OR b."_seen__checksum" IS DISTINCT FROM t."_seen__checksum"
        OR b."_seen__origin" IS DISTINCT FROM t."_seen__origin" THEN 'update_seen'
    END AS _curation_action
  FROM local_versions b
  FULL JOIN stored t ON t._pk_hash = b._pk_hash AND t."effective_start_date" = b._curation_starts_at
)
SELECT * FROM changes;

SELECT
  0 AS repeated_rows,
  count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
  count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
  count(_curation_action) AS written_rows,
  count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
FROM memory.main.batch_<n>;

INSERT INTO stack."silver"."passthrough_unified" ("_pk_hash", "id", "v", "note", "event_ts", "source_system",
  "_unified_at", "deleted_ind", "_diff_hash", "_diff_recipe", "_seen__source_starts_at", "_seen__source_ends_at",
  "_seen__starts_at", "_seen__ends_at", "_seen__unified_at", "_seen__content", "_seen__checksum", "_seen__origin",
  "effective_start_date", "effective_end_date", "is_current", _seen__turn)
SELECT b._pk_hash, b."id", b."v", b."note", b."event_ts", b."source_system", b."_unified_at", b."deleted_ind",
  b."_diff_hash", b."_diff_recipe", b."_seen__source_starts_at", b."_seen__source_ends_at", b."_seen__starts_at",
  b."_seen__ends_at", b."_seen__unified_at", b."_seen__content", b."_seen__checksum", b."_seen__origin",
  b."effective_start_date", b."effective_end_date", b."is_current", 1
FROM (
  SELECT * FROM memory.main.batch_<n> WHERE _curation_action = 'insert'
) AS b
WHERE NOT EXISTS (SELECT 1 FROM stack."silver"."passthrough_unified");

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

MERGE INTO stack."silver"."curation_control" AS t
USING (SELECT 'passthrough_unified' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('passthrough_unified')
WHEN MATCHED AND s.table_name = 'passthrough_unified' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = 'eefbdaf64602', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 3,
  watermark_scope = 'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'passthrough_unified'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('passthrough_unified', '<run id>',
    'SUCCESS', 'eefbdaf64602', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through',
    '78fddce8726d');

INSERT INTO stack."silver"."curation_audit_log" (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'passthrough_unified', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS',
  3, 3, 0, CAST(NULL AS TIMESTAMP), TIMESTAMP '2025-04-10 00:00:00', NULL, 1, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL,
  NULL, 'run', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00');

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

SELECT * FROM stack."silver"."passthrough_unified" LIMIT 0;

SELECT 1 FROM stack."silver"."passthrough_unified"
LIMIT 1;

SELECT 1 FROM stack."silver"."passthrough_unified"
WHERE _seen__source_starts_at IS NULL
LIMIT 1;

SELECT * FROM stack."unified"."unified_events" LIMIT 0;

SELECT * FROM stack."unified"."curation_memory_unified_events" LIMIT 0;

SELECT
  count(*) AS row_count,
  sum(CAST(hash("_seen__source", "_seen__content", "_seen__verdict",
    coalesce(CAST("_seen__turn" AS VARCHAR), '__NULL__'), "_seen__scope",
    coalesce(CASE WHEN "_seen__read_to" >= DATE '10000-01-01' THEN '+'
      || strftime("_seen__read_to", '%Y-%m-%d %H:%M:%S.%f') WHEN "_seen__read_to" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("_seen__read_to", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    coalesce(CASE WHEN "_seen__ahead_to" >= DATE '10000-01-01' THEN '+'
      || strftime("_seen__ahead_to", '%Y-%m-%d %H:%M:%S.%f') WHEN "_seen__ahead_to" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("_seen__ahead_to", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    coalesce(CAST("_seen__event_micros" AS VARCHAR), '__NULL__'),
    coalesce(CAST("_seen__reached_micros" AS VARCHAR), '__NULL__'),
    coalesce(CAST("_seen__deleted" AS VARCHAR), '__NULL__'),
    coalesce(CAST("_seen__mapped_again" AS VARCHAR), '__NULL__'), "_seen__reason", "_diff_hash", "_diff_recipe",
    "_seen__offset", "_seen__logical", "_seen__record", "id", "v", "note",
    coalesce(CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
      WHEN "event_ts" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    "source_system") AS DECIMAL(38,0))) AS checksum
FROM stack."unified"."curation_memory_unified_events";

SELECT
  count(*) AS row_count,
  sum(CAST(hash("id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT",
    "__END_AT") AS DECIMAL(38,0))) AS checksum
FROM stack."unified"."unified_events";

SELECT
  max("_seen__turn") AS greatest_value
FROM stack."silver"."passthrough_unified";

CREATE TABLE memory.main.batch_<n> AS WITH
-- One checksum for each entity of the source
source_checksums AS (
  SELECT
    CAST(hash(hash(trim_spaces("id"), trim_spaces("source_system"))) >> 1 AS BIGINT) AS row_group,
    bit_xor(CAST(hash(hash("id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT",
      "__END_AT")) >> 1 AS BIGINT)) AS checksum,
    0 AS rows_asked_for
  FROM stack."unified"."unified_events"
  GROUP BY CAST(hash(hash(trim_spaces("id"), trim_spaces("source_system"))) >> 1 AS BIGINT)
),
-- The stored rows that stand for the source's
current_rows AS (
  SELECT * FROM stack."silver"."passthrough_unified"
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
    "id",
    "v",
    "note",
    "event_ts",
    "source_system",
    "_unified_at",
    "__START_AT",
    "__END_AT",
    "_seen__turn",
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_entity
  FROM stack."unified"."unified_events"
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
  FROM (SELECT DISTINCT _pk_hash AS entity FROM stale_rows WHERE CAST(_seen__origin AS STRING) = 'da30c43b8ccc') e
  ANTI JOIN read_rows r ON r._curation_entity = e.entity
),
-- Those rows, and an empty one for whatever is stored and has left the source
changed_rows AS (
  SELECT *, true AS _curation_in_source, CAST(NULL AS BIGINT) AS _curation_stale_checksum FROM read_rows
  UNION ALL
  SELECT NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, entity, false, checksum FROM gone
)
SELECT * FROM changed_rows;

WITH
-- The source rows of the entities that have changed
incremental AS (
  SELECT "id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT", "__END_AT", "_seen__turn"
  FROM memory.main.batch_<n>
  WHERE _curation_in_source
)
SELECT
  count(*) AS new_rows,
  max(CASE WHEN "_unified_at" <= TIMESTAMP '2025-04-11 00:00:00' THEN "_unified_at" END) AS newest_arrival,
  max("_unified_at") AS newest_read,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "__START_AT" IS NULL THEN 'missing_start'
    WHEN coalesce("__START_AT" >= CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
      spark_to_utc("__START_AT", 'America/New_York') >= TIMESTAMP '9999-12-31 23:59:59')
    THEN 'empty_version' END) AS faulty_rows,
  0 AS ignored_rows,
  count(*) AS source_rows,
  (SELECT count(*) FROM memory.main.batch_<n>) AS all_rows,
  count(CASE WHEN ("_unified_at" IS NULL OR "_unified_at" IS NULL)
    AND CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "__START_AT" IS NULL THEN 'missing_start'
      WHEN coalesce("__START_AT" >= CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
        spark_to_utc("__START_AT", 'America/New_York') >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
    THEN 1 END) AS doubtful_rows,
  count(CASE WHEN "_unified_at" > TIMESTAMP '2025-04-12 00:00:00' THEN 1 END) AS future_0,
  count(CASE WHEN "__START_AT" > TIMESTAMP '2025-05-12 00:00:00' THEN 1 END) AS future_1
FROM incremental;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The source rows of the entities that have changed
incremental AS (
  SELECT "id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT", "__END_AT", "_seen__turn"
  FROM memory.main.batch_<n>
  WHERE _curation_in_source
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "__START_AT" AS _curation_source_starts_at,
    CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END AS _curation_source_ends_at,
    md5(concat_ws('|',
      '_seen__turn=' || CAST("_seen__turn" AS VARCHAR),
      'event_ts='
        || CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      'id=' || CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
      'note=' || CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("note")) END,
      'source_system='
        || CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
      'v='
        || CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("v")) END)) AS _curation_content,
    bit_xor(CAST(hash(hash("id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT",
      "__END_AT")) >> 1 AS BIGINT))
      OVER (PARTITION BY CAST(hash(hash(trim_spaces("id"),
        trim_spaces("source_system"))) >> 1 AS BIGINT)) AS _curation_checksum
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "__START_AT" IS NULL THEN 'missing_start'
    WHEN coalesce("__START_AT" >= CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
      spark_to_utc("__START_AT", 'America/New_York') >= TIMESTAMP '9999-12-31 23:59:59')
    THEN 'empty_version' END IS NULL
),
-- One row for each instant or source system of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system"), _curation_source_starts_at
    ORDER BY "_unified_at" DESC NULLS LAST, _curation_source_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
      "_unified_at" DESC NULLS LAST, "__END_AT" DESC NULLS LAST, "__START_AT" DESC NULLS LAST,
      "_seen__turn" DESC NULLS LAST, "event_ts" DESC NULLS LAST, "id" DESC NULLS LAST, "note" DESC NULLS LAST,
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
    spark_to_utc("__START_AT", 'America/New_York') AS _curation_starts_at,
    spark_to_utc(CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
      'America/New_York') AS _curation_ends_at,
    'da30c43b8ccc' AS _curation_origin,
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
    "src"."id" AS "id",
    "src"."v" AS "v",
    "src"."note" AS "note",
    "src"."event_ts" AS "event_ts",
    "src"."source_system" AS "source_system",
    "src"."_unified_at" AS "_unified_at",
    "src"."_curation_mark" AS "_curation_carried__curation_mark",
    "src"."_curation_diff_hash" AS "_curation_carried__curation_diff_hash",
    "src"."_curation_source_starts_at" AS "_curation_carried__curation_source_starts_at",
    "src"."_curation_source_ends_at" AS "_curation_carried__curation_source_ends_at",
    "src"."_curation_starts_at" AS "_curation_carried__curation_starts_at",
    "src"."_curation_ends_at" AS "_curation_carried__curation_ends_at",
    "src"."_unified_at" AS "_curation_carried__unified_at",
    "src"."_curation_content" AS "_curation_carried__curation_content",
    "src"."_curation_checksum" AS "_curation_carried__curation_checksum",
    "src"."_curation_origin" AS "_curation_carried__curation_origin"
  FROM "source_deduped" AS "src"
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    t."id" AS "id",
    t."v" AS "v",
    t."note" AS "note",
    t."event_ts" AS "event_ts",
    t."source_system" AS "source_system",
    t."_unified_at" AS "_unified_at",
    t."_pk_hash",
    t."_curation_carried__curation_mark",
    t."_curation_carried__curation_diff_hash",
    t."_curation_carried__curation_source_starts_at",
    t."_curation_carried__curation_source_ends_at",
    t."_curation_carried__curation_starts_at",
    t."_curation_carried__curation_ends_at",
    t."_curation_carried__unified_at",
    t."_curation_carried__curation_content",
    t."_curation_carried__curation_checksum",
    t."_curation_carried__curation_origin"
  FROM transformed t
),
-- With the columns that the engine adds
curated AS (
  SELECT
    t._pk_hash AS _pk_hash,
    t."id",
    t."v",
    t."note",
    t."event_ts",
    t."source_system",
    t."_unified_at",
    false AS deleted_ind,
    t."_curation_carried__curation_diff_hash" AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    t."_curation_carried__curation_source_starts_at" AS "_seen__source_starts_at",
    t."_curation_carried__curation_source_ends_at" AS "_seen__source_ends_at",
    t."_curation_carried__curation_starts_at" AS "_seen__starts_at",
    t."_curation_carried__curation_ends_at" AS "_seen__ends_at",
    t."_curation_carried__unified_at" AS "_seen__unified_at",
    t."_curation_carried__curation_content" AS "_seen__content",
    t."_curation_carried__curation_checksum" AS "_seen__checksum",
    t."_curation_carried__curation_origin" AS "_seen__origin",
    t."_curation_carried__curation_mark" AS _curation_mark
  FROM typed t
)
SELECT * FROM curated;

SELECT
  count(*) AS all_rows,
  count(DISTINCT hash(_pk_hash, "_seen__source_starts_at")) AS distinct_rows,
  count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 1 END) AS keyless_rows
FROM memory.main.batch_<n>;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The source rows of the entities that have changed
incremental AS (
  SELECT "id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT", "__END_AT", "_seen__turn"
  FROM memory.main.batch_<n>
  WHERE _curation_in_source
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "__START_AT" AS _curation_source_starts_at,
    CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END AS _curation_source_ends_at,
    md5(concat_ws('|',
      '_seen__turn=' || CAST("_seen__turn" AS VARCHAR),
      'event_ts='
        || CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      'id=' || CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
      'note=' || CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("note")) END,
      'source_system='
        || CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
      'v='
        || CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("v")) END)) AS _curation_content,
    bit_xor(CAST(hash(hash("id", "v", "note", "event_ts", "source_system", "_unified_at", "__START_AT",
      "__END_AT")) >> 1 AS BIGINT))
      OVER (PARTITION BY CAST(hash(hash(trim_spaces("id"),
        trim_spaces("source_system"))) >> 1 AS BIGINT)) AS _curation_checksum
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "__START_AT" IS NULL THEN 'missing_start'
    WHEN coalesce("__START_AT" >= CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
      spark_to_utc("__START_AT", 'America/New_York') >= TIMESTAMP '9999-12-31 23:59:59')
    THEN 'empty_version' END IS NULL
),
-- One row for each instant or source system of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system"), _curation_source_starts_at
    ORDER BY "_unified_at" DESC NULLS LAST, _curation_source_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
      "_unified_at" DESC NULLS LAST, "__END_AT" DESC NULLS LAST, "__START_AT" DESC NULLS LAST,
      "_seen__turn" DESC NULLS LAST, "event_ts" DESC NULLS LAST, "id" DESC NULLS LAST, "note" DESC NULLS LAST,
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
    spark_to_utc("__START_AT", 'America/New_York') AS _curation_starts_at,
    spark_to_utc(CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END,
      'America/New_York') AS _curation_ends_at,
    'da30c43b8ccc' AS _curation_origin,
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_entity
  FROM winning_rows
),
-- The dates of each version in the source, even one that the template or an expectation drops
source_spans AS (
  SELECT
    _curation_entity AS entity,
    _curation_source_starts_at AS starts_at,
    _curation_source_ends_at AS ends_at,
    "_unified_at" AS arrived,
    _curation_source_ends_at,
    _curation_ends_at,
    _curation_checksum,
    _curation_origin
  FROM source_deduped
),
-- The stored versions of the entities in the batch
stored AS (
  SELECT
    *,
    _pk_hash AS _curation_entity,
    _seen__source_starts_at AS _curation_stored_start,
    coalesce(least(_seen__source_ends_at, lead(_seen__source_starts_at)
      OVER (PARTITION BY _pk_hash ORDER BY "effective_start_date")),
      spark_from_utc("effective_end_date", 'America/New_York')) AS _curation_stored_end
  FROM stack."silver"."passthrough_unified"
  WHERE _pk_hash IN (SELECT entity FROM source_spans UNION ALL SELECT _curation_entity FROM memory.main.batch_<n> c
    WHERE NOT _curation_in_source)
),
-- The oldest start and arrival that the source still has of each entity
oldest AS (
  SELECT entity, min(starts_at) AS starts_at, min(arrived) AS arrived FROM source_spans GROUP BY entity
),
-- The versions that are new or have changed, and the stored ones that stay
candidates AS (
  SELECT
    b."_pk_hash",
    b."id",
    b."v",
    b."note",
    b."event_ts",
    b."source_system",
    b."_unified_at",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__source_starts_at",
    b."_seen__source_ends_at",
    b."_seen__starts_at",
    b."_seen__ends_at",
    b."_seen__unified_at",
    b."_seen__content",
    b."_seen__checksum",
    b."_seen__origin",
    b._seen__source_ends_at AS _curation_latest_end,
    true AS _curation_is_fresh
  FROM memory.main.batch_<n> b
  LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t._curation_stored_start = b._seen__source_starts_at
  WHERE t._pk_hash IS NULL OR b."_seen__source_starts_at" IS DISTINCT FROM t."_seen__source_starts_at"
    OR b."_seen__starts_at" IS DISTINCT FROM t."_seen__starts_at" OR b."_seen__unified_at" IS DISTINCT
    FROM t."_seen__unified_at" OR b."_seen__content" IS DISTINCT FROM t."_seen__content"
  UNION ALL
  SELECT
    t."_pk_hash",
    t."id",
    t."v",
    t."note",
    t."event_ts",
    t."source_system",
    t."_unified_at",
    coalesce(t.deleted_ind, false) AS "deleted_ind",
    t."_diff_hash",
    t."_diff_recipe",
    t._curation_stored_start AS "_seen__source_starts_at",
    CASE WHEN s.entity IS NULL THEN t._seen__source_ends_at
      ELSE s._curation_source_ends_at END AS "_seen__source_ends_at",
    t."_seen__starts_at",
    CASE WHEN s.entity IS NULL THEN t._seen__ends_at ELSE s._curation_ends_at END AS "_seen__ends_at",
    t."_seen__unified_at",
    t."_seen__content",
    CASE WHEN s.entity IS NULL THEN t._seen__checksum ELSE s._curation_checksum END AS "_seen__checksum",
    CASE WHEN s.entity IS NULL THEN t._seen__origin ELSE s._curation_origin END AS "_seen__origin",
    CASE WHEN s.entity IS NOT NULL THEN s.ends_at WHEN NOT t."is_current" THEN t._curation_stored_end END,
    false
  FROM stored t
  LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t._curation_stored_start
  LEFT JOIN oldest ON oldest.entity = t._curation_entity
  WHERE s.entity IS NOT NULL OR t._seen__origin IS DISTINCT FROM 'da30c43b8ccc'
    AND (oldest.entity IS NULL OR t._curation_stored_start < oldest.starts_at)
),
-- At each start, a version from the batch wins over the stored one
chosen AS (
  SELECT * FROM candidates
  QUALIFY row_number() OVER (PARTITION BY _pk_hash, _seen__source_starts_at ORDER BY _curation_is_fresh DESC) = 1
),
-- The history as it should be. A version ends where the next one starts, even if the source never closed it
wanted_versions AS (
  SELECT
    *,
    _seen__source_starts_at AS _curation_starts_at,
    least(_curation_latest_end, lead(_seen__source_starts_at)
      OVER (PARTITION BY _pk_hash ORDER BY _seen__source_starts_at)) AS _curation_ends_at
  FROM chosen
),
-- How many distinct dates each version adds: two if a gap follows it
counted_dates AS (
  SELECT *,
    CASE WHEN _curation_ends_at = lead(_curation_starts_at) OVER (PARTITION BY _pk_hash ORDER BY _curation_starts_at)
      THEN 1 ELSE 2 END AS _curation_place_step
  FROM wanted_versions
),
-- How many dates come before each start
placed_dates AS (
  SELECT *,
    CAST(coalesce(sum(_curation_place_step)
      OVER (PARTITION BY _pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING),
      0) AS BIGINT) AS _curation_place
  FROM counted_dates
),
-- The dates in the zone of the target, each less a microsecond for every date before it
lowered_dates AS (
  SELECT
    *,
    (spark_to_utc(_curation_starts_at,
      'America/New_York') + to_microseconds(-(_curation_place))) AS _curation_lowered_start,
    (spark_to_utc(_curation_ends_at,
      'America/New_York') + to_microseconds(-(_curation_place + 1))) AS _curation_lowered_end
  FROM placed_dates
),
-- The greatest of those up to each start
rising_dates AS (
  SELECT *,
    greatest(_curation_lowered_start, max(greatest(_curation_lowered_start, _curation_lowered_end))
      OVER (PARTITION BY _pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING
        AND 1 PRECEDING)) AS _curation_floor
  FROM lowered_dates
),
-- With the microseconds added again, each date is later than the one before
local_versions AS (
  SELECT
    v."_pk_hash",
    v."id",
    v."v",
    v."note",
    v."event_ts",
    v."source_system",
    v."_unified_at",
    v."deleted_ind",
    v."_diff_hash",
    v."_diff_recipe",
    v."_seen__source_starts_at",
    v."_seen__source_ends_at",
    v."_seen__starts_at",
    v."_seen__ends_at",
    v."_seen__unified_at",
    v."_seen__content",
    v."_seen__checksum",
    v."_seen__origin",
    (_curation_floor + to_microseconds(_curation_place)) AS _curation_starts_at,
    CASE WHEN _curation_ends_at IS NOT NULL
      THEN (greatest(_curation_floor,
        _curation_lowered_end) + to_microseconds(_curation_place + 1)) END AS _curation_ends_at
  FROM rising_dates v
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    coalesce(b._pk_hash, t._pk_hash) AS "_pk_hash",
    b."id",
    b."v",
    b."note",
    b."event_ts",
    b."source_system",
    b."_unified_at",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__source_starts_at",
    b."_seen__source_ends_at",
    b."_seen__starts_at",
    b."_seen__ends_at",
    b."_seen__unified_at",
    b."_seen__content",
    b."_seen__checksum",
    b."_seen__origin",
    coalesce(b._curation_starts_at, t."effective_start_date") AS "effective_start_date",
    coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS "effective_end_date",
    b._curation_ends_at IS NULL AS "is_current",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN b._pk_hash IS NULL THEN 'remove'
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b."id" IS DISTINCT FROM t."id" OR b."v" IS DISTINCT
        FROM t."v" OR b."note" IS DISTINCT FROM t."note" OR b."event_ts" IS DISTINCT FROM t."event_ts"
        OR b."source_system" IS DISTINCT FROM t."source_system" OR b."_unified_at" IS DISTINCT FROM t."_unified_at"
        OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END
        AND (b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
          OR b."_seen__source_starts_at" IS DISTINCT FROM t."_seen__source_starts_at"
          OR b."_seen__source_ends_at" IS DISTINCT FROM t."_seen__source_ends_at" OR b."_seen__starts_at" IS DISTINCT
          FROM t."_seen__starts_at" OR b."_seen__ends_at" IS DISTINCT FROM t."_seen__ends_at"
          OR b."_seen__unified_at" IS DISTINCT FROM t."_seen__unified_at" OR b."_seen__content" IS DISTINCT
          FROM t."_seen__content" OR b."_seen__checksum" IS DISTINCT FROM t."_seen__checksum"
          OR b."_seen__origin" IS DISTINCT FROM t."_seen__origin")
        THEN 'update'
      WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END THEN 'redate'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        OR b."_seen__source_starts_at" IS DISTINCT FROM t."_seen__source_starts_at"
        OR b."_seen__source_ends_at" IS DISTINCT FROM t."_seen__source_ends_at" OR b."_seen__starts_at" IS DISTINCT
        FROM t."_seen__starts_at" OR b."_seen__ends_at" IS DISTINCT FROM t."_seen__ends_at"
        OR b."_seen__unified_at" IS DISTINCT FROM t."_seen__unified_at" OR b."_seen__content" IS DISTINCT
        FROM t."_seen__content" OR b."_seen__checksum" IS DISTINCT FROM t."_seen__checksum"
        OR b."_seen__origin" IS DISTINCT FROM t."_seen__origin" THEN 'update_seen'
    END AS _curation_action
  FROM local_versions b
  FULL JOIN stored t ON t._pk_hash = b._pk_hash AND t."effective_start_date" = b._curation_starts_at
)
SELECT * FROM changes;

SELECT
  count(*) - count(DISTINCT (_pk_hash, "effective_start_date")) AS repeated_rows,
  count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
  count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
  count(_curation_action) AS written_rows,
  count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
FROM memory.main.batch_<n>;

MERGE INTO stack."silver"."passthrough_unified" AS t
USING (
  WITH
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM stack."silver"."passthrough_unified" WHERE _seen__turn > 1
  ),
  -- Nothing is written if there are any
  confirmed AS (
    SELECT * FROM memory.main.batch_<n> CROSS JOIN later_writes WHERE _curation_later_writes = 0
  )
  SELECT * FROM confirmed WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash AND t."effective_start_date" = b."effective_start_date"
WHEN MATCHED AND b._curation_action = 'remove' THEN DELETE
WHEN MATCHED AND b._curation_action = 'update' THEN UPDATE SET
  "id" = b."id",
  "v" = b."v",
  "note" = b."note",
  "event_ts" = b."event_ts",
  "source_system" = b."source_system",
  "_unified_at" = b."_unified_at",
  "deleted_ind" = b."deleted_ind",
  "_diff_hash" = b."_diff_hash",
  "_diff_recipe" = b."_diff_recipe",
  "_seen__source_starts_at" = b."_seen__source_starts_at",
  "_seen__source_ends_at" = b."_seen__source_ends_at",
  "_seen__starts_at" = b."_seen__starts_at",
  "_seen__ends_at" = b."_seen__ends_at",
  "_seen__unified_at" = b."_seen__unified_at",
  "_seen__content" = b."_seen__content",
  "_seen__checksum" = b."_seen__checksum",
  "_seen__origin" = b."_seen__origin",
  "effective_end_date" = b."effective_end_date",
  "is_current" = b."is_current",
  _seen__turn = 2
WHEN MATCHED AND b._curation_action = 'redate' THEN UPDATE SET
  "effective_end_date" = b."effective_end_date",
  "is_current" = b."is_current",
  _seen__turn = 2
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  "_diff_hash" = b."_diff_hash",
  "_diff_recipe" = b."_diff_recipe",
  "_seen__source_starts_at" = b."_seen__source_starts_at",
  "_seen__source_ends_at" = b."_seen__source_ends_at",
  "_seen__starts_at" = b."_seen__starts_at",
  "_seen__ends_at" = b."_seen__ends_at",
  "_seen__unified_at" = b."_seen__unified_at",
  "_seen__content" = b."_seen__content",
  "_seen__checksum" = b."_seen__checksum",
  "_seen__origin" = b."_seen__origin",
  _seen__turn = 2
WHEN NOT MATCHED
  THEN INSERT ("_pk_hash", "id", "v", "note", "event_ts", "source_system", "_unified_at", "deleted_ind", "_diff_hash",
    "_diff_recipe", "_seen__source_starts_at", "_seen__source_ends_at", "_seen__starts_at", "_seen__ends_at",
    "_seen__unified_at", "_seen__content", "_seen__checksum", "_seen__origin", "effective_start_date",
    "effective_end_date", "is_current", _seen__turn)
  VALUES (b._pk_hash, b."id", b."v", b."note", b."event_ts", b."source_system", b."_unified_at", b."deleted_ind",
    b."_diff_hash", b."_diff_recipe", b."_seen__source_starts_at", b."_seen__source_ends_at", b."_seen__starts_at",
    b."_seen__ends_at", b."_seen__unified_at", b."_seen__content", b."_seen__checksum", b."_seen__origin",
    b."effective_start_date", b."effective_end_date", b."is_current", 2);

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

MERGE INTO stack."silver"."curation_control" AS t
USING (SELECT 'passthrough_unified' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('passthrough_unified')
WHEN MATCHED AND s.table_name = 'passthrough_unified' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = '680292fe4b56', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 6,
  watermark_scope = 'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'passthrough_unified'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('passthrough_unified', '<run id>',
    'SUCCESS', '680292fe4b56', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 6,
    'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through',
    '78fddce8726d');

INSERT INTO stack."silver"."curation_audit_log" (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'passthrough_unified', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS',
  6, 4, 2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 0, 0, NULL, NULL, NULL, NULL,
  NULL, NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
