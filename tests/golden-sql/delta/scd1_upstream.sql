-- ==================== First load ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`scd1_upstream`;

DESCRIBE TABLE EXTENDED `silver`.`scd1_upstream`;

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

SHOW TBLPROPERTIES `silver`.`scd1_upstream`;

DESCRIBE HISTORY `silver`.`scd1_upstream` LIMIT 1;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`scd1_upstream`
  LIMIT 1
) AS result(`c0`);

DESCRIBE TABLE EXTENDED `silver`.`event_time_events`;

SHOW TBLPROPERTIES `silver`.`event_time_events`;

DESCRIBE HISTORY `silver`.`event_time_events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `silver`.`event_time_events` VERSION AS OF 3;

DESCRIBE HISTORY `silver`.`event_time_events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `silver`.`event_time_events` VERSION AS OF 3;

DESCRIBE QUERY WITH
-- What the query reads
source_deduped AS (
  WITH
  -- The whole source
  incremental AS (
    SELECT `_pk_hash`, `deleted_ind`, `effective_start_date`, `effective_end_date`, `is_current`, `_diff_hash`,
      `_diff_recipe`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`
    FROM `silver`.`event_time_events` VERSION AS OF 3
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      md5(concat_ws('|',
        '_diff_hash='
          || CASE WHEN trim(`_diff_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_hash`), '\\', '\\\\'), '|', '\\|') END,
        '_diff_recipe='
          || CASE WHEN trim(`_diff_recipe`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_recipe`), '\\', '\\\\'), '|', '\\|') END,
        '_pk_hash='
          || CASE WHEN trim(`_pk_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_pk_hash`), '\\', '\\\\'), '|', '\\|') END,
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'effective_end_date=' || date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'effective_start_date=' || date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'is_current=' || CAST(`is_current` AS STRING),
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      bit_xor(xxhash64(`deleted_ind`, `deleted_ind` IS NULL, `effective_start_date`, `effective_start_date` IS NULL,
        `effective_end_date`, `effective_end_date` IS NULL, `is_current`, `is_current` IS NULL, `id`, `id` IS NULL,
        `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `note`, `note` IS NULL, `event_ts`,
          `event_ts` IS NULL,
        `ingestion_ts`, `ingestion_ts` IS NULL))
        OVER (PARTITION BY xxhash64(trim(`id`), trim(`id`) IS NULL, trim(`source_system`),
          trim(`source_system`) IS NULL)) AS _curation_checksum
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END IS NULL DESC NULLS LAST,
        _curation_ends_at DESC NULLS LAST, `ingestion_ts` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        _curation_content DESC NULLS LAST, `_diff_hash` DESC NULLS LAST, `_diff_recipe` DESC NULLS LAST,
        `_pk_hash` DESC NULLS LAST, `deleted_ind` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST,
        `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
          256) AS _curation_diff_hash,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      '0a9e8f04206e' AS _curation_origin,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_entity
    FROM winning_rows
  )
  SELECT * FROM source_deduped
)
SELECT * FROM (
  SELECT
    src._curation_pk_hash AS _pk_hash,
    `src`.`deleted_ind` AS `deleted_ind`,
    `src`.`effective_start_date` AS `effective_start_date`,
    `src`.`effective_end_date` AS `effective_end_date`,
    `src`.`is_current` AS `is_current`,
    `src`.`id` AS `id`,
    `src`.`source_system` AS `source_system`,
    `src`.`v` AS `v`,
    `src`.`note` AS `note`,
    `src`.`event_ts` AS `event_ts`,
    `src`.`ingestion_ts` AS `ingestion_ts`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`effective_start_date` AS `_curation_carried_effective_start_date`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
    `src`.`_curation_checksum` AS `_curation_carried__curation_checksum`,
    `src`.`_curation_origin` AS `_curation_carried__curation_origin`,
    `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
  FROM source_deduped src
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING>)) AS exact FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `_pk_hash`, `deleted_ind`, `effective_start_date`, `effective_end_date`, `is_current`, `_diff_hash`,
      `_diff_recipe`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`
    FROM `silver`.`event_time_events` VERSION AS OF 3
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
    count(CASE WHEN (`ingestion_ts` IS NULL OR `effective_start_date` IS NULL)
      AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL THEN 1 END) AS doubtful_rows,
    count(CASE WHEN CAST(CAST(`ingestion_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-04-11 00:00:00'
      THEN 1 END) AS future_0,
    count(CASE WHEN CAST(`effective_start_date` AS TIMESTAMP) > TIMESTAMP '2025-05-11 00:00:00' THEN 1 END) AS future_1
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`);

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_5e923bc105c4_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `_pk_hash`, `deleted_ind`, `effective_start_date`, `effective_end_date`, `is_current`, `_diff_hash`,
      `_diff_recipe`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`
    FROM `silver`.`event_time_events` VERSION AS OF 3
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      md5(concat_ws('|',
        '_diff_hash='
          || CASE WHEN trim(`_diff_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_hash`), '\\', '\\\\'), '|', '\\|') END,
        '_diff_recipe='
          || CASE WHEN trim(`_diff_recipe`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_recipe`), '\\', '\\\\'), '|', '\\|') END,
        '_pk_hash='
          || CASE WHEN trim(`_pk_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_pk_hash`), '\\', '\\\\'), '|', '\\|') END,
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'effective_end_date=' || date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'effective_start_date=' || date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'is_current=' || CAST(`is_current` AS STRING),
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      bit_xor(xxhash64(`deleted_ind`, `deleted_ind` IS NULL, `effective_start_date`, `effective_start_date` IS NULL,
        `effective_end_date`, `effective_end_date` IS NULL, `is_current`, `is_current` IS NULL, `id`, `id` IS NULL,
        `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `note`, `note` IS NULL, `event_ts`, `event_ts` IS NULL,
        `ingestion_ts`, `ingestion_ts` IS NULL))
        OVER (PARTITION BY xxhash64(trim(`id`), trim(`id`) IS NULL, trim(`source_system`),
          trim(`source_system`) IS NULL)) AS _curation_checksum
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END IS NULL DESC NULLS LAST,
        _curation_ends_at DESC NULLS LAST, `ingestion_ts` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        _curation_content DESC NULLS LAST, `_diff_hash` DESC NULLS LAST, `_diff_recipe` DESC NULLS LAST,
        `_pk_hash` DESC NULLS LAST, `deleted_ind` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST,
        `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
          256) AS _curation_diff_hash,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      '0a9e8f04206e' AS _curation_origin,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_entity
    FROM winning_rows
  ),
  -- The columns of the table
  transformed AS (
    SELECT
      src._curation_pk_hash AS _pk_hash,
      `src`.`deleted_ind` AS `deleted_ind`,
      `src`.`effective_start_date` AS `effective_start_date`,
      `src`.`effective_end_date` AS `effective_end_date`,
      `src`.`is_current` AS `is_current`,
      `src`.`id` AS `id`,
      `src`.`source_system` AS `source_system`,
      `src`.`v` AS `v`,
      `src`.`note` AS `note`,
      `src`.`event_ts` AS `event_ts`,
      `src`.`ingestion_ts` AS `ingestion_ts`,
      `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`effective_start_date` AS `_curation_carried_effective_start_date`,
      `src`.`_curation_content` AS `_curation_carried__curation_content`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
      `src`.`_curation_checksum` AS `_curation_carried__curation_checksum`,
      `src`.`_curation_origin` AS `_curation_carried__curation_origin`,
      `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
    FROM source_deduped src
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
      CAST(t.`effective_start_date` AS TIMESTAMP) AS `effective_start_date`,
      CAST(t.`effective_end_date` AS TIMESTAMP) AS `effective_end_date`,
      CAST(t.`is_current` AS BOOLEAN) AS `is_current`,
      CAST(t.`id` AS STRING) AS `id`,
      CAST(t.`source_system` AS STRING) AS `source_system`,
      CAST(t.`v` AS STRING) AS `v`,
      CAST(t.`note` AS STRING) AS `note`,
      CAST(t.`event_ts` AS TIMESTAMP) AS `event_ts`,
      CAST(t.`ingestion_ts` AS TIMESTAMP) AS `ingestion_ts`,
      t.`_pk_hash`,
      t.`deleted_ind`,
      t.`_curation_carried__curation_mark`,
      t.`_curation_carried__curation_diff_hash`,
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried_effective_start_date`,
      t.`_curation_carried__curation_content`,
      t.`_curation_carried__curation_starts_at`,
      t.`_curation_carried__curation_ends_at`,
      t.`_curation_carried__curation_checksum`,
      t.`_curation_carried__curation_origin`,
      t.`_curation_carried_deleted_ind`
    FROM transformed t
  ),
  -- With the columns that the engine adds
  curated AS (
    SELECT
      t._pk_hash AS _pk_hash,
      t.`effective_start_date`,
      t.`effective_end_date`,
      t.`is_current`,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`note`,
      t.`event_ts`,
      t.`ingestion_ts`,
      coalesce(CAST(t.deleted_ind AS BOOLEAN), false) AS deleted_ind,
      t.`_curation_carried__curation_diff_hash` AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      CAST(t.`_curation_carried_effective_start_date` AS TIMESTAMP) AS `_seen_effective_start_date`,
      CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
      CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
      CAST(t.`_curation_carried__curation_ends_at` AS TIMESTAMP) AS `_seen__ends_at`,
      CAST(t.`_curation_carried__curation_checksum` AS BIGINT) AS `_seen__checksum`,
      CAST(t.`_curation_carried__curation_origin` AS STRING) AS `_seen__origin`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  )
  SELECT * FROM curated
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`)
) AS result(`c0`, `c1`, `c2`, `c3`);

ALTER TABLE `silver`.`scd1_upstream` ADD COLUMNS (`effective_start_date` TIMESTAMP, `effective_end_date` TIMESTAMP, `is_current` BOOLEAN, `id` STRING, `source_system` STRING, `v` STRING, `note` STRING, `event_ts` TIMESTAMP, `ingestion_ts` TIMESTAMP, `_seen_ingestion_ts` TIMESTAMP, `_seen_effective_start_date` TIMESTAMP, `_seen__starts_at` TIMESTAMP, `_seen__ends_at` TIMESTAMP, `_seen__origin` STRING, `_seen__turn` BIGINT);

ALTER TABLE `silver`.`scd1_upstream` SET TBLPROPERTIES ('curation.key_spelling' = 'plain, plain');

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_5e923bc105c4_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `_pk_hash`, `deleted_ind`, `effective_start_date`, `effective_end_date`, `is_current`, `_diff_hash`,
      `_diff_recipe`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`
    FROM `silver`.`event_time_events` VERSION AS OF 3
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      md5(concat_ws('|',
        '_diff_hash='
          || CASE WHEN trim(`_diff_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_hash`), '\\', '\\\\'), '|', '\\|') END,
        '_diff_recipe='
          || CASE WHEN trim(`_diff_recipe`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_recipe`), '\\', '\\\\'), '|', '\\|') END,
        '_pk_hash='
          || CASE WHEN trim(`_pk_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_pk_hash`), '\\', '\\\\'), '|', '\\|') END,
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'effective_end_date=' || date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'effective_start_date=' || date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'is_current=' || CAST(`is_current` AS STRING),
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      bit_xor(xxhash64(`deleted_ind`, `deleted_ind` IS NULL, `effective_start_date`, `effective_start_date` IS NULL,
        `effective_end_date`, `effective_end_date` IS NULL, `is_current`, `is_current` IS NULL, `id`, `id` IS NULL,
        `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `note`, `note` IS NULL, `event_ts`, `event_ts` IS NULL,
        `ingestion_ts`, `ingestion_ts` IS NULL))
        OVER (PARTITION BY xxhash64(trim(`id`), trim(`id`) IS NULL, trim(`source_system`),
          trim(`source_system`) IS NULL)) AS _curation_checksum
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END IS NULL DESC NULLS LAST,
        _curation_ends_at DESC NULLS LAST, `ingestion_ts` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        _curation_content DESC NULLS LAST, `_diff_hash` DESC NULLS LAST, `_diff_recipe` DESC NULLS LAST,
        `_pk_hash` DESC NULLS LAST, `deleted_ind` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST,
        `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
          256) AS _curation_diff_hash,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      '0a9e8f04206e' AS _curation_origin,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_entity
    FROM winning_rows
  ),
  -- The entities whose last version is closed, or that have no row left in the source
  inferred_deletes AS (
    SELECT _curation_entity AS entity, _curation_starts_at AS _seen__starts_at, _curation_ends_at AS _seen__ends_at,
      _curation_checksum AS _seen__checksum,
      '' AS system_name, '' AS absent_from, false AS is_new, 0 AS alive
    FROM source_deduped WHERE _curation_ends_at IS NOT NULL
  )
  SELECT * FROM inferred_deletes
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    system_name,
    absent_from,
    count(CASE WHEN is_new THEN 1 END) AS new_deletes,
    max(alive) AS alive_before
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2`)
  GROUP BY system_name, absent_from ORDER BY system_name, absent_from
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`scd1_upstream`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`) k
      WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b.`_pk_hash`,
      b.`effective_start_date`,
      b.`effective_end_date`,
      b.`is_current`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen_ingestion_ts`,
      b.`_seen_effective_start_date`,
      b.`_seen__content`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__checksum`,
      b.`_seen__origin`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`effective_start_date` IS DISTINCT
          FROM t.`effective_start_date` OR b.`effective_end_date` IS DISTINCT FROM t.`effective_end_date`
          OR b.`is_current` IS DISTINCT FROM t.`is_current` OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts`
          THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen_effective_start_date` IS DISTINCT
          FROM t.`_seen_effective_start_date` OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen__checksum` IS DISTINCT FROM t.`_seen__checksum`
          OR b.`_seen__origin` IS DISTINCT FROM t.`_seen__origin` THEN 'update_seen'
      END AS _curation_action
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`) b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
  )
  SELECT
    0 AS repeated_rows,
    count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
    count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
    count(_curation_action) AS written_rows,
    count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
  FROM changes
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`);

MERGE INTO `silver`.`scd1_upstream` AS t
USING (
  WITH
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`scd1_upstream`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`) k
      WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b.`_pk_hash`,
      b.`effective_start_date`,
      b.`effective_end_date`,
      b.`is_current`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen_ingestion_ts`,
      b.`_seen_effective_start_date`,
      b.`_seen__content`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__checksum`,
      b.`_seen__origin`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`effective_start_date` IS DISTINCT
          FROM t.`effective_start_date` OR b.`effective_end_date` IS DISTINCT FROM t.`effective_end_date`
          OR b.`is_current` IS DISTINCT FROM t.`is_current` OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
            OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT
            FROM t.`ingestion_ts`
          THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            OR b.`_seen_effective_start_date` IS DISTINCT
          FROM t.`_seen_effective_start_date` OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen__checksum` IS DISTINCT FROM t.`_seen__checksum`
          OR b.`_seen__origin` IS DISTINCT FROM t.`_seen__origin` THEN 'update_seen'
      END AS _curation_action
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`) b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
  ),
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM `silver`.`scd1_upstream` WHERE _seen__turn > 0
  ),
  -- Nothing is written if there are any
  confirmed AS (
    SELECT * FROM changes CROSS JOIN later_writes WHERE _curation_later_writes = 0
  )
  SELECT * FROM confirmed WHERE _curation_action = 'insert'
) AS b
ON t._pk_hash = b._pk_hash
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `effective_start_date`, `effective_end_date`, `is_current`, `id`, `source_system`, `v`,
    `note`, `event_ts`, `ingestion_ts`, `deleted_ind`, `_diff_hash`, `_diff_recipe`, `_seen_ingestion_ts`,
    `_seen_effective_start_date`, `_seen__content`, `_seen__starts_at`, `_seen__ends_at`, `_seen__checksum`,
    `_seen__origin`, _seen__turn)
  VALUES (b._pk_hash, b.`effective_start_date`, b.`effective_end_date`, b.`is_current`, b.`id`, b.`source_system`,
    b.`v`, b.`note`, b.`event_ts`, b.`ingestion_ts`, b.`deleted_ind`, b.`_diff_hash`, b.`_diff_recipe`,
    b.`_seen_ingestion_ts`, b.`_seen_effective_start_date`, b.`_seen__content`, b.`_seen__starts_at`,
    b.`_seen__ends_at`, b.`_seen__checksum`, b.`_seen__origin`, 1);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'scd1_upstream' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('scd1_upstream')
WHEN MATCHED AND s.table_name = 'scd1_upstream' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '46f3113ad54e:3', updated_at = TIMESTAMP '2025-04-10 00:00:00',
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
    'SUCCESS', '46f3113ad54e:3', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'silver.event_time_events.ingestion_ts by ingestion_ts desc into silver.scd1_upstream', '78fddce8726d');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'scd1_upstream', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS', 3, 3,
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

DESCRIBE TABLE EXTENDED `silver`.`scd1_upstream`;

DESCRIBE TABLE EXTENDED `silver`.`scd1_upstream`;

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

SHOW TBLPROPERTIES `silver`.`scd1_upstream`;

DESCRIBE HISTORY `silver`.`scd1_upstream` LIMIT 1;

DESCRIBE TABLE EXTENDED `silver`.`event_time_events`;

SHOW TBLPROPERTIES `silver`.`event_time_events`;

DESCRIBE HISTORY `silver`.`event_time_events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `silver`.`event_time_events` VERSION AS OF 4;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT
    max(`_seen__turn`) AS greatest_value
  FROM `silver`.`scd1_upstream`
) AS result(`c0`);

DESCRIBE HISTORY `silver`.`event_time_events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `silver`.`event_time_events` VERSION AS OF 4;

SHOW TBLPROPERTIES `silver`.`event_time_events`;

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_5e923bc105c4_*';

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`;

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- One checksum for each entity of the source
  source_checksums AS (
    SELECT
      xxhash64(trim(`id`), trim(`id`) IS NULL, trim(`source_system`), trim(`source_system`) IS NULL) AS row_group,
      bit_xor(xxhash64(`deleted_ind`, `deleted_ind` IS NULL, `effective_start_date`, `effective_start_date` IS NULL,
        `effective_end_date`, `effective_end_date` IS NULL, `is_current`, `is_current` IS NULL, `id`, `id` IS NULL,
        `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `note`, `note` IS NULL, `event_ts`, `event_ts` IS NULL,
        `ingestion_ts`, `ingestion_ts` IS NULL)) AS checksum,
      0 AS rows_asked_for
    FROM `silver`.`event_time_events` VERSION AS OF 4
    GROUP BY xxhash64(trim(`id`), trim(`id`) IS NULL, trim(`source_system`), trim(`source_system`) IS NULL)
  ),
  -- The stored rows that stand for the source's
  current_rows AS (
    SELECT * FROM `silver`.`scd1_upstream`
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
      `_pk_hash`,
      `deleted_ind`,
      `effective_start_date`,
      `effective_end_date`,
      `is_current`,
      `_diff_hash`,
      `_diff_recipe`,
      `id`,
      `source_system`,
      `v`,
      `note`,
      `event_ts`,
      `ingestion_ts`,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_entity
    FROM `silver`.`event_time_events` VERSION AS OF 4
    WHERE xxhash64(trim(`id`), trim(`id`) IS NULL, trim(`source_system`),
      trim(`source_system`) IS NULL) IN (SELECT row_group FROM changed_groups)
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
  SELECT * FROM changed_rows
) staged;

DESCRIBE QUERY WITH
-- What the query reads
source_deduped AS (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `_pk_hash`, `deleted_ind`, `effective_start_date`, `effective_end_date`, `is_current`, `_diff_hash`,
      `_diff_recipe`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`)
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      md5(concat_ws('|',
        '_diff_hash='
          || CASE WHEN trim(`_diff_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_hash`), '\\', '\\\\'), '|', '\\|') END,
        '_diff_recipe='
          || CASE WHEN trim(`_diff_recipe`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_recipe`), '\\', '\\\\'), '|', '\\|') END,
        '_pk_hash='
          || CASE WHEN trim(`_pk_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_pk_hash`), '\\', '\\\\'), '|', '\\|') END,
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'effective_end_date=' || date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'effective_start_date=' || date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'is_current=' || CAST(`is_current` AS STRING),
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      bit_xor(xxhash64(`deleted_ind`, `deleted_ind` IS NULL, `effective_start_date`, `effective_start_date` IS NULL,
        `effective_end_date`, `effective_end_date` IS NULL, `is_current`, `is_current` IS NULL, `id`, `id` IS NULL,
        `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `note`, `note` IS NULL, `event_ts`,
          `event_ts` IS NULL,
        `ingestion_ts`, `ingestion_ts` IS NULL))
        OVER (PARTITION BY xxhash64(trim(`id`), trim(`id`) IS NULL, trim(`source_system`),
          trim(`source_system`) IS NULL)) AS _curation_checksum
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END IS NULL DESC NULLS LAST,
        _curation_ends_at DESC NULLS LAST, `ingestion_ts` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        _curation_content DESC NULLS LAST, `_diff_hash` DESC NULLS LAST, `_diff_recipe` DESC NULLS LAST,
        `_pk_hash` DESC NULLS LAST, `deleted_ind` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST,
        `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
          256) AS _curation_diff_hash,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      '0a9e8f04206e' AS _curation_origin,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_entity
    FROM winning_rows
  )
  SELECT * FROM source_deduped
)
SELECT * FROM (
  SELECT
    src._curation_pk_hash AS _pk_hash,
    `src`.`deleted_ind` AS `deleted_ind`,
    `src`.`effective_start_date` AS `effective_start_date`,
    `src`.`effective_end_date` AS `effective_end_date`,
    `src`.`is_current` AS `is_current`,
    `src`.`id` AS `id`,
    `src`.`source_system` AS `source_system`,
    `src`.`v` AS `v`,
    `src`.`note` AS `note`,
    `src`.`event_ts` AS `event_ts`,
    `src`.`ingestion_ts` AS `ingestion_ts`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`effective_start_date` AS `_curation_carried_effective_start_date`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
    `src`.`_curation_checksum` AS `_curation_carried__curation_checksum`,
    `src`.`_curation_origin` AS `_curation_carried__curation_origin`,
    `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
  FROM source_deduped src
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_5e923bc105c4_*';

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING>)) AS exact FROM (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `_pk_hash`, `deleted_ind`, `effective_start_date`, `effective_end_date`, `is_current`, `_diff_hash`,
      `_diff_recipe`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`)
    WHERE _curation_in_source
  )
  SELECT
    count(*) AS new_rows,
    max(CASE WHEN CAST(`ingestion_ts` AS TIMESTAMP) <= TIMESTAMP '2025-04-11 00:00:00'
      THEN CAST(`ingestion_ts` AS TIMESTAMP) END) AS newest_arrival,
    max(CAST(`ingestion_ts` AS TIMESTAMP)) AS newest_read,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END) AS faulty_rows,
    0 AS ignored_rows,
    count(*) AS source_rows,
    (SELECT count(*)
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`)) AS all_rows,
    count(CASE WHEN (`ingestion_ts` IS NULL OR `effective_start_date` IS NULL)
      AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL THEN 1 END) AS doubtful_rows,
    count(CASE WHEN CAST(CAST(`ingestion_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-04-12 00:00:00'
      THEN 1 END) AS future_0,
    count(CASE WHEN CAST(`effective_start_date` AS TIMESTAMP) > TIMESTAMP '2025-05-12 00:00:00' THEN 1 END) AS future_1
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `_pk_hash`, `deleted_ind`, `effective_start_date`, `effective_end_date`, `is_current`, `_diff_hash`,
      `_diff_recipe`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`)
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      md5(concat_ws('|',
        '_diff_hash='
          || CASE WHEN trim(`_diff_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_hash`), '\\', '\\\\'), '|', '\\|') END,
        '_diff_recipe='
          || CASE WHEN trim(`_diff_recipe`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_recipe`), '\\', '\\\\'), '|', '\\|') END,
        '_pk_hash='
          || CASE WHEN trim(`_pk_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_pk_hash`), '\\', '\\\\'), '|', '\\|') END,
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'effective_end_date=' || date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'effective_start_date=' || date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'is_current=' || CAST(`is_current` AS STRING),
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      bit_xor(xxhash64(`deleted_ind`, `deleted_ind` IS NULL, `effective_start_date`, `effective_start_date` IS NULL,
        `effective_end_date`, `effective_end_date` IS NULL, `is_current`, `is_current` IS NULL, `id`, `id` IS NULL,
        `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `note`, `note` IS NULL, `event_ts`, `event_ts` IS NULL,
        `ingestion_ts`, `ingestion_ts` IS NULL))
        OVER (PARTITION BY xxhash64(trim(`id`), trim(`id`) IS NULL, trim(`source_system`),
          trim(`source_system`) IS NULL)) AS _curation_checksum
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END IS NULL DESC NULLS LAST,
        _curation_ends_at DESC NULLS LAST, `ingestion_ts` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        _curation_content DESC NULLS LAST, `_diff_hash` DESC NULLS LAST, `_diff_recipe` DESC NULLS LAST,
        `_pk_hash` DESC NULLS LAST, `deleted_ind` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST,
        `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
          256) AS _curation_diff_hash,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      '0a9e8f04206e' AS _curation_origin,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_entity
    FROM winning_rows
  ),
  -- The columns of the table
  transformed AS (
    SELECT
      src._curation_pk_hash AS _pk_hash,
      `src`.`deleted_ind` AS `deleted_ind`,
      `src`.`effective_start_date` AS `effective_start_date`,
      `src`.`effective_end_date` AS `effective_end_date`,
      `src`.`is_current` AS `is_current`,
      `src`.`id` AS `id`,
      `src`.`source_system` AS `source_system`,
      `src`.`v` AS `v`,
      `src`.`note` AS `note`,
      `src`.`event_ts` AS `event_ts`,
      `src`.`ingestion_ts` AS `ingestion_ts`,
      `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`effective_start_date` AS `_curation_carried_effective_start_date`,
      `src`.`_curation_content` AS `_curation_carried__curation_content`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
      `src`.`_curation_checksum` AS `_curation_carried__curation_checksum`,
      `src`.`_curation_origin` AS `_curation_carried__curation_origin`,
      `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
    FROM source_deduped src
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
      CAST(t.`effective_start_date` AS TIMESTAMP) AS `effective_start_date`,
      CAST(t.`effective_end_date` AS TIMESTAMP) AS `effective_end_date`,
      CAST(t.`is_current` AS BOOLEAN) AS `is_current`,
      CAST(t.`id` AS STRING) AS `id`,
      CAST(t.`source_system` AS STRING) AS `source_system`,
      CAST(t.`v` AS STRING) AS `v`,
      CAST(t.`note` AS STRING) AS `note`,
      CAST(t.`event_ts` AS TIMESTAMP) AS `event_ts`,
      CAST(t.`ingestion_ts` AS TIMESTAMP) AS `ingestion_ts`,
      t.`_pk_hash`,
      t.`deleted_ind`,
      t.`_curation_carried__curation_mark`,
      t.`_curation_carried__curation_diff_hash`,
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried_effective_start_date`,
      t.`_curation_carried__curation_content`,
      t.`_curation_carried__curation_starts_at`,
      t.`_curation_carried__curation_ends_at`,
      t.`_curation_carried__curation_checksum`,
      t.`_curation_carried__curation_origin`,
      t.`_curation_carried_deleted_ind`
    FROM transformed t
  ),
  -- With the columns that the engine adds
  curated AS (
    SELECT
      t._pk_hash AS _pk_hash,
      t.`effective_start_date`,
      t.`effective_end_date`,
      t.`is_current`,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`note`,
      t.`event_ts`,
      t.`ingestion_ts`,
      coalesce(CAST(t.deleted_ind AS BOOLEAN), false) AS deleted_ind,
      t.`_curation_carried__curation_diff_hash` AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      CAST(t.`_curation_carried_effective_start_date` AS TIMESTAMP) AS `_seen_effective_start_date`,
      CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
      CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
      CAST(t.`_curation_carried__curation_ends_at` AS TIMESTAMP) AS `_seen__ends_at`,
      CAST(t.`_curation_carried__curation_checksum` AS BIGINT) AS `_seen__checksum`,
      CAST(t.`_curation_carried__curation_origin` AS STRING) AS `_seen__origin`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  )
  SELECT * FROM curated
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2`)
) AS result(`c0`, `c1`, `c2`, `c3`);

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_5e923bc105c4_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_3` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `_pk_hash`, `deleted_ind`, `effective_start_date`, `effective_end_date`, `is_current`, `_diff_hash`,
      `_diff_recipe`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`)
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      md5(concat_ws('|',
        '_diff_hash='
          || CASE WHEN trim(`_diff_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_hash`), '\\', '\\\\'), '|', '\\|') END,
        '_diff_recipe='
          || CASE WHEN trim(`_diff_recipe`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_diff_recipe`), '\\', '\\\\'), '|', '\\|') END,
        '_pk_hash='
          || CASE WHEN trim(`_pk_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_pk_hash`), '\\', '\\\\'), '|', '\\|') END,
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'effective_end_date=' || date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'effective_start_date=' || date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'is_current=' || CAST(`is_current` AS STRING),
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      bit_xor(xxhash64(`deleted_ind`, `deleted_ind` IS NULL, `effective_start_date`, `effective_start_date` IS NULL,
        `effective_end_date`, `effective_end_date` IS NULL, `is_current`, `is_current` IS NULL, `id`, `id` IS NULL,
        `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `note`, `note` IS NULL, `event_ts`, `event_ts` IS NULL,
        `ingestion_ts`, `ingestion_ts` IS NULL))
        OVER (PARTITION BY xxhash64(trim(`id`), trim(`id`) IS NULL, trim(`source_system`),
          trim(`source_system`) IS NULL)) AS _curation_checksum
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END IS NULL DESC NULLS LAST,
        _curation_ends_at DESC NULLS LAST, `ingestion_ts` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        _curation_content DESC NULLS LAST, `_diff_hash` DESC NULLS LAST, `_diff_recipe` DESC NULLS LAST,
        `_pk_hash` DESC NULLS LAST, `deleted_ind` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST,
        `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
          256) AS _curation_diff_hash,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      '0a9e8f04206e' AS _curation_origin,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_entity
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
      (SELECT count(*) FROM `silver`.`scd1_upstream` WHERE NOT deleted_ind)
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`)
      WHERE NOT _curation_in_source
  )
  SELECT * FROM inferred_deletes
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    system_name,
    absent_from,
    count(CASE WHEN is_new THEN 1 END) AS new_deletes,
    max(alive) AS alive_before
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_3`)
  GROUP BY system_name, absent_from ORDER BY system_name, absent_from
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`scd1_upstream`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2`) k
      WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b.`_pk_hash`,
      b.`effective_start_date`,
      b.`effective_end_date`,
      b.`is_current`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen_ingestion_ts`,
      b.`_seen_effective_start_date`,
      b.`_seen__content`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__checksum`,
      b.`_seen__origin`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`effective_start_date` IS DISTINCT
          FROM t.`effective_start_date` OR b.`effective_end_date` IS DISTINCT FROM t.`effective_end_date`
          OR b.`is_current` IS DISTINCT FROM t.`is_current` OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts`
          THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen_effective_start_date` IS DISTINCT
          FROM t.`_seen_effective_start_date` OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen__checksum` IS DISTINCT FROM t.`_seen__checksum`
          OR b.`_seen__origin` IS DISTINCT FROM t.`_seen__origin` THEN 'update_seen'
      END AS _curation_action
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2`) b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
  )
  SELECT
    count(*) - count(DISTINCT _pk_hash) AS repeated_rows,
    count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
    count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
    count(_curation_action) AS written_rows,
    count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
  FROM changes
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`);

MERGE INTO `silver`.`scd1_upstream` AS t
USING (
  WITH
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`scd1_upstream`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2`) k
      WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b.`_pk_hash`,
      b.`effective_start_date`,
      b.`effective_end_date`,
      b.`is_current`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen_ingestion_ts`,
      b.`_seen_effective_start_date`,
      b.`_seen__content`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__checksum`,
      b.`_seen__origin`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`effective_start_date` IS DISTINCT
          FROM t.`effective_start_date` OR b.`effective_end_date` IS DISTINCT FROM t.`effective_end_date`
          OR b.`is_current` IS DISTINCT FROM t.`is_current` OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
            OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT
            FROM t.`ingestion_ts`
          THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            OR b.`_seen_effective_start_date` IS DISTINCT
          FROM t.`_seen_effective_start_date` OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen__checksum` IS DISTINCT FROM t.`_seen__checksum`
          OR b.`_seen__origin` IS DISTINCT FROM t.`_seen__origin` THEN 'update_seen'
      END AS _curation_action
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2`) b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
  ),
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM `silver`.`scd1_upstream` WHERE _seen__turn > 1
  ),
  -- Nothing is written if there are any
  confirmed AS (
    SELECT * FROM changes CROSS JOIN later_writes WHERE _curation_later_writes = 0
  )
  SELECT * FROM confirmed WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash
WHEN MATCHED AND b._curation_action = 'update' THEN UPDATE SET
  `effective_start_date` = b.`effective_start_date`,
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`,
  `id` = b.`id`,
  `source_system` = b.`source_system`,
  `v` = b.`v`,
  `note` = b.`note`,
  `event_ts` = b.`event_ts`,
  `ingestion_ts` = b.`ingestion_ts`,
  `deleted_ind` = b.`deleted_ind`,
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen_effective_start_date` = b.`_seen_effective_start_date`,
  `_seen__content` = b.`_seen__content`,
  `_seen__starts_at` = b.`_seen__starts_at`,
  `_seen__ends_at` = b.`_seen__ends_at`,
  `_seen__checksum` = b.`_seen__checksum`,
  `_seen__origin` = b.`_seen__origin`,
  _seen__turn = 2
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen_effective_start_date` = b.`_seen_effective_start_date`,
  `_seen__content` = b.`_seen__content`,
  `_seen__starts_at` = b.`_seen__starts_at`,
  `_seen__ends_at` = b.`_seen__ends_at`,
  `_seen__checksum` = b.`_seen__checksum`,
  `_seen__origin` = b.`_seen__origin`,
  _seen__turn = 2
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `effective_start_date`, `effective_end_date`, `is_current`, `id`, `source_system`, `v`,
    `note`, `event_ts`, `ingestion_ts`, `deleted_ind`, `_diff_hash`, `_diff_recipe`, `_seen_ingestion_ts`,
    `_seen_effective_start_date`, `_seen__content`, `_seen__starts_at`, `_seen__ends_at`, `_seen__checksum`,
    `_seen__origin`, _seen__turn)
  VALUES (b._pk_hash, b.`effective_start_date`, b.`effective_end_date`, b.`is_current`, b.`id`, b.`source_system`,
    b.`v`, b.`note`, b.`event_ts`, b.`ingestion_ts`, b.`deleted_ind`, b.`_diff_hash`, b.`_diff_recipe`,
    b.`_seen_ingestion_ts`, b.`_seen_effective_start_date`, b.`_seen__content`, b.`_seen__starts_at`,
    b.`_seen__ends_at`, b.`_seen__checksum`, b.`_seen__origin`, 2);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_2` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_3`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_5e923bc105c4_3` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'scd1_upstream' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('scd1_upstream')
WHEN MATCHED AND s.table_name = 'scd1_upstream' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '57829c166fa8:4', updated_at = TIMESTAMP '2025-04-11 00:00:00',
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
    'SUCCESS', '57829c166fa8:4', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 6,
    'silver.event_time_events.ingestion_ts by ingestion_ts desc into silver.scd1_upstream', '78fddce8726d');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'scd1_upstream', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS', 6, 1,
  2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 0, 0, NULL, NULL, NULL, NULL, NULL,
  NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
