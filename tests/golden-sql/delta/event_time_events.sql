-- ==================== First load ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`event_time_events`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_event_time_events`;

DESCRIBE TABLE EXTENDED `silver`.`event_time_events`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_event_time_events`;

DESCRIBE TABLE EXTENDED `bronze`.`events`;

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

SHOW TBLPROPERTIES `silver`.`event_time_events`;

SHOW TBLPROPERTIES `silver`.`curation_memory_event_time_events`;

DESCRIBE HISTORY `silver`.`event_time_events` LIMIT 1;

DESCRIBE HISTORY `silver`.`curation_memory_event_time_events` LIMIT 1;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`event_time_events`
  LIMIT 1
) AS result(`c0`);

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`curation_memory_event_time_events`
  LIMIT 1
) AS result(`c0`);

DESCRIBE TABLE EXTENDED `bronze`.`events`;

SHOW TBLPROPERTIES `bronze`.`events`;

DESCRIBE HISTORY `bronze`.`events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`events` VERSION AS OF 1;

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
      CAST(`event_ts` AS TIMESTAMP) AS _curation_starts_at,
      md5(concat_ws('|',
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
      THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at, _curation_content
      ORDER BY coalesce(CAST(`deleted_ind` AS BOOLEAN), false) DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` ASC NULLS LAST, `deleted_ind` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST,
        `note` DESC NULLS LAST, `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
  SELECT
    src._curation_pk_hash AS _pk_hash,
    `src`.`id` AS `id`,
    `src`.`source_system` AS `source_system`,
    `src`.`v` AS `v`,
    `src`.`note` AS `note`,
    `src`.`deleted_ind` AS `deleted_ind`,
    `src`.`event_ts` AS `event_ts`,
    `src`.`ingestion_ts` AS `ingestion_ts`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
  FROM source_deduped src
) prepared;

DESCRIBE QUERY WITH
-- What the query reads
curated AS (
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
      CAST(`event_ts` AS TIMESTAMP) AS _curation_starts_at,
      md5(concat_ws('|',
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
      THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at, _curation_content
      ORDER BY coalesce(CAST(`deleted_ind` AS BOOLEAN), false) DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` ASC NULLS LAST, `deleted_ind` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST,
        `note` DESC NULLS LAST, `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
  -- The columns of the table
  transformed AS (
    SELECT
      src._curation_pk_hash AS _pk_hash,
      `src`.`id` AS `id`,
      `src`.`source_system` AS `source_system`,
      `src`.`v` AS `v`,
      `src`.`note` AS `note`,
      `src`.`deleted_ind` AS `deleted_ind`,
      `src`.`event_ts` AS `event_ts`,
      `src`.`ingestion_ts` AS `ingestion_ts`,
      `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`_curation_content` AS `_curation_carried__curation_content`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
    FROM source_deduped src
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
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
      t.`_curation_carried__curation_starts_at`,
      t.`_curation_carried__curation_content`,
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
      t.`note`,
      t.`event_ts`,
      t.`ingestion_ts`,
      coalesce(CAST(t.deleted_ind AS BOOLEAN), false) AS deleted_ind,
      t.`_curation_carried__curation_diff_hash` AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
      CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  )
  SELECT * FROM curated
)
SELECT * FROM (
  SELECT
    *,
    CASE WHEN (deleted_ind OR v <> 'bad') THEN false ELSE true END AS _curation_broke_0,
    CASE WHEN (note IS NOT NULL) THEN false ELSE true END AS _curation_broke_1
  FROM curated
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
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
      THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
      THEN 'empty_version' END) AS faulty_rows,
    0 AS ignored_rows,
    count(*) AS source_rows,
    count(*) AS all_rows,
    count(CASE WHEN (`ingestion_ts` IS NULL)
      AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
        THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
        THEN 'empty_version' END IS NULL
      THEN 1 END) AS doubtful_rows,
    count(CASE WHEN CAST(CAST(`ingestion_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-04-11 00:00:00'
      THEN 1 END) AS future_0,
    count(CASE WHEN CAST(CAST(`event_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-05-11 00:00:00'
      THEN 1 END) AS future_1
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`);

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_0a9e8f04206e_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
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
      CAST(`event_ts` AS TIMESTAMP) AS _curation_starts_at,
      md5(concat_ws('|',
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
      THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at, _curation_content
      ORDER BY coalesce(CAST(`deleted_ind` AS BOOLEAN), false) DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` ASC NULLS LAST, `deleted_ind` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST,
        `note` DESC NULLS LAST, `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
  -- The columns of the table
  transformed AS (
    SELECT
      src._curation_pk_hash AS _pk_hash,
      `src`.`id` AS `id`,
      `src`.`source_system` AS `source_system`,
      `src`.`v` AS `v`,
      `src`.`note` AS `note`,
      `src`.`deleted_ind` AS `deleted_ind`,
      `src`.`event_ts` AS `event_ts`,
      `src`.`ingestion_ts` AS `ingestion_ts`,
      `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`_curation_content` AS `_curation_carried__curation_content`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
    FROM source_deduped src
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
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
      t.`_curation_carried__curation_starts_at`,
      t.`_curation_carried__curation_content`,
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
      t.`note`,
      t.`event_ts`,
      t.`ingestion_ts`,
      coalesce(CAST(t.deleted_ind AS BOOLEAN), false) AS deleted_ind,
      t.`_curation_carried__curation_diff_hash` AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
      CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  ),
  -- Whether each row breaks each expectation
  evaluated AS (
    SELECT
      *,
      CASE WHEN (deleted_ind OR v <> 'bad') THEN false ELSE true END AS _curation_broke_0,
      CASE WHEN (note IS NOT NULL) THEN false ELSE true END AS _curation_broke_1
    FROM curated
  )
  SELECT * FROM evaluated
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash, `_seen__starts_at`, `_seen__content`)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(CASE WHEN _curation_broke_0 THEN 1 END) AS rejected_rows,
    count(CASE WHEN _curation_broke_1 AND NOT _curation_broke_0 THEN 1 END) AS warned_rows,
    count(CASE WHEN _curation_broke_0 THEN 1 END) AS breaking_0,
    count(CASE WHEN _curation_broke_1 AND NOT _curation_broke_0 THEN 1 END) AS breaking_1
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
) AS result(`c0`, `c1`, `c2`, `c3`);

ALTER TABLE `silver`.`curation_memory_event_time_events` ADD COLUMNS (`id` STRING, `source_system` STRING, `v` STRING, `note` STRING, `event_ts` TIMESTAMP, `ingestion_ts` TIMESTAMP, `_seen__starts_at` TIMESTAMP, `_seen_ingestion_ts` TIMESTAMP);

ALTER TABLE `silver`.`event_time_events` ADD COLUMNS (`id` STRING, `source_system` STRING, `v` STRING, `note` STRING, `event_ts` TIMESTAMP, `ingestion_ts` TIMESTAMP);

ALTER TABLE `silver`.`event_time_events` SET TBLPROPERTIES ('curation.key_spelling' = 'plain, plain');

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`) AS STRUCT<f0: STRING, f1: STRING>)) AS exact FROM (
  WITH
  -- Without the rows that an expectation sends to the quarantine
  accepted AS (
    SELECT *
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
      WHERE NOT _curation_broke_0
  )
  SELECT
    count(*) AS events,
    count(DISTINCT xxhash64(_pk_hash, _seen__starts_at)) AS instants
  FROM accepted
) AS result(`c0`, `c1`);

MERGE INTO `silver`.`curation_memory_event_time_events` AS t
USING (
  WITH
  -- Without the rows that an expectation sends to the quarantine
  accepted AS (
    SELECT *
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
      WHERE NOT _curation_broke_0
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT b.*, 'insert' AS _curation_action FROM accepted b
  )
  SELECT * FROM changes WHERE _curation_action = 'insert'
) AS b
ON t._pk_hash = b._pk_hash AND t.`_seen__starts_at` = b.`_seen__starts_at`
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen__starts_at`, `_seen__content`, `_seen_ingestion_ts`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`event_ts`, b.`ingestion_ts`, b.`deleted_ind`,
    b.`_diff_hash`, b.`_diff_recipe`, b.`_seen__starts_at`, b.`_seen__content`, b.`_seen_ingestion_ts`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The whole event log
  logged AS (
    SELECT * FROM `silver`.`curation_memory_event_time_events`
  ),
  -- Where an entity has hashes of different recipes, its tracked values are compared instead
  comparable_events AS (
    SELECT
      *,
      CASE WHEN min(_diff_recipe) OVER (PARTITION BY _pk_hash) <> max(_diff_recipe) OVER (PARTITION BY _pk_hash)
        THEN concat_ws('|',
        coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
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
    SELECT * FROM `silver`.`event_time_events`
    WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts`
          OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          THEN 'update_seen'
      END AS _curation_action
    FROM wanted_versions b
    FULL JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._curation_starts_at
  )
  SELECT
    0 AS repeated_rows,
    count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
    count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
    count(_curation_action) AS written_rows,
    count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
  FROM changes
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`);

MERGE INTO `silver`.`event_time_events` AS t
USING (
  WITH
  -- The whole event log
  logged AS (
    SELECT * FROM `silver`.`curation_memory_event_time_events`
  ),
  -- Where an entity has hashes of different recipes, its tracked values are compared instead
  comparable_events AS (
    SELECT
      *,
      CASE WHEN min(_diff_recipe) OVER (PARTITION BY _pk_hash) <> max(_diff_recipe) OVER (PARTITION BY _pk_hash)
        THEN concat_ws('|',
        coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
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
    SELECT * FROM `silver`.`event_time_events`
    WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
            OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT
            FROM t.`ingestion_ts`
          OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          THEN 'update_seen'
      END AS _curation_action
    FROM wanted_versions b
    FULL JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._curation_starts_at
  )
  SELECT * FROM changes WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b.`effective_start_date`
WHEN MATCHED AND b._curation_action = 'remove' THEN DELETE
WHEN MATCHED AND b._curation_action = 'update' THEN UPDATE SET
  `id` = b.`id`,
  `source_system` = b.`source_system`,
  `v` = b.`v`,
  `note` = b.`note`,
  `event_ts` = b.`event_ts`,
  `ingestion_ts` = b.`ingestion_ts`,
  `deleted_ind` = b.`deleted_ind`,
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`
WHEN MATCHED AND b._curation_action = 'redate' THEN UPDATE SET
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `effective_start_date`, `effective_end_date`, `is_current`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`event_ts`, b.`ingestion_ts`, b.`deleted_ind`,
    b.`_diff_hash`, b.`_diff_recipe`, b.`effective_start_date`, b.`effective_end_date`, b.`is_current`);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'event_time_events' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('event_time_events')
WHEN MATCHED AND s.table_name = 'event_time_events' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = '3737f126f97f', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_events; dated by event_ts',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 3,
  watermark_scope = 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_events; dated by event_ts',
  transform_digest = '78fddce8726d', rules_digest = '4fc7c4b78619'
WHEN NOT MATCHED AND s.table_name = 'event_time_events'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest, rules_digest) VALUES ('event_time_events',
    '<run id>', 'SUCCESS', '3737f126f97f', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_events; dated by event_ts',
    '78fddce8726d', '4fc7c4b78619');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'event_time_events', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS', 3,
  3, 0, CAST(NULL AS TIMESTAMP), TIMESTAMP '2025-04-10 00:00:00', NULL, 1, 0, 1, NULL, NULL, NULL, NULL, NULL, NULL,
  NULL, 'run', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00');

-- ==================== Batch ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`event_time_events`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_event_time_events`;

DESCRIBE TABLE EXTENDED `silver`.`event_time_events`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_event_time_events`;

DESCRIBE TABLE EXTENDED `bronze`.`events`;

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

SHOW TBLPROPERTIES `silver`.`event_time_events`;

SHOW TBLPROPERTIES `silver`.`curation_memory_event_time_events`;

DESCRIBE HISTORY `silver`.`event_time_events` LIMIT 1;

DESCRIBE HISTORY `silver`.`curation_memory_event_time_events` LIMIT 1;

DESCRIBE TABLE EXTENDED `bronze`.`events`;

SHOW TBLPROPERTIES `bronze`.`events`;

DESCRIBE HISTORY `bronze`.`events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`events` VERSION AS OF 2;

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
    SELECT
      *,
      CAST(`event_ts` AS TIMESTAMP) AS _curation_starts_at,
      md5(concat_ws('|',
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
      THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at, _curation_content
      ORDER BY coalesce(CAST(`deleted_ind` AS BOOLEAN), false) DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` ASC NULLS LAST, `deleted_ind` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST,
        `note` DESC NULLS LAST, `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
  SELECT
    src._curation_pk_hash AS _pk_hash,
    `src`.`id` AS `id`,
    `src`.`source_system` AS `source_system`,
    `src`.`v` AS `v`,
    `src`.`note` AS `note`,
    `src`.`deleted_ind` AS `deleted_ind`,
    `src`.`event_ts` AS `event_ts`,
    `src`.`ingestion_ts` AS `ingestion_ts`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
  FROM source_deduped src
) prepared;

DESCRIBE QUERY WITH
-- What the query reads
curated AS (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`event_ts` AS TIMESTAMP) AS _curation_starts_at,
      md5(concat_ws('|',
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
      THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at, _curation_content
      ORDER BY coalesce(CAST(`deleted_ind` AS BOOLEAN), false) DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` ASC NULLS LAST, `deleted_ind` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST,
        `note` DESC NULLS LAST, `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
  -- The columns of the table
  transformed AS (
    SELECT
      src._curation_pk_hash AS _pk_hash,
      `src`.`id` AS `id`,
      `src`.`source_system` AS `source_system`,
      `src`.`v` AS `v`,
      `src`.`note` AS `note`,
      `src`.`deleted_ind` AS `deleted_ind`,
      `src`.`event_ts` AS `event_ts`,
      `src`.`ingestion_ts` AS `ingestion_ts`,
      `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`_curation_content` AS `_curation_carried__curation_content`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
    FROM source_deduped src
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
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
      t.`_curation_carried__curation_starts_at`,
      t.`_curation_carried__curation_content`,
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
      t.`note`,
      t.`event_ts`,
      t.`ingestion_ts`,
      coalesce(CAST(t.deleted_ind AS BOOLEAN), false) AS deleted_ind,
      t.`_curation_carried__curation_diff_hash` AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
      CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  )
  SELECT * FROM curated
)
SELECT * FROM (
  SELECT
    *,
    CASE WHEN (deleted_ind OR v <> 'bad') THEN false ELSE true END AS _curation_broke_0,
    CASE WHEN (note IS NOT NULL) THEN false ELSE true END AS _curation_broke_1
  FROM curated
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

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
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
      THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
      THEN 'empty_version' END) AS faulty_rows,
    0 AS ignored_rows,
    count(*) AS source_rows,
    count(*) AS all_rows,
    count(CASE WHEN (`ingestion_ts` IS NULL)
      AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
        THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
        THEN 'empty_version' END IS NULL
      THEN 1 END) AS doubtful_rows,
    count(CASE WHEN CAST(CAST(`ingestion_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-04-12 00:00:00'
      THEN 1 END) AS future_0,
    count(CASE WHEN CAST(CAST(`event_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-05-12 00:00:00'
      THEN 1 END) AS future_1
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`);

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_0a9e8f04206e_*';

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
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
    SELECT
      *,
      CAST(`event_ts` AS TIMESTAMP) AS _curation_starts_at,
      md5(concat_ws('|',
        'deleted_ind=' || CAST(`deleted_ind` AS STRING),
        'event_ts=' || date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
        'id='
          || CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        'note='
          || CASE WHEN trim(`note`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`note`), '\\', '\\\\'), '|', '\\|') END,
        'source_system='
          || CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        'v='
          || CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END)) AS _curation_content
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
      THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at, _curation_content
      ORDER BY coalesce(CAST(`deleted_ind` AS BOOLEAN), false) DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` ASC NULLS LAST, `deleted_ind` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST,
        `note` DESC NULLS LAST, `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
  -- The columns of the table
  transformed AS (
    SELECT
      src._curation_pk_hash AS _pk_hash,
      `src`.`id` AS `id`,
      `src`.`source_system` AS `source_system`,
      `src`.`v` AS `v`,
      `src`.`note` AS `note`,
      `src`.`deleted_ind` AS `deleted_ind`,
      `src`.`event_ts` AS `event_ts`,
      `src`.`ingestion_ts` AS `ingestion_ts`,
      `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`_curation_content` AS `_curation_carried__curation_content`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
    FROM source_deduped src
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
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
      t.`_curation_carried__curation_starts_at`,
      t.`_curation_carried__curation_content`,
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
      t.`note`,
      t.`event_ts`,
      t.`ingestion_ts`,
      coalesce(CAST(t.deleted_ind AS BOOLEAN), false) AS deleted_ind,
      t.`_curation_carried__curation_diff_hash` AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
      CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  ),
  -- Whether each row breaks each expectation
  evaluated AS (
    SELECT
      *,
      CASE WHEN (deleted_ind OR v <> 'bad') THEN false ELSE true END AS _curation_broke_0,
      CASE WHEN (note IS NOT NULL) THEN false ELSE true END AS _curation_broke_1
    FROM curated
  )
  SELECT * FROM evaluated
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash, `_seen__starts_at`, `_seen__content`)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(CASE WHEN _curation_broke_0 THEN 1 END) AS rejected_rows,
    count(CASE WHEN _curation_broke_1 AND NOT _curation_broke_0 THEN 1 END) AS warned_rows,
    count(CASE WHEN _curation_broke_0 THEN 1 END) AS breaking_0,
    count(CASE WHEN _curation_broke_1 AND NOT _curation_broke_0 THEN 1 END) AS breaking_1
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- Without the rows that an expectation sends to the quarantine
  accepted AS (
    SELECT *
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
      WHERE NOT _curation_broke_0
  ),
  -- One event for each entity and instant
  winning_events AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__content`,
      b.`_seen_ingestion_ts`
    FROM accepted b
    QUALIFY row_number()
      OVER (PARTITION BY _pk_hash, _seen__starts_at ORDER BY `deleted_ind` DESC NULLS LAST,
        `_seen__content` DESC NULLS LAST, `_seen_ingestion_ts` ASC NULLS LAST) = 1
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`curation_memory_event_time_events`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`) k
      WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__content`,
      b.`_seen_ingestion_ts`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN CASE
          WHEN b.`deleted_ind` IS DISTINCT FROM t.`deleted_ind`
            THEN coalesce(b.`deleted_ind` < t.`deleted_ind`, b.`deleted_ind` IS NULL)
          WHEN b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
            THEN coalesce(b.`_seen__content` < t.`_seen__content`, b.`_seen__content` IS NULL)
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` > t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          ELSE true END THEN NULL
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts`
          THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__content` IS DISTINCT
          FROM t.`_seen__content` OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` THEN 'update_seen'
      END AS _curation_action
    FROM winning_events b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t.`_seen__starts_at` = b.`_seen__starts_at`
  )
  SELECT
    count(*) - count(DISTINCT (_pk_hash, `_seen__starts_at`)) AS repeated_rows,
    count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
    count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
    count(_curation_action) AS written_rows,
    count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
  FROM changes
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`);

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
      CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
        THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
        THEN 'empty_version' END AS reason,
      to_json(named_struct('id', `id`, 'source_system', `source_system`, 'v', `v`, 'note', `note`, 'deleted_ind',
        `deleted_ind`, 'event_ts', date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'ingestion_ts',
        date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS')),
        map('ignoreNullFields', 'false', 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS')) AS record,
      CASE
        WHEN CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
          THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
          THEN 'empty_version' END <> 'missing_key'
        THEN sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) END AS _pk_hash
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
      THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
      THEN 'empty_version' END IS NOT NULL
  ),
  -- The output rows that an expectation rejects
  violating_rows AS (
    SELECT
      sha2(concat_ws('|',
        CASE WHEN `_pk_hash` IS NOT NULL THEN '_pk_hash='
          || coalesce(CASE WHEN trim(`_pk_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_pk_hash`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `_seen__starts_at` IS NOT NULL THEN '_seen__starts_at='
          || coalesce(date_format(`_seen__starts_at`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `_seen_ingestion_ts` IS NOT NULL THEN '_seen_ingestion_ts='
          || coalesce(date_format(`_seen_ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END),
          256) AS fingerprint,
      concat_ws(', ', CASE WHEN _curation_broke_0 THEN 'good' END) AS reason,
      to_json(named_struct('id', `id`, 'source_system', `source_system`, 'v', `v`, 'note', `note`, 'event_ts',
        date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'ingestion_ts',
        date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'deleted_ind', `deleted_ind`),
        map('ignoreNullFields', 'false', 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS')) AS record,
      _pk_hash
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
    WHERE _curation_broke_0
  ),
  -- All rows for the quarantine
  rejected AS (
    SELECT * FROM faulty_rows
    UNION ALL
    SELECT * FROM violating_rows
  )
  SELECT
    count(*) AS new_rows
  FROM rejected
  WHERE NOT EXISTS (SELECT 1 FROM `silver`.`curation_quarantine` q WHERE q.table_name = 'event_time_events'
    AND q.fingerprint = rejected.fingerprint)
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
      CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
        THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
        THEN 'empty_version' END AS reason,
      to_json(named_struct('id', `id`, 'source_system', `source_system`, 'v', `v`, 'note', `note`, 'deleted_ind',
        `deleted_ind`, 'event_ts', date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'ingestion_ts',
        date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS')),
        map('ignoreNullFields', 'false', 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS')) AS record,
      CASE
        WHEN CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
          THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
          THEN 'empty_version' END <> 'missing_key'
        THEN sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) END AS _pk_hash
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`event_ts` AS TIMESTAMP) IS NULL
      THEN 'missing_sequence' WHEN CAST(`event_ts` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59'
      THEN 'empty_version' END IS NOT NULL
  ),
  -- The output rows that an expectation rejects
  violating_rows AS (
    SELECT
      sha2(concat_ws('|',
        CASE WHEN `_pk_hash` IS NOT NULL THEN '_pk_hash='
          || coalesce(CASE WHEN trim(`_pk_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_pk_hash`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `_seen__starts_at` IS NOT NULL THEN '_seen__starts_at='
          || coalesce(date_format(`_seen__starts_at`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `_seen_ingestion_ts` IS NOT NULL THEN '_seen_ingestion_ts='
          || coalesce(date_format(`_seen_ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END),
          256) AS fingerprint,
      concat_ws(', ', CASE WHEN _curation_broke_0 THEN 'good' END) AS reason,
      to_json(named_struct('id', `id`, 'source_system', `source_system`, 'v', `v`, 'note', `note`, 'event_ts',
        date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'ingestion_ts',
        date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'deleted_ind', `deleted_ind`),
        map('ignoreNullFields', 'false', 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS')) AS record,
      _pk_hash
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
    WHERE _curation_broke_0
  ),
  -- All rows for the quarantine
  rejected AS (
    SELECT * FROM faulty_rows
    UNION ALL
    SELECT * FROM violating_rows
  )
  SELECT * FROM rejected
) AS r
ON q.table_name = 'event_time_events' AND q.fingerprint = r.fingerprint
WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint, _pk_hash, quarantined_at)
  VALUES ('event_time_events', '<run id>', r.reason, r.record, r.fingerprint, r._pk_hash,
    TIMESTAMP '2025-04-11 00:00:00');

MERGE INTO `silver`.`curation_memory_event_time_events` AS t
USING (
  WITH
  -- Without the rows that an expectation sends to the quarantine
  accepted AS (
    SELECT *
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
      WHERE NOT _curation_broke_0
  ),
  -- One event for each entity and instant
  winning_events AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__content`,
      b.`_seen_ingestion_ts`
    FROM accepted b
    QUALIFY row_number()
      OVER (PARTITION BY _pk_hash, _seen__starts_at ORDER BY `deleted_ind` DESC NULLS LAST,
        `_seen__content` DESC NULLS LAST, `_seen_ingestion_ts` ASC NULLS LAST) = 1
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`curation_memory_event_time_events`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`) k
      WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__content`,
      b.`_seen_ingestion_ts`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN CASE
          WHEN b.`deleted_ind` IS DISTINCT FROM t.`deleted_ind`
            THEN coalesce(b.`deleted_ind` < t.`deleted_ind`, b.`deleted_ind` IS NULL)
          WHEN b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
            THEN coalesce(b.`_seen__content` < t.`_seen__content`, b.`_seen__content` IS NULL)
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` > t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          ELSE true END THEN NULL
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
            OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT
            FROM t.`ingestion_ts`
          THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__content` IS DISTINCT
          FROM t.`_seen__content` OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` THEN 'update_seen'
      END AS _curation_action
    FROM winning_events b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t.`_seen__starts_at` = b.`_seen__starts_at`
  )
  SELECT * FROM changes WHERE _curation_action = 'insert'
) AS b
ON t._pk_hash = b._pk_hash AND t.`_seen__starts_at` = b.`_seen__starts_at`
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen__starts_at`, `_seen__content`, `_seen_ingestion_ts`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`event_ts`, b.`ingestion_ts`, b.`deleted_ind`,
    b.`_diff_hash`, b.`_diff_recipe`, b.`_seen__starts_at`, b.`_seen__content`, b.`_seen_ingestion_ts`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- Without the rows that an expectation sends to the quarantine
  accepted AS (
    SELECT *
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
      WHERE NOT _curation_broke_0
  ),
  -- What the event log has of the entities in the batch
  logged AS (
    SELECT * FROM `silver`.`curation_memory_event_time_events`
    WHERE _pk_hash IN (SELECT _pk_hash FROM accepted k WHERE _pk_hash <> '')
  ),
  -- Where an entity has hashes of different recipes, its tracked values are compared instead
  comparable_events AS (
    SELECT
      *,
      CASE WHEN min(_diff_recipe) OVER (PARTITION BY _pk_hash) <> max(_diff_recipe) OVER (PARTITION BY _pk_hash)
        THEN concat_ws('|',
        coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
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
    SELECT * FROM `silver`.`event_time_events`
    WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts`
          OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          THEN 'update_seen'
      END AS _curation_action
    FROM wanted_versions b
    FULL JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._curation_starts_at
  )
  SELECT
    count(*) - count(DISTINCT (_pk_hash, `effective_start_date`)) AS repeated_rows,
    count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
    count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
    count(_curation_action) AS written_rows,
    count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
  FROM changes
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`);

MERGE INTO `silver`.`event_time_events` AS t
USING (
  WITH
  -- Without the rows that an expectation sends to the quarantine
  accepted AS (
    SELECT *
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`)
      WHERE NOT _curation_broke_0
  ),
  -- What the event log has of the entities in the batch
  logged AS (
    SELECT * FROM `silver`.`curation_memory_event_time_events`
    WHERE _pk_hash IN (SELECT _pk_hash FROM accepted k WHERE _pk_hash <> '')
  ),
  -- Where an entity has hashes of different recipes, its tracked values are compared instead
  comparable_events AS (
    SELECT
      *,
      CASE WHEN min(_diff_recipe) OVER (PARTITION BY _pk_hash) <> max(_diff_recipe) OVER (PARTITION BY _pk_hash)
        THEN concat_ws('|',
        coalesce(CASE WHEN trim(`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`v`), '\\', '\\\\'), '|', '\\|') END,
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
    SELECT * FROM `silver`.`event_time_events`
    WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
            OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT
            FROM t.`ingestion_ts`
          OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          THEN 'update_seen'
      END AS _curation_action
    FROM wanted_versions b
    FULL JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._curation_starts_at
  )
  SELECT * FROM changes WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b.`effective_start_date`
WHEN MATCHED AND b._curation_action = 'remove' THEN DELETE
WHEN MATCHED AND b._curation_action = 'update' THEN UPDATE SET
  `id` = b.`id`,
  `source_system` = b.`source_system`,
  `v` = b.`v`,
  `note` = b.`note`,
  `event_ts` = b.`event_ts`,
  `ingestion_ts` = b.`ingestion_ts`,
  `deleted_ind` = b.`deleted_ind`,
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`
WHEN MATCHED AND b._curation_action = 'redate' THEN UPDATE SET
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `effective_start_date`, `effective_end_date`, `is_current`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`event_ts`, b.`ingestion_ts`, b.`deleted_ind`,
    b.`_diff_hash`, b.`_diff_recipe`, b.`effective_start_date`, b.`effective_end_date`, b.`is_current`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`) AS STRUCT<f0: STRING, f1: STRING>)) AS exact FROM (
  WITH
  -- The events of the batch, as the quarantine knows them
  batch_events AS (
    SELECT
      sha2(concat_ws('|',
        CASE WHEN `_pk_hash` IS NOT NULL THEN '_pk_hash='
          || coalesce(CASE WHEN trim(`_pk_hash`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`_pk_hash`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `_seen__starts_at` IS NOT NULL THEN '_seen__starts_at='
          || coalesce(date_format(`_seen__starts_at`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `_seen_ingestion_ts` IS NOT NULL THEN '_seen_ingestion_ts='
          || coalesce(date_format(`_seen_ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END),
          256) AS fingerprint,
      _pk_hash,
      NOT _curation_broke_0 AS is_accepted,
      CAST(b.`_seen_ingestion_ts` AS TIMESTAMP) AS arrived,
      `_seen__starts_at`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`) b
  ),
  -- The rows in the quarantine that are not resolved
  unresolved AS (
    SELECT * FROM `silver`.`curation_quarantine`
    WHERE table_name = 'event_time_events' AND resolved_at IS NULL
  ),
  -- The unresolved events that the batch has
  read_again AS (
    SELECT * FROM batch_events WHERE fingerprint IN (SELECT fingerprint FROM unresolved u)
  ),
  -- Those that are older than an accepted event of their entity
  outranked_in_batch AS (
    SELECT b.fingerprint FROM read_again b
    JOIN `silver`.`curation_memory_event_time_events` t ON t._pk_hash = b._pk_hash
    WHERE CASE
          WHEN b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at`
            THEN coalesce(b.`_seen__starts_at` < t.`_seen__starts_at`, b.`_seen__starts_at` IS NULL)
          ELSE false END
  ),
  -- Each is resolved if it is accepted now, or if a newer one is
  resolved_by_batch AS (
    SELECT fingerprint FROM read_again WHERE is_accepted
    UNION ALL
    SELECT fingerprint FROM outranked_in_batch
  ),
  -- The unresolved rows that the batch lacks, of entities that it has an accepted event of
  doubtful AS (
    SELECT u.fingerprint, u._pk_hash, u.quarantined_at, max(b.arrived) AS accepted_arrival
    FROM unresolved u JOIN batch_events b ON b._pk_hash = u._pk_hash AND b.is_accepted
    WHERE NOT EXISTS (SELECT 1 FROM batch_events e WHERE e.fingerprint = u.fingerprint)
    GROUP BY u.fingerprint, u._pk_hash, u.quarantined_at
  )
  SELECT (SELECT count(*) FROM resolved_by_batch) AS resolved_rows, (SELECT count(*) FROM doubtful) AS doubtful_rows
) AS result(`c0`, `c1`);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_0a9e8f04206e_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'event_time_events' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('event_time_events')
WHEN MATCHED AND s.table_name = 'event_time_events' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = '4f19fe8d6784', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_events; dated by event_ts',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 9,
  watermark_scope = 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_events; dated by event_ts',
  transform_digest = '78fddce8726d', rules_digest = '4fc7c4b78619'
WHEN NOT MATCHED AND s.table_name = 'event_time_events'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest, rules_digest) VALUES ('event_time_events',
    '<run id>', 'SUCCESS', '4f19fe8d6784', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 9,
    'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.event_time_events; dated by event_ts',
    '78fddce8726d', '4fc7c4b78619');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'event_time_events', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS', 9,
  4, 2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 2, 3, NULL, NULL, NULL, NULL, NULL,
  NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
