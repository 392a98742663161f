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

SELECT * FROM stack."silver"."managed_versions" LIMIT 0;

SELECT 1 FROM stack."silver"."managed_versions"
LIMIT 1;

SELECT * FROM stack."bronze"."versions" LIMIT 0;

SELECT
  count(*) AS row_count,
  sum(CAST(hash("id", "source_system", "v", "note", "ingestion_ts", "__START_AT",
    "__END_AT") AS DECIMAL(38,0))) AS checksum
FROM stack."bronze"."versions";

WITH
-- The whole source
incremental AS (
  SELECT "id", "source_system", "v", "note", "ingestion_ts", "__START_AT", "__END_AT"
  FROM stack."bronze"."versions"
)
SELECT
  count(*) AS new_rows,
  max(CASE WHEN "ingestion_ts" <= TIMESTAMP '2025-04-10 00:00:00' THEN "ingestion_ts" END) AS newest_arrival,
  max("ingestion_ts") AS newest_read,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END) AS faulty_rows,
  0 AS ignored_rows,
  count(*) AS source_rows,
  count(*) AS all_rows,
  count(CASE WHEN ("__START_AT" IS NULL OR "ingestion_ts" IS NULL)
    AND CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL THEN 1 END) AS doubtful_rows,
  count(CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-11 00:00:00' THEN 1 END) AS future_0,
  count(CASE WHEN "__START_AT" > TIMESTAMP '2025-05-11 00:00:00' THEN 1 END) AS future_1
FROM incremental;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole source
incremental AS (
  SELECT "id", "source_system", "v", "note", "ingestion_ts", "__START_AT", "__END_AT"
  FROM stack."bronze"."versions"
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "__START_AT" AS _curation_starts_at,
    CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END AS _curation_ends_at
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL
),
-- The newest row of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system")
    ORDER BY _curation_starts_at DESC NULLS LAST,
      coalesce(CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END <= "__START_AT",
        false) ASC NULLS LAST,
      "ingestion_ts" DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, "__END_AT" DESC NULLS LAST, "id" DESC NULLS LAST,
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
        '__NULL__'))) AS _curation_diff_hash,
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
    "src"."source_system" AS "source_system",
    "src"."v" AS "v",
    "src"."note" AS "note",
    "src"."ingestion_ts" AS "ingestion_ts",
    "src"."_curation_mark" AS "_curation_carried__curation_mark",
    "src"."_curation_diff_hash" AS "_curation_carried__curation_diff_hash",
    "src"."_curation_starts_at" AS "_curation_carried__curation_starts_at",
    "src"."ingestion_ts" AS "_curation_carried_ingestion_ts",
    "src"."_curation_ends_at" AS "_curation_carried__curation_ends_at"
  FROM "source_deduped" AS "src"
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    t."id" AS "id",
    t."source_system" AS "source_system",
    t."v" AS "v",
    t."note" AS "note",
    t."ingestion_ts" AS "ingestion_ts",
    t."_pk_hash",
    t."_curation_carried__curation_mark",
    t."_curation_carried__curation_diff_hash",
    t."_curation_carried__curation_starts_at",
    t."_curation_carried_ingestion_ts",
    t."_curation_carried__curation_ends_at"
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
    t."ingestion_ts",
    false AS deleted_ind,
    t."_curation_carried__curation_diff_hash" AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    t."_curation_carried__curation_starts_at" AS "_seen__starts_at",
    t."_curation_carried_ingestion_ts" AS "_seen_ingestion_ts",
    t."_curation_carried__curation_ends_at" AS "_seen__ends_at",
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
ALTER TABLE stack."silver"."managed_versions" ADD COLUMN "id" VARCHAR;
ALTER TABLE stack."silver"."managed_versions" ADD COLUMN "source_system" VARCHAR;
ALTER TABLE stack."silver"."managed_versions" ADD COLUMN "v" VARCHAR;
ALTER TABLE stack."silver"."managed_versions" ADD COLUMN "note" VARCHAR;
ALTER TABLE stack."silver"."managed_versions" ADD COLUMN "ingestion_ts" TIMESTAMP;
ALTER TABLE stack."silver"."managed_versions" ADD COLUMN "_seen__starts_at" TIMESTAMP;
ALTER TABLE stack."silver"."managed_versions" ADD COLUMN "_seen_ingestion_ts" TIMESTAMP;
ALTER TABLE stack."silver"."managed_versions" ADD COLUMN "_seen__ends_at" TIMESTAMP;
ALTER TABLE stack."silver"."managed_versions" ADD COLUMN "_seen__turn" BIGINT;
COMMENT ON TABLE stack."silver"."managed_versions" IS '{"properties":{"delta.enableDeletionVectors":"true","curation.key":"SHA2-256(id, source_system)","curation.history":"SCD2(effective_start_date, effective_end_date, is_current)","curation.conventions":"{\"keys\":{},\"zones\":{},\"openEnd\":\"9999-12-31 23:59:59\",\"golden\":false}","curation.format":"1","curation.stated":"{\"columns\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"deleted_ind\",\"effective_end_date\",\"effective_start_date\",\"is_current\"],\"comments\":[\"_diff_hash\",\"_diff_recipe\",\"_pk_hash\",\"deleted_ind\",\"effective_end_date\",\"effective_start_date\",\"is_current\"],\"properties\":[],\"clustered\":false}","curation.key_spelling":"plain, plain"},"clusterBy":[]}';
COMMIT;

SELECT lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name), t.comment, c.column_name, c.comment, c.is_nullable, t.kind
       FROM (SELECT database_name, schema_name, table_name, comment, 'table' AS kind FROM duckdb_tables()
         UNION ALL SELECT database_name, schema_name, view_name, comment, 'view' FROM duckdb_views() WHERE NOT internal) t
       JOIN duckdb_columns() c USING (database_name, schema_name, table_name)
       WHERE (database_name = 'stack' OR database_name = 'memory' AND schema_name <> 'main') AND lower(CASE WHEN database_name = 'memory' AND schema_name <> 'main' THEN 'curation_stand_in.' ELSE '' END || schema_name || '.' || table_name) = 'silver.managed_versions';

CREATE TABLE memory.main.batch_<n> AS WITH
-- The whole source
incremental AS (
  SELECT "id", "source_system", "v", "note", "ingestion_ts", "__START_AT", "__END_AT"
  FROM stack."bronze"."versions"
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "__START_AT" AS _curation_starts_at,
    CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END AS _curation_ends_at
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL
),
-- The newest row of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system")
    ORDER BY _curation_starts_at DESC NULLS LAST,
      coalesce(CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END <= "__START_AT",
        false) ASC NULLS LAST,
      "ingestion_ts" DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, "__END_AT" DESC NULLS LAST, "id" DESC NULLS LAST,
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
        '__NULL__'))) AS _curation_diff_hash,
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
-- The deletes in the batch
batch_deletes AS (
  SELECT * FROM memory.main.batch_<n> WHERE deleted_ind
),
-- The last stored version of each entity that may be covered
last_versions AS (
  SELECT * FROM stack."silver"."managed_versions"
  WHERE _pk_hash IN (SELECT _pk_hash FROM batch_deletes k WHERE _pk_hash <> '')
  QUALIFY row_number() OVER (PARTITION BY _pk_hash ORDER BY "is_current" DESC, "effective_start_date" DESC) = 1
),
-- Without the rows that the stored history already covers
after_history AS (
  SELECT b.* FROM memory.main.batch_<n> b
  LEFT JOIN last_versions t ON t._pk_hash = b._pk_hash
  WHERE NOT coalesce(NOT t."is_current" AND b.deleted_ind, false)
),
-- The stored rows that the batch is compared with
stored AS (
  SELECT * FROM stack."silver"."managed_versions"
  WHERE "is_current" AND _pk_hash IN (SELECT _pk_hash FROM memory.main.batch_<n> k WHERE _pk_hash <> '')
),
-- The last end of each entity that has a version which closes after the clock of this run
closed_later AS (
  SELECT _pk_hash, max("effective_end_date") AS last_end FROM stack."silver"."managed_versions"
  WHERE NOT "is_current" AND "effective_end_date" > TIMESTAMP '2025-04-10 00:00:00' GROUP BY _pk_hash
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    b."_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."note",
    b."ingestion_ts",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__starts_at",
    b."_seen_ingestion_ts",
    b."_seen__ends_at",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        OR b."_seen__starts_at" IS DISTINCT FROM t."_seen__starts_at" OR b."_seen_ingestion_ts" IS DISTINCT
        FROM t."_seen_ingestion_ts" OR b."_seen__ends_at" IS DISTINCT FROM t."_seen__ends_at" THEN 'update_seen'
    END AS _curation_action,
    greatest(TIMESTAMP '2025-04-10 00:00:00', t."effective_start_date" + INTERVAL 1 MICROSECOND,
      closed.last_end) AS _curation_starts_at
  FROM after_history b
  LEFT JOIN stored t ON t._pk_hash = b._pk_hash
  LEFT JOIN closed_later closed ON closed._pk_hash = b._pk_hash
)
SELECT
  0 AS repeated_rows,
  count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
  count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
  count(_curation_action) AS written_rows,
  count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
FROM changes;

INSERT INTO stack."silver"."managed_versions" ("_pk_hash", "id", "source_system", "v", "note", "ingestion_ts",
  "deleted_ind", "_diff_hash", "_diff_recipe", "_seen__starts_at", "_seen_ingestion_ts", "_seen__ends_at",
  "effective_start_date", "effective_end_date", "is_current", _seen__turn)
SELECT b._pk_hash, b."id", b."source_system", b."v", b."note", b."ingestion_ts", b."deleted_ind", b."_diff_hash",
  b."_diff_recipe", b."_seen__starts_at", b."_seen_ingestion_ts", b."_seen__ends_at", b._curation_starts_at,
  TIMESTAMP '9999-12-31 23:59:59', true, 1
FROM (
  WITH
  -- The deletes in the batch
  batch_deletes AS (
    SELECT * FROM memory.main.batch_<n> WHERE deleted_ind
  ),
  -- The last stored version of each entity that may be covered
  last_versions AS (
    SELECT * FROM stack."silver"."managed_versions"
    WHERE _pk_hash IN (SELECT _pk_hash FROM batch_deletes k WHERE _pk_hash <> '')
    QUALIFY row_number() OVER (PARTITION BY _pk_hash ORDER BY "is_current" DESC, "effective_start_date" DESC) = 1
  ),
  -- Without the rows that the stored history already covers
  after_history AS (
    SELECT b.* FROM memory.main.batch_<n> b
    LEFT JOIN last_versions t ON t._pk_hash = b._pk_hash
    WHERE NOT coalesce(NOT t."is_current" AND b.deleted_ind, false)
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM stack."silver"."managed_versions"
    WHERE "is_current" AND _pk_hash IN (SELECT _pk_hash FROM memory.main.batch_<n> k WHERE _pk_hash <> '')
  ),
  -- The last end of each entity that has a version which closes after the clock of this run
  closed_later AS (
    SELECT _pk_hash, max("effective_end_date") AS last_end FROM stack."silver"."managed_versions"
    WHERE NOT "is_current" AND "effective_end_date" > TIMESTAMP '2025-04-10 00:00:00' GROUP BY _pk_hash
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b."_pk_hash",
      b."id",
      b."source_system",
      b."v",
      b."note",
      b."ingestion_ts",
      b."deleted_ind",
      b."_diff_hash",
      b."_diff_recipe",
      b."_seen__starts_at",
      b."_seen_ingestion_ts",
      b."_seen__ends_at",
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
        WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
          OR b."_seen__starts_at" IS DISTINCT FROM t."_seen__starts_at" OR b."_seen_ingestion_ts" IS DISTINCT
          FROM t."_seen_ingestion_ts" OR b."_seen__ends_at" IS DISTINCT FROM t."_seen__ends_at" THEN 'update_seen'
      END AS _curation_action,
      greatest(TIMESTAMP '2025-04-10 00:00:00', t."effective_start_date" + INTERVAL 1 MICROSECOND,
        closed.last_end) AS _curation_starts_at
    FROM after_history b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
    LEFT JOIN closed_later closed ON closed._pk_hash = b._pk_hash
  )
  SELECT * FROM changes WHERE _curation_action = 'insert'
) AS b
WHERE NOT EXISTS (SELECT 1 FROM stack."silver"."managed_versions");

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

MERGE INTO stack."silver"."curation_control" AS t
USING (SELECT 'managed_versions' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('managed_versions')
WHEN MATCHED AND s.table_name = 'managed_versions' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = 'a4c01253e12f', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.versions.ingestion_ts by ingestion_ts desc into silver.managed_versions',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 3,
  watermark_scope = 'bronze.versions.ingestion_ts by ingestion_ts desc into silver.managed_versions',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'managed_versions'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('managed_versions', '<run id>',
    'SUCCESS', 'a4c01253e12f', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'bronze.versions.ingestion_ts by ingestion_ts desc into silver.managed_versions', '78fddce8726d');

INSERT INTO stack."silver"."curation_audit_log" (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'managed_versions', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS', 3,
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

SELECT * FROM stack."silver"."managed_versions" LIMIT 0;

SELECT 1 FROM stack."silver"."managed_versions"
LIMIT 1;

SELECT * FROM stack."bronze"."versions" LIMIT 0;

SELECT
  count(*) AS row_count,
  sum(CAST(hash("id", "source_system", "v", "note", "ingestion_ts", "__START_AT",
    "__END_AT") AS DECIMAL(38,0))) AS checksum
FROM stack."bronze"."versions";

SELECT
  max("_seen__turn") AS greatest_value
FROM stack."silver"."managed_versions";

CREATE TABLE memory.main.batch_<n> AS WITH
-- The key and dates of each version, in the source and as stored
version_dates AS (
  SELECT
    sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS entity,
    "__START_AT" AS starts_at,
    CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END AS ends_at,
    1 AS delivered,
    CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL THEN 1 ELSE 0 END AS is_new,
    NULL AS claim
  FROM stack."bronze"."versions"
  UNION ALL
  SELECT _pk_hash, _seen__starts_at, _seen__ends_at, 0, 0,
    CASE WHEN NOT deleted_ind AND _seen__starts_at IS NOT NULL THEN 1 END
  FROM stack."silver"."managed_versions"
  WHERE "is_current"
),
-- Each distinct version once. It is not delivered if the source no longer has it in that form
compared_versions AS (
  SELECT entity, starts_at, max(delivered) AS delivered, max(is_new) AS is_new, max(claim) AS claim
  FROM version_dates GROUP BY entity, starts_at, ends_at
),
-- The entities that have a new row, or a stored version that the source contradicts
changed_entities AS (
  SELECT entity FROM compared_versions GROUP BY entity
  HAVING max(is_new) = 1 OR min(delivered) = 0 AND (max(delivered) = 1 OR max(claim) = 1)
),
-- The source's rows, with their entities
keyed_source AS (
  SELECT *, sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) AS _curation_entity
  FROM stack."bronze"."versions"
),
-- Every source row of those entities, and one empty row for an entity that has none left
changed_rows AS (
  SELECT
    s."id",
    s."source_system",
    s."v",
    s."note",
    s."ingestion_ts",
    s."__START_AT",
    s."__END_AT",
    e.entity AS _curation_entity,
    s._curation_entity IS NOT NULL AS _curation_in_source
  FROM changed_entities e
  LEFT JOIN keyed_source s ON s._curation_entity = e.entity
)
SELECT * FROM changed_rows;

WITH
-- The source rows of the entities that have changed
incremental AS (
  SELECT "id", "source_system", "v", "note", "ingestion_ts", "__START_AT", "__END_AT"
  FROM memory.main.batch_<n>
  WHERE _curation_in_source
)
SELECT
  count(CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-09 22:00:00' OR "ingestion_ts" IS NULL THEN 1 END) AS new_rows,
  max(CASE WHEN "ingestion_ts" <= TIMESTAMP '2025-04-11 00:00:00' THEN "ingestion_ts" END) AS newest_arrival,
  max("ingestion_ts") AS newest_read,
  count(CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END) AS faulty_rows,
  0 AS ignored_rows,
  count(*) AS source_rows,
  (SELECT count(*) FROM memory.main.batch_<n>) AS all_rows,
  count(CASE WHEN ("__START_AT" IS NULL OR "ingestion_ts" IS NULL)
    AND CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL THEN 1 END) AS doubtful_rows,
  count(CASE WHEN "ingestion_ts" > TIMESTAMP '2025-04-12 00:00:00' THEN 1 END) AS future_0,
  count(CASE WHEN "__START_AT" > TIMESTAMP '2025-05-12 00:00:00' THEN 1 END) AS future_1
FROM incremental;

CREATE TABLE memory.main.batch_<n> AS WITH
-- The source rows of the entities that have changed
incremental AS (
  SELECT "id", "source_system", "v", "note", "ingestion_ts", "__START_AT", "__END_AT"
  FROM memory.main.batch_<n>
  WHERE _curation_in_source
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "__START_AT" AS _curation_starts_at,
    CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END AS _curation_ends_at
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL
),
-- The newest row of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system")
    ORDER BY _curation_starts_at DESC NULLS LAST,
      coalesce(CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END <= "__START_AT",
        false) ASC NULLS LAST,
      "ingestion_ts" DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, "__END_AT" DESC NULLS LAST, "id" DESC NULLS LAST,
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
        '__NULL__'))) AS _curation_diff_hash,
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
    "src"."source_system" AS "source_system",
    "src"."v" AS "v",
    "src"."note" AS "note",
    "src"."ingestion_ts" AS "ingestion_ts",
    "src"."_curation_mark" AS "_curation_carried__curation_mark",
    "src"."_curation_diff_hash" AS "_curation_carried__curation_diff_hash",
    "src"."_curation_starts_at" AS "_curation_carried__curation_starts_at",
    "src"."ingestion_ts" AS "_curation_carried_ingestion_ts",
    "src"."_curation_ends_at" AS "_curation_carried__curation_ends_at"
  FROM "source_deduped" AS "src"
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    t."id" AS "id",
    t."source_system" AS "source_system",
    t."v" AS "v",
    t."note" AS "note",
    t."ingestion_ts" AS "ingestion_ts",
    t."_pk_hash",
    t."_curation_carried__curation_mark",
    t."_curation_carried__curation_diff_hash",
    t."_curation_carried__curation_starts_at",
    t."_curation_carried_ingestion_ts",
    t."_curation_carried__curation_ends_at"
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
    t."ingestion_ts",
    false AS deleted_ind,
    t."_curation_carried__curation_diff_hash" AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    t."_curation_carried__curation_starts_at" AS "_seen__starts_at",
    t."_curation_carried_ingestion_ts" AS "_seen_ingestion_ts",
    t."_curation_carried__curation_ends_at" AS "_seen__ends_at",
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
  SELECT "id", "source_system", "v", "note", "ingestion_ts", "__START_AT", "__END_AT"
  FROM memory.main.batch_<n>
  WHERE _curation_in_source
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    "__START_AT" AS _curation_starts_at,
    CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END AS _curation_ends_at
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NULL
),
-- The newest row of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim_spaces("id"), trim_spaces("source_system")
    ORDER BY _curation_starts_at DESC NULLS LAST,
      coalesce(CASE WHEN "__END_AT" < TIMESTAMP '9999-01-01 00:00:00' THEN "__END_AT" END <= "__START_AT",
        false) ASC NULLS LAST,
      "ingestion_ts" DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, "__END_AT" DESC NULLS LAST, "id" DESC NULLS LAST,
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
        '__NULL__'))) AS _curation_diff_hash,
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
    '' AS system_name, '' AS absent_from, false AS is_new, 0 AS alive
  FROM source_deduped WHERE _curation_ends_at IS NOT NULL
  UNION ALL
  SELECT _curation_entity, NULL, NULL, '', '', true,
    (SELECT count(*) FROM stack."silver"."managed_versions" WHERE "is_current" AND NOT deleted_ind)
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
-- The batch, and the stored rows of the entities that are gone
known_rows AS (
  SELECT
    b."_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."note",
    b."ingestion_ts",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__starts_at",
    b."_seen_ingestion_ts",
    b."_seen__ends_at",
    _pk_hash AS _curation_entity,
    true AS _curation_is_fresh
  FROM memory.main.batch_<n> b
  UNION ALL
  SELECT
    t."_pk_hash",
    t."id",
    t."source_system",
    t."v",
    t."note",
    t."ingestion_ts",
    t."deleted_ind",
    t."_diff_hash",
    t."_diff_recipe",
    t."_seen__starts_at",
    t."_seen_ingestion_ts",
    t."_seen__ends_at",
    _pk_hash AS _curation_entity,
    false AS _curation_is_fresh
  FROM stack."silver"."managed_versions" t
  WHERE "is_current" AND NOT coalesce(deleted_ind, false) AND _pk_hash IN (SELECT entity FROM memory.main.batch_<n> a)
),
-- The last values of each entity
last_known AS (
  SELECT * FROM known_rows
  QUALIFY row_number() OVER (PARTITION BY _pk_hash ORDER BY _curation_is_fresh DESC NULLS LAST) = 1
),
-- The entities that are gone are marked as deleted
with_deletes AS (
  SELECT
    b."_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."note",
    b."ingestion_ts",
    CASE WHEN a.entity IS NULL THEN b."deleted_ind" ELSE true END AS "deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    CASE WHEN a.entity IS NULL THEN b."_seen__starts_at" ELSE a._seen__starts_at END AS "_seen__starts_at",
    b."_seen_ingestion_ts",
    CASE WHEN a.entity IS NULL THEN b."_seen__ends_at" ELSE a._seen__ends_at END AS "_seen__ends_at"
  FROM last_known b
  LEFT JOIN memory.main.batch_<n> a ON a.entity = b._curation_entity
),
-- The last stored version of each entity that may be covered
last_versions AS (
  SELECT * FROM stack."silver"."managed_versions"
  WHERE _pk_hash IN (SELECT _pk_hash FROM memory.main.batch_<n> k WHERE _pk_hash <> '')
  QUALIFY row_number() OVER (PARTITION BY _pk_hash ORDER BY "is_current" DESC, "effective_start_date" DESC) = 1
),
-- Without the rows that the stored history already covers
after_history AS (
  SELECT b.* FROM with_deletes b
  LEFT JOIN last_versions t ON t._pk_hash = b._pk_hash
  WHERE NOT coalesce(NOT t."is_current" AND b.deleted_ind, false)
),
-- The stored rows that the batch is compared with
stored AS (
  SELECT * FROM stack."silver"."managed_versions"
  WHERE "is_current"
),
-- The last end of each entity that has a version which closes after the clock of this run
closed_later AS (
  SELECT _pk_hash, max("effective_end_date") AS last_end FROM stack."silver"."managed_versions"
  WHERE NOT "is_current" AND "effective_end_date" > TIMESTAMP '2025-04-11 00:00:00' GROUP BY _pk_hash
),
-- Each row, with the action that it calls for
changes AS (
  SELECT
    b."_pk_hash",
    b."id",
    b."source_system",
    b."v",
    b."note",
    b."ingestion_ts",
    b."deleted_ind",
    b."_diff_hash",
    b."_diff_recipe",
    b."_seen__starts_at",
    b."_seen_ingestion_ts",
    b."_seen__ends_at",
    CASE
      WHEN t._pk_hash IS NULL THEN 'insert'
      WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
      WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
      WHEN b."_diff_hash" IS DISTINCT FROM t."_diff_hash" OR b."_diff_recipe" IS DISTINCT FROM t."_diff_recipe"
        OR b."_seen__starts_at" IS DISTINCT FROM t."_seen__starts_at" OR b."_seen_ingestion_ts" IS DISTINCT
        FROM t."_seen_ingestion_ts" OR b."_seen__ends_at" IS DISTINCT FROM t."_seen__ends_at" THEN 'update_seen'
    END AS _curation_action,
    greatest(TIMESTAMP '2025-04-11 00:00:00', t."effective_start_date" + INTERVAL 1 MICROSECOND,
      closed.last_end) AS _curation_starts_at
  FROM after_history b
  LEFT JOIN stored t ON t._pk_hash = b._pk_hash
  LEFT JOIN closed_later closed ON closed._pk_hash = b._pk_hash
)
SELECT * FROM changes;

SELECT
  count(*) - count(DISTINCT _pk_hash) AS repeated_rows,
  count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
  count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
  count(_curation_action) AS written_rows,
  count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
FROM memory.main.batch_<n>;

WITH
-- The source rows of the entities that have changed
incremental AS (
  SELECT "id", "source_system", "v", "note", "ingestion_ts", "__START_AT", "__END_AT"
  FROM memory.main.batch_<n>
  WHERE _curation_in_source
),
-- The source rows that cannot be placed
faulty_rows AS (
  SELECT
    sha256(concat_ws('|',
      CASE WHEN "__END_AT" IS NOT NULL THEN '__end_at='
        || coalesce(CASE WHEN "__END_AT" >= DATE '10000-01-01' THEN '+' || strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "__END_AT" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f') END,
          '__NULL__') END,
      CASE WHEN "__START_AT" IS NOT NULL THEN '__start_at='
        || coalesce(CASE WHEN "__START_AT" >= DATE '10000-01-01' THEN '+'
          || strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') WHEN "__START_AT" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') END,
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
      CASE WHEN "__END_AT" IS NOT NULL THEN '__end_at='
        || coalesce(CASE WHEN "__END_AT" >= DATE '10000-01-01' THEN '+' || strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "__END_AT" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f') END,
          '__NULL__') END,
      CASE WHEN "__START_AT" IS NOT NULL THEN '__start_at='
        || coalesce(CASE WHEN "__START_AT" >= DATE '10000-01-01' THEN '+'
          || strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') WHEN "__START_AT" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') END,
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
      CASE WHEN "__END_AT" IS NOT NULL THEN '__end_at='
        || coalesce(CASE WHEN "__END_AT" >= DATE '10000-01-01' THEN '+' || strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "__END_AT" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f') END,
          '__NULL__') END,
      CASE WHEN "__START_AT" IS NOT NULL THEN '__start_at='
        || coalesce(CASE WHEN "__START_AT" >= DATE '10000-01-01' THEN '+'
          || strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') WHEN "__START_AT" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') END,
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
    CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END AS reason,
    CAST(json_object('id', "id", 'source_system', "source_system", 'v', "v", 'note', "note", 'ingestion_ts',
      CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+' || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f')
        WHEN "ingestion_ts" < DATE '0001-01-01'
        THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
        ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END,
      '__START_AT',
      CASE WHEN "__START_AT" >= DATE '10000-01-01' THEN '+' || strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f')
        WHEN "__START_AT" < DATE '0001-01-01'
        THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
        ELSE strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') END,
      '__END_AT',
      CASE WHEN "__END_AT" >= DATE '10000-01-01' THEN '+' || strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f')
        WHEN "__END_AT" < DATE '0001-01-01'
        THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
        ELSE strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f') END) AS VARCHAR) AS record,
    CASE WHEN CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END <> 'missing_key'
      THEN sha256(concat_ws('|',
      coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
        '__NULL__'),
      coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
        ELSE escape_pipes(trim_spaces("source_system")) END,
        '__NULL__'))) END AS _pk_hash
  FROM incremental
  WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NOT NULL
)
SELECT
  count(*) AS new_rows
FROM faulty_rows
WHERE NOT EXISTS (SELECT 1 FROM stack."silver"."curation_quarantine" q WHERE q.table_name = 'managed_versions'
  AND q.fingerprint = faulty_rows.fingerprint);

MERGE INTO stack."silver"."curation_quarantine" AS q
USING (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT "id", "source_system", "v", "note", "ingestion_ts", "__START_AT", "__END_AT"
    FROM memory.main.batch_<n>
    WHERE _curation_in_source
  ),
  -- The source rows that cannot be placed
  faulty_rows AS (
    SELECT
      sha256(concat_ws('|',
        CASE WHEN "__END_AT" IS NOT NULL THEN '__end_at='
          || coalesce(CASE WHEN "__END_AT" >= DATE '10000-01-01' THEN '+'
            || strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f')
            WHEN "__END_AT" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f') END,
            '__NULL__') END,
        CASE WHEN "__START_AT" IS NOT NULL THEN '__start_at='
          || coalesce(CASE WHEN "__START_AT" >= DATE '10000-01-01' THEN '+'
            || strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') WHEN "__START_AT" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') END,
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
        CASE WHEN "__END_AT" IS NOT NULL THEN '__end_at='
          || coalesce(CASE WHEN "__END_AT" >= DATE '10000-01-01' THEN '+'
            || strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f')
            WHEN "__END_AT" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f') END,
            '__NULL__') END,
        CASE WHEN "__START_AT" IS NOT NULL THEN '__start_at='
          || coalesce(CASE WHEN "__START_AT" >= DATE '10000-01-01' THEN '+'
            || strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') WHEN "__START_AT" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') END,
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
        CASE WHEN "__END_AT" IS NOT NULL THEN '__end_at='
          || coalesce(CASE WHEN "__END_AT" >= DATE '10000-01-01' THEN '+'
            || strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f')
            WHEN "__END_AT" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f') END,
            '__NULL__') END,
        CASE WHEN "__START_AT" IS NOT NULL THEN '__start_at='
          || coalesce(CASE WHEN "__START_AT" >= DATE '10000-01-01' THEN '+'
            || strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') WHEN "__START_AT" < DATE '0001-01-01'
            THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
            ELSE strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') END,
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
      CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END AS reason,
      CAST(json_object('id', "id", 'source_system', "source_system", 'v', "v", 'note', "note", 'ingestion_ts',
        CASE WHEN "ingestion_ts" >= DATE '10000-01-01' THEN '+' || strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "ingestion_ts" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("ingestion_ts", '%Y-%m-%d %H:%M:%S.%f') END,
        '__START_AT',
        CASE WHEN "__START_AT" >= DATE '10000-01-01' THEN '+' || strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "__START_AT" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("__START_AT", '%Y-%m-%d %H:%M:%S.%f') END,
        '__END_AT',
        CASE WHEN "__END_AT" >= DATE '10000-01-01' THEN '+' || strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f')
          WHEN "__END_AT" < DATE '0001-01-01'
          THEN error('curation: The DuckDB engine does not support a year before 1: it cannot promise the answer that Spark gives. Write it another way, or use --engine spark.')
          ELSE strftime("__END_AT", '%Y-%m-%d %H:%M:%S.%f') END) AS VARCHAR) AS record,
      CASE WHEN CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END <> 'missing_key'
        THEN sha256(concat_ws('|',
        coalesce(CASE WHEN trim_spaces("id") = '__NULL__' THEN '\__NULL__' ELSE escape_pipes(trim_spaces("id")) END,
          '__NULL__'),
        coalesce(CASE WHEN trim_spaces("source_system") = '__NULL__' THEN '\__NULL__'
          ELSE escape_pipes(trim_spaces("source_system")) END,
          '__NULL__'))) END AS _pk_hash
    FROM incremental
    WHERE CASE WHEN coalesce(trim_spaces("id"), '') = '' THEN 'missing_key' END IS NOT NULL
  )
  SELECT * FROM faulty_rows
) AS r
ON q.table_name = 'managed_versions' AND q.fingerprint = r.fingerprint
WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint, _pk_hash, quarantined_at)
  VALUES ('managed_versions', '<run id>', r.reason, r.record, r.fingerprint, r._pk_hash,
    TIMESTAMP '2025-04-11 00:00:00');

MERGE INTO stack."silver"."managed_versions" AS t
USING (
  WITH
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM stack."silver"."managed_versions" WHERE _seen__turn > 1
  ),
  -- Nothing is written if there are any
  confirmed AS (
    SELECT * FROM memory.main.batch_<n> CROSS JOIN later_writes WHERE _curation_later_writes = 0
  )
  -- A changed entity appears twice: once to match and close its current row, and once to be inserted
  SELECT *, _pk_hash AS _curation_matches FROM confirmed WHERE _curation_action IS NOT NULL
  UNION ALL
  SELECT *, NULL AS _curation_matches FROM confirmed WHERE _curation_action = 'version'
) AS b
ON t._pk_hash = b._curation_matches AND t."is_current"
WHEN MATCHED AND b._curation_action = 'version' THEN UPDATE SET "effective_end_date" = b._curation_starts_at,
  "is_current" = false
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  "_seen__starts_at" = b."_seen__starts_at",
  "_seen_ingestion_ts" = b."_seen_ingestion_ts",
  "_seen__ends_at" = b."_seen__ends_at",
  _seen__turn = 2
WHEN MATCHED AND b._curation_action = 'compare'
  THEN UPDATE SET _diff_hash = CASE WHEN b._curation_action = 'compare'
    THEN CAST(error('curation: Another run of this table has written it meanwhile.') AS VARCHAR) END
WHEN NOT MATCHED
  THEN INSERT ("_pk_hash", "id", "source_system", "v", "note", "ingestion_ts", "deleted_ind", "_diff_hash",
    "_diff_recipe", "_seen__starts_at", "_seen_ingestion_ts", "_seen__ends_at", "effective_start_date",
    "effective_end_date", "is_current", _seen__turn)
  VALUES (b._pk_hash, b."id", b."source_system", b."v", b."note", b."ingestion_ts", b."deleted_ind", b."_diff_hash",
    b."_diff_recipe", b."_seen__starts_at", b."_seen_ingestion_ts", b."_seen__ends_at", b._curation_starts_at,
    TIMESTAMP '9999-12-31 23:59:59', true, 2);

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

DROP TABLE memory.main.batch_<n>;

MERGE INTO stack."silver"."curation_control" AS t
USING (SELECT 'managed_versions' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('managed_versions')
WHEN MATCHED AND s.table_name = 'managed_versions' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = 'e5f3f27c25ef', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.versions.ingestion_ts by ingestion_ts desc into silver.managed_versions',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 8,
  watermark_scope = 'bronze.versions.ingestion_ts by ingestion_ts desc into silver.managed_versions',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'managed_versions'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('managed_versions', '<run id>',
    'SUCCESS', 'e5f3f27c25ef', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 8,
    'bronze.versions.ingestion_ts by ingestion_ts desc into silver.managed_versions', '78fddce8726d');

INSERT INTO stack."silver"."curation_audit_log" (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'managed_versions', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS', 8,
  4, 2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 1, 0, NULL, NULL, NULL, NULL, NULL,
  NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
