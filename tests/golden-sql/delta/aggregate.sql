-- ==================== First load ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`aggregate`;

DESCRIBE TABLE EXTENDED `silver`.`aggregate`;

DESCRIBE TABLE EXTENDED `silver`.`event_time_events`;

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

SHOW TBLPROPERTIES `silver`.`aggregate`;

DESCRIBE HISTORY `silver`.`aggregate` LIMIT 1;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`aggregate`
  LIMIT 1
) AS result(`c0`);

DESCRIBE HISTORY `silver`.`event_time_events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `silver`.`event_time_events` VERSION AS OF 3;

DESCRIBE QUERY SELECT * FROM (
  SELECT id, count(*) AS versions, max(effective_start_date) AS changed_at FROM silver.event_time_events GROUP BY id
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`) AS STRUCT<f0: STRING, f1: STRING>)) AS exact FROM (
  SELECT
    count(*) AS row_count,
    max(_seen__refreshed_at) AS refreshed_at
  FROM `silver`.`aggregate`
) AS result(`c0`, `c1`);

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_00fdacc31d53_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_00fdacc31d53_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The query
  result AS (
    SELECT id, count(*) AS versions, max(effective_start_date) AS changed_at FROM silver.event_time_events GROUP BY id
  ),
  -- The result in the types of the target
  typed AS (
    SELECT
      CAST(t.`id` AS STRING) AS `id`,
      CAST(t.`versions` AS BIGINT) AS `versions`,
      CAST(t.`changed_at` AS TIMESTAMP) AS `changed_at`
    FROM result t
  )
  SELECT * FROM typed
) staged;

ALTER TABLE `silver`.`aggregate` ADD COLUMNS (`id` STRING, `versions` BIGINT, `changed_at` TIMESTAMP);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING>)) AS exact FROM (
  WITH
  -- The rows as they should be
  wanted AS (
    SELECT
      `id`,
      `versions`,
      `changed_at`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_00fdacc31d53_1`)
  ),
  -- A digest of each new row and each stored one
  sides AS (
    SELECT md5(concat_ws('|',
        coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CAST(`versions` AS STRING), '__NULL__'),
        coalesce(date_format(`changed_at`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__'))) AS digest, true AS is_new
          FROM wanted
    UNION ALL
    SELECT md5(concat_ws('|',
        coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CAST(`versions` AS STRING), '__NULL__'),
        coalesce(date_format(`changed_at`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__'))) AS digest, false
          FROM `silver`.`aggregate`
  ),
  -- How often each side has each row
  copies AS (
    SELECT count(CASE WHEN is_new THEN 1 END) AS new_copies, count(CASE WHEN NOT is_new THEN 1 END) AS old_copies FROM sides
      GROUP BY digest
  )
  SELECT
    sum(new_copies) AS result_rows,
    sum(greatest(new_copies - old_copies, 0)) AS added_rows,
    sum(greatest(old_copies - new_copies, 0)) AS removed_rows
  FROM copies
) AS result(`c0`, `c1`, `c2`);

INSERT OVERWRITE `silver`.`aggregate` (`id`, `versions`, `changed_at`, _seen__refreshed_at)
SELECT
  `id`,
  `versions`,
  `changed_at`,
  TIMESTAMP '2025-04-10 00:00:00' AS _seen__refreshed_at
FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
  FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_00fdacc31d53_1`);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_00fdacc31d53_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_00fdacc31d53_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'aggregate' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('aggregate')
WHEN MATCHED AND s.table_name = 'aggregate' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '58da4e1bc75b', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'silver.aggregate', t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN CAST(NULL AS TIMESTAMP) ELSE greatest(t.watermark_value, CAST(NULL AS TIMESTAMP)) END,
  watermark_position = NULL, records_processed = 2, watermark_scope = 'silver.aggregate'
WHEN NOT MATCHED AND s.table_name = 'aggregate'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope) VALUES ('aggregate', '<run id>', 'SUCCESS', '58da4e1bc75b',
    TIMESTAMP '2025-04-10 00:00:00', CAST(NULL AS TIMESTAMP), NULL, 2, 'silver.aggregate');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'aggregate', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS', 2, 2, 0,
  CAST(NULL AS TIMESTAMP), CAST(NULL AS TIMESTAMP), NULL, 1, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'run',
  TIMESTAMP '2025-04-10 00:00:00', CAST(NULL AS TIMESTAMP));

-- ==================== Batch ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`aggregate`;

DESCRIBE TABLE EXTENDED `silver`.`aggregate`;

DESCRIBE TABLE EXTENDED `silver`.`event_time_events`;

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

SHOW TBLPROPERTIES `silver`.`aggregate`;

DESCRIBE HISTORY `silver`.`aggregate` LIMIT 1;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`aggregate`
  LIMIT 1
) AS result(`c0`);

DESCRIBE HISTORY `silver`.`event_time_events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `silver`.`event_time_events` VERSION AS OF 4;

DESCRIBE QUERY SELECT * FROM (
  SELECT id, count(*) AS versions, max(effective_start_date) AS changed_at FROM silver.event_time_events GROUP BY id
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`) AS STRUCT<f0: STRING, f1: STRING>)) AS exact FROM (
  SELECT
    count(*) AS row_count,
    max(_seen__refreshed_at) AS refreshed_at
  FROM `silver`.`aggregate`
) AS result(`c0`, `c1`);

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_00fdacc31d53_*';

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_00fdacc31d53_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_00fdacc31d53_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The query
  result AS (
    SELECT id, count(*) AS versions, max(effective_start_date) AS changed_at FROM silver.event_time_events GROUP BY id
  ),
  -- The result in the types of the target
  typed AS (
    SELECT
      CAST(t.`id` AS STRING) AS `id`,
      CAST(t.`versions` AS BIGINT) AS `versions`,
      CAST(t.`changed_at` AS TIMESTAMP) AS `changed_at`
    FROM result t
  )
  SELECT * FROM typed
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING>)) AS exact FROM (
  WITH
  -- The rows as they should be
  wanted AS (
    SELECT
      `id`,
      `versions`,
      `changed_at`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_00fdacc31d53_1`)
  ),
  -- A digest of each new row and each stored one
  sides AS (
    SELECT md5(concat_ws('|',
        coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CAST(`versions` AS STRING), '__NULL__'),
        coalesce(date_format(`changed_at`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__'))) AS digest, true AS is_new
          FROM wanted
    UNION ALL
    SELECT md5(concat_ws('|',
        coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CAST(`versions` AS STRING), '__NULL__'),
        coalesce(date_format(`changed_at`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__'))) AS digest, false
          FROM `silver`.`aggregate`
  ),
  -- How often each side has each row
  copies AS (
    SELECT count(CASE WHEN is_new THEN 1 END) AS new_copies, count(CASE WHEN NOT is_new THEN 1 END) AS old_copies FROM sides
      GROUP BY digest
  )
  SELECT
    sum(new_copies) AS result_rows,
    sum(greatest(new_copies - old_copies, 0)) AS added_rows,
    sum(greatest(old_copies - new_copies, 0)) AS removed_rows
  FROM copies
) AS result(`c0`, `c1`, `c2`);

INSERT OVERWRITE `silver`.`aggregate` (`id`, `versions`, `changed_at`, _seen__refreshed_at)
SELECT
  `id`,
  `versions`,
  `changed_at`,
  TIMESTAMP '2025-04-11 00:00:00' AS _seen__refreshed_at
FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
  FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_00fdacc31d53_1`);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_00fdacc31d53_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_00fdacc31d53_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'aggregate' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('aggregate')
WHEN MATCHED AND s.table_name = 'aggregate' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '3ade9dccdf6d', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'silver.aggregate', t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN CAST(NULL AS TIMESTAMP) ELSE greatest(t.watermark_value, CAST(NULL AS TIMESTAMP)) END,
  watermark_position = NULL, records_processed = 3, watermark_scope = 'silver.aggregate'
WHEN NOT MATCHED AND s.table_name = 'aggregate'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope) VALUES ('aggregate', '<run id>', 'SUCCESS', '3ade9dccdf6d',
    TIMESTAMP '2025-04-11 00:00:00', CAST(NULL AS TIMESTAMP), NULL, 3, 'silver.aggregate');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'aggregate', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS', 3, 3, 2,
  CAST(NULL AS TIMESTAMP), CAST(NULL AS TIMESTAMP), NULL, 1, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'run',
  TIMESTAMP '2025-04-11 00:00:00', CAST(NULL AS TIMESTAMP));
