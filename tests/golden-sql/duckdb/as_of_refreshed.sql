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

SELECT * FROM stack."silver"."as_of_refreshed" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_as_of_refreshed" LIMIT 0;

SELECT 1 FROM stack."silver"."as_of_refreshed"
LIMIT 1;

SELECT 1 FROM stack."silver"."curation_memory_as_of_refreshed"
LIMIT 1;

SELECT * FROM stack."bronze"."events" LIMIT 0;

SELECT * FROM stack."silver"."event_time_events" LIMIT 0;

SELECT * FROM stack."silver"."event_time_events" LIMIT 0;

SELECT
  count(*) AS row_count,
  sum(CAST(hash("_pk_hash", coalesce(CAST("deleted_ind" AS VARCHAR), '__NULL__'),
    coalesce(CASE WHEN "effective_start_date" >= DATE '10000-01-01' THEN '+'
      || strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_start_date" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    coalesce(CASE WHEN "effective_end_date" >= DATE '10000-01-01' THEN '+'
      || strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_end_date" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    coalesce(CAST("is_current" AS VARCHAR), '__NULL__'), "_diff_hash", "_diff_recipe", "id", "source_system", "v",
    "note",
    coalesce(CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
      WHEN "event_ts" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    coalesce(CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+' || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f')
      WHEN "ingestion_ts" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__')) AS DECIMAL(38,0))) AS checksum
FROM stack."silver"."event_time_events";

WITH
-- The whole source
incremental AS (
  SELECT "id", "source_system", "v", "note", "deleted_ind", "event_ts", "ingestion_ts"
  FROM stack."bronze"."events"
)
SELECT
  count(*) AS new_rows,
  max(CASE WHEN "ingestion_ts" <= TIMESTAMP '2025-04-10 00:00:00' THEN "ingestion_ts" END) AS newest_arrival,
  max("ingestion_ts") AS newest_read,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
    THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version' END) AS faulty_rows,
  0 AS ignored_rows,
  count(*) AS source_rows,
  count(*) AS all_rows,
  count(CASE WHEN ("ingestion_ts" IS NULL)
    AND CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
      THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version' END IS NULL
    THEN 1 END) AS doubtful_rows,
  count(CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-11 00:00:00' THEN 1 END) AS future_0,
  count(CASE WHEN "event_ts" > TIMESTAMP '2025-05-11 00:00:00' THEN 1 END) AS future_1
FROM incremental;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole source
incremental AS (
  SELECT "id", "source_system", "v", "note", "deleted_ind", "event_ts", "ingestion_ts"
  FROM stack."bronze"."events"
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "event_ts" AS _curation_starts_at,
    md5(concat_ws('|',
      'deleted_ind=' || CAST("deleted_ind" AS VARCHAR),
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
          ELSE escape_pipes(trim_spaces("v")) END)) AS _curation_content
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL THEN 'missing_sequence'
    WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version' END IS NULL
),
-- One row for each instant or source system of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system"), _curation_starts_at, _curation_content
    ORDER BY coalesce("deleted_ind", false) DESC NULLS LAST, _curation_content DESC NULLS LAST,
      "ingestion_ts" ASC NULLS LAST, "deleted_ind" DESC NULLS LAST, "event_ts" DESC NULLS LAST, "id" DESC NULLS LAST,
      "note" DESC NULLS LAST, "source_system" DESC NULLS LAST, "v" DESC NULLS LAST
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
        '__NULL__'))) AS _curation_diff_hash
  FROM winning_rows
),
-- The times for which each version of a reference answers
_curation_ref_e__dated AS (
  SELECT
    *,
    CASE WHEN "effective_start_date" = min("effective_start_date") OVER (PARTITION BY "_pk_hash")
      THEN TIMESTAMP '0001-01-01 00:00:00' ELSE "effective_start_date" END AS _curation_valid_from,
    CASE WHEN coalesce("is_current", false) OR "effective_end_date" IS NULL THEN TIMESTAMP '9999-12-31 23:59:59.999999'
      ELSE "effective_end_date" END AS _curation_valid_to
  FROM stack."silver"."event_time_events"
),
-- A deleted entity matches nothing
_curation_ref_e__live AS (
  SELECT * FROM _curation_ref_e__dated WHERE NOT coalesce("deleted_ind", false)
),
-- A reference, with a checksum of what is read from each row
_curation_ref_e AS (
  SELECT
    *,
    CAST(hash(hash("id", "source_system", "v", "event_ts", "_curation_valid_from",
      "_curation_valid_to")) >> 1 AS BIGINT) AS _curation_row_checksum
  FROM _curation_ref_e__live
),
-- The template
transformed AS (
  SELECT
    "src"."_curation_pk_hash" AS "_pk_hash",
    "src"."_curation_diff_hash" AS "_diff_hash",
    "src"."id" AS "id",
    "src"."source_system" AS "source_system",
    "src"."v" AS "v",
    "e"."v" AS "v_before",
    "src"."_curation_mark" AS "_curation_carried__curation_mark",
    "src"."_curation_diff_hash" AS "_curation_carried__curation_diff_hash",
    "src"."_curation_starts_at" AS "_curation_carried__curation_starts_at",
    "src"."_curation_content" AS "_curation_carried__curation_content",
    "src"."ingestion_ts" AS "_curation_carried_ingestion_ts",
    "src"."deleted_ind" AS "_curation_carried_deleted_ind",
    "e"."_curation_row_checksum" AS "_curation_carried__seen__ref_e"
  FROM "source_deduped" AS "src"
  LEFT JOIN "_curation_ref_e" AS "e"
    ON ((("e"."id" = "src"."id") AND ("e"."source_system" = "src"."source_system"))
      AND (("e"."_curation_valid_from" <= CAST("src"."event_ts" - to_microseconds(86400000000) AS TIMESTAMP))
        AND ("e"."_curation_valid_to" > CAST("src"."event_ts" - to_microseconds(86400000000) AS TIMESTAMP))))
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    t."id" AS "id",
    t."source_system" AS "source_system",
    t."v" AS "v",
    t."v_before" AS "v_before",
    t."_pk_hash",
    t."_diff_hash",
    t."_curation_carried__curation_mark",
    t."_curation_carried__curation_diff_hash",
    t."_curation_carried__curation_starts_at",
    t."_curation_carried__curation_content",
    t."_curation_carried_ingestion_ts",
    t."_curation_carried_deleted_ind",
    t."_curation_carried__seen__ref_e"
  FROM transformed t
),
-- With the columns that the engine adds
curated AS (
  SELECT
    t._pk_hash AS _pk_hash,
    t."id",
    t."source_system",
    t."v",
    t."v_before",
    coalesce(t."_curation_carried_deleted_ind", false) AS deleted_ind,
    t._diff_hash AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    t."_curation_carried__curation_starts_at" AS "_seen__starts_at",
    t."_curation_carried__curation_content" AS "_seen__content",
    t."_curation_carried_ingestion_ts" AS "_seen_ingestion_ts",
    t._curation_carried__seen__ref_e AS _seen__ref_e,
    t."_curation_carried__curation_mark" AS _curation_mark
  FROM typed t
)
SELECT * FROM curated;

SELECT
  count(*) AS all_rows,
  count(DISTINCT hash(_pk_hash, "_seen__starts_at", "_seen__content")) AS distinct_rows,
  count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 1 END) AS keyless_rows
FROM memory.main.batch_<n>;

BEGIN;
ALTER TABLE stack."silver"."curation_memory_as_of_refreshed" ADD COLUMN "id" VARCHAR;
ALTER TABLE stack."silver"."curation_memory_as_of_refreshed" ADD COLUMN "source_system" VARCHAR;
ALTER TABLE stack."silver"."curation_memory_as_of_refreshed" ADD COLUMN "v" VARCHAR;
ALTER TABLE stack."silver"."curation_memory_as_of_refreshed" ADD COLUMN "v_before" VARCHAR;
ALTER TABLE stack."silver"."curation_memory_as_of_refreshed" ADD COLUMN "_seen__starts_at" TIMESTAMP;
ALTER TABLE stack."silver"."curation_memory_as_of_refreshed" ADD COLUMN "_seen_ingestion_ts" TIMESTAMP;
COMMENT ON TABLE stack."silver"."curation_memory_as_of_refreshed" IS '{"comment":"Every event that as_of_refreshed is made from. Only the engine writes it","properties":{"delta.enableDeletionVectors":"true","curation.key":"SHA2-256(id, source_system)","curation.history":"SCD2(effective_start_date, effective_end_date, is_current) by event_ts","curation.conventions":"{\"keys\":{},\"zones\":{},\"dates\":\"\",\"openEnd\":\"9999-12-31 23:59:59\",\"golden\":false}","curation.format":"1","curation.stated":"{\"columns\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"_seen__content\",\"_seen__ref_e\",\"deleted_ind\"],\"comments\":[\"\",\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"_seen__content\",\"_seen__ref_e\",\"deleted_ind\"],\"properties\":[\"delta.enableDeletionVectors\"],\"clustered\":false}"},"clusterBy":[]}';
COMMIT;

SELECT lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name), t.comment, c.column_name, c.comment, c.is_nullable, t.kind
       FROM (SELECT database_name, schema_name, table_name, comment, 'table' AS kind FROM duckdb_tables()
         UNION ALL SELECT database_name, schema_name, view_name, comment, 'view' FROM duckdb_views() WHERE NOT internal) t
       JOIN duckdb_columns() c USING (database_name, schema_name, table_name)
       WHERE (database_name = 'stack' OR database_name = 'memory' AND schema_name <> 'main') AND lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name) = 'silver.curation_memory_as_of_refreshed';

BEGIN;
ALTER TABLE stack."silver"."as_of_refreshed" ADD COLUMN "id" VARCHAR;
ALTER TABLE stack."silver"."as_of_refreshed" ADD COLUMN "source_system" VARCHAR;
ALTER TABLE stack."silver"."as_of_refreshed" ADD COLUMN "v" VARCHAR;
ALTER TABLE stack."silver"."as_of_refreshed" ADD COLUMN "v_before" VARCHAR;
COMMENT ON TABLE stack."silver"."as_of_refreshed" IS '{"properties":{"delta.enableDeletionVectors":"true","curation.key":"SHA2-256(id, source_system)","curation.history":"SCD2(effective_start_date, effective_end_date, is_current) by event_ts","curation.conventions":"{\"keys\":{},\"zones\":{},\"dates\":\"\",\"openEnd\":\"9999-12-31 23:59:59\",\"golden\":false}","curation.format":"1","curation.stated":"{\"columns\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"_seen__ref_e\",\"deleted_ind\",\"effective_end_date\",\"effective_start_date\",\"is_current\",\"vk\"],\"comments\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"_seen__ref_e\",\"deleted_ind\",\"effective_end_date\",\"effective_start_date\",\"is_current\",\"vk\"],\"properties\":[],\"clustered\":false}","curation.key_spelling":"plain, plain","curation.version_key":"vk"},"clusterBy":[]}';
COMMIT;

SELECT lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name), t.comment, c.column_name, c.comment, c.is_nullable, t.kind
       FROM (SELECT database_name, schema_name, table_name, comment, 'table' AS kind FROM duckdb_tables()
         UNION ALL SELECT database_name, schema_name, view_name, comment, 'view' FROM duckdb_views() WHERE NOT internal) t
       JOIN duckdb_columns() c USING (database_name, schema_name, table_name)
       WHERE (database_name = 'stack' OR database_name = 'memory' AND schema_name <> 'main') AND lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name) = 'silver.as_of_refreshed';

SELECT
  count(*) AS events,
  count(DISTINCT hash(_pk_hash, _seen__starts_at)) AS instants
FROM memory.main.batch_<n>;

INSERT INTO stack."silver"."curation_memory_as_of_refreshed" ("_pk_hash", "id", "source_system", "v", "v_before",
  "deleted_ind", "_diff_hash", "_diff_recipe", "_seen__starts_at", "_seen__content", "_seen_ingestion_ts",
  "_seen__ref_e")
SELECT b._pk_hash, b."id", b."source_system", b."v", b."v_before", b."deleted_ind", b."_diff_hash", b."_diff_recipe",
  b."_seen__starts_at", b."_seen__content", b."_seen_ingestion_ts", b."_seen__ref_e"
FROM (
  WITH
  -- Each row, with the action that it calls for
  changes AS (
    SELECT b.*, 'insert' AS _curation_action FROM memory.main.batch_<n> b
  )
  SELECT * FROM changes WHERE _curation_action = 'insert'
) AS b
WHERE NOT EXISTS (SELECT 1 FROM stack."silver"."curation_memory_as_of_refreshed");

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole event log
logged AS (
  SELECT * FROM stack."silver"."curation_memory_as_of_refreshed"
),
-- Where an entity has hashes of different recipes, its tracked values are compared instead
comparable_events AS (
  SELECT
    *,
    CASE WHEN min(_diff_recipe) OVER (PARTITION BY _pk_hash) <> max(_diff_recipe) OVER (PARTITION BY _pk_hash)
      THEN concat_ws('|',
      coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
        '__NULL__')) END AS _curation_values
  FROM logged
),
-- Whether each event opens a version
compared_events AS (
  SELECT
    *,
    CASE
      WHEN coalesce(deleted_ind <> lag(deleted_ind) OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at), true)
        THEN true
      WHEN _diff_recipe <> lag(_diff_recipe) OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at)
        THEN _curation_values <> lag(_curation_values) OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at)
      ELSE _diff_hash <> lag(_diff_hash) OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at)
    END AS _curation_opens
  FROM comparable_events
),
-- The event that opens each version
dated_events AS (
  SELECT *, _seen__starts_at AS _curation_starts_at FROM compared_events WHERE _curation_opens
),
-- The history as it should be. A version ends where the next one starts
wanted_versions AS (
  SELECT *, lead(_curation_starts_at) OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at) AS _curation_ends_at
  FROM dated_events
),
-- The stored rows that the batch is compared with
stored AS (
  SELECT * FROM stack."silver"."as_of_refreshed"
  WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    coalesce(b._pk_hash, t._pk_hash) AS "_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."v_before",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__ref_e",
    coalesce(b._curation_starts_at, t."effective_start_date") AS "effective_start_date",
    coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS "effective_end_date",
    b._curation_ends_at IS NULL AS "is_current",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN b._pk_hash IS NULL THEN 'remove'
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b."id" IS DISTINCT FROM t."id"
        OR b."source_system" IS DISTINCT FROM t."source_system" OR b."v" IS DISTINCT FROM t."v"
        OR b."v_before" IS DISTINCT FROM t."v_before" OR b._curation_ends_at IS DISTINCT
        FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END
        AND (b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
          OR b."_seen__ref_e" IS DISTINCT FROM t."_seen__ref_e")
        THEN 'update'
      WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END THEN 'redate'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        OR b."_seen__ref_e" IS DISTINCT FROM t."_seen__ref_e" THEN 'update_seen'
    END AS _curation_action
  FROM wanted_versions b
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

INSERT INTO stack."silver"."as_of_refreshed" ("_pk_hash", "id", "source_system", "v", "v_before", "deleted_ind",
  "_diff_hash", "_diff_recipe", "_seen__ref_e", "effective_start_date", "effective_end_date", "is_current", "vk")
SELECT b._pk_hash, b."id", b."source_system", b."v", b."v_before", b."deleted_ind", b."_diff_hash", b."_diff_recipe",
  b."_seen__ref_e", b."effective_start_date", b."effective_end_date", b."is_current",
  CAST('0x'
    || substr(sha256(b._pk_hash || '|'
      || CASE WHEN b."effective_start_date" >= DATE '10000-01-01' THEN '+'
        || strftime(b."effective_start_date", '%Y-%m-%d %H:%M:%S.%f') WHEN b."effective_start_date" < DATE '0001-01-01'
        THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
        ELSE strftime(b."effective_start_date", '%Y-%m-%d %H:%M:%S.%f') END),
      1, 8) AS BIGINT) % 2147483648 * 4294967296 + CAST('0x'
    || substr(sha256(b._pk_hash || '|'
      || CASE WHEN b."effective_start_date" >= DATE '10000-01-01' THEN '+'
        || strftime(b."effective_start_date", '%Y-%m-%d %H:%M:%S.%f') WHEN b."effective_start_date" < DATE '0001-01-01'
        THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
        ELSE strftime(b."effective_start_date", '%Y-%m-%d %H:%M:%S.%f') END),
      9, 8) AS BIGINT)
FROM (
  SELECT * FROM memory.main.batch_<n> WHERE _curation_action = 'insert'
) AS b
WHERE NOT EXISTS (SELECT 1 FROM stack."silver"."as_of_refreshed");

SELECT
  count(CASE WHEN b._seen__ref_e IS NULL AND NOT deleted_ind THEN 1 END) AS _seen__ref_e
FROM memory.main.batch_<n> b;

SELECT
  count(*) AS row_count,
  sum(CAST(hash("id", "source_system", "v", "note", "deleted_ind", "event_ts",
    "ingestion_ts") AS DECIMAL(38,0))) AS checksum
FROM (
  SELECT "id", "source_system", "v", "note", "deleted_ind", "event_ts", "ingestion_ts"
  FROM stack."bronze"."events"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL
) unread;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

MERGE INTO stack."silver"."curation_control" AS t
USING (SELECT 'as_of_refreshed' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('as_of_refreshed')
WHEN MATCHED AND s.table_name = 'as_of_refreshed' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '17c3b80dc0ad', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 3,
  watermark_scope = 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
  transform_digest = '6472a367b577', rules_digest = '986d7185b1f9'
WHEN NOT MATCHED AND s.table_name = 'as_of_refreshed'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest, rules_digest) VALUES ('as_of_refreshed',
    '<run id>', 'SUCCESS', '17c3b80dc0ad', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
    '6472a367b577', '986d7185b1f9');

INSERT INTO stack."silver"."curation_audit_log" (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'as_of_refreshed', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS', 3,
  3, 0, CAST(NULL AS TIMESTAMP), TIMESTAMP '2025-04-10 00:00:00', NULL, 1, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL,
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

SELECT * FROM stack."silver"."as_of_refreshed" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_as_of_refreshed" LIMIT 0;

SELECT 1 FROM stack."silver"."as_of_refreshed"
LIMIT 1;

SELECT 1 FROM stack."silver"."curation_memory_as_of_refreshed"
LIMIT 1;

SELECT * FROM stack."bronze"."events" LIMIT 0;

SELECT * FROM stack."silver"."event_time_events" LIMIT 0;

SELECT * FROM stack."silver"."event_time_events" LIMIT 0;

SELECT
  count(*) AS row_count,
  sum(CAST(hash("_pk_hash", coalesce(CAST("deleted_ind" AS VARCHAR), '__NULL__'),
    coalesce(CASE WHEN "effective_start_date" >= DATE '10000-01-01' THEN '+'
      || strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_start_date" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("effective_start_date", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    coalesce(CASE WHEN "effective_end_date" >= DATE '10000-01-01' THEN '+'
      || strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') WHEN "effective_end_date" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("effective_end_date", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    coalesce(CAST("is_current" AS VARCHAR), '__NULL__'), "_diff_hash", "_diff_recipe", "id", "source_system", "v",
    "note",
    coalesce(CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
      WHEN "event_ts" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__'),
    coalesce(CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+' || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f')
      WHEN "ingestion_ts" < DATE '0001-01-01'
      THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
      ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      '__NULL__')) AS DECIMAL(38,0))) AS checksum
FROM stack."silver"."event_time_events";

CREATE TABLE memory.main.batch_<n> AS WITH
-- The times for which each version of a reference answers
_curation_ref_e__dated AS (
  SELECT
    *,
    CASE WHEN "effective_start_date" = min("effective_start_date") OVER (PARTITION BY "_pk_hash")
      THEN TIMESTAMP '0001-01-01 00:00:00' ELSE "effective_start_date" END AS _curation_valid_from,
    CASE WHEN coalesce("is_current", false) OR "effective_end_date" IS NULL THEN TIMESTAMP '9999-12-31 23:59:59.999999'
      ELSE "effective_end_date" END AS _curation_valid_to
  FROM stack."silver"."event_time_events"
),
-- A deleted entity matches nothing
_curation_ref_e__live AS (
  SELECT * FROM _curation_ref_e__dated WHERE NOT coalesce("deleted_ind", false)
),
-- A reference, with a checksum of what is read from each row
_curation_ref_e AS (
  SELECT
    *,
    CAST(hash(hash("id", "source_system", "v", "event_ts", "_curation_valid_from",
      "_curation_valid_to")) >> 1 AS BIGINT) AS _curation_row_checksum
  FROM _curation_ref_e__live
),
-- The stored rows that match no row of a reference as it is now
stale_rows AS (
  SELECT _pk_hash, _seen__ref_e AS checksum FROM stack."silver"."as_of_refreshed" t
  ANTI JOIN _curation_ref_e r ON r._curation_row_checksum = t._seen__ref_e
  UNION ALL
  SELECT _pk_hash, _seen__ref_e AS checksum FROM stack."silver"."curation_memory_as_of_refreshed" t
  ANTI JOIN _curation_ref_e r ON r._curation_row_checksum = t._seen__ref_e
),
-- Their entities
stale_entities AS (
  SELECT _pk_hash AS _curation_stale_key, count(checksum) > 0 AS was_matched FROM stale_rows GROUP BY _pk_hash
)
SELECT * FROM stale_entities;

SELECT
  count(*) AS row_count
FROM memory.main.batch_<n>;

WITH
-- The source rows that have arrived since the watermark, less the lookback
incremental AS (
  SELECT "id", "source_system", "v", "note", "deleted_ind", "event_ts", "ingestion_ts"
  FROM stack."bronze"."events"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL OR sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) IN (SELECT _curation_stale_key
        FROM memory.main.batch_<n> s)
)
SELECT
  count(CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL THEN 1 END) AS new_rows,
  max(CASE WHEN "ingestion_ts" <= TIMESTAMP '2025-04-11 00:00:00' THEN "ingestion_ts" END) AS newest_arrival,
  max("ingestion_ts") AS newest_read,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
    THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version' END) AS faulty_rows,
  0 AS ignored_rows,
  count(*) AS source_rows,
  count(*) AS all_rows,
  count(CASE WHEN ("ingestion_ts" IS NULL)
    AND CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
      THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version' END IS NULL
    THEN 1 END) AS doubtful_rows,
  count(CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-12 00:00:00' THEN 1 END) AS future_0,
  count(CASE WHEN "event_ts" > TIMESTAMP '2025-05-12 00:00:00' THEN 1 END) AS future_1
FROM incremental;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The source rows that have arrived since the watermark, less the lookback
incremental AS (
  SELECT "id", "source_system", "v", "note", "deleted_ind", "event_ts", "ingestion_ts"
  FROM stack."bronze"."events"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL OR sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) IN (SELECT _curation_stale_key
        FROM memory.main.batch_<n> s)
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "event_ts" AS _curation_starts_at,
    md5(concat_ws('|',
      'deleted_ind=' || CAST("deleted_ind" AS VARCHAR),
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
          ELSE escape_pipes(trim_spaces("v")) END)) AS _curation_content
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL THEN 'missing_sequence'
    WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version' END IS NULL
),
-- One row for each instant or source system of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system"), _curation_starts_at, _curation_content
    ORDER BY coalesce("deleted_ind", false) DESC NULLS LAST, _curation_content DESC NULLS LAST,
      "ingestion_ts" ASC NULLS LAST, "deleted_ind" DESC NULLS LAST, "event_ts" DESC NULLS LAST, "id" DESC NULLS LAST,
      "note" DESC NULLS LAST, "source_system" DESC NULLS LAST, "v" DESC NULLS LAST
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
        '__NULL__'))) AS _curation_diff_hash
  FROM winning_rows
),
-- The times for which each version of a reference answers
_curation_ref_e__dated AS (
  SELECT
    *,
    CASE WHEN "effective_start_date" = min("effective_start_date") OVER (PARTITION BY "_pk_hash")
      THEN TIMESTAMP '0001-01-01 00:00:00' ELSE "effective_start_date" END AS _curation_valid_from,
    CASE WHEN coalesce("is_current", false) OR "effective_end_date" IS NULL THEN TIMESTAMP '9999-12-31 23:59:59.999999'
      ELSE "effective_end_date" END AS _curation_valid_to
  FROM stack."silver"."event_time_events"
),
-- A deleted entity matches nothing
_curation_ref_e__live AS (
  SELECT * FROM _curation_ref_e__dated WHERE NOT coalesce("deleted_ind", false)
),
-- A reference, with a checksum of what is read from each row
_curation_ref_e AS (
  SELECT
    *,
    CAST(hash(hash("id", "source_system", "v", "event_ts", "_curation_valid_from",
      "_curation_valid_to")) >> 1 AS BIGINT) AS _curation_row_checksum
  FROM _curation_ref_e__live
),
-- The template
transformed AS (
  SELECT
    "src"."_curation_pk_hash" AS "_pk_hash",
    "src"."_curation_diff_hash" AS "_diff_hash",
    "src"."id" AS "id",
    "src"."source_system" AS "source_system",
    "src"."v" AS "v",
    "e"."v" AS "v_before",
    "src"."_curation_mark" AS "_curation_carried__curation_mark",
    "src"."_curation_diff_hash" AS "_curation_carried__curation_diff_hash",
    "src"."_curation_starts_at" AS "_curation_carried__curation_starts_at",
    "src"."_curation_content" AS "_curation_carried__curation_content",
    "src"."ingestion_ts" AS "_curation_carried_ingestion_ts",
    "src"."deleted_ind" AS "_curation_carried_deleted_ind",
    "e"."_curation_row_checksum" AS "_curation_carried__seen__ref_e"
  FROM "source_deduped" AS "src"
  LEFT JOIN "_curation_ref_e" AS "e"
    ON ((("e"."id" = "src"."id") AND ("e"."source_system" = "src"."source_system"))
      AND (("e"."_curation_valid_from" <= CAST("src"."event_ts" - to_microseconds(86400000000) AS TIMESTAMP))
        AND ("e"."_curation_valid_to" > CAST("src"."event_ts" - to_microseconds(86400000000) AS TIMESTAMP))))
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    t."id" AS "id",
    t."source_system" AS "source_system",
    t."v" AS "v",
    t."v_before" AS "v_before",
    t."_pk_hash",
    t."_diff_hash",
    t."_curation_carried__curation_mark",
    t."_curation_carried__curation_diff_hash",
    t."_curation_carried__curation_starts_at",
    t."_curation_carried__curation_content",
    t."_curation_carried_ingestion_ts",
    t."_curation_carried_deleted_ind",
    t."_curation_carried__seen__ref_e"
  FROM transformed t
),
-- With the columns that the engine adds
curated AS (
  SELECT
    t._pk_hash AS _pk_hash,
    t."id",
    t."source_system",
    t."v",
    t."v_before",
    coalesce(t."_curation_carried_deleted_ind", false) AS deleted_ind,
    t._diff_hash AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    t."_curation_carried__curation_starts_at" AS "_seen__starts_at",
    t."_curation_carried__curation_content" AS "_seen__content",
    t."_curation_carried_ingestion_ts" AS "_seen_ingestion_ts",
    t._curation_carried__seen__ref_e AS _seen__ref_e,
    t."_curation_carried__curation_mark" AS _curation_mark
  FROM typed t
)
SELECT * FROM curated;

SELECT
  count(*) AS all_rows,
  count(DISTINCT hash(_pk_hash, "_seen__starts_at", "_seen__content")) AS distinct_rows,
  count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 1 END) AS keyless_rows
FROM memory.main.batch_<n>;

CREATE TABLE memory.main.batch_<n> AS WITH
-- One event for each entity and instant
winning_events AS (
  SELECT
    b."_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."v_before",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__starts_at",
    b."_seen__content",
    b."_seen_ingestion_ts",
    b."_seen__ref_e"
  FROM memory.main.batch_<n> b
  QUALIFY row_number()
    OVER (PARTITION BY _pk_hash, _seen__starts_at ORDER BY "deleted_ind" DESC NULLS LAST,
      "_seen__content" DESC NULLS LAST, "_seen_ingestion_ts" ASC NULLS LAST) = 1
),
-- The stored rows that the batch is compared with
stored AS (
  SELECT * FROM stack."silver"."curation_memory_as_of_refreshed"
  WHERE _pk_hash IN (SELECT _pk_hash FROM memory.main.batch_<n> k WHERE _pk_hash <> '')
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    b."_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."v_before",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__starts_at",
    b."_seen__content",
    b."_seen_ingestion_ts",
    b."_seen__ref_e",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN CASE
        WHEN b."deleted_ind" IS DISTINCT FROM t."deleted_ind"
          THEN coalesce(b."deleted_ind" < t."deleted_ind", b."deleted_ind" IS NULL)
        WHEN b."_seen__content" IS DISTINCT FROM t."_seen__content"
          THEN coalesce(b."_seen__content" < t."_seen__content", b."_seen__content" IS NULL)
        WHEN b."_seen_ingestion_ts" IS DISTINCT FROM t."_seen_ingestion_ts"
          THEN coalesce(b."_seen_ingestion_ts" > t."_seen_ingestion_ts", b."_seen_ingestion_ts" IS NULL)
        ELSE NOT (b._seen__ref_e IS DISTINCT FROM t._seen__ref_e) END THEN NULL
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b."id" IS DISTINCT FROM t."id"
        OR b."source_system" IS DISTINCT FROM t."source_system" OR b."v" IS DISTINCT FROM t."v"
        OR b."v_before" IS DISTINCT FROM t."v_before" THEN 'update'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        OR b."_seen__starts_at" IS DISTINCT FROM t."_seen__starts_at" OR b."_seen__content" IS DISTINCT
        FROM t."_seen__content" OR b."_seen_ingestion_ts" IS DISTINCT FROM t."_seen_ingestion_ts"
        OR b."_seen__ref_e" IS DISTINCT FROM t."_seen__ref_e" THEN 'update_seen'
    END AS _curation_action
  FROM winning_events b
  LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t."_seen__starts_at" = b."_seen__starts_at"
)
SELECT * FROM changes;

SELECT
  count(*) - count(DISTINCT (_pk_hash, "_seen__starts_at")) AS repeated_rows,
  count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
  count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
  count(_curation_action) AS written_rows,
  count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
FROM memory.main.batch_<n>;

WITH
-- The source rows that have arrived since the watermark, less the lookback
incremental AS (
  SELECT "id", "source_system", "v", "note", "deleted_ind", "event_ts", "ingestion_ts"
  FROM stack."bronze"."events"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL OR sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) IN (SELECT _curation_stale_key
        FROM memory.main.batch_<n> s)
),
-- The source rows that cannot be placed
faulty_rows AS (
  SELECT
    sha256(concat_ws('|',
      CASE WHEN "deleted_ind" IS NOT NULL THEN 'deleted_ind=' || coalesce(CAST("deleted_ind" AS VARCHAR), '__NULL__') END,
      CASE WHEN "event_ts" IS NOT NULL THEN 'event_ts='
        || coalesce(CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
          '__NULL__') END,
      CASE WHEN "id" IS NOT NULL THEN 'id='
        || coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
          '__NULL__') END,
      CASE WHEN "ingestion_ts" IS NOT NULL THEN 'ingestion_ts='
        || coalesce(CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+'
          || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') WHEN "ingestion_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END,
          '__NULL__') END,
      CASE WHEN "note" IS NOT NULL THEN 'note='
        || coalesce(CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("note")) END,
          '__NULL__') END,
      CASE WHEN "source_system" IS NOT NULL THEN 'source_system='
        || coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
          '__NULL__') END,
      CASE WHEN "v" IS NOT NULL THEN 'v='
        || coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
          '__NULL__') END))
        || '-' || CAST(row_number() OVER (PARTITION BY sha256(concat_ws('|',
      CASE WHEN "deleted_ind" IS NOT NULL THEN 'deleted_ind=' || coalesce(CAST("deleted_ind" AS VARCHAR), '__NULL__') END,
      CASE WHEN "event_ts" IS NOT NULL THEN 'event_ts='
        || coalesce(CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
          '__NULL__') END,
      CASE WHEN "id" IS NOT NULL THEN 'id='
        || coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
          '__NULL__') END,
      CASE WHEN "ingestion_ts" IS NOT NULL THEN 'ingestion_ts='
        || coalesce(CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+'
          || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') WHEN "ingestion_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END,
          '__NULL__') END,
      CASE WHEN "note" IS NOT NULL THEN 'note='
        || coalesce(CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("note")) END,
          '__NULL__') END,
      CASE WHEN "source_system" IS NOT NULL THEN 'source_system='
        || coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
          '__NULL__') END,
      CASE WHEN "v" IS NOT NULL THEN 'v='
        || coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
          '__NULL__') END))
        ORDER BY sha256(concat_ws('|',
      CASE WHEN "deleted_ind" IS NOT NULL THEN 'deleted_ind=' || coalesce(CAST("deleted_ind" AS VARCHAR), '__NULL__') END,
      CASE WHEN "event_ts" IS NOT NULL THEN 'event_ts='
        || coalesce(CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
          '__NULL__') END,
      CASE WHEN "id" IS NOT NULL THEN 'id='
        || coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
          '__NULL__') END,
      CASE WHEN "ingestion_ts" IS NOT NULL THEN 'ingestion_ts='
        || coalesce(CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+'
          || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') WHEN "ingestion_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END,
          '__NULL__') END,
      CASE WHEN "note" IS NOT NULL THEN 'note='
        || coalesce(CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("note")) END,
          '__NULL__') END,
      CASE WHEN "source_system" IS NOT NULL THEN 'source_system='
        || coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
          '__NULL__') END,
      CASE WHEN "v" IS NOT NULL THEN 'v='
        || coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
          '__NULL__') END))) AS VARCHAR) AS fingerprint,
    CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL THEN 'missing_sequence'
      WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version' END AS reason,
    CAST(json_object('id', "id", 'source_system', "source_system", 'v', "v", 'note', "note", 'deleted_ind', "deleted_ind",
      'event_ts',
      CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
        WHEN "event_ts" < DATE '0001-01-01'
        THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
        ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      'ingestion_ts',
      CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+' || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f')
        WHEN "ingestion_ts" < DATE '0001-01-01'
        THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
        ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END) AS VARCHAR) AS record,
    CASE
      WHEN CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
        THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59'
        THEN 'empty_version' END <> 'missing_key'
      THEN sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) END AS _pk_hash
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL THEN 'missing_sequence'
    WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version' END IS NOT NULL
)
SELECT
  count(*) AS new_rows
FROM faulty_rows
WHERE NOT EXISTS (SELECT 1 FROM stack."silver"."curation_quarantine" q WHERE q.table_name = 'as_of_refreshed'
  AND q.fingerprint = faulty_rows.fingerprint);

MERGE INTO stack."silver"."curation_quarantine" AS q
USING (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT "id", "source_system", "v", "note", "deleted_ind", "event_ts", "ingestion_ts"
    FROM stack."bronze"."events"
    WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL OR sha256(concat_ws('|',
        coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
          '__NULL__'),
        coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
          '__NULL__'))) IN (SELECT _curation_stale_key
          FROM memory.main.batch_<n> s)
  ),
  -- The source rows that cannot be placed
  faulty_rows AS (
    SELECT
      sha256(concat_ws('|',
        CASE WHEN "deleted_ind" IS NOT NULL THEN 'deleted_ind='
          || coalesce(CAST("deleted_ind" AS VARCHAR), '__NULL__') END,
        CASE WHEN "event_ts" IS NOT NULL THEN 'event_ts='
          || coalesce(CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+'
            || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
            WHEN "event_ts" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
            '__NULL__') END,
        CASE WHEN "id" IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__'
            ELSE escape_pipes(trim_spaces("id")) END,
            '__NULL__') END,
        CASE WHEN "ingestion_ts" IS NOT NULL THEN 'ingestion_ts='
          || coalesce(CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+'
            || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') WHEN "ingestion_ts" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END,
            '__NULL__') END,
        CASE WHEN "note" IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__'
            ELSE escape_pipes(trim_spaces("note")) END,
            '__NULL__') END,
        CASE WHEN "source_system" IS NOT NULL THEN 'source_system='
          || coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
            ELSE escape_pipes(trim_spaces("source_system")) END,
            '__NULL__') END,
        CASE WHEN "v" IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
            '__NULL__') END))
          || '-' || CAST(row_number() OVER (PARTITION BY sha256(concat_ws('|',
        CASE WHEN "deleted_ind" IS NOT NULL THEN 'deleted_ind='
          || coalesce(CAST("deleted_ind" AS VARCHAR), '__NULL__') END,
        CASE WHEN "event_ts" IS NOT NULL THEN 'event_ts='
          || coalesce(CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+'
            || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
            WHEN "event_ts" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
            '__NULL__') END,
        CASE WHEN "id" IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__'
            ELSE escape_pipes(trim_spaces("id")) END,
            '__NULL__') END,
        CASE WHEN "ingestion_ts" IS NOT NULL THEN 'ingestion_ts='
          || coalesce(CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+'
            || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') WHEN "ingestion_ts" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END,
            '__NULL__') END,
        CASE WHEN "note" IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__'
            ELSE escape_pipes(trim_spaces("note")) END,
            '__NULL__') END,
        CASE WHEN "source_system" IS NOT NULL THEN 'source_system='
          || coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
            ELSE escape_pipes(trim_spaces("source_system")) END,
            '__NULL__') END,
        CASE WHEN "v" IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
            '__NULL__') END))
          ORDER BY sha256(concat_ws('|',
        CASE WHEN "deleted_ind" IS NOT NULL THEN 'deleted_ind='
          || coalesce(CAST("deleted_ind" AS VARCHAR), '__NULL__') END,
        CASE WHEN "event_ts" IS NOT NULL THEN 'event_ts='
          || coalesce(CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+'
            || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
            WHEN "event_ts" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
            '__NULL__') END,
        CASE WHEN "id" IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__'
            ELSE escape_pipes(trim_spaces("id")) END,
            '__NULL__') END,
        CASE WHEN "ingestion_ts" IS NOT NULL THEN 'ingestion_ts='
          || coalesce(CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+'
            || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') WHEN "ingestion_ts" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END,
            '__NULL__') END,
        CASE WHEN "note" IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN trim_spaces("note") = '__NULL__' THEN '\__NULL__'
            ELSE escape_pipes(trim_spaces("note")) END,
            '__NULL__') END,
        CASE WHEN "source_system" IS NOT NULL THEN 'source_system='
          || coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
            ELSE escape_pipes(trim_spaces("source_system")) END,
            '__NULL__') END,
        CASE WHEN "v" IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
            '__NULL__') END))) AS VARCHAR) AS fingerprint,
      CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL THEN 'missing_sequence'
        WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version' END AS reason,
      CAST(json_object('id', "id", 'source_system', "source_system", 'v', "v", 'note', "note", 'deleted_ind',
        "deleted_ind",
        'event_ts',
        CASE WHEN "event_ts" >= DATE '10000-01-01' THEN '+' || strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "event_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("event_ts", '%Y-%m-%d %H:%M:%S.%f') END,
        'ingestion_ts',
        CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+' || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "ingestion_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END) AS VARCHAR) AS record,
      CASE
        WHEN CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
          THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59'
          THEN 'empty_version' END <> 'missing_key'
        THEN sha256(concat_ws('|',
        coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
          '__NULL__'),
        coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
          '__NULL__'))) END AS _pk_hash
    FROM incremental
    WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
      THEN 'missing_sequence'
      WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version' END IS NOT NULL
  )
  SELECT * FROM faulty_rows
) AS r
ON q.table_name = 'as_of_refreshed' AND q.fingerprint = r.fingerprint
WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint, _pk_hash, quarantined_at)
  VALUES ('as_of_refreshed', '<run id>', r.reason, r.record, r.fingerprint, r._pk_hash,
    TIMESTAMP '2025-04-11 00:00:00');

MERGE INTO stack."silver"."curation_memory_as_of_refreshed" AS t
USING (
  SELECT * FROM memory.main.batch_<n> WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash AND t."_seen__starts_at" = b."_seen__starts_at"
WHEN MATCHED AND b._curation_action = 'update' THEN UPDATE SET
  "id" = b."id",
  "source_system" = b."source_system",
  "v" = b."v",
  "v_before" = b."v_before",
  "deleted_ind" = b."deleted_ind",
  "_diff_hash" = b."_diff_hash",
  "_diff_recipe" = b."_diff_recipe",
  "_seen__starts_at" = b."_seen__starts_at",
  "_seen__content" = b."_seen__content",
  "_seen_ingestion_ts" = b."_seen_ingestion_ts",
  "_seen__ref_e" = b."_seen__ref_e"
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  "_diff_hash" = b."_diff_hash",
  "_diff_recipe" = b."_diff_recipe",
  "_seen__starts_at" = b."_seen__starts_at",
  "_seen__content" = b."_seen__content",
  "_seen_ingestion_ts" = b."_seen_ingestion_ts",
  "_seen__ref_e" = b."_seen__ref_e"
WHEN NOT MATCHED
  THEN INSERT ("_pk_hash", "id", "source_system", "v", "v_before", "deleted_ind", "_diff_hash", "_diff_recipe",
    "_seen__starts_at", "_seen__content", "_seen_ingestion_ts", "_seen__ref_e")
  VALUES (b._pk_hash, b."id", b."source_system", b."v", b."v_before", b."deleted_ind", b."_diff_hash", b."_diff_recipe",
    b."_seen__starts_at", b."_seen__content", b."_seen_ingestion_ts", b."_seen__ref_e");

CREATE TABLE memory.main.batch_<n> AS WITH
-- What the event log has of the entities in the batch
logged AS (
  SELECT * FROM stack."silver"."curation_memory_as_of_refreshed"
  WHERE _pk_hash IN (SELECT _pk_hash FROM memory.main.batch_<n> k WHERE _pk_hash <> '')
),
-- Where an entity has hashes of different recipes, its tracked values are compared instead
comparable_events AS (
  SELECT
    *,
    CASE WHEN min(_diff_recipe) OVER (PARTITION BY _pk_hash) <> max(_diff_recipe) OVER (PARTITION BY _pk_hash)
      THEN concat_ws('|',
      coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
        '__NULL__')) END AS _curation_values
  FROM logged
),
-- Whether each event opens a version
compared_events AS (
  SELECT
    *,
    CASE
      WHEN coalesce(deleted_ind <> lag(deleted_ind) OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at), true)
        THEN true
      WHEN _diff_recipe <> lag(_diff_recipe) OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at)
        THEN _curation_values <> lag(_curation_values) OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at)
      ELSE _diff_hash <> lag(_diff_hash) OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at)
    END AS _curation_opens
  FROM comparable_events
),
-- The event that opens each version
dated_events AS (
  SELECT *, _seen__starts_at AS _curation_starts_at FROM compared_events WHERE _curation_opens
),
-- The history as it should be. A version ends where the next one starts
wanted_versions AS (
  SELECT *, lead(_curation_starts_at) OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at) AS _curation_ends_at
  FROM dated_events
),
-- The stored rows that the batch is compared with
stored AS (
  SELECT * FROM stack."silver"."as_of_refreshed"
  WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    coalesce(b._pk_hash, t._pk_hash) AS "_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."v_before",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__ref_e",
    coalesce(b._curation_starts_at, t."effective_start_date") AS "effective_start_date",
    coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS "effective_end_date",
    b._curation_ends_at IS NULL AS "is_current",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN b._pk_hash IS NULL THEN 'remove'
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b."id" IS DISTINCT FROM t."id"
        OR b."source_system" IS DISTINCT FROM t."source_system" OR b."v" IS DISTINCT FROM t."v"
        OR b."v_before" IS DISTINCT FROM t."v_before" OR b._curation_ends_at IS DISTINCT
        FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END
        AND (b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
          OR b."_seen__ref_e" IS DISTINCT FROM t."_seen__ref_e")
        THEN 'update'
      WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END THEN 'redate'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        OR b."_seen__ref_e" IS DISTINCT FROM t."_seen__ref_e" THEN 'update_seen'
    END AS _curation_action
  FROM wanted_versions b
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

MERGE INTO stack."silver"."as_of_refreshed" AS t
USING (
  SELECT * FROM memory.main.batch_<n> WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash AND t."effective_start_date" = b."effective_start_date"
WHEN MATCHED AND b._curation_action = 'remove' THEN DELETE
WHEN MATCHED AND b._curation_action = 'update' THEN UPDATE SET
  "id" = b."id",
  "source_system" = b."source_system",
  "v" = b."v",
  "v_before" = b."v_before",
  "deleted_ind" = b."deleted_ind",
  "_diff_hash" = b."_diff_hash",
  "_diff_recipe" = b."_diff_recipe",
  "_seen__ref_e" = b."_seen__ref_e",
  "effective_end_date" = b."effective_end_date",
  "is_current" = b."is_current"
WHEN MATCHED AND b._curation_action = 'redate' THEN UPDATE SET
  "effective_end_date" = b."effective_end_date",
  "is_current" = b."is_current"
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  "_diff_hash" = b."_diff_hash",
  "_diff_recipe" = b."_diff_recipe",
  "_seen__ref_e" = b."_seen__ref_e"
WHEN NOT MATCHED
  THEN INSERT ("_pk_hash", "id", "source_system", "v", "v_before", "deleted_ind", "_diff_hash", "_diff_recipe",
    "_seen__ref_e", "effective_start_date", "effective_end_date", "is_current", "vk")
  VALUES (b._pk_hash, b."id", b."source_system", b."v", b."v_before", b."deleted_ind", b."_diff_hash", b."_diff_recipe",
    b."_seen__ref_e", b."effective_start_date", b."effective_end_date", b."is_current",
    CAST('0x'
      || substr(sha256(b._pk_hash || '|'
        || CASE WHEN b."effective_start_date" >= DATE '10000-01-01' THEN '+'
          || strftime(b."effective_start_date", '%Y-%m-%d %H:%M:%S.%f')
          WHEN b."effective_start_date" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime(b."effective_start_date", '%Y-%m-%d %H:%M:%S.%f') END),
        1, 8) AS BIGINT) % 2147483648 * 4294967296 + CAST('0x'
      || substr(sha256(b._pk_hash || '|'
        || CASE WHEN b."effective_start_date" >= DATE '10000-01-01' THEN '+'
          || strftime(b."effective_start_date", '%Y-%m-%d %H:%M:%S.%f')
          WHEN b."effective_start_date" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime(b."effective_start_date", '%Y-%m-%d %H:%M:%S.%f') END),
        9, 8) AS BIGINT));

SELECT
  count(CASE WHEN b._seen__ref_e IS NULL AND NOT deleted_ind THEN 1 END) AS _seen__ref_e
FROM memory.main.batch_<n> b;

WITH
-- The times for which each version of a reference answers
_curation_ref_e__dated AS (
  SELECT
    *,
    CASE WHEN "effective_start_date" = min("effective_start_date") OVER (PARTITION BY "_pk_hash")
      THEN TIMESTAMP '0001-01-01 00:00:00' ELSE "effective_start_date" END AS _curation_valid_from,
    CASE WHEN coalesce("is_current", false) OR "effective_end_date" IS NULL THEN TIMESTAMP '9999-12-31 23:59:59.999999'
      ELSE "effective_end_date" END AS _curation_valid_to
  FROM stack."silver"."event_time_events"
),
-- A deleted entity matches nothing
_curation_ref_e__live AS (
  SELECT * FROM _curation_ref_e__dated WHERE NOT coalesce("deleted_ind", false)
),
-- A reference, with a checksum of what is read from each row
_curation_ref_e AS (
  SELECT
    *,
    CAST(hash(hash("id", "source_system", "v", "event_ts", "_curation_valid_from",
      "_curation_valid_to")) >> 1 AS BIGINT) AS _curation_row_checksum
  FROM _curation_ref_e__live
),
-- The stored rows that match no row of a reference as it is now
stale_rows AS (
  SELECT _pk_hash, _seen__ref_e AS checksum FROM stack."silver"."as_of_refreshed" t
  ANTI JOIN _curation_ref_e r ON r._curation_row_checksum = t._seen__ref_e
  UNION ALL
  SELECT _pk_hash, _seen__ref_e AS checksum FROM stack."silver"."curation_memory_as_of_refreshed" t
  ANTI JOIN _curation_ref_e r ON r._curation_row_checksum = t._seen__ref_e
),
-- Their entities
stale_entities AS (
  SELECT _pk_hash AS _curation_stale_key, count(checksum) > 0 AS was_matched FROM stale_rows GROUP BY _pk_hash
)
SELECT
  count(CASE WHEN was_matched THEN 1 END) AS stale_entities
FROM stale_entities;

SELECT
  count(*) AS row_count,
  sum(CAST(hash("id", "source_system", "v", "note", "deleted_ind", "event_ts",
    "ingestion_ts") AS DECIMAL(38,0))) AS checksum
FROM (
  SELECT "id", "source_system", "v", "note", "deleted_ind", "event_ts", "ingestion_ts"
  FROM stack."bronze"."events"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-10 22:00:00' OR "ingestion_ts" IS NULL
) unread;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

MERGE INTO stack."silver"."curation_control" AS t
USING (SELECT 'as_of_refreshed' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('as_of_refreshed')
WHEN MATCHED AND s.table_name = 'as_of_refreshed' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '32902cefd396', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 9,
  watermark_scope = 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
  transform_digest = '6472a367b577', rules_digest = '4f7ea63402cd'
WHEN NOT MATCHED AND s.table_name = 'as_of_refreshed'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest, rules_digest) VALUES ('as_of_refreshed',
    '<run id>', 'SUCCESS', '32902cefd396', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 9,
    'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
    '6472a367b577', '4f7ea63402cd');

INSERT INTO stack."silver"."curation_audit_log" (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'as_of_refreshed', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS', 9,
  5, 2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 1, 0, NULL, NULL, NULL, NULL, NULL,
  NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
