-- ==================== First load ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`as_of_refreshed`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_as_of_refreshed`;

DESCRIBE TABLE EXTENDED `silver`.`as_of_refreshed`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_as_of_refreshed`;

DESCRIBE TABLE EXTENDED `bronze`.`events`;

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

SHOW TBLPROPERTIES `silver`.`as_of_refreshed`;

SHOW TBLPROPERTIES `silver`.`curation_memory_as_of_refreshed`;

DESCRIBE HISTORY `silver`.`as_of_refreshed` LIMIT 1;

DESCRIBE HISTORY `silver`.`curation_memory_as_of_refreshed` LIMIT 1;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`as_of_refreshed`
  LIMIT 1
) AS result(`c0`);

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`curation_memory_as_of_refreshed`
  LIMIT 1
) AS result(`c0`);

DESCRIBE TABLE EXTENDED `bronze`.`events`;

SHOW TBLPROPERTIES `bronze`.`events`;

DESCRIBE HISTORY `bronze`.`events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`events` VERSION AS OF 1;

DESCRIBE TABLE EXTENDED `silver`.`event_time_events`;

SHOW TBLPROPERTIES `silver`.`event_time_events`;

DESCRIBE HISTORY `silver`.`event_time_events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `silver`.`event_time_events` VERSION AS OF 3;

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
),
-- What the query reads
_curation_ref_e AS (
  WITH
  -- The times for which each version of a reference answers
  _curation_ref_e__dated AS (
    SELECT
      *,
      CASE WHEN CAST(`effective_start_date` AS TIMESTAMP) = min(CAST(`effective_start_date` AS TIMESTAMP))
        OVER (PARTITION BY `_pk_hash`) THEN TIMESTAMP '0001-01-01 00:00:00'
        ELSE CAST(`effective_start_date` AS TIMESTAMP) END AS _curation_valid_from,
      CASE WHEN coalesce(CAST(`is_current` AS BOOLEAN), false) OR CAST(`effective_end_date` AS TIMESTAMP) IS NULL
        THEN TIMESTAMP '9999-12-31 23:59:59.999999' ELSE CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_valid_to
    FROM `silver`.`event_time_events`
  ),
  -- A deleted entity matches nothing
  _curation_ref_e__live AS (
    SELECT * FROM _curation_ref_e__dated WHERE NOT coalesce(CAST(`deleted_ind` AS BOOLEAN), false)
  ),
  -- A reference, with a checksum of what is read from each row
  _curation_ref_e AS (
    SELECT
      *,
      xxhash64(`id`, `id` IS NULL, `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `event_ts`,
        `event_ts` IS NULL, `_curation_valid_from`, `_curation_valid_from` IS NULL, `_curation_valid_to`,
        `_curation_valid_to` IS NULL) AS _curation_row_checksum
    FROM _curation_ref_e__live
  )
  SELECT * FROM _curation_ref_e
)
SELECT * FROM (
  SELECT src._curation_pk_hash AS _pk_hash, src._curation_diff_hash AS _diff_hash, src.id, src.source_system, src.v,
    e.v AS v_before, `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`, `src`.`deleted_ind` AS `_curation_carried_deleted_ind`,
    `e`._curation_row_checksum AS _curation_carried__seen__ref_e FROM source_deduped src LEFT JOIN _curation_ref_e e
    ON e.id = src.id AND e.source_system = src.source_system
    AND (e._curation_valid_from <= (src.event_ts - INTERVAL 1 DAY)
      AND e._curation_valid_to > (src.event_ts - INTERVAL 1 DAY))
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

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_a3da7c20fc6f_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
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
  -- The times for which each version of a reference answers
  _curation_ref_e__dated AS (
    SELECT
      *,
      CASE WHEN CAST(`effective_start_date` AS TIMESTAMP) = min(CAST(`effective_start_date` AS TIMESTAMP))
        OVER (PARTITION BY `_pk_hash`) THEN TIMESTAMP '0001-01-01 00:00:00'
        ELSE CAST(`effective_start_date` AS TIMESTAMP) END AS _curation_valid_from,
      CASE WHEN coalesce(CAST(`is_current` AS BOOLEAN), false) OR CAST(`effective_end_date` AS TIMESTAMP) IS NULL
        THEN TIMESTAMP '9999-12-31 23:59:59.999999' ELSE CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_valid_to
    FROM `silver`.`event_time_events`
  ),
  -- A deleted entity matches nothing
  _curation_ref_e__live AS (
    SELECT * FROM _curation_ref_e__dated WHERE NOT coalesce(CAST(`deleted_ind` AS BOOLEAN), false)
  ),
  -- A reference, with a checksum of what is read from each row
  _curation_ref_e AS (
    SELECT
      *,
      xxhash64(`id`, `id` IS NULL, `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `event_ts`,
        `event_ts` IS NULL, `_curation_valid_from`, `_curation_valid_from` IS NULL, `_curation_valid_to`,
        `_curation_valid_to` IS NULL) AS _curation_row_checksum
    FROM _curation_ref_e__live
  ),
  -- The template
  transformed AS (
    SELECT src._curation_pk_hash AS _pk_hash, src._curation_diff_hash AS _diff_hash, src.id, src.source_system, src.v,
      e.v AS v_before, `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`_curation_content` AS `_curation_carried__curation_content`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`, `src`.`deleted_ind` AS `_curation_carried_deleted_ind`,
      `e`._curation_row_checksum AS _curation_carried__seen__ref_e FROM source_deduped src LEFT JOIN _curation_ref_e e
      ON e.id = src.id AND e.source_system = src.source_system
      AND (e._curation_valid_from <= (src.event_ts - INTERVAL 1 DAY)
        AND e._curation_valid_to > (src.event_ts - INTERVAL 1 DAY))
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
      CAST(t.`id` AS STRING) AS `id`,
      CAST(t.`source_system` AS STRING) AS `source_system`,
      CAST(t.`v` AS STRING) AS `v`,
      CAST(t.`v_before` AS STRING) AS `v_before`,
      t.`_pk_hash`,
      t.`_diff_hash`,
      t.`_curation_carried__curation_mark`,
      t.`_curation_carried__curation_diff_hash`,
      t.`_curation_carried__curation_starts_at`,
      t.`_curation_carried__curation_content`,
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried_deleted_ind`,
      t.`_curation_carried__seen__ref_e`
    FROM transformed t
  ),
  -- With the columns that the engine adds
  curated AS (
    SELECT
      t._pk_hash AS _pk_hash,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`v_before`,
      coalesce(CAST(t.`_curation_carried_deleted_ind` AS BOOLEAN), false) AS deleted_ind,
      t._diff_hash AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
      CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      t._curation_carried__seen__ref_e AS _seen__ref_e,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  )
  SELECT * FROM curated
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash, `_seen__starts_at`, `_seen__content`)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`)
) AS result(`c0`, `c1`, `c2`, `c3`);

ALTER TABLE `silver`.`curation_memory_as_of_refreshed` ADD COLUMNS (`id` STRING, `source_system` STRING, `v` STRING, `v_before` STRING, `_seen__starts_at` TIMESTAMP, `_seen_ingestion_ts` TIMESTAMP);

ALTER TABLE `silver`.`as_of_refreshed` ADD COLUMNS (`id` STRING, `source_system` STRING, `v` STRING, `v_before` STRING);

ALTER TABLE `silver`.`as_of_refreshed` SET TBLPROPERTIES ('curation.key_spelling' = 'plain, plain', 'curation.version_key' = 'vk');

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`) AS STRUCT<f0: STRING, f1: STRING>)) AS exact FROM (
  SELECT
    count(*) AS events,
    count(DISTINCT xxhash64(_pk_hash, _seen__starts_at)) AS instants
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`)
) AS result(`c0`, `c1`);

MERGE INTO `silver`.`curation_memory_as_of_refreshed` AS t
USING (
  WITH
  -- Each row, with the action that it calls for
  changes AS (
    SELECT b.*, 'insert' AS _curation_action
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`) b
  )
  SELECT * FROM changes WHERE _curation_action = 'insert'
) AS b
ON t._pk_hash = b._pk_hash AND t.`_seen__starts_at` = b.`_seen__starts_at`
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `v_before`, `deleted_ind`, `_diff_hash`, `_diff_recipe`,
    `_seen__starts_at`, `_seen__content`, `_seen_ingestion_ts`, `_seen__ref_e`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`v_before`, b.`deleted_ind`, b.`_diff_hash`, b.`_diff_recipe`,
    b.`_seen__starts_at`, b.`_seen__content`, b.`_seen_ingestion_ts`, b.`_seen__ref_e`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The whole event log
  logged AS (
    SELECT * FROM `silver`.`curation_memory_as_of_refreshed`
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
    SELECT * FROM `silver`.`as_of_refreshed`
    WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`v_before`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__ref_e`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
          OR b.`v_before` IS DISTINCT FROM t.`v_before` OR b._curation_ends_at IS DISTINCT
          FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__ref_e` IS DISTINCT FROM t.`_seen__ref_e`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__ref_e` IS DISTINCT FROM t.`_seen__ref_e` THEN 'update_seen'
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

MERGE INTO `silver`.`as_of_refreshed` AS t
USING (
  WITH
  -- The whole event log
  logged AS (
    SELECT * FROM `silver`.`curation_memory_as_of_refreshed`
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
    SELECT * FROM `silver`.`as_of_refreshed`
    WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`v_before`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__ref_e`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
          OR b.`v_before` IS DISTINCT FROM t.`v_before` OR b._curation_ends_at IS DISTINCT
          FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__ref_e` IS DISTINCT FROM t.`_seen__ref_e`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__ref_e` IS DISTINCT FROM t.`_seen__ref_e` THEN 'update_seen'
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
  `v_before` = b.`v_before`,
  `deleted_ind` = b.`deleted_ind`,
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__ref_e` = b.`_seen__ref_e`,
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`
WHEN MATCHED AND b._curation_action = 'redate' THEN UPDATE SET
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__ref_e` = b.`_seen__ref_e`
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `v_before`, `deleted_ind`, `_diff_hash`, `_diff_recipe`,
    `_seen__ref_e`, `effective_start_date`, `effective_end_date`, `is_current`, `vk`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`v_before`, b.`deleted_ind`, b.`_diff_hash`, b.`_diff_recipe`,
    b.`_seen__ref_e`, b.`effective_start_date`, b.`effective_end_date`, b.`is_current`,
    CAST(conv(substr(sha2(b._pk_hash || '|' || date_format(b.`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
      256),
      1, 8),
      16,
      10) AS BIGINT) % 2147483648 * 4294967296 + CAST(conv(substr(sha2(b._pk_hash || '|'
        || date_format(b.`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 256),
        9, 8),
      16, 10) AS BIGINT));

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT
    count(CASE WHEN b._seen__ref_e IS NULL AND NOT deleted_ind THEN 1 END) AS _seen__ref_e
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`) b
) AS result(`c0`);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'as_of_refreshed' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('as_of_refreshed')
WHEN MATCHED AND s.table_name = 'as_of_refreshed' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = 'b5c19f083d7a', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 3,
  watermark_scope = 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
  transform_digest = '6472a367b577', rules_digest = '7eb4e0e54c0f'
WHEN NOT MATCHED AND s.table_name = 'as_of_refreshed'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest, rules_digest) VALUES ('as_of_refreshed',
    '<run id>', 'SUCCESS', 'b5c19f083d7a', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
    '6472a367b577', '7eb4e0e54c0f');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'as_of_refreshed', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS', 3,
  3, 0, CAST(NULL AS TIMESTAMP), TIMESTAMP '2025-04-10 00:00:00', NULL, 1, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL,
  NULL, 'run', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00');

-- ==================== Batch ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`as_of_refreshed`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_as_of_refreshed`;

DESCRIBE TABLE EXTENDED `silver`.`as_of_refreshed`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_as_of_refreshed`;

DESCRIBE TABLE EXTENDED `bronze`.`events`;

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

SHOW TBLPROPERTIES `silver`.`as_of_refreshed`;

SHOW TBLPROPERTIES `silver`.`curation_memory_as_of_refreshed`;

DESCRIBE HISTORY `silver`.`as_of_refreshed` LIMIT 1;

DESCRIBE HISTORY `silver`.`curation_memory_as_of_refreshed` LIMIT 1;

DESCRIBE TABLE EXTENDED `bronze`.`events`;

SHOW TBLPROPERTIES `bronze`.`events`;

DESCRIBE HISTORY `bronze`.`events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`events` VERSION AS OF 2;

DESCRIBE TABLE EXTENDED `silver`.`event_time_events`;

SHOW TBLPROPERTIES `silver`.`event_time_events`;

DESCRIBE HISTORY `silver`.`event_time_events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `silver`.`event_time_events` VERSION AS OF 4;

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_a3da7c20fc6f_*';

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The times for which each version of a reference answers
  _curation_ref_e__dated AS (
    SELECT
      *,
      CASE WHEN CAST(`effective_start_date` AS TIMESTAMP) = min(CAST(`effective_start_date` AS TIMESTAMP))
        OVER (PARTITION BY `_pk_hash`) THEN TIMESTAMP '0001-01-01 00:00:00'
        ELSE CAST(`effective_start_date` AS TIMESTAMP) END AS _curation_valid_from,
      CASE WHEN coalesce(CAST(`is_current` AS BOOLEAN), false) OR CAST(`effective_end_date` AS TIMESTAMP) IS NULL
        THEN TIMESTAMP '9999-12-31 23:59:59.999999' ELSE CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_valid_to
    FROM `silver`.`event_time_events`
  ),
  -- A deleted entity matches nothing
  _curation_ref_e__live AS (
    SELECT * FROM _curation_ref_e__dated WHERE NOT coalesce(CAST(`deleted_ind` AS BOOLEAN), false)
  ),
  -- A reference, with a checksum of what is read from each row
  _curation_ref_e AS (
    SELECT
      *,
      xxhash64(`id`, `id` IS NULL, `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `event_ts`,
        `event_ts` IS NULL, `_curation_valid_from`, `_curation_valid_from` IS NULL, `_curation_valid_to`,
        `_curation_valid_to` IS NULL) AS _curation_row_checksum
    FROM _curation_ref_e__live
  ),
  -- The stored rows that match no row of a reference as it is now
  stale_rows AS (
    SELECT _pk_hash, _seen__ref_e AS checksum FROM `silver`.`as_of_refreshed` t
    ANTI JOIN _curation_ref_e r ON r._curation_row_checksum = t._seen__ref_e
    UNION ALL
    SELECT _pk_hash, _seen__ref_e AS checksum FROM `silver`.`curation_memory_as_of_refreshed` t
    ANTI JOIN _curation_ref_e r ON r._curation_row_checksum = t._seen__ref_e
  ),
  -- Their entities
  stale_entities AS (
    SELECT _pk_hash AS _curation_stale_key, count(checksum) > 0 AS was_matched FROM stale_rows GROUP BY _pk_hash
  )
  SELECT * FROM stale_entities
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT
    count(*) AS row_count
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`)
) AS result(`c0`);

DESCRIBE QUERY WITH
-- What the query reads
source_deduped AS (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      OR sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) IN (SELECT _curation_stale_key
          FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
            FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`) s)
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
),
-- What the query reads
_curation_ref_e AS (
  WITH
  -- The times for which each version of a reference answers
  _curation_ref_e__dated AS (
    SELECT
      *,
      CASE WHEN CAST(`effective_start_date` AS TIMESTAMP) = min(CAST(`effective_start_date` AS TIMESTAMP))
        OVER (PARTITION BY `_pk_hash`) THEN TIMESTAMP '0001-01-01 00:00:00'
        ELSE CAST(`effective_start_date` AS TIMESTAMP) END AS _curation_valid_from,
      CASE WHEN coalesce(CAST(`is_current` AS BOOLEAN), false) OR CAST(`effective_end_date` AS TIMESTAMP) IS NULL
        THEN TIMESTAMP '9999-12-31 23:59:59.999999' ELSE CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_valid_to
    FROM `silver`.`event_time_events`
  ),
  -- A deleted entity matches nothing
  _curation_ref_e__live AS (
    SELECT * FROM _curation_ref_e__dated WHERE NOT coalesce(CAST(`deleted_ind` AS BOOLEAN), false)
  ),
  -- A reference, with a checksum of what is read from each row
  _curation_ref_e AS (
    SELECT
      *,
      xxhash64(`id`, `id` IS NULL, `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `event_ts`,
        `event_ts` IS NULL, `_curation_valid_from`, `_curation_valid_from` IS NULL, `_curation_valid_to`,
        `_curation_valid_to` IS NULL) AS _curation_row_checksum
    FROM _curation_ref_e__live
  )
  SELECT * FROM _curation_ref_e
)
SELECT * FROM (
  SELECT src._curation_pk_hash AS _pk_hash, src._curation_diff_hash AS _diff_hash, src.id, src.source_system, src.v,
    e.v AS v_before, `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`, `src`.`deleted_ind` AS `_curation_carried_deleted_ind`,
    `e`._curation_row_checksum AS _curation_carried__seen__ref_e FROM source_deduped src LEFT JOIN _curation_ref_e e
    ON e.id = src.id AND e.source_system = src.source_system
    AND (e._curation_valid_from <= (src.event_ts - INTERVAL 1 DAY)
      AND e._curation_valid_to > (src.event_ts - INTERVAL 1 DAY))
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_a3da7c20fc6f_*';

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING>)) AS exact FROM (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      OR sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) IN (SELECT _curation_stale_key
          FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
            FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`) s)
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

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_2` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `deleted_ind`, `event_ts`, `ingestion_ts`
    FROM `bronze`.`events` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      OR sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) IN (SELECT _curation_stale_key
          FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
            FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`) s)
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
  -- The times for which each version of a reference answers
  _curation_ref_e__dated AS (
    SELECT
      *,
      CASE WHEN CAST(`effective_start_date` AS TIMESTAMP) = min(CAST(`effective_start_date` AS TIMESTAMP))
        OVER (PARTITION BY `_pk_hash`) THEN TIMESTAMP '0001-01-01 00:00:00'
        ELSE CAST(`effective_start_date` AS TIMESTAMP) END AS _curation_valid_from,
      CASE WHEN coalesce(CAST(`is_current` AS BOOLEAN), false) OR CAST(`effective_end_date` AS TIMESTAMP) IS NULL
        THEN TIMESTAMP '9999-12-31 23:59:59.999999' ELSE CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_valid_to
    FROM `silver`.`event_time_events`
  ),
  -- A deleted entity matches nothing
  _curation_ref_e__live AS (
    SELECT * FROM _curation_ref_e__dated WHERE NOT coalesce(CAST(`deleted_ind` AS BOOLEAN), false)
  ),
  -- A reference, with a checksum of what is read from each row
  _curation_ref_e AS (
    SELECT
      *,
      xxhash64(`id`, `id` IS NULL, `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `event_ts`,
        `event_ts` IS NULL, `_curation_valid_from`, `_curation_valid_from` IS NULL, `_curation_valid_to`,
        `_curation_valid_to` IS NULL) AS _curation_row_checksum
    FROM _curation_ref_e__live
  ),
  -- The template
  transformed AS (
    SELECT src._curation_pk_hash AS _pk_hash, src._curation_diff_hash AS _diff_hash, src.id, src.source_system, src.v,
      e.v AS v_before, `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`_curation_content` AS `_curation_carried__curation_content`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`, `src`.`deleted_ind` AS `_curation_carried_deleted_ind`,
      `e`._curation_row_checksum AS _curation_carried__seen__ref_e FROM source_deduped src LEFT JOIN _curation_ref_e e
      ON e.id = src.id AND e.source_system = src.source_system
      AND (e._curation_valid_from <= (src.event_ts - INTERVAL 1 DAY)
        AND e._curation_valid_to > (src.event_ts - INTERVAL 1 DAY))
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
      CAST(t.`id` AS STRING) AS `id`,
      CAST(t.`source_system` AS STRING) AS `source_system`,
      CAST(t.`v` AS STRING) AS `v`,
      CAST(t.`v_before` AS STRING) AS `v_before`,
      t.`_pk_hash`,
      t.`_diff_hash`,
      t.`_curation_carried__curation_mark`,
      t.`_curation_carried__curation_diff_hash`,
      t.`_curation_carried__curation_starts_at`,
      t.`_curation_carried__curation_content`,
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried_deleted_ind`,
      t.`_curation_carried__seen__ref_e`
    FROM transformed t
  ),
  -- With the columns that the engine adds
  curated AS (
    SELECT
      t._pk_hash AS _pk_hash,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`v_before`,
      coalesce(CAST(t.`_curation_carried_deleted_ind` AS BOOLEAN), false) AS deleted_ind,
      t._diff_hash AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
      CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      t._curation_carried__seen__ref_e AS _seen__ref_e,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  )
  SELECT * FROM curated
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash, `_seen__starts_at`, `_seen__content`)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_2`)
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- One event for each entity and instant
  winning_events AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`v_before`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__content`,
      b.`_seen_ingestion_ts`,
      b.`_seen__ref_e`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_2`) b
    QUALIFY row_number()
      OVER (PARTITION BY _pk_hash, _seen__starts_at ORDER BY `deleted_ind` DESC NULLS LAST,
        `_seen__content` DESC NULLS LAST, `_seen_ingestion_ts` ASC NULLS LAST) = 1
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`curation_memory_as_of_refreshed`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_2`) k
      WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`v_before`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__content`,
      b.`_seen_ingestion_ts`,
      b.`_seen__ref_e`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN CASE
          WHEN b.`deleted_ind` IS DISTINCT FROM t.`deleted_ind`
            THEN coalesce(b.`deleted_ind` < t.`deleted_ind`, b.`deleted_ind` IS NULL)
          WHEN b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
            THEN coalesce(b.`_seen__content` < t.`_seen__content`, b.`_seen__content` IS NULL)
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` > t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          ELSE NOT (b._seen__ref_e IS DISTINCT FROM t._seen__ref_e) END THEN NULL
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
          OR b.`v_before` IS DISTINCT FROM t.`v_before` THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__content` IS DISTINCT
          FROM t.`_seen__content` OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
          OR b.`_seen__ref_e` IS DISTINCT FROM t.`_seen__ref_e` THEN 'update_seen'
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
      OR sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) IN (SELECT _curation_stale_key
          FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
            FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`) s)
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
  )
  SELECT
    count(*) AS new_rows
  FROM faulty_rows
  WHERE NOT EXISTS (SELECT 1 FROM `silver`.`curation_quarantine` q WHERE q.table_name = 'as_of_refreshed'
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
      OR sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) IN (SELECT _curation_stale_key
          FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
            FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`) s)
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
  )
  SELECT * FROM faulty_rows
) AS r
ON q.table_name = 'as_of_refreshed' AND q.fingerprint = r.fingerprint
WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint, _pk_hash, quarantined_at)
  VALUES ('as_of_refreshed', '<run id>', r.reason, r.record, r.fingerprint, r._pk_hash,
    TIMESTAMP '2025-04-11 00:00:00');

MERGE INTO `silver`.`curation_memory_as_of_refreshed` AS t
USING (
  WITH
  -- One event for each entity and instant
  winning_events AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`v_before`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__content`,
      b.`_seen_ingestion_ts`,
      b.`_seen__ref_e`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_2`) b
    QUALIFY row_number()
      OVER (PARTITION BY _pk_hash, _seen__starts_at ORDER BY `deleted_ind` DESC NULLS LAST,
        `_seen__content` DESC NULLS LAST, `_seen_ingestion_ts` ASC NULLS LAST) = 1
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`curation_memory_as_of_refreshed`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_2`) k
      WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`v_before`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__content`,
      b.`_seen_ingestion_ts`,
      b.`_seen__ref_e`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN CASE
          WHEN b.`deleted_ind` IS DISTINCT FROM t.`deleted_ind`
            THEN coalesce(b.`deleted_ind` < t.`deleted_ind`, b.`deleted_ind` IS NULL)
          WHEN b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
            THEN coalesce(b.`_seen__content` < t.`_seen__content`, b.`_seen__content` IS NULL)
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` > t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          ELSE NOT (b._seen__ref_e IS DISTINCT FROM t._seen__ref_e) END THEN NULL
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
          OR b.`v_before` IS DISTINCT FROM t.`v_before` THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__content` IS DISTINCT
          FROM t.`_seen__content` OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
          OR b.`_seen__ref_e` IS DISTINCT FROM t.`_seen__ref_e` THEN 'update_seen'
      END AS _curation_action
    FROM winning_events b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t.`_seen__starts_at` = b.`_seen__starts_at`
  )
  SELECT * FROM changes WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash AND t.`_seen__starts_at` = b.`_seen__starts_at`
WHEN MATCHED AND b._curation_action = 'update' THEN UPDATE SET
  `id` = b.`id`,
  `source_system` = b.`source_system`,
  `v` = b.`v`,
  `v_before` = b.`v_before`,
  `deleted_ind` = b.`deleted_ind`,
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__starts_at` = b.`_seen__starts_at`,
  `_seen__content` = b.`_seen__content`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen__ref_e` = b.`_seen__ref_e`
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__starts_at` = b.`_seen__starts_at`,
  `_seen__content` = b.`_seen__content`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen__ref_e` = b.`_seen__ref_e`
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `v_before`, `deleted_ind`, `_diff_hash`, `_diff_recipe`,
    `_seen__starts_at`, `_seen__content`, `_seen_ingestion_ts`, `_seen__ref_e`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`v_before`, b.`deleted_ind`, b.`_diff_hash`, b.`_diff_recipe`,
    b.`_seen__starts_at`, b.`_seen__content`, b.`_seen_ingestion_ts`, b.`_seen__ref_e`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- What the event log has of the entities in the batch
  logged AS (
    SELECT * FROM `silver`.`curation_memory_as_of_refreshed`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_2`) k
      WHERE _pk_hash <> '')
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
    SELECT * FROM `silver`.`as_of_refreshed`
    WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`v_before`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__ref_e`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
          OR b.`v_before` IS DISTINCT FROM t.`v_before` OR b._curation_ends_at IS DISTINCT
          FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__ref_e` IS DISTINCT FROM t.`_seen__ref_e`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__ref_e` IS DISTINCT FROM t.`_seen__ref_e` THEN 'update_seen'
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

MERGE INTO `silver`.`as_of_refreshed` AS t
USING (
  WITH
  -- What the event log has of the entities in the batch
  logged AS (
    SELECT * FROM `silver`.`curation_memory_as_of_refreshed`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_2`) k
      WHERE _pk_hash <> '')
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
    SELECT * FROM `silver`.`as_of_refreshed`
    WHERE _pk_hash IN (SELECT _pk_hash FROM logged k WHERE _pk_hash <> '')
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`v_before`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__ref_e`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
          OR b.`v_before` IS DISTINCT FROM t.`v_before` OR b._curation_ends_at IS DISTINCT
          FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__ref_e` IS DISTINCT FROM t.`_seen__ref_e`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__ref_e` IS DISTINCT FROM t.`_seen__ref_e` THEN 'update_seen'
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
  `v_before` = b.`v_before`,
  `deleted_ind` = b.`deleted_ind`,
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__ref_e` = b.`_seen__ref_e`,
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`
WHEN MATCHED AND b._curation_action = 'redate' THEN UPDATE SET
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__ref_e` = b.`_seen__ref_e`
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `v_before`, `deleted_ind`, `_diff_hash`, `_diff_recipe`,
    `_seen__ref_e`, `effective_start_date`, `effective_end_date`, `is_current`, `vk`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`v_before`, b.`deleted_ind`, b.`_diff_hash`, b.`_diff_recipe`,
    b.`_seen__ref_e`, b.`effective_start_date`, b.`effective_end_date`, b.`is_current`,
    CAST(conv(substr(sha2(b._pk_hash || '|' || date_format(b.`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'),
      256),
      1, 8),
      16,
      10) AS BIGINT) % 2147483648 * 4294967296 + CAST(conv(substr(sha2(b._pk_hash || '|'
        || date_format(b.`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 256),
        9, 8),
      16, 10) AS BIGINT));

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT
    count(CASE WHEN b._seen__ref_e IS NULL AND NOT deleted_ind THEN 1 END) AS _seen__ref_e
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_2`) b
) AS result(`c0`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  WITH
  -- The times for which each version of a reference answers
  _curation_ref_e__dated AS (
    SELECT
      *,
      CASE WHEN CAST(`effective_start_date` AS TIMESTAMP) = min(CAST(`effective_start_date` AS TIMESTAMP))
        OVER (PARTITION BY `_pk_hash`) THEN TIMESTAMP '0001-01-01 00:00:00'
        ELSE CAST(`effective_start_date` AS TIMESTAMP) END AS _curation_valid_from,
      CASE WHEN coalesce(CAST(`is_current` AS BOOLEAN), false) OR CAST(`effective_end_date` AS TIMESTAMP) IS NULL
        THEN TIMESTAMP '9999-12-31 23:59:59.999999' ELSE CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_valid_to
    FROM `silver`.`event_time_events`
  ),
  -- A deleted entity matches nothing
  _curation_ref_e__live AS (
    SELECT * FROM _curation_ref_e__dated WHERE NOT coalesce(CAST(`deleted_ind` AS BOOLEAN), false)
  ),
  -- A reference, with a checksum of what is read from each row
  _curation_ref_e AS (
    SELECT
      *,
      xxhash64(`id`, `id` IS NULL, `source_system`, `source_system` IS NULL, `v`, `v` IS NULL, `event_ts`,
        `event_ts` IS NULL, `_curation_valid_from`, `_curation_valid_from` IS NULL, `_curation_valid_to`,
        `_curation_valid_to` IS NULL) AS _curation_row_checksum
    FROM _curation_ref_e__live
  ),
  -- The stored rows that match no row of a reference as it is now
  stale_rows AS (
    SELECT _pk_hash, _seen__ref_e AS checksum FROM `silver`.`as_of_refreshed` t
    ANTI JOIN _curation_ref_e r ON r._curation_row_checksum = t._seen__ref_e
    UNION ALL
    SELECT _pk_hash, _seen__ref_e AS checksum FROM `silver`.`curation_memory_as_of_refreshed` t
    ANTI JOIN _curation_ref_e r ON r._curation_row_checksum = t._seen__ref_e
  ),
  -- Their entities
  stale_entities AS (
    SELECT _pk_hash AS _curation_stale_key, count(checksum) > 0 AS was_matched FROM stale_rows GROUP BY _pk_hash
  )
  SELECT
    count(CASE WHEN was_matched THEN 1 END) AS stale_entities
  FROM stale_entities
) AS result(`c0`);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_2`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_a3da7c20fc6f_2` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'as_of_refreshed' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('as_of_refreshed')
WHEN MATCHED AND s.table_name = 'as_of_refreshed' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = 'caeb7be8e8ac', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 9,
  watermark_scope = 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
  transform_digest = '6472a367b577', rules_digest = '80893efcb90c'
WHEN NOT MATCHED AND s.table_name = 'as_of_refreshed'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest, rules_digest) VALUES ('as_of_refreshed',
    '<run id>', 'SUCCESS', 'caeb7be8e8ac', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 9,
    'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.as_of_refreshed; dated by event_ts',
    '6472a367b577', '80893efcb90c');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'as_of_refreshed', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS', 9,
  5, 2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 1, 0, NULL, NULL, NULL, NULL, NULL,
  NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
