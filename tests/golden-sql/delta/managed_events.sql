-- ==================== First load ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`managed_events`;

DESCRIBE TABLE EXTENDED `silver`.`managed_events`;

DESCRIBE TABLE EXTENDED `bronze`.`events`;

DESCRIBE TABLE EXTENDED `bronze`.`labels`;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING>)) AS exact FROM (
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
  FROM `silver`.`curation_control`
  LEFT JOIN (
    SELECT table_name AS rejected_by, count(*) AS unresolved_rows,
      count(CASE
        WHEN reason NOT IN ('missing_key', 'missing_sequence', 'missing_snapshot', 'future_snapshot', 'missing_start',
          'empty_version')
        THEN 1 END) AS retriable_rows
    FROM `silver`.`curation_quarantine` WHERE resolved_at IS NULL GROUP BY table_name
  ) q ON rejected_by = table_name
  GROUP BY table_name
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`);

SHOW TBLPROPERTIES `silver`.`managed_events`;

DESCRIBE HISTORY `silver`.`managed_events` LIMIT 1;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`managed_events`
  LIMIT 1
) AS result(`c0`);

DESCRIBE TABLE EXTENDED `bronze`.`events`;

SHOW TBLPROPERTIES `bronze`.`events`;

DESCRIBE HISTORY `bronze`.`events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`events` VERSION AS OF 1;

DESCRIBE HISTORY `bronze`.`labels` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`labels` VERSION AS OF 0;

DESCRIBE QUERY WITH
-- What the query reads
source_deduped AS (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')) AS _curation_mark
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY _curation_mark
      ORDER BY `event_ts` DESC NULLS LAST, `ingestion_ts` DESC NULLS LAST, `deleted_ind` DESC NULLS LAST,
        `id` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  source_deduped AS (
    SELECT
      *,
      sha2(_curation_mark, 256) AS _curation_pk_hash,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_diff_hash
    FROM winning_rows
  )
  SELECT * FROM source_deduped
)
SELECT * FROM (
  SELECT src._curation_pk_hash AS _pk_hash, src._curation_diff_hash AS _diff_hash, src.id, src.source_system, src.v,
    l.label, src.event_ts, `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`event_ts` AS `_curation_carried_event_ts`, `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`deleted_ind` AS `_curation_carried_deleted_ind` FROM source_deduped src LEFT JOIN `bronze`.`labels` l
    ON l.v = src.v
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING>)) AS exact FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 1
  )
  SELECT
    count(*) AS new_rows,
    max(CASE WHEN CAST(`ingestion_ts` AS TIMESTAMP) <= TIMESTAMP '2025-04-10 00:00:00'
      THEN CAST(`ingestion_ts` AS TIMESTAMP) END) AS newest_arrival,
    max(CAST(`ingestion_ts` AS TIMESTAMP)) AS newest_read,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END) AS faulty_rows,
    0 AS ignored_rows,
    count(*) AS source_rows,
    count(*) AS all_rows,
    count(CASE WHEN (`event_ts` IS NULL OR `ingestion_ts` IS NULL)
      AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL THEN 1 END) AS doubtful_rows,
    count(CASE WHEN CAST(CAST(`ingestion_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-04-11 00:00:00'
      THEN 1 END) AS future_0,
    count(CASE WHEN CAST(`event_ts` AS TIMESTAMP) > TIMESTAMP '2025-05-11 00:00:00' THEN 1 END) AS future_1
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`);

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_7d0ced3831ec_*';

DESCRIBE QUERY SELECT count(*) AS row_count FROM `bronze`.`labels`;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT count(*) AS row_count FROM `bronze`.`labels`
) AS result(`c0`);

ALTER TABLE `silver`.`managed_events` SET TBLPROPERTIES ('curation.key_spelling' = 'plain, plain', 'curation.surrogate_key' = 'sk');

MERGE WITH SCHEMA EVOLUTION INTO `silver`.`managed_events` AS t
USING (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')) AS _curation_mark
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY _curation_mark
      ORDER BY `event_ts` DESC NULLS LAST, `ingestion_ts` DESC NULLS LAST, `deleted_ind` DESC NULLS LAST,
        `id` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  source_deduped AS (
    SELECT
      *,
      sha2(_curation_mark, 256) AS _curation_pk_hash,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_diff_hash
    FROM winning_rows
  ),
  -- The template
  transformed AS (
    SELECT src._curation_pk_hash AS _pk_hash, src._curation_diff_hash AS _diff_hash, src.id, src.source_system, src.v,
      l.label, src.event_ts, `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`event_ts` AS `_curation_carried_event_ts`, `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`deleted_ind` AS `_curation_carried_deleted_ind` FROM source_deduped src LEFT JOIN `bronze`.`labels` l
      ON l.v = src.v
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
      CAST(t.`id` AS STRING) AS `id`,
      CAST(t.`source_system` AS STRING) AS `source_system`,
      CAST(t.`v` AS STRING) AS `v`,
      CAST(t.`label` AS STRING) AS `label`,
      CAST(from_utc_timestamp(to_utc_timestamp(CAST(t.`event_ts` AS TIMESTAMP), 'America/New_York'),
        'America/New_York') AS TIMESTAMP) AS `event_ts`,
      t.`_pk_hash`,
      t.`_diff_hash`,
      t.`_curation_carried__curation_mark`,
      t.`_curation_carried__curation_diff_hash`,
      t.`_curation_carried_event_ts`,
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried_deleted_ind`
    FROM transformed t
  ),
  -- With the columns that the engine adds
  curated AS (
    SELECT
      t._pk_hash AS _pk_hash,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`label`,
      t.`event_ts`,
      coalesce(CAST(t.`_curation_carried_deleted_ind` AS BOOLEAN), false) AS deleted_ind,
      t._diff_hash AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried_event_ts` AS TIMESTAMP) AS `_seen_event_ts`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  ),
  -- A row that repeats an entity, has no key or matches no source row fails the statement
  checked AS (
    SELECT
      CASE WHEN count(*) OVER (PARTITION BY _curation_mark) > 1 OR _pk_hash <> sha2(_curation_mark, 256)
        OR _curation_mark IS NULL OR _pk_hash IS NULL OR coalesce(trim(`id`), '') = ''
        THEN CAST(raise_error('Another run of this table has written it meanwhile.') AS STRING)
        ELSE _pk_hash END AS _pk_hash,
      `id`,
      `source_system`,
      `v`,
      `label`,
      `event_ts`,
      `deleted_ind`,
      `_diff_hash`,
      `_diff_recipe`,
      `_seen_event_ts`,
      `_seen_ingestion_ts`
    FROM curated
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT b.*, 'insert' AS _curation_action, TIMESTAMP '2025-04-10 00:00:00' AS _curation_starts_at FROM checked b
  )
  SELECT * FROM changes WHERE _curation_action = 'insert'
) AS b
ON true
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `label`, `event_ts`, `deleted_ind`, `_diff_hash`, `_diff_recipe`,
    `_seen_event_ts`, `_seen_ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`, `sk`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`label`, b.`event_ts`, b.`deleted_ind`, b.`_diff_hash`,
    b.`_diff_recipe`, b.`_seen_event_ts`, b.`_seen_ingestion_ts`, b._curation_starts_at,
    TIMESTAMP '9999-12-31 23:59:59', true,
    CAST(conv(substr(b._pk_hash, 1, 8), 16,
      10) AS BIGINT) % 2147483648 * 4294967296 + CAST(conv(substr(b._pk_hash, 9, 8), 16, 10) AS BIGINT));

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'managed_events' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('managed_events')
WHEN MATCHED AND s.table_name = 'managed_events' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '218a75c122da', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.managed_events',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 3,
  watermark_scope = 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.managed_events',
  transform_digest = '6cc1927b8e7d'
WHEN NOT MATCHED AND s.table_name = 'managed_events'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('managed_events', '<run id>',
    'SUCCESS', '218a75c122da', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.managed_events', '6cc1927b8e7d');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'managed_events', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS', 3, 3,
  0, CAST(NULL AS TIMESTAMP), TIMESTAMP '2025-04-10 00:00:00', NULL, 1, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL,
  'run', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00');

-- ==================== Batch ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`managed_events`;

DESCRIBE TABLE EXTENDED `silver`.`managed_events`;

DESCRIBE TABLE EXTENDED `bronze`.`events`;

DESCRIBE TABLE EXTENDED `bronze`.`labels`;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING>)) AS exact FROM (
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
  FROM `silver`.`curation_control`
  LEFT JOIN (
    SELECT table_name AS rejected_by, count(*) AS unresolved_rows,
      count(CASE
        WHEN reason NOT IN ('missing_key', 'missing_sequence', 'missing_snapshot', 'future_snapshot', 'missing_start',
          'empty_version')
        THEN 1 END) AS retriable_rows
    FROM `silver`.`curation_quarantine` WHERE resolved_at IS NULL GROUP BY table_name
  ) q ON rejected_by = table_name
  GROUP BY table_name
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`);

SHOW TBLPROPERTIES `silver`.`managed_events`;

DESCRIBE HISTORY `silver`.`managed_events` LIMIT 1;

DESCRIBE TABLE EXTENDED `bronze`.`events`;

SHOW TBLPROPERTIES `bronze`.`events`;

DESCRIBE HISTORY `bronze`.`events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`events` VERSION AS OF 2;

DESCRIBE HISTORY `bronze`.`labels` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`labels` VERSION AS OF 0;

DESCRIBE QUERY WITH
-- What the query reads
source_deduped AS (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT *
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY `event_ts` DESC NULLS LAST, `ingestion_ts` DESC NULLS LAST, `deleted_ind` DESC NULLS LAST,
        `id` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  source_deduped AS (
    SELECT
      *,
      true AS _curation_mark,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_pk_hash,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_diff_hash
    FROM winning_rows
  )
  SELECT * FROM source_deduped
)
SELECT * FROM (
  SELECT src._curation_pk_hash AS _pk_hash, src._curation_diff_hash AS _diff_hash, src.id, src.source_system, src.v,
    l.label, src.event_ts, `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`event_ts` AS `_curation_carried_event_ts`, `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`deleted_ind` AS `_curation_carried_deleted_ind` FROM source_deduped src LEFT JOIN `bronze`.`labels` l
    ON l.v = src.v
) prepared;

DESCRIBE QUERY SELECT count(*) AS row_count FROM `bronze`.`labels`;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT count(*) AS row_count FROM `bronze`.`labels`
) AS result(`c0`);

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING>)) AS exact FROM (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
  )
  SELECT
    count(CASE WHEN CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      THEN 1 END) AS new_rows,
    max(CASE WHEN CAST(`ingestion_ts` AS TIMESTAMP) <= TIMESTAMP '2025-04-11 00:00:00'
      THEN CAST(`ingestion_ts` AS TIMESTAMP) END) AS newest_arrival,
    max(CAST(`ingestion_ts` AS TIMESTAMP)) AS newest_read,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END) AS faulty_rows,
    0 AS ignored_rows,
    count(*) AS source_rows,
    count(*) AS all_rows,
    count(CASE WHEN (`event_ts` IS NULL OR `ingestion_ts` IS NULL)
      AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL THEN 1 END) AS doubtful_rows,
    count(CASE WHEN CAST(CAST(`ingestion_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-04-12 00:00:00'
      THEN 1 END) AS future_0,
    count(CASE WHEN CAST(`event_ts` AS TIMESTAMP) > TIMESTAMP '2025-05-12 00:00:00' THEN 1 END) AS future_1
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`);

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_7d0ced3831ec_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_7d0ced3831ec_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT *
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY `event_ts` DESC NULLS LAST, `ingestion_ts` DESC NULLS LAST, `deleted_ind` DESC NULLS LAST,
        `id` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  source_deduped AS (
    SELECT
      *,
      true AS _curation_mark,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_pk_hash,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_diff_hash
    FROM winning_rows
  ),
  -- The template
  transformed AS (
    SELECT src._curation_pk_hash AS _pk_hash, src._curation_diff_hash AS _diff_hash, src.id, src.source_system, src.v,
      l.label, src.event_ts, `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`event_ts` AS `_curation_carried_event_ts`, `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`deleted_ind` AS `_curation_carried_deleted_ind` FROM source_deduped src LEFT JOIN `bronze`.`labels` l
      ON l.v = src.v
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
      CAST(t.`id` AS STRING) AS `id`,
      CAST(t.`source_system` AS STRING) AS `source_system`,
      CAST(t.`v` AS STRING) AS `v`,
      CAST(t.`label` AS STRING) AS `label`,
      CAST(from_utc_timestamp(to_utc_timestamp(CAST(t.`event_ts` AS TIMESTAMP), 'America/New_York'),
        'America/New_York') AS TIMESTAMP) AS `event_ts`,
      t.`_pk_hash`,
      t.`_diff_hash`,
      t.`_curation_carried__curation_mark`,
      t.`_curation_carried__curation_diff_hash`,
      t.`_curation_carried_event_ts`,
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried_deleted_ind`
    FROM transformed t
  ),
  -- With the columns that the engine adds
  curated AS (
    SELECT
      t._pk_hash AS _pk_hash,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`label`,
      t.`event_ts`,
      coalesce(CAST(t.`_curation_carried_deleted_ind` AS BOOLEAN), false) AS deleted_ind,
      t._diff_hash AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried_event_ts` AS TIMESTAMP) AS `_seen_event_ts`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  ),
  -- The keys that were read, to which the scan of the target is limited
  batch_keys AS (
    SELECT sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _pk_hash
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`managed_events`
    WHERE `is_current` AND _pk_hash IN (SELECT _pk_hash FROM batch_keys k WHERE _pk_hash <> '')
  ),
  -- The last end of each entity that has a version which closes after the clock of this run
  closed_later AS (
    SELECT _pk_hash, max(`effective_end_date`) AS last_end FROM `silver`.`managed_events`
    WHERE NOT `is_current` AND `effective_end_date` > TIMESTAMP '2025-04-11 00:00:00' GROUP BY _pk_hash
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b.*,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN CASE
          WHEN b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts`
            THEN coalesce(b.`_seen_event_ts` < t.`_seen_event_ts`, b.`_seen_event_ts` IS NULL)
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` < t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          ELSE false END THEN NULL
        WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` THEN 'update_seen'
      END AS _curation_action,
      greatest(TIMESTAMP '2025-04-11 00:00:00', t.`effective_start_date` + INTERVAL 1 MICROSECOND,
        closed.last_end) AS _curation_starts_at
    FROM curated b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
    LEFT JOIN closed_later closed ON closed._pk_hash = b._pk_hash
  )
  SELECT * FROM changes
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING>)) AS exact FROM (
  SELECT * FROM (
    SELECT
      count(*) AS all_rows,
      count(DISTINCT xxhash64(_pk_hash)) AS distinct_rows,
      count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
      count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_7d0ced3831ec_1`)
  ) a
  CROSS JOIN (
    SELECT
      0 AS repeated_rows,
      count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
      count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
      count(_curation_action) AS written_rows,
      count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_7d0ced3831ec_1`)
  ) b
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
  ),
  -- The source rows that cannot be placed
  faulty_rows AS (
    SELECT
      sha2(concat_ws('|',
        CASE WHEN `deleted_ind` IS NOT NULL THEN 'deleted_ind=' || coalesce(CAST(`deleted_ind` AS STRING), '__NULL__') END,
        CASE WHEN `event_ts` IS NOT NULL THEN 'event_ts='
          || coalesce(date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `note` IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `source_system` IS NOT NULL THEN 'source_system='
          || coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256)
          || '-' || CAST(row_number() OVER (PARTITION BY sha2(concat_ws('|',
        CASE WHEN `deleted_ind` IS NOT NULL THEN 'deleted_ind=' || coalesce(CAST(`deleted_ind` AS STRING), '__NULL__') END,
        CASE WHEN `event_ts` IS NOT NULL THEN 'event_ts='
          || coalesce(date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `note` IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `source_system` IS NOT NULL THEN 'source_system='
          || coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256)
          ORDER BY sha2(concat_ws('|',
        CASE WHEN `deleted_ind` IS NOT NULL THEN 'deleted_ind=' || coalesce(CAST(`deleted_ind` AS STRING), '__NULL__') END,
        CASE WHEN `event_ts` IS NOT NULL THEN 'event_ts='
          || coalesce(date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `note` IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `source_system` IS NOT NULL THEN 'source_system='
          || coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256)) AS STRING) AS fingerprint,
      CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END AS reason,
      to_json(named_struct('id', `id`, 'source_system', `source_system`, 'v', `v`, 'note', `note`, 'deleted_ind',
        `deleted_ind`, 'event_ts', date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'ingestion_ts',
        date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS')),
        map('ignoreNullFields', 'false', 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS')) AS record,
      CASE WHEN CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END <> 'missing_key' THEN sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) END AS _pk_hash
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NOT NULL
  )
  SELECT
    count(*) AS new_rows
  FROM faulty_rows
  WHERE NOT EXISTS (SELECT 1 FROM `silver`.`curation_quarantine` q WHERE q.table_name = 'managed_events'
    AND q.fingerprint = faulty_rows.fingerprint)
) AS result(`c0`);

MERGE INTO `silver`.`curation_quarantine` AS q
USING (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
  ),
  -- The source rows that cannot be placed
  faulty_rows AS (
    SELECT
      sha2(concat_ws('|',
        CASE WHEN `deleted_ind` IS NOT NULL THEN 'deleted_ind='
          || coalesce(CAST(`deleted_ind` AS STRING), '__NULL__') END,
        CASE WHEN `event_ts` IS NOT NULL THEN 'event_ts='
          || coalesce(date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `note` IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `source_system` IS NOT NULL THEN 'source_system='
          || coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256)
          || '-' || CAST(row_number() OVER (PARTITION BY sha2(concat_ws('|',
        CASE WHEN `deleted_ind` IS NOT NULL THEN 'deleted_ind='
          || coalesce(CAST(`deleted_ind` AS STRING), '__NULL__') END,
        CASE WHEN `event_ts` IS NOT NULL THEN 'event_ts='
          || coalesce(date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `note` IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `source_system` IS NOT NULL THEN 'source_system='
          || coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256)
          ORDER BY sha2(concat_ws('|',
        CASE WHEN `deleted_ind` IS NOT NULL THEN 'deleted_ind='
          || coalesce(CAST(`deleted_ind` AS STRING), '__NULL__') END,
        CASE WHEN `event_ts` IS NOT NULL THEN 'event_ts='
          || coalesce(date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `note` IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `source_system` IS NOT NULL THEN 'source_system='
          || coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256)) AS STRING) AS fingerprint,
      CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END AS reason,
      to_json(named_struct('id', `id`, 'source_system', `source_system`, 'v', `v`, 'note', `note`, 'deleted_ind',
        `deleted_ind`, 'event_ts', date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'ingestion_ts',
        date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS')),
        map('ignoreNullFields', 'false', 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS')) AS record,
      CASE WHEN CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END <> 'missing_key' THEN sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) END AS _pk_hash
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NOT NULL
  )
  SELECT * FROM faulty_rows
) AS r
ON q.table_name = 'managed_events' AND q.fingerprint = r.fingerprint
WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint, _pk_hash, quarantined_at)
  VALUES ('managed_events', '<run id>', r.reason, r.record, r.fingerprint, r._pk_hash,
    TIMESTAMP '2025-04-11 00:00:00');

MERGE INTO `silver`.`managed_events` AS t
USING (
  -- A changed entity appears twice: once to match and close its current row, and once to be inserted
  SELECT *, _pk_hash AS _curation_matches
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_7d0ced3831ec_1`)
    WHERE _curation_action IS NOT NULL
  UNION ALL
  SELECT *, NULL AS _curation_matches
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_7d0ced3831ec_1`)
    WHERE _curation_action = 'version'
) AS b
ON t._pk_hash = b._curation_matches AND t.`is_current`
WHEN MATCHED AND (b._curation_action IS DISTINCT FROM CASE
    WHEN t._pk_hash IS NULL THEN 'insert'
    WHEN CASE
      WHEN b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts`
        THEN coalesce(b.`_seen_event_ts` < t.`_seen_event_ts`, b.`_seen_event_ts` IS NULL)
      WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
        THEN coalesce(b.`_seen_ingestion_ts` < t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
      ELSE false END THEN NULL
    WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
    WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
    WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
      OR b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts` OR b.`_seen_ingestion_ts` IS DISTINCT
      FROM t.`_seen_ingestion_ts` THEN 'update_seen'
  END OR b._curation_starts_at <= t.`effective_start_date`)
    THEN UPDATE SET _pk_hash = CASE WHEN t._pk_hash IS NOT NULL AND (b._curation_action IS DISTINCT FROM CASE
    WHEN t._pk_hash IS NULL THEN 'insert'
    WHEN CASE
      WHEN b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts`
        THEN coalesce(b.`_seen_event_ts` < t.`_seen_event_ts`, b.`_seen_event_ts` IS NULL)
      WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
        THEN coalesce(b.`_seen_ingestion_ts` < t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
      ELSE false END THEN NULL
    WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
    WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
    WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
      OR b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts` OR b.`_seen_ingestion_ts` IS DISTINCT
      FROM t.`_seen_ingestion_ts` THEN 'update_seen'
  END OR b._curation_starts_at <= t.`effective_start_date`)
    THEN CAST(raise_error('Another run of this table has written it meanwhile.') AS STRING) ELSE b._pk_hash END
WHEN MATCHED AND b._curation_action = 'version' THEN UPDATE SET `effective_end_date` = b._curation_starts_at,
  `is_current` = false
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_seen_event_ts` = b.`_seen_event_ts`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`
WHEN MATCHED AND b._curation_action = 'compare'
  THEN UPDATE SET _diff_hash = CASE WHEN b._curation_action = 'compare'
    THEN CAST(raise_error('Another run of this table has written it meanwhile.') AS STRING) END
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `label`, `event_ts`, `deleted_ind`, `_diff_hash`, `_diff_recipe`,
    `_seen_event_ts`, `_seen_ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`, `sk`)
  VALUES (CASE WHEN b._curation_matches IS NOT NULL AND b._curation_action <> 'insert'
    THEN CAST(raise_error('Another run of this table has written it meanwhile.') AS STRING) ELSE b._pk_hash END,
    b.`id`, b.`source_system`, b.`v`, b.`label`, b.`event_ts`, b.`deleted_ind`, b.`_diff_hash`, b.`_diff_recipe`,
    b.`_seen_event_ts`, b.`_seen_ingestion_ts`, b._curation_starts_at, TIMESTAMP '9999-12-31 23:59:59', true,
    CAST(conv(substr(b._pk_hash, 1, 8), 16,
      10) AS BIGINT) % 2147483648 * 4294967296 + CAST(conv(substr(b._pk_hash, 9, 8), 16, 10) AS BIGINT));

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_7d0ced3831ec_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_7d0ced3831ec_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'managed_events' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('managed_events')
WHEN MATCHED AND s.table_name = 'managed_events' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '2c3b9b14f325', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.managed_events',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 9,
  watermark_scope = 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.managed_events',
  transform_digest = '6cc1927b8e7d'
WHEN NOT MATCHED AND s.table_name = 'managed_events'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('managed_events', '<run id>',
    'SUCCESS', '2c3b9b14f325', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 9,
    'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.managed_events', '6cc1927b8e7d');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'managed_events', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS', 9, 4,
  2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 1, 0, NULL, NULL, NULL, NULL, NULL,
  NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
