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

SELECT * FROM stack."silver"."event_time_extracts" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_event_time_extracts" LIMIT 0;

SELECT 1 FROM stack."silver"."event_time_extracts"
LIMIT 1;

SELECT 1 FROM stack."silver"."curation_memory_event_time_extracts"
LIMIT 1;

SELECT * FROM stack."bronze"."extracts" LIMIT 0;

WITH
-- The whole source
incremental AS (
  SELECT "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."bronze"."extracts"
)
SELECT
  count(*) AS new_rows,
  max(CASE WHEN "ingestion_ts" <= TIMESTAMP '2025-04-10 00:00:00' THEN "ingestion_ts" END) AS newest_arrival,
  max("ingestion_ts") AS newest_read,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
    THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
    WHEN "event_ts" > TIMESTAMP '2025-10-10 00:00:00' THEN 'future_snapshot' END) AS faulty_rows,
  0 AS ignored_rows,
  count(*) AS source_rows,
  count(*) AS all_rows,
  count(CASE WHEN ("ingestion_ts" IS NULL)
    AND CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
      THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
      WHEN "event_ts" > TIMESTAMP '2025-10-10 00:00:00' THEN 'future_snapshot' END IS NULL
    THEN 1 END) AS doubtful_rows,
  count(CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-11 00:00:00' THEN 1 END) AS future_0,
  count(CASE WHEN "event_ts" > TIMESTAMP '2025-05-11 00:00:00' THEN 1 END) AS future_1
FROM incremental;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole source
incremental AS (
  SELECT "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."bronze"."extracts"
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "event_ts" AS _curation_starts_at,
    md5(concat_ws('|',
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
    WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
    WHEN "event_ts" > TIMESTAMP '2025-10-10 00:00:00' THEN 'future_snapshot' END IS NULL
),
-- One row for each instant or source system of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system"), _curation_starts_at, _curation_content
    ORDER BY _curation_content DESC NULLS LAST, "ingestion_ts" ASC NULLS LAST, "event_ts" DESC NULLS LAST,
      "id" DESC NULLS LAST, "note" DESC NULLS LAST, "source_system" DESC NULLS LAST, "v" DESC NULLS LAST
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
    false AS _curation_inferred,
    coalesce(trim_spaces("source_system"), '') AS _curation_system
  FROM winning_rows
),
-- The columns of the table
transformed AS (
  SELECT
    "src"."_curation_pk_hash" AS "_pk_hash",
    "src"."id" AS "id",
    "src"."source_system" AS "source_system",
    "src"."v" AS "v",
    "src"."note" AS "note",
    "src"."event_ts" AS "event_ts",
    "src"."ingestion_ts" AS "ingestion_ts",
    "src"."_curation_mark" AS "_curation_carried__curation_mark",
    "src"."_curation_diff_hash" AS "_curation_carried__curation_diff_hash",
    "src"."_curation_starts_at" AS "_curation_carried__curation_starts_at",
    "src"."_curation_inferred" AS "_curation_carried__curation_inferred",
    "src"."_curation_content" AS "_curation_carried__curation_content",
    "src"."ingestion_ts" AS "_curation_carried_ingestion_ts",
    "src"."_curation_system" AS "_curation_carried__curation_system"
  FROM "source_deduped" AS "src"
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    t."id" AS "id",
    t."source_system" AS "source_system",
    t."v" AS "v",
    t."note" AS "note",
    t."event_ts" AS "event_ts",
    t."ingestion_ts" AS "ingestion_ts",
    t."_pk_hash",
    t."_curation_carried__curation_mark",
    t."_curation_carried__curation_diff_hash",
    t."_curation_carried__curation_starts_at",
    t."_curation_carried__curation_inferred",
    t."_curation_carried__curation_content",
    t."_curation_carried_ingestion_ts",
    t."_curation_carried__curation_system"
  FROM transformed t
),
-- With the columns that the engine adds
curated AS (
  SELECT
    t._pk_hash AS _pk_hash,
    t."id",
    t."source_system",
    t."v",
    t."note",
    t."event_ts",
    t."ingestion_ts",
    false AS deleted_ind,
    t."_curation_carried__curation_diff_hash" AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    t."_curation_carried__curation_starts_at" AS "_seen__starts_at",
    t."_curation_carried__curation_inferred" AS "_seen__inferred",
    t."_curation_carried__curation_content" AS "_seen__content",
    t."_curation_carried_ingestion_ts" AS "_seen_ingestion_ts",
    t."_curation_carried__curation_system" AS "_seen__system",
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
ALTER TABLE stack."silver"."curation_memory_event_time_extracts" ADD COLUMN "id" VARCHAR;
ALTER TABLE stack."silver"."curation_memory_event_time_extracts" ADD COLUMN "source_system" VARCHAR;
ALTER TABLE stack."silver"."curation_memory_event_time_extracts" ADD COLUMN "v" VARCHAR;
ALTER TABLE stack."silver"."curation_memory_event_time_extracts" ADD COLUMN "note" VARCHAR;
ALTER TABLE stack."silver"."curation_memory_event_time_extracts" ADD COLUMN "event_ts" TIMESTAMP;
ALTER TABLE stack."silver"."curation_memory_event_time_extracts" ADD COLUMN "ingestion_ts" TIMESTAMP;
ALTER TABLE stack."silver"."curation_memory_event_time_extracts" ADD COLUMN "_seen__starts_at" TIMESTAMP;
ALTER TABLE stack."silver"."curation_memory_event_time_extracts" ADD COLUMN "_seen__inferred" BOOLEAN;
ALTER TABLE stack."silver"."curation_memory_event_time_extracts" ADD COLUMN "_seen_ingestion_ts" TIMESTAMP;
ALTER TABLE stack."silver"."curation_memory_event_time_extracts" ADD COLUMN "_seen__system" VARCHAR;
COMMENT ON TABLE stack."silver"."curation_memory_event_time_extracts" IS '{"comment":"Every event that event_time_extracts is made from. Only the engine writes it","properties":{"delta.enableDeletionVectors":"true","curation.key":"SHA2-256(id, source_system)","curation.history":"SCD2(effective_start_date, effective_end_date, is_current) by event_ts","curation.conventions":"{\"keys\":{},\"zones\":{},\"dates\":\"\",\"openEnd\":\"9999-12-31 23:59:59\",\"golden\":false}","curation.format":"1","curation.stated":"{\"columns\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"_seen__content\",\"deleted_ind\"],\"comments\":[\"\",\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"_seen__content\",\"deleted_ind\"],\"properties\":[\"delta.enableDeletionVectors\"],\"clustered\":false}"},"clusterBy":[]}';
COMMIT;

SELECT lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name), t.comment, c.column_name, c.comment, c.is_nullable, t.kind
       FROM (SELECT database_name, schema_name, table_name, comment, 'table' AS kind FROM duckdb_tables()
         UNION ALL SELECT database_name, schema_name, view_name, comment, 'view' FROM duckdb_views() WHERE NOT internal) t
       JOIN duckdb_columns() c USING (database_name, schema_name, table_name)
       WHERE (database_name = 'stack' OR database_name = 'memory' AND schema_name <> 'main') AND lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name) = 'silver.curation_memory_event_time_extracts';

BEGIN;
ALTER TABLE stack."silver"."event_time_extracts" ADD COLUMN "id" VARCHAR;
ALTER TABLE stack."silver"."event_time_extracts" ADD COLUMN "source_system" VARCHAR;
ALTER TABLE stack."silver"."event_time_extracts" ADD COLUMN "v" VARCHAR;
ALTER TABLE stack."silver"."event_time_extracts" ADD COLUMN "note" VARCHAR;
ALTER TABLE stack."silver"."event_time_extracts" ADD COLUMN "event_ts" TIMESTAMP;
ALTER TABLE stack."silver"."event_time_extracts" ADD COLUMN "ingestion_ts" TIMESTAMP;
COMMENT ON TABLE stack."silver"."event_time_extracts" IS '{"properties":{"delta.enableDeletionVectors":"true","curation.key":"SHA2-256(id, source_system)","curation.history":"SCD2(effective_start_date, effective_end_date, is_current) by event_ts","curation.conventions":"{\"keys\":{},\"zones\":{},\"dates\":\"\",\"openEnd\":\"9999-12-31 23:59:59\",\"golden\":false}","curation.format":"1","curation.stated":"{\"columns\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"deleted_ind\",\"effective_end_date\",\"effective_start_date\",\"is_current\"],\"comments\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"deleted_ind\",\"effective_end_date\",\"effective_start_date\",\"is_current\"],\"properties\":[],\"clustered\":false}","curation.key_spelling":"plain, plain"},"clusterBy":[]}';
COMMIT;

SELECT lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name), t.comment, c.column_name, c.comment, c.is_nullable, t.kind
       FROM (SELECT database_name, schema_name, table_name, comment, 'table' AS kind FROM duckdb_tables()
         UNION ALL SELECT database_name, schema_name, view_name, comment, 'view' FROM duckdb_views() WHERE NOT internal) t
       JOIN duckdb_columns() c USING (database_name, schema_name, table_name)
       WHERE (database_name = 'stack' OR database_name = 'memory' AND schema_name <> 'main') AND lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name) = 'silver.event_time_extracts';

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole source
incremental AS (
  SELECT "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."bronze"."extracts"
),
-- The entity, source system and extract of each row that was read
extract_rows AS (
  SELECT
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS entity,
    coalesce(trim_spaces("source_system"), '') AS system_name,
    "event_ts" AS extract_id
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL THEN 'missing_sequence'
    WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
    WHEN "event_ts" > TIMESTAMP '2025-10-10 00:00:00' THEN 'future_snapshot' END IS NULL
),
-- The same of each stored row
stored_extract_rows AS (
  SELECT
    _pk_hash AS entity,
    coalesce(_seen__system, coalesce(trim_spaces("source_system"), '')) AS system_name,
    "_seen__starts_at" AS extract_id,
    coalesce(deleted_ind, false) AS is_deleted
  FROM stack."silver"."curation_memory_event_time_extracts"
),
-- The stored rows of the systems that have sent an extract, with the first extract that was read
stored_entities AS (
  SELECT s.*, f.first_id FROM stored_extract_rows s
  JOIN (SELECT system_name, min(extract_id) AS first_id FROM extract_rows GROUP BY system_name) f
    ON f.system_name = s.system_name
),
-- The extracts that each entity is in. The source may have dropped some that stored rows came from
appearances AS (
  SELECT *, 1 AS is_read FROM extract_rows
  UNION ALL
  SELECT entity, system_name, extract_id, 0 FROM stored_entities WHERE NOT is_deleted AND extract_id >= first_id
),
-- Each source system's extracts, numbered from 1
numbered_extracts AS (
  SELECT
    *,
    row_number() OVER (PARTITION BY system_name ORDER BY extract_id) AS extract_number,
    first_value(is_read) OVER (PARTITION BY system_name ORDER BY extract_id DESC) AS is_last_read
  FROM (SELECT system_name, extract_id, max(is_read) AS is_read FROM appearances GROUP BY system_name, extract_id) listed
),
-- The numbers of the extracts that each entity is in. Number 0 stands for all that came before those read
presence AS (
  SELECT a.entity, a.system_name, x.extract_number
  FROM appearances a JOIN numbered_extracts x ON x.system_name = a.system_name AND x.extract_id = a.extract_id
  UNION
  SELECT entity, system_name, 0 FROM stored_entities
  WHERE extract_id < first_id GROUP BY entity, system_name HAVING NOT max_by(is_deleted, extract_id)
),
-- Whether an entity enters with this extract, and whether it leaves after it
entries_and_exits AS (
  SELECT
    *,
    coalesce(abs(lag(extract_number) OVER (PARTITION BY entity ORDER BY extract_number) - extract_number) > 1,
      true) AS enters,
    coalesce(abs(lead(extract_number) OVER (PARTITION BY entity ORDER BY extract_number) - extract_number) > 1,
      true) AS leaves
  FROM presence
),
-- How many entities are alive in each extract, for max_delete_fraction
live_counts AS (
  SELECT system_name, extract_number,
    exits + sum(entries - exits) OVER (PARTITION BY system_name ORDER BY extract_number) AS alive
  FROM (
    SELECT system_name, extract_number, count(CASE WHEN enters THEN 1 END) AS entries,
      count(CASE WHEN leaves THEN 1 END) AS exits
    FROM entries_and_exits GROUP BY system_name, extract_number
  ) counted
),
-- The deletes that earlier runs have stored
recorded_deletes AS (
  SELECT DISTINCT entity, extract_id FROM stored_entities WHERE is_deleted
),
-- The stored entities that outlived an extract which the source no longer has
survivors AS (
  SELECT k.entity, x.extract_number FROM stored_entities k
  JOIN numbered_extracts x ON x.system_name = k.system_name
    AND x.is_read = 0 AND k.extract_id <= x.extract_id
  GROUP BY k.entity, x.extract_number HAVING NOT max_by(k.is_deleted, k.extract_id)
),
-- Each entity that leaves is deleted by its system's next extract
inferred_deletes AS (
  SELECT
    s.entity,
    s.system_name,
    x.extract_id AS absent_from,
    r.entity IS NULL AS is_new,
    c.alive
  FROM entries_and_exits s
  JOIN numbered_extracts x ON x.system_name = s.system_name AND x.extract_number = s.extract_number + 1
  JOIN live_counts c ON c.system_name = s.system_name AND c.extract_number = s.extract_number
  LEFT JOIN recorded_deletes r ON r.entity = s.entity AND r.extract_id = x.extract_id
  WHERE s.leaves
    AND NOT EXISTS (SELECT 1 FROM survivors v WHERE v.entity = s.entity AND v.extract_number = x.extract_number)
)
SELECT * FROM inferred_deletes;

SELECT
  system_name,
  absent_from,
  count(CASE WHEN is_new THEN 1 END) AS new_deletes,
  max(alive) AS alive_before
FROM memory.main.batch_<n>
GROUP BY system_name, absent_from ORDER BY system_name, absent_from;

SELECT
  count(*) AS events,
  count(DISTINCT hash(_pk_hash, _seen__starts_at)) AS instants
FROM memory.main.batch_<n>;

INSERT INTO stack."silver"."curation_memory_event_time_extracts" ("_pk_hash", "id", "source_system", "v", "note",
  "event_ts", "ingestion_ts", "deleted_ind", "_diff_hash", "_diff_recipe", "_seen__starts_at", "_seen__inferred",
  "_seen__content", "_seen_ingestion_ts", "_seen__system")
SELECT b._pk_hash, b."id", b."source_system", b."v", b."note", b."event_ts", b."ingestion_ts", b."deleted_ind",
  b."_diff_hash", b."_diff_recipe", b."_seen__starts_at", b."_seen__inferred", b."_seen__content",
  b."_seen_ingestion_ts", b."_seen__system"
FROM (
  WITH
  -- Each row, with the action that it calls for
  changes AS (
    SELECT b.*, 'insert' AS _curation_action FROM memory.main.batch_<n> b
  )
  SELECT * FROM changes WHERE _curation_action = 'insert'
) AS b
WHERE NOT EXISTS (SELECT 1 FROM stack."silver"."curation_memory_event_time_extracts");

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole event log
logged AS (
  SELECT * FROM stack."silver"."curation_memory_event_time_extracts"
),
-- For each event, the instant of the last one that came as a row
last_seen AS (
  SELECT
    _pk_hash,
    _seen__starts_at,
    deleted_ind,
    max(CASE WHEN _seen__inferred THEN NULL ELSE _seen__starts_at END)
      OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at) AS _curation_last_seen
  FROM logged
),
-- An inferred delete takes the values that its entity last had
filled_events AS (
  SELECT
    seen."_pk_hash",
    seen."id",
    seen."source_system",
    seen."v",
    seen."note",
    seen."event_ts",
    seen."ingestion_ts",
    e.deleted_ind AS "deleted_ind",
    seen."_diff_hash",
    seen."_diff_recipe",
    e._seen__starts_at AS "_seen__starts_at",
    seen."_seen__inferred",
    seen."_seen__content",
    seen."_seen_ingestion_ts",
    seen."_seen__system"
  FROM last_seen e
  JOIN logged seen ON seen._pk_hash = e._pk_hash AND seen._seen__starts_at = e._curation_last_seen
),
-- Where an entity has hashes of different recipes, its tracked values are compared instead
comparable_events AS (
  SELECT
    *,
    CASE WHEN min(_diff_recipe) OVER (PARTITION BY _pk_hash) <> max(_diff_recipe) OVER (PARTITION BY _pk_hash)
      THEN concat_ws('|',
      coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
        '__NULL__')) END AS _curation_values
  FROM filled_events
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
  SELECT * FROM stack."silver"."event_time_extracts"
  WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    coalesce(b._pk_hash, t._pk_hash) AS "_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."note",
    b."event_ts",
    b."ingestion_ts",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    coalesce(b._curation_starts_at, t."effective_start_date") AS "effective_start_date",
    coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS "effective_end_date",
    b._curation_ends_at IS NULL AS "is_current",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN b._pk_hash IS NULL THEN 'remove'
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b."id" IS DISTINCT FROM t."id"
        OR b."source_system" IS DISTINCT FROM t."source_system" OR b."v" IS DISTINCT FROM t."v" OR b."note" IS DISTINCT
        FROM t."note" OR b."event_ts" IS DISTINCT FROM t."event_ts" OR b."ingestion_ts" IS DISTINCT FROM t."ingestion_ts"
        OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END
        AND (b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe")
        THEN 'update'
      WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END THEN 'redate'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        THEN 'update_seen'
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

INSERT INTO stack."silver"."event_time_extracts" ("_pk_hash", "id", "source_system", "v", "note", "event_ts",
  "ingestion_ts", "deleted_ind", "_diff_hash", "_diff_recipe", "effective_start_date", "effective_end_date",
  "is_current")
SELECT b._pk_hash, b."id", b."source_system", b."v", b."note", b."event_ts", b."ingestion_ts", b."deleted_ind",
  b."_diff_hash", b."_diff_recipe", b."effective_start_date", b."effective_end_date", b."is_current"
FROM (
  SELECT * FROM memory.main.batch_<n> WHERE _curation_action = 'insert'
) AS b
WHERE NOT EXISTS (SELECT 1 FROM stack."silver"."event_time_extracts");

SELECT
  count(*) AS row_count,
  sum(CAST(hash("id", "source_system", "v", "note", "event_ts", "ingestion_ts") AS DECIMAL(38,0))) AS checksum
FROM (
  SELECT "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."bronze"."extracts"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL
    OR "event_ts" >= (SELECT min("event_ts") FROM stack."bronze"."extracts"
      WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL)
) unread;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

MERGE INTO stack."silver"."curation_control" AS t
USING (SELECT 'event_time_extracts' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('event_time_extracts')
WHEN MATCHED AND s.table_name = 'event_time_extracts' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = 'e3a0dd9422b4', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.extracts.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_extracts; dated by event_ts; in extracts of event_ts',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 3,
  watermark_scope = 'bronze.extracts.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_extracts; dated by event_ts; in extracts of event_ts',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'event_time_extracts'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('event_time_extracts', '<run id>',
    'SUCCESS', 'e3a0dd9422b4', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'bronze.extracts.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_extracts; dated by event_ts; in extracts of event_ts',
    '78fddce8726d');

INSERT INTO stack."silver"."curation_audit_log" (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'event_time_extracts', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS',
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

SELECT * FROM stack."silver"."event_time_extracts" LIMIT 0;

SELECT * FROM stack."silver"."curation_memory_event_time_extracts" LIMIT 0;

SELECT 1 FROM stack."silver"."event_time_extracts"
LIMIT 1;

SELECT 1 FROM stack."silver"."curation_memory_event_time_extracts"
LIMIT 1;

SELECT * FROM stack."bronze"."extracts" LIMIT 0;

SELECT
  count(*) AS row_count,
  sum(CAST(hash("id", "source_system", "v", "note", "event_ts", "ingestion_ts") AS DECIMAL(38,0))) AS checksum
FROM (
  SELECT "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."bronze"."extracts"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL
    OR "event_ts" >= (SELECT min("event_ts") FROM stack."bronze"."extracts"
      WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL)
) unread;

WITH
-- The source rows that have arrived since the watermark, less the lookback
incremental AS (
  SELECT "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."bronze"."extracts"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL
    OR "event_ts" >= (SELECT min("event_ts") FROM stack."bronze"."extracts"
      WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL)
)
SELECT
  count(CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL THEN 1 END) AS new_rows,
  max(CASE WHEN "ingestion_ts" <= TIMESTAMP '2025-04-11 00:00:00' THEN "ingestion_ts" END) AS newest_arrival,
  max("ingestion_ts") AS newest_read,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
    THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
    WHEN "event_ts" > TIMESTAMP '2025-10-11 00:00:00' THEN 'future_snapshot' END) AS faulty_rows,
  0 AS ignored_rows,
  count(*) AS source_rows,
  count(*) AS all_rows,
  count(CASE WHEN ("ingestion_ts" IS NULL)
    AND CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
      THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
      WHEN "event_ts" > TIMESTAMP '2025-10-11 00:00:00' THEN 'future_snapshot' END IS NULL
    THEN 1 END) AS doubtful_rows,
  count(CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-12 00:00:00' THEN 1 END) AS future_0,
  count(CASE WHEN "event_ts" > TIMESTAMP '2025-05-12 00:00:00' THEN 1 END) AS future_1
FROM incremental;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The source rows that have arrived since the watermark, less the lookback
incremental AS (
  SELECT "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."bronze"."extracts"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL
    OR "event_ts" >= (SELECT min("event_ts") FROM stack."bronze"."extracts"
      WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL)
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "event_ts" AS _curation_starts_at,
    md5(concat_ws('|',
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
    WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
    WHEN "event_ts" > TIMESTAMP '2025-10-11 00:00:00' THEN 'future_snapshot' END IS NULL
),
-- One row for each instant or source system of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system"), _curation_starts_at, _curation_content
    ORDER BY _curation_content DESC NULLS LAST, "ingestion_ts" ASC NULLS LAST, "event_ts" DESC NULLS LAST,
      "id" DESC NULLS LAST, "note" DESC NULLS LAST, "source_system" DESC NULLS LAST, "v" DESC NULLS LAST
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
    false AS _curation_inferred,
    coalesce(trim_spaces("source_system"), '') AS _curation_system
  FROM winning_rows
),
-- The columns of the table
transformed AS (
  SELECT
    "src"."_curation_pk_hash" AS "_pk_hash",
    "src"."id" AS "id",
    "src"."source_system" AS "source_system",
    "src"."v" AS "v",
    "src"."note" AS "note",
    "src"."event_ts" AS "event_ts",
    "src"."ingestion_ts" AS "ingestion_ts",
    "src"."_curation_mark" AS "_curation_carried__curation_mark",
    "src"."_curation_diff_hash" AS "_curation_carried__curation_diff_hash",
    "src"."_curation_starts_at" AS "_curation_carried__curation_starts_at",
    "src"."_curation_inferred" AS "_curation_carried__curation_inferred",
    "src"."_curation_content" AS "_curation_carried__curation_content",
    "src"."ingestion_ts" AS "_curation_carried_ingestion_ts",
    "src"."_curation_system" AS "_curation_carried__curation_system"
  FROM "source_deduped" AS "src"
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    t."id" AS "id",
    t."source_system" AS "source_system",
    t."v" AS "v",
    t."note" AS "note",
    t."event_ts" AS "event_ts",
    t."ingestion_ts" AS "ingestion_ts",
    t."_pk_hash",
    t."_curation_carried__curation_mark",
    t."_curation_carried__curation_diff_hash",
    t."_curation_carried__curation_starts_at",
    t."_curation_carried__curation_inferred",
    t."_curation_carried__curation_content",
    t."_curation_carried_ingestion_ts",
    t."_curation_carried__curation_system"
  FROM transformed t
),
-- With the columns that the engine adds
curated AS (
  SELECT
    t._pk_hash AS _pk_hash,
    t."id",
    t."source_system",
    t."v",
    t."note",
    t."event_ts",
    t."ingestion_ts",
    false AS deleted_ind,
    t."_curation_carried__curation_diff_hash" AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    t."_curation_carried__curation_starts_at" AS "_seen__starts_at",
    t."_curation_carried__curation_inferred" AS "_seen__inferred",
    t."_curation_carried__curation_content" AS "_seen__content",
    t."_curation_carried_ingestion_ts" AS "_seen_ingestion_ts",
    t."_curation_carried__curation_system" AS "_seen__system",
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
-- The source rows that have arrived since the watermark, less the lookback
incremental AS (
  SELECT "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."bronze"."extracts"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL
    OR "event_ts" >= (SELECT min("event_ts") FROM stack."bronze"."extracts"
      WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL)
),
-- The entity, source system and extract of each row that was read
extract_rows AS (
  SELECT
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS entity,
    coalesce(trim_spaces("source_system"), '') AS system_name,
    "event_ts" AS extract_id
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL THEN 'missing_sequence'
    WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
    WHEN "event_ts" > TIMESTAMP '2025-10-11 00:00:00' THEN 'future_snapshot' END IS NULL
),
-- The same of each stored row
stored_extract_rows AS (
  SELECT
    _pk_hash AS entity,
    coalesce(_seen__system, coalesce(trim_spaces("source_system"), '')) AS system_name,
    "_seen__starts_at" AS extract_id,
    coalesce(deleted_ind, false) AS is_deleted
  FROM stack."silver"."curation_memory_event_time_extracts"
),
-- The stored rows of the systems that have sent an extract, with the first extract that was read
stored_entities AS (
  SELECT s.*, f.first_id FROM stored_extract_rows s
  JOIN (SELECT system_name, min(extract_id) AS first_id FROM extract_rows GROUP BY system_name) f
    ON f.system_name = s.system_name
),
-- The extracts that each entity is in. The source may have dropped some that stored rows came from
appearances AS (
  SELECT *, 1 AS is_read FROM extract_rows
  UNION ALL
  SELECT entity, system_name, extract_id, 0 FROM stored_entities WHERE NOT is_deleted AND extract_id >= first_id
),
-- Each source system's extracts, numbered from 1
numbered_extracts AS (
  SELECT
    *,
    row_number() OVER (PARTITION BY system_name ORDER BY extract_id) AS extract_number,
    first_value(is_read) OVER (PARTITION BY system_name ORDER BY extract_id DESC) AS is_last_read
  FROM (SELECT system_name, extract_id, max(is_read) AS is_read FROM appearances GROUP BY system_name, extract_id) listed
),
-- The numbers of the extracts that each entity is in. Number 0 stands for all that came before those read
presence AS (
  SELECT a.entity, a.system_name, x.extract_number
  FROM appearances a JOIN numbered_extracts x ON x.system_name = a.system_name AND x.extract_id = a.extract_id
  UNION
  SELECT entity, system_name, 0 FROM stored_entities
  WHERE extract_id < first_id GROUP BY entity, system_name HAVING NOT max_by(is_deleted, extract_id)
),
-- Whether an entity enters with this extract, and whether it leaves after it
entries_and_exits AS (
  SELECT
    *,
    coalesce(abs(lag(extract_number) OVER (PARTITION BY entity ORDER BY extract_number) - extract_number) > 1,
      true) AS enters,
    coalesce(abs(lead(extract_number) OVER (PARTITION BY entity ORDER BY extract_number) - extract_number) > 1,
      true) AS leaves
  FROM presence
),
-- How many entities are alive in each extract, for max_delete_fraction
live_counts AS (
  SELECT system_name, extract_number,
    exits + sum(entries - exits) OVER (PARTITION BY system_name ORDER BY extract_number) AS alive
  FROM (
    SELECT system_name, extract_number, count(CASE WHEN enters THEN 1 END) AS entries,
      count(CASE WHEN leaves THEN 1 END) AS exits
    FROM entries_and_exits GROUP BY system_name, extract_number
  ) counted
),
-- The deletes that earlier runs have stored
recorded_deletes AS (
  SELECT DISTINCT entity, extract_id FROM stored_entities WHERE is_deleted
),
-- The stored entities that outlived an extract which the source no longer has
survivors AS (
  SELECT k.entity, x.extract_number FROM stored_entities k
  JOIN numbered_extracts x ON x.system_name = k.system_name
    AND x.is_read = 0 AND k.extract_id <= x.extract_id
  GROUP BY k.entity, x.extract_number HAVING NOT max_by(k.is_deleted, k.extract_id)
),
-- Each entity that leaves is deleted by its system's next extract
inferred_deletes AS (
  SELECT
    s.entity,
    s.system_name,
    x.extract_id AS absent_from,
    r.entity IS NULL AS is_new,
    c.alive
  FROM entries_and_exits s
  JOIN numbered_extracts x ON x.system_name = s.system_name AND x.extract_number = s.extract_number + 1
  JOIN live_counts c ON c.system_name = s.system_name AND c.extract_number = s.extract_number
  LEFT JOIN recorded_deletes r ON r.entity = s.entity AND r.extract_id = x.extract_id
  WHERE s.leaves
    AND NOT EXISTS (SELECT 1 FROM survivors v WHERE v.entity = s.entity AND v.extract_number = x.extract_number)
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
-- One event for each entity and instant
winning_events AS (
  SELECT
    b."_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."note",
    b."event_ts",
    b."ingestion_ts",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__starts_at",
    b."_seen__inferred",
    b."_seen__content",
    b."_seen_ingestion_ts",
    b."_seen__system"
  FROM memory.main.batch_<n> b
  QUALIFY row_number()
    OVER (PARTITION BY _pk_hash, _seen__starts_at ORDER BY "_seen__inferred" ASC NULLS LAST,
      "deleted_ind" DESC NULLS LAST, "_seen__content" DESC NULLS LAST, "_seen_ingestion_ts" ASC NULLS LAST) = 1
),
-- With a delete event for each absence from an extract
events_and_deletes AS (
  SELECT * FROM winning_events
  UNION ALL
  SELECT
    a.entity AS "_pk_hash",
    NULL AS "id",
    NULL AS "source_system",
    NULL AS "v",
    NULL AS "note",
    NULL AS "event_ts",
    NULL AS "ingestion_ts",
    true AS "deleted_ind",
    NULL AS "_diff_hash",
    NULL AS "_diff_recipe",
    a.absent_from AS "_seen__starts_at",
    true AS "_seen__inferred",
    NULL AS "_seen__content",
    NULL AS "_seen_ingestion_ts",
    a.system_name AS "_seen__system"
  FROM memory.main.batch_<n> a
),
-- The stored rows that the batch is compared with
stored AS (
  SELECT * FROM stack."silver"."curation_memory_event_time_extracts"
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    b."_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."note",
    b."event_ts",
    b."ingestion_ts",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__starts_at",
    b."_seen__inferred",
    b."_seen__content",
    b."_seen_ingestion_ts",
    b."_seen__system",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN CASE
        WHEN b."_seen__inferred" IS DISTINCT FROM t."_seen__inferred"
          THEN coalesce(b."_seen__inferred" > t."_seen__inferred", b."_seen__inferred" IS NULL)
        WHEN b."deleted_ind" IS DISTINCT FROM t."deleted_ind"
          THEN coalesce(b."deleted_ind" < t."deleted_ind", b."deleted_ind" IS NULL)
        WHEN b."_seen__content" IS DISTINCT FROM t."_seen__content"
          THEN coalesce(b."_seen__content" < t."_seen__content", b."_seen__content" IS NULL)
        WHEN b."_seen_ingestion_ts" IS DISTINCT FROM t."_seen_ingestion_ts"
          THEN coalesce(b."_seen_ingestion_ts" > t."_seen_ingestion_ts", b."_seen_ingestion_ts" IS NULL)
        ELSE true END THEN NULL
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b."id" IS DISTINCT FROM t."id"
        OR b."source_system" IS DISTINCT FROM t."source_system" OR b."v" IS DISTINCT FROM t."v" OR b."note" IS DISTINCT
        FROM t."note" OR b."event_ts" IS DISTINCT FROM t."event_ts" OR b."ingestion_ts" IS DISTINCT FROM t."ingestion_ts"
        THEN 'update'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        OR b."_seen__starts_at" IS DISTINCT FROM t."_seen__starts_at" OR b."_seen__inferred" IS DISTINCT
        FROM t."_seen__inferred" OR b."_seen__content" IS DISTINCT FROM t."_seen__content"
        OR b."_seen_ingestion_ts" IS DISTINCT FROM t."_seen_ingestion_ts" OR b."_seen__system" IS DISTINCT
        FROM t."_seen__system" THEN 'update_seen'
    END AS _curation_action
  FROM events_and_deletes b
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
  SELECT "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."bronze"."extracts"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL
    OR "event_ts" >= (SELECT min("event_ts") FROM stack."bronze"."extracts"
      WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL)
),
-- The source rows that cannot be placed
faulty_rows AS (
  SELECT
    sha256(concat_ws('|',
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
      WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
      WHEN "event_ts" > TIMESTAMP '2025-10-11 00:00:00' THEN 'future_snapshot' END AS reason,
    CAST(json_object('id', "id", 'source_system', "source_system", 'v', "v", 'note', "note", 'event_ts',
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
        THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
        WHEN "event_ts" > TIMESTAMP '2025-10-11 00:00:00' THEN 'future_snapshot' END <> 'missing_key'
      THEN sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) END AS _pk_hash
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL THEN 'missing_sequence'
    WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
    WHEN "event_ts" > TIMESTAMP '2025-10-11 00:00:00' THEN 'future_snapshot' END IS NOT NULL
)
SELECT
  count(*) AS new_rows
FROM faulty_rows
WHERE NOT EXISTS (SELECT 1 FROM stack."silver"."curation_quarantine" q WHERE q.table_name = 'event_time_extracts'
  AND q.fingerprint = faulty_rows.fingerprint);

MERGE INTO stack."silver"."curation_quarantine" AS q
USING (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
    FROM stack."bronze"."extracts"
    WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL
      OR "event_ts" >= (SELECT min("event_ts") FROM stack."bronze"."extracts"
        WHERE "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL)
  ),
  -- The source rows that cannot be placed
  faulty_rows AS (
    SELECT
      sha256(concat_ws('|',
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
        WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
        WHEN "event_ts" > TIMESTAMP '2025-10-11 00:00:00' THEN 'future_snapshot' END AS reason,
      CAST(json_object('id', "id", 'source_system', "source_system", 'v', "v", 'note', "note", 'event_ts',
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
          THEN 'missing_sequence' WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
          WHEN "event_ts" > TIMESTAMP '2025-10-11 00:00:00' THEN 'future_snapshot' END <> 'missing_key'
        THEN sha256(concat_ws('|',
        coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
          '__NULL__'),
        coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
          '__NULL__'))) END AS _pk_hash
    FROM incremental
    WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' WHEN "event_ts" IS NULL
      THEN 'missing_sequence'
      WHEN "event_ts" >= TIMESTAMP '9999-12-31 23:59:59' THEN 'empty_version'
      WHEN "event_ts" > TIMESTAMP '2025-10-11 00:00:00' THEN 'future_snapshot' END IS NOT NULL
  )
  SELECT * FROM faulty_rows
) AS r
ON q.table_name = 'event_time_extracts' AND q.fingerprint = r.fingerprint
WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint, _pk_hash, quarantined_at)
  VALUES ('event_time_extracts', '<run id>', r.reason, r.record, r.fingerprint, r._pk_hash,
    TIMESTAMP '2025-04-11 00:00:00');

MERGE INTO stack."silver"."curation_memory_event_time_extracts" AS t
USING (
  SELECT * FROM memory.main.batch_<n> WHERE _curation_action = 'insert'
) AS b
ON t._pk_hash = b._pk_hash AND t."_seen__starts_at" = b."_seen__starts_at"
WHEN NOT MATCHED
  THEN INSERT ("_pk_hash", "id", "source_system", "v", "note", "event_ts", "ingestion_ts", "deleted_ind", "_diff_hash",
    "_diff_recipe", "_seen__starts_at", "_seen__inferred", "_seen__content", "_seen_ingestion_ts", "_seen__system")
  VALUES (b._pk_hash, b."id", b."source_system", b."v", b."note", b."event_ts", b."ingestion_ts", b."deleted_ind",
    b."_diff_hash", b."_diff_recipe", b."_seen__starts_at", b."_seen__inferred", b."_seen__content",
    b."_seen_ingestion_ts", b."_seen__system");

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole event log
logged AS (
  SELECT * FROM stack."silver"."curation_memory_event_time_extracts"
),
-- For each event, the instant of the last one that came as a row
last_seen AS (
  SELECT
    _pk_hash,
    _seen__starts_at,
    deleted_ind,
    max(CASE WHEN _seen__inferred THEN NULL ELSE _seen__starts_at END)
      OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at) AS _curation_last_seen
  FROM logged
),
-- An inferred delete takes the values that its entity last had
filled_events AS (
  SELECT
    seen."_pk_hash",
    seen."id",
    seen."source_system",
    seen."v",
    seen."note",
    seen."event_ts",
    seen."ingestion_ts",
    e.deleted_ind AS "deleted_ind",
    seen."_diff_hash",
    seen."_diff_recipe",
    e._seen__starts_at AS "_seen__starts_at",
    seen."_seen__inferred",
    seen."_seen__content",
    seen."_seen_ingestion_ts",
    seen."_seen__system"
  FROM last_seen e
  JOIN logged seen ON seen._pk_hash = e._pk_hash AND seen._seen__starts_at = e._curation_last_seen
),
-- Where an entity has hashes of different recipes, its tracked values are compared instead
comparable_events AS (
  SELECT
    *,
    CASE WHEN min(_diff_recipe) OVER (PARTITION BY _pk_hash) <> max(_diff_recipe) OVER (PARTITION BY _pk_hash)
      THEN concat_ws('|',
      coalesce(CASE WHEN trim_spaces("v") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("v")) END,
        '__NULL__')) END AS _curation_values
  FROM filled_events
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
  SELECT * FROM stack."silver"."event_time_extracts"
  WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    coalesce(b._pk_hash, t._pk_hash) AS "_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."note",
    b."event_ts",
    b."ingestion_ts",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    coalesce(b._curation_starts_at, t."effective_start_date") AS "effective_start_date",
    coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS "effective_end_date",
    b._curation_ends_at IS NULL AS "is_current",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN b._pk_hash IS NULL THEN 'remove'
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b."id" IS DISTINCT FROM t."id"
        OR b."source_system" IS DISTINCT FROM t."source_system" OR b."v" IS DISTINCT FROM t."v" OR b."note" IS DISTINCT
        FROM t."note" OR b."event_ts" IS DISTINCT FROM t."event_ts" OR b."ingestion_ts" IS DISTINCT FROM t."ingestion_ts"
        OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END
        AND (b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe")
        THEN 'update'
      WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t."is_current" THEN t."effective_end_date" END THEN 'redate'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        THEN 'update_seen'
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

MERGE INTO stack."silver"."event_time_extracts" AS t
USING (
  SELECT * FROM memory.main.batch_<n> WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash AND t."effective_start_date" = b."effective_start_date"
WHEN MATCHED AND b._curation_action = 'remove' THEN DELETE
WHEN MATCHED AND b._curation_action = 'update' THEN UPDATE SET
  "id" = b."id",
  "source_system" = b."source_system",
  "v" = b."v",
  "note" = b."note",
  "event_ts" = b."event_ts",
  "ingestion_ts" = b."ingestion_ts",
  "deleted_ind" = b."deleted_ind",
  "_diff_hash" = b."_diff_hash",
  "_diff_recipe" = b."_diff_recipe",
  "effective_end_date" = b."effective_end_date",
  "is_current" = b."is_current"
WHEN MATCHED AND b._curation_action = 'redate' THEN UPDATE SET
  "effective_end_date" = b."effective_end_date",
  "is_current" = b."is_current"
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  "_diff_hash" = b."_diff_hash",
  "_diff_recipe" = b."_diff_recipe"
WHEN NOT MATCHED
  THEN INSERT ("_pk_hash", "id", "source_system", "v", "note", "event_ts", "ingestion_ts", "deleted_ind", "_diff_hash",
    "_diff_recipe", "effective_start_date", "effective_end_date", "is_current")
  VALUES (b._pk_hash, b."id", b."source_system", b."v", b."note", b."event_ts", b."ingestion_ts", b."deleted_ind",
    b."_diff_hash", b."_diff_recipe", b."effective_start_date", b."effective_end_date", b."is_current");

SELECT
  count(*) AS row_count,
  sum(CAST(hash("id", "source_system", "v", "note", "event_ts", "ingestion_ts") AS DECIMAL(38,0))) AS checksum
FROM (
  SELECT "id", "source_system", "v", "note", "event_ts", "ingestion_ts"
  FROM stack."bronze"."extracts"
  WHERE "ingestion_ts" > TIMESTAMP '2025-04-10 22:00:00' OR "ingestion_ts" IS NULL
    OR "event_ts" >= (SELECT min("event_ts") FROM stack."bronze"."extracts"
      WHERE "ingestion_ts" > TIMESTAMP '2025-04-10 22:00:00' OR "ingestion_ts" IS NULL)
) unread;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

MERGE INTO stack."silver"."curation_control" AS t
USING (SELECT 'event_time_extracts' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('event_time_extracts')
WHEN MATCHED AND s.table_name = 'event_time_extracts' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = 'e768830fb874', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.extracts.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_extracts; dated by event_ts; in extracts of event_ts',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 8,
  watermark_scope = 'bronze.extracts.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_extracts; dated by event_ts; in extracts of event_ts',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'event_time_extracts'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('event_time_extracts', '<run id>',
    'SUCCESS', 'e768830fb874', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 8,
    'bronze.extracts.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_extracts; dated by event_ts; in extracts of event_ts',
    '78fddce8726d');

INSERT INTO stack."silver"."curation_audit_log" (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'event_time_extracts', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS',
  8, 4, 2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 1, 0, NULL, NULL, NULL, NULL,
  NULL, NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
