-- ==================== First load ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`passthrough_then_managed`;

DESCRIBE TABLE EXTENDED `silver`.`passthrough_then_managed`;

DESCRIBE TABLE EXTENDED `bronze`.`flagged_versions`;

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

SHOW TBLPROPERTIES `silver`.`passthrough_then_managed`;

DESCRIBE HISTORY `silver`.`passthrough_then_managed` LIMIT 1;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`passthrough_then_managed`
  LIMIT 1
) AS result(`c0`);

DESCRIBE TABLE EXTENDED `bronze`.`flagged_versions`;

SHOW TBLPROPERTIES `bronze`.`flagged_versions`;

DESCRIBE HISTORY `bronze`.`flagged_versions` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`flagged_versions` VERSION AS OF 1;

DESCRIBE HISTORY `bronze`.`flagged_versions` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`flagged_versions` VERSION AS OF 1;

DESCRIBE HISTORY `bronze`.`flagged_versions` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`flagged_versions` VERSION AS OF 1;

DESCRIBE QUERY WITH
-- What the query reads
source_deduped AS (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM `bronze`.`flagged_versions` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
      WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
        WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
        CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL)
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  hashed_rows AS (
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
  -- The versions of each entity, ranked from the newest delivery
  aged_versions AS (
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `ingestion_ts` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start, and how far those before it reach
  moved_versions AS (
    SELECT
      *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash,
          false) AS _curation_moved,
      max(_curation_ends_at)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING
          AND 1 PRECEDING) AS _curation_reach
    FROM aged_versions
  ),
  -- Of the few that start inside another version, those where that one is newer
  covered_versions AS (
    SELECT DISTINCT v._curation_pk_hash, v._curation_starts_at
    FROM (SELECT * FROM moved_versions WHERE _curation_reach > _curation_starts_at) v
    JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`source_system`, v.`v`, v.`note`, v.`ingestion_ts`, v.`effective_start_date`, v.`effective_end_date`,
      v.`is_current`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN covered_versions c ON c._curation_pk_hash = v._curation_pk_hash
      AND c._curation_starts_at = v._curation_starts_at
    WHERE NOT v._curation_moved AND c._curation_pk_hash IS NULL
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
    `src`.`ingestion_ts` AS `ingestion_ts`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
    `src`.`effective_start_date` AS `_curation_carried_effective_start_date`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`
  FROM source_deduped src
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING>)) AS exact FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM `bronze`.`flagged_versions` VERSION AS OF 1
  )
  SELECT
    count(*) AS new_rows,
    max(CASE WHEN CAST(`ingestion_ts` AS TIMESTAMP) <= TIMESTAMP '2025-04-10 00:00:00'
      THEN CAST(`ingestion_ts` AS TIMESTAMP) END) AS newest_arrival,
    max(CAST(`ingestion_ts` AS TIMESTAMP)) AS newest_read,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
      WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
        WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
        CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END) AS faulty_rows,
    count(CASE WHEN CAST(`effective_start_date` AS TIMESTAMP) IS NULL THEN 1 END) AS ignored_rows,
    count(*) AS source_rows,
    count(*) AS all_rows,
    count(CASE WHEN (`ingestion_ts` IS NULL OR `ingestion_ts` IS NULL)
      AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
        WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
          WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
          AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
          CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
        THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL) THEN 1 END) AS doubtful_rows,
    count(CASE WHEN CAST(CAST(`ingestion_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-04-11 00:00:00'
      THEN 1 END) AS future_0,
    count(CASE WHEN CAST(CAST(`effective_start_date` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-05-11 00:00:00'
      THEN 1 END) AS future_1
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`);

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_53889100e7c0_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM `bronze`.`flagged_versions` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
      WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
        WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
        CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL)
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  hashed_rows AS (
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
  -- The versions of each entity, ranked from the newest delivery
  aged_versions AS (
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `ingestion_ts` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start, and how far those before it reach
  moved_versions AS (
    SELECT
      *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash, false) AS _curation_moved,
      max(_curation_ends_at)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING
          AND 1 PRECEDING) AS _curation_reach
    FROM aged_versions
  ),
  -- Of the few that start inside another version, those where that one is newer
  covered_versions AS (
    SELECT DISTINCT v._curation_pk_hash, v._curation_starts_at
    FROM (SELECT * FROM moved_versions WHERE _curation_reach > _curation_starts_at) v
    JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`source_system`, v.`v`, v.`note`, v.`ingestion_ts`, v.`effective_start_date`, v.`effective_end_date`,
      v.`is_current`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN covered_versions c ON c._curation_pk_hash = v._curation_pk_hash
      AND c._curation_starts_at = v._curation_starts_at
    WHERE NOT v._curation_moved AND c._curation_pk_hash IS NULL
  ),
  -- The columns of the table
  transformed AS (
    SELECT
      src._curation_pk_hash AS _pk_hash,
      `src`.`id` AS `id`,
      `src`.`source_system` AS `source_system`,
      `src`.`v` AS `v`,
      `src`.`note` AS `note`,
      `src`.`ingestion_ts` AS `ingestion_ts`,
      `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
      `src`.`effective_start_date` AS `_curation_carried_effective_start_date`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`_curation_content` AS `_curation_carried__curation_content`
    FROM source_deduped src
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
      CAST(t.`id` AS STRING) AS `id`,
      CAST(t.`source_system` AS STRING) AS `source_system`,
      CAST(t.`v` AS STRING) AS `v`,
      CAST(t.`note` AS STRING) AS `note`,
      CAST(t.`ingestion_ts` AS TIMESTAMP) AS `ingestion_ts`,
      t.`_pk_hash`,
      t.`_curation_carried__curation_mark`,
      t.`_curation_carried__curation_diff_hash`,
      t.`_curation_carried__curation_starts_at`,
      t.`_curation_carried__curation_ends_at`,
      t.`_curation_carried_effective_start_date`,
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried__curation_content`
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
      t.`ingestion_ts`,
      false AS deleted_ind,
      t.`_curation_carried__curation_diff_hash` AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
      CAST(t.`_curation_carried__curation_ends_at` AS TIMESTAMP) AS `_seen__ends_at`,
      CAST(t.`_curation_carried_effective_start_date` AS TIMESTAMP) AS `_seen_effective_start_date`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  )
  SELECT * FROM curated
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash, `_seen__starts_at`)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`)
) AS result(`c0`, `c1`, `c2`, `c3`);

ALTER TABLE `silver`.`passthrough_then_managed` ADD COLUMNS (`id` STRING, `source_system` STRING, `v` STRING, `note` STRING, `ingestion_ts` TIMESTAMP, `_seen__starts_at` TIMESTAMP, `_seen__ends_at` TIMESTAMP, `_seen_effective_start_date` TIMESTAMP, `_seen_ingestion_ts` TIMESTAMP, `_seen__turn` BIGINT);

ALTER TABLE `silver`.`passthrough_then_managed` SET TBLPROPERTIES ('curation.key_spelling' = 'plain, plain');

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM `bronze`.`flagged_versions` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
      WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
        WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
        CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL)
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  hashed_rows AS (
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
  -- The versions of each entity, ranked from the newest delivery
  aged_versions AS (
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `ingestion_ts` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start, and how far those before it reach
  moved_versions AS (
    SELECT
      *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash, false) AS _curation_moved,
      max(_curation_ends_at)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING
          AND 1 PRECEDING) AS _curation_reach
    FROM aged_versions
  ),
  -- Of the few that start inside another version, those where that one is newer
  covered_versions AS (
    SELECT DISTINCT v._curation_pk_hash, v._curation_starts_at
    FROM (SELECT * FROM moved_versions WHERE _curation_reach > _curation_starts_at) v
    JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`source_system`, v.`v`, v.`note`, v.`ingestion_ts`, v.`effective_start_date`, v.`effective_end_date`,
      v.`is_current`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN covered_versions c ON c._curation_pk_hash = v._curation_pk_hash
      AND c._curation_starts_at = v._curation_starts_at
    WHERE NOT v._curation_moved AND c._curation_pk_hash IS NULL
  ),
  -- The dates of each version in the source, even one that the template or an expectation drops
  source_spans AS (
    SELECT
      _curation_entity AS entity,
      _curation_starts_at AS starts_at,
      _curation_ends_at AS ends_at,
      CAST(`ingestion_ts` AS TIMESTAMP) AS arrived,
      _curation_ends_at
    FROM source_deduped
    LIMIT 0
  ),
  -- The stored versions of the entities in the batch
  stored AS (
    SELECT
      *,
      _pk_hash AS _curation_entity,
      `effective_start_date` AS _curation_stored_start,
      `effective_end_date` AS _curation_stored_end
    FROM `silver`.`passthrough_then_managed`
    WHERE _pk_hash IN (SELECT entity FROM source_spans)
  ),
  -- The oldest start and arrival that the source still has of each entity
  oldest AS (
    SELECT entity, min(starts_at) AS starts_at, min(arrived) AS arrived FROM source_spans GROUP BY entity
  ),
  -- Of the few stored versions whose start the source lacks, those that one of its versions overlaps
  overlapped AS (
    SELECT DISTINCT t._pk_hash, t._curation_stored_start FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t._curation_stored_start
    JOIN source_spans o ON o.entity = t._curation_entity AND (t.`is_current` OR o.starts_at < t._curation_stored_end)
      AND coalesce(o.ends_at > t._curation_stored_start, true)
    WHERE s.entity IS NULL
  ),
  -- The versions that are new or have changed, and the stored ones that stay
  candidates AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen_effective_start_date`,
      b.`_seen_ingestion_ts`,
      b.`_seen__content`,
      b._seen__ends_at AS _curation_latest_end,
      true AS _curation_is_fresh
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`) b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t._curation_stored_start = b._seen__starts_at
    WHERE t._pk_hash IS NULL OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at`
      OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
      OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
      FROM t.`_seen__content`
    UNION ALL
    SELECT
      t.`_pk_hash`,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`note`,
      t.`ingestion_ts`,
      coalesce(t.deleted_ind, false) AS `deleted_ind`,
      t.`_diff_hash`,
      t.`_diff_recipe`,
      t._curation_stored_start AS `_seen__starts_at`,
      CASE WHEN s.entity IS NULL THEN t._seen__ends_at ELSE s._curation_ends_at END AS `_seen__ends_at`,
      t.`_seen_effective_start_date`,
      t.`_seen_ingestion_ts`,
      t.`_seen__content`,
      CASE WHEN s.entity IS NOT NULL THEN s.ends_at WHEN NOT t.`is_current` THEN t._curation_stored_end END,
      false
    FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t._curation_stored_start
    LEFT JOIN oldest ON oldest.entity = t._curation_entity
    LEFT JOIN overlapped x ON x._pk_hash = t._pk_hash AND x._curation_stored_start = t._curation_stored_start
    WHERE s.entity IS NOT NULL
      OR (oldest.entity IS NULL OR t._curation_stored_start < oldest.starts_at
        OR coalesce(CAST(t.`_seen_ingestion_ts` AS TIMESTAMP) < oldest.arrived, true) AND x._pk_hash IS NULL)
  ),
  -- At each start, a version from the batch wins over the stored one
  chosen AS (
    SELECT * FROM candidates
    QUALIFY row_number() OVER (PARTITION BY _pk_hash, _seen__starts_at ORDER BY _curation_is_fresh DESC) = 1
  ),
  -- The history as it should be. A version ends where the next one starts, even if the source never closed it
  wanted_versions AS (
    SELECT
      *,
      _seen__starts_at AS _curation_starts_at,
      least(_curation_latest_end, lead(_seen__starts_at)
        OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at)) AS _curation_ends_at
    FROM chosen
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen_effective_start_date`,
      b.`_seen_ingestion_ts`,
      b.`_seen__content`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts` OR b._curation_ends_at IS DISTINCT
          FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
            FROM t.`_seen__ends_at` OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
            OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
            FROM t.`_seen__content`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
          OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
          FROM t.`_seen__content` THEN 'update_seen'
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

MERGE INTO `silver`.`passthrough_then_managed` AS t
USING (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`,
      `is_current`
    FROM `bronze`.`flagged_versions` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
      WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
        WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
        CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL)
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  hashed_rows AS (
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
  -- The versions of each entity, ranked from the newest delivery
  aged_versions AS (
    SELECT *, dense_rank()
      OVER (PARTITION BY _curation_pk_hash ORDER BY `ingestion_ts` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start, and how far those before it reach
  moved_versions AS (
    SELECT
      *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash,
          false) AS _curation_moved,
      max(_curation_ends_at)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING
          AND 1 PRECEDING) AS _curation_reach
    FROM aged_versions
  ),
  -- Of the few that start inside another version, those where that one is newer
  covered_versions AS (
    SELECT DISTINCT v._curation_pk_hash, v._curation_starts_at
    FROM (SELECT * FROM moved_versions WHERE _curation_reach > _curation_starts_at) v
    JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`source_system`, v.`v`, v.`note`, v.`ingestion_ts`, v.`effective_start_date`,
      v.`effective_end_date`,
      v.`is_current`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN covered_versions c ON c._curation_pk_hash = v._curation_pk_hash
      AND c._curation_starts_at = v._curation_starts_at
    WHERE NOT v._curation_moved AND c._curation_pk_hash IS NULL
  ),
  -- The dates of each version in the source, even one that the template or an expectation drops
  source_spans AS (
    SELECT
      _curation_entity AS entity,
      _curation_starts_at AS starts_at,
      _curation_ends_at AS ends_at,
      CAST(`ingestion_ts` AS TIMESTAMP) AS arrived,
      _curation_ends_at
    FROM source_deduped
    LIMIT 0
  ),
  -- The stored versions of the entities in the batch
  stored AS (
    SELECT
      *,
      _pk_hash AS _curation_entity,
      `effective_start_date` AS _curation_stored_start,
      `effective_end_date` AS _curation_stored_end
    FROM `silver`.`passthrough_then_managed`
    WHERE _pk_hash IN (SELECT entity FROM source_spans)
  ),
  -- The oldest start and arrival that the source still has of each entity
  oldest AS (
    SELECT entity, min(starts_at) AS starts_at, min(arrived) AS arrived FROM source_spans GROUP BY entity
  ),
  -- Of the few stored versions whose start the source lacks, those that one of its versions overlaps
  overlapped AS (
    SELECT DISTINCT t._pk_hash, t._curation_stored_start FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t._curation_stored_start
    JOIN source_spans o ON o.entity = t._curation_entity AND (t.`is_current` OR o.starts_at < t._curation_stored_end)
      AND coalesce(o.ends_at > t._curation_stored_start, true)
    WHERE s.entity IS NULL
  ),
  -- The versions that are new or have changed, and the stored ones that stay
  candidates AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen_effective_start_date`,
      b.`_seen_ingestion_ts`,
      b.`_seen__content`,
      b._seen__ends_at AS _curation_latest_end,
      true AS _curation_is_fresh
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`) b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t._curation_stored_start = b._seen__starts_at
    WHERE t._pk_hash IS NULL OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at`
      OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
      OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
      FROM t.`_seen__content`
    UNION ALL
    SELECT
      t.`_pk_hash`,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`note`,
      t.`ingestion_ts`,
      coalesce(t.deleted_ind, false) AS `deleted_ind`,
      t.`_diff_hash`,
      t.`_diff_recipe`,
      t._curation_stored_start AS `_seen__starts_at`,
      CASE WHEN s.entity IS NULL THEN t._seen__ends_at ELSE s._curation_ends_at END AS `_seen__ends_at`,
      t.`_seen_effective_start_date`,
      t.`_seen_ingestion_ts`,
      t.`_seen__content`,
      CASE WHEN s.entity IS NOT NULL THEN s.ends_at WHEN NOT t.`is_current` THEN t._curation_stored_end END,
      false
    FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t._curation_stored_start
    LEFT JOIN oldest ON oldest.entity = t._curation_entity
    LEFT JOIN overlapped x ON x._pk_hash = t._pk_hash AND x._curation_stored_start = t._curation_stored_start
    WHERE s.entity IS NOT NULL
      OR (oldest.entity IS NULL OR t._curation_stored_start < oldest.starts_at
        OR coalesce(CAST(t.`_seen_ingestion_ts` AS TIMESTAMP) < oldest.arrived, true) AND x._pk_hash IS NULL)
  ),
  -- At each start, a version from the batch wins over the stored one
  chosen AS (
    SELECT * FROM candidates
    QUALIFY row_number() OVER (PARTITION BY _pk_hash, _seen__starts_at ORDER BY _curation_is_fresh DESC) = 1
  ),
  -- The history as it should be. A version ends where the next one starts, even if the source never closed it
  wanted_versions AS (
    SELECT
      *,
      _seen__starts_at AS _curation_starts_at,
      least(_curation_latest_end, lead(_seen__starts_at)
        OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at)) AS _curation_ends_at
    FROM chosen
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen_effective_start_date`,
      b.`_seen_ingestion_ts`,
      b.`_seen__content`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
            OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts` OR b._curation_ends_at IS DISTINCT
          FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
            FROM t.`_seen__ends_at` OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
            OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
            FROM t.`_seen__content`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
          OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
          FROM t.`_seen__content` THEN 'update_seen'
      END AS _curation_action
    FROM wanted_versions b
    FULL JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._curation_starts_at
  ),
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM `silver`.`passthrough_then_managed` WHERE _seen__turn > 0
  ),
  -- Nothing is written if there are any
  confirmed AS (
    SELECT * FROM changes CROSS JOIN later_writes WHERE _curation_later_writes = 0
  )
  SELECT * FROM confirmed WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b.`effective_start_date`
WHEN MATCHED AND b._curation_action = 'remove' THEN DELETE
WHEN MATCHED AND b._curation_action = 'update' THEN UPDATE SET
  `id` = b.`id`,
  `source_system` = b.`source_system`,
  `v` = b.`v`,
  `note` = b.`note`,
  `ingestion_ts` = b.`ingestion_ts`,
  `deleted_ind` = b.`deleted_ind`,
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__starts_at` = b.`_seen__starts_at`,
  `_seen__ends_at` = b.`_seen__ends_at`,
  `_seen_effective_start_date` = b.`_seen_effective_start_date`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen__content` = b.`_seen__content`,
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`,
  _seen__turn = 1
WHEN MATCHED AND b._curation_action = 'redate' THEN UPDATE SET
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`,
  _seen__turn = 1
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__starts_at` = b.`_seen__starts_at`,
  `_seen__ends_at` = b.`_seen__ends_at`,
  `_seen_effective_start_date` = b.`_seen_effective_start_date`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen__content` = b.`_seen__content`,
  _seen__turn = 1
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen__starts_at`, `_seen__ends_at`, `_seen_effective_start_date`, `_seen_ingestion_ts`,
    `_seen__content`, `effective_start_date`, `effective_end_date`, `is_current`, _seen__turn)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`ingestion_ts`, b.`deleted_ind`, b.`_diff_hash`,
    b.`_diff_recipe`, b.`_seen__starts_at`, b.`_seen__ends_at`, b.`_seen_effective_start_date`, b.`_seen_ingestion_ts`,
    b.`_seen__content`, b.`effective_start_date`, b.`effective_end_date`, b.`is_current`, 1);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'passthrough_then_managed' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('passthrough_then_managed')
WHEN MATCHED AND s.table_name = 'passthrough_then_managed' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = NULL, updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.flagged_versions.ingestion_ts by ingestion_ts desc into silver.passthrough_then_managed',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 3,
  watermark_scope = 'bronze.flagged_versions.ingestion_ts by ingestion_ts desc into silver.passthrough_then_managed',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'passthrough_then_managed'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('passthrough_then_managed',
    '<run id>', 'SUCCESS', NULL, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'bronze.flagged_versions.ingestion_ts by ingestion_ts desc into silver.passthrough_then_managed', '78fddce8726d');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'passthrough_then_managed', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00',
  'SUCCESS', 3, 3, 0, CAST(NULL AS TIMESTAMP), TIMESTAMP '2025-04-10 00:00:00', NULL, 1, 0, 0, NULL, NULL, NULL, NULL,
  NULL, NULL, NULL, 'run', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00');

-- ==================== Batch ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`passthrough_then_managed`;

DESCRIBE TABLE EXTENDED `silver`.`passthrough_then_managed`;

DESCRIBE TABLE EXTENDED `bronze`.`flagged_versions`;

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

SHOW TBLPROPERTIES `silver`.`passthrough_then_managed`;

DESCRIBE HISTORY `silver`.`passthrough_then_managed` LIMIT 1;

DESCRIBE TABLE EXTENDED `bronze`.`flagged_versions`;

SHOW TBLPROPERTIES `bronze`.`flagged_versions`;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`passthrough_then_managed`
  WHERE `_seen_effective_start_date` IS NULL
  LIMIT 1
) AS result(`c0`);

DESCRIBE HISTORY `bronze`.`flagged_versions` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`flagged_versions` VERSION AS OF 2;

DESCRIBE HISTORY `bronze`.`flagged_versions` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`flagged_versions` VERSION AS OF 2;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  WITH
  -- The entities that have a new version in the source
  versioned_entities AS (
    SELECT DISTINCT sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS entity
          FROM `bronze`.`flagged_versions` VERSION AS OF 2
    WHERE (CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL)
      AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
        WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
          WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
          AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
          CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
        THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL)
  ),
  -- Those that the target has never held
  unheld_entities AS (
    SELECT entity FROM versioned_entities a
    ANTI JOIN `silver`.`passthrough_then_managed` t ON _pk_hash = a.entity
  )
  SELECT 1 AS found FROM unheld_entities LIMIT 1
) AS result(`c0`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT
    max(`_seen__turn`) AS greatest_value
  FROM `silver`.`passthrough_then_managed`
) AS result(`c0`);

DESCRIBE HISTORY `bronze`.`flagged_versions` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`flagged_versions` VERSION AS OF 2;

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_53889100e7c0_*';

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The entities that have a new version in the source
  versioned_entities AS (
    SELECT DISTINCT sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS entity
          FROM `bronze`.`flagged_versions` VERSION AS OF 2
    WHERE (CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL)
      AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
        WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
          WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
          AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
          CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
        THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL)
  ),
  -- Those that the target has never held
  unheld_entities AS (
    SELECT entity FROM versioned_entities a
    ANTI JOIN `silver`.`passthrough_then_managed` t ON _pk_hash = a.entity
  ),
  -- The source's rows, with their entities
  keyed_source AS (
    SELECT *, sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_entity
    FROM `bronze`.`flagged_versions` VERSION AS OF 2
  ),
  -- Every source row of those entities, and one empty row for an entity that has none left
  changed_rows AS (
    SELECT
      s.`id`,
      s.`source_system`,
      s.`v`,
      s.`note`,
      s.`ingestion_ts`,
      s.`effective_start_date`,
      s.`effective_end_date`,
      s.`is_current`,
      e.entity AS _curation_entity,
      s._curation_entity IS NOT NULL AS _curation_in_source
    FROM unheld_entities e
    LEFT JOIN keyed_source s ON s._curation_entity = e.entity
  )
  SELECT * FROM changed_rows
) staged;

DESCRIBE QUERY WITH
-- What the query reads
source_deduped AS (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`)
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
      WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
        WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
        CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL)
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  hashed_rows AS (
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
  -- The versions of each entity, ranked from the newest delivery
  aged_versions AS (
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `ingestion_ts` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start, and how far those before it reach
  moved_versions AS (
    SELECT
      *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash,
          false) AS _curation_moved,
      max(_curation_ends_at)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING
          AND 1 PRECEDING) AS _curation_reach
    FROM aged_versions
  ),
  -- Of the few that start inside another version, those where that one is newer
  covered_versions AS (
    SELECT DISTINCT v._curation_pk_hash, v._curation_starts_at
    FROM (SELECT * FROM moved_versions WHERE _curation_reach > _curation_starts_at) v
    JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`source_system`, v.`v`, v.`note`, v.`ingestion_ts`, v.`effective_start_date`, v.`effective_end_date`,
      v.`is_current`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN covered_versions c ON c._curation_pk_hash = v._curation_pk_hash
      AND c._curation_starts_at = v._curation_starts_at
    WHERE NOT v._curation_moved AND c._curation_pk_hash IS NULL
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
    `src`.`ingestion_ts` AS `ingestion_ts`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
    `src`.`effective_start_date` AS `_curation_carried_effective_start_date`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`
  FROM source_deduped src
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING>)) AS exact FROM (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`)
    WHERE _curation_in_source
  )
  SELECT
    count(CASE WHEN CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      THEN 1 END) AS new_rows,
    max(CASE WHEN CAST(`ingestion_ts` AS TIMESTAMP) <= TIMESTAMP '2025-04-11 00:00:00'
      THEN CAST(`ingestion_ts` AS TIMESTAMP) END) AS newest_arrival,
    max(CAST(`ingestion_ts` AS TIMESTAMP)) AS newest_read,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
      WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
        WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
        CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END) AS faulty_rows,
    count(CASE WHEN CAST(`effective_start_date` AS TIMESTAMP) IS NULL THEN 1 END) AS ignored_rows,
    count(*) AS source_rows,
    (SELECT count(*)
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`)) AS all_rows,
    count(CASE WHEN (`ingestion_ts` IS NULL OR `ingestion_ts` IS NULL)
      AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
        WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
          WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
          AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
          CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
        THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL) THEN 1 END) AS doubtful_rows,
    count(CASE WHEN CAST(CAST(`ingestion_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-04-12 00:00:00'
      THEN 1 END) AS future_0,
    count(CASE WHEN CAST(CAST(`effective_start_date` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-05-12 00:00:00'
      THEN 1 END) AS future_1
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`);

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_53889100e7c0_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_2` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`)
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
      WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
        WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
        CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL)
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  hashed_rows AS (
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
  -- The versions of each entity, ranked from the newest delivery
  aged_versions AS (
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `ingestion_ts` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start, and how far those before it reach
  moved_versions AS (
    SELECT
      *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash, false) AS _curation_moved,
      max(_curation_ends_at)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING
          AND 1 PRECEDING) AS _curation_reach
    FROM aged_versions
  ),
  -- Of the few that start inside another version, those where that one is newer
  covered_versions AS (
    SELECT DISTINCT v._curation_pk_hash, v._curation_starts_at
    FROM (SELECT * FROM moved_versions WHERE _curation_reach > _curation_starts_at) v
    JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`source_system`, v.`v`, v.`note`, v.`ingestion_ts`, v.`effective_start_date`, v.`effective_end_date`,
      v.`is_current`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN covered_versions c ON c._curation_pk_hash = v._curation_pk_hash
      AND c._curation_starts_at = v._curation_starts_at
    WHERE NOT v._curation_moved AND c._curation_pk_hash IS NULL
  ),
  -- The columns of the table
  transformed AS (
    SELECT
      src._curation_pk_hash AS _pk_hash,
      `src`.`id` AS `id`,
      `src`.`source_system` AS `source_system`,
      `src`.`v` AS `v`,
      `src`.`note` AS `note`,
      `src`.`ingestion_ts` AS `ingestion_ts`,
      `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
      `src`.`effective_start_date` AS `_curation_carried_effective_start_date`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`_curation_content` AS `_curation_carried__curation_content`
    FROM source_deduped src
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
      CAST(t.`id` AS STRING) AS `id`,
      CAST(t.`source_system` AS STRING) AS `source_system`,
      CAST(t.`v` AS STRING) AS `v`,
      CAST(t.`note` AS STRING) AS `note`,
      CAST(t.`ingestion_ts` AS TIMESTAMP) AS `ingestion_ts`,
      t.`_pk_hash`,
      t.`_curation_carried__curation_mark`,
      t.`_curation_carried__curation_diff_hash`,
      t.`_curation_carried__curation_starts_at`,
      t.`_curation_carried__curation_ends_at`,
      t.`_curation_carried_effective_start_date`,
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried__curation_content`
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
      t.`ingestion_ts`,
      false AS deleted_ind,
      t.`_curation_carried__curation_diff_hash` AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
      CAST(t.`_curation_carried__curation_ends_at` AS TIMESTAMP) AS `_seen__ends_at`,
      CAST(t.`_curation_carried_effective_start_date` AS TIMESTAMP) AS `_seen_effective_start_date`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  )
  SELECT * FROM curated
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash, `_seen__starts_at`)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_2`)
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- A historical load leaves alone whatever the target holds
  unheld_rows AS (
    SELECT *
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_2`) b
    ANTI JOIN `silver`.`passthrough_then_managed` t ON t._pk_hash = b._pk_hash
  ),
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`)
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
      WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
        WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
        CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL)
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  hashed_rows AS (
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
  -- The versions of each entity, ranked from the newest delivery
  aged_versions AS (
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `ingestion_ts` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start, and how far those before it reach
  moved_versions AS (
    SELECT
      *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash, false) AS _curation_moved,
      max(_curation_ends_at)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING
          AND 1 PRECEDING) AS _curation_reach
    FROM aged_versions
  ),
  -- Of the few that start inside another version, those where that one is newer
  covered_versions AS (
    SELECT DISTINCT v._curation_pk_hash, v._curation_starts_at
    FROM (SELECT * FROM moved_versions WHERE _curation_reach > _curation_starts_at) v
    JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`source_system`, v.`v`, v.`note`, v.`ingestion_ts`, v.`effective_start_date`, v.`effective_end_date`,
      v.`is_current`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN covered_versions c ON c._curation_pk_hash = v._curation_pk_hash
      AND c._curation_starts_at = v._curation_starts_at
    WHERE NOT v._curation_moved AND c._curation_pk_hash IS NULL
  ),
  -- The dates of each version in the source, even one that the template or an expectation drops
  source_spans AS (
    SELECT
      _curation_entity AS entity,
      _curation_starts_at AS starts_at,
      _curation_ends_at AS ends_at,
      CAST(`ingestion_ts` AS TIMESTAMP) AS arrived,
      _curation_ends_at
    FROM source_deduped
  ),
  -- The stored versions of the entities in the batch
  stored AS (
    SELECT
      *,
      _pk_hash AS _curation_entity,
      `effective_start_date` AS _curation_stored_start,
      `effective_end_date` AS _curation_stored_end
    FROM `silver`.`passthrough_then_managed`
    WHERE _pk_hash IN (SELECT entity FROM source_spans)
  ),
  -- The oldest start and arrival that the source still has of each entity
  oldest AS (
    SELECT entity, min(starts_at) AS starts_at, min(arrived) AS arrived FROM source_spans GROUP BY entity
  ),
  -- Of the few stored versions whose start the source lacks, those that one of its versions overlaps
  overlapped AS (
    SELECT DISTINCT t._pk_hash, t._curation_stored_start FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t._curation_stored_start
    JOIN source_spans o ON o.entity = t._curation_entity AND (t.`is_current` OR o.starts_at < t._curation_stored_end)
      AND coalesce(o.ends_at > t._curation_stored_start, true)
    WHERE s.entity IS NULL
  ),
  -- The versions that are new or have changed, and the stored ones that stay
  candidates AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen_effective_start_date`,
      b.`_seen_ingestion_ts`,
      b.`_seen__content`,
      b._seen__ends_at AS _curation_latest_end,
      true AS _curation_is_fresh
    FROM unheld_rows b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t._curation_stored_start = b._seen__starts_at
    WHERE t._pk_hash IS NULL OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at`
      OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
      OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
      FROM t.`_seen__content`
    UNION ALL
    SELECT
      t.`_pk_hash`,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`note`,
      t.`ingestion_ts`,
      coalesce(t.deleted_ind, false) AS `deleted_ind`,
      t.`_diff_hash`,
      t.`_diff_recipe`,
      t._curation_stored_start AS `_seen__starts_at`,
      CASE WHEN s.entity IS NULL THEN t._seen__ends_at ELSE s._curation_ends_at END AS `_seen__ends_at`,
      t.`_seen_effective_start_date`,
      t.`_seen_ingestion_ts`,
      t.`_seen__content`,
      CASE WHEN s.entity IS NOT NULL THEN s.ends_at WHEN NOT t.`is_current` THEN t._curation_stored_end END,
      false
    FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t._curation_stored_start
    LEFT JOIN oldest ON oldest.entity = t._curation_entity
    LEFT JOIN overlapped x ON x._pk_hash = t._pk_hash AND x._curation_stored_start = t._curation_stored_start
    WHERE s.entity IS NOT NULL
      OR (oldest.entity IS NULL OR t._curation_stored_start < oldest.starts_at
        OR coalesce(CAST(t.`_seen_ingestion_ts` AS TIMESTAMP) < oldest.arrived, true) AND x._pk_hash IS NULL)
  ),
  -- At each start, a version from the batch wins over the stored one
  chosen AS (
    SELECT * FROM candidates
    QUALIFY row_number() OVER (PARTITION BY _pk_hash, _seen__starts_at ORDER BY _curation_is_fresh DESC) = 1
  ),
  -- The history as it should be. A version ends where the next one starts, even if the source never closed it
  wanted_versions AS (
    SELECT
      *,
      _seen__starts_at AS _curation_starts_at,
      least(_curation_latest_end, lead(_seen__starts_at)
        OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at)) AS _curation_ends_at
    FROM chosen
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen_effective_start_date`,
      b.`_seen_ingestion_ts`,
      b.`_seen__content`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts` OR b._curation_ends_at IS DISTINCT
          FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
            FROM t.`_seen__ends_at` OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
            OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
            FROM t.`_seen__content`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
          OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
          FROM t.`_seen__content` THEN 'update_seen'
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

MERGE INTO `silver`.`passthrough_then_managed` AS t
USING (
  WITH
  -- A historical load leaves alone whatever the target holds
  unheld_rows AS (
    SELECT *
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_2`) b
    ANTI JOIN `silver`.`passthrough_then_managed` t ON t._pk_hash = b._pk_hash
  ),
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`,
      `is_current`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`)
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`effective_start_date` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key'
      WHEN coalesce(CAST(`effective_start_date` AS TIMESTAMP) >= CASE
        WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END,
        CAST(`effective_start_date` AS TIMESTAMP) >= TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
      AND NOT (CAST(`effective_start_date` AS TIMESTAMP) IS NULL)
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, `effective_end_date` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST,
        `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
    ) = 1
  ),
  -- The deduplicated rows, with their hashes
  hashed_rows AS (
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
  -- The versions of each entity, ranked from the newest delivery
  aged_versions AS (
    SELECT *, dense_rank()
      OVER (PARTITION BY _curation_pk_hash ORDER BY `ingestion_ts` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start, and how far those before it reach
  moved_versions AS (
    SELECT
      *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash,
          false) AS _curation_moved,
      max(_curation_ends_at)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at ROWS BETWEEN UNBOUNDED PRECEDING
          AND 1 PRECEDING) AS _curation_reach
    FROM aged_versions
  ),
  -- Of the few that start inside another version, those where that one is newer
  covered_versions AS (
    SELECT DISTINCT v._curation_pk_hash, v._curation_starts_at
    FROM (SELECT * FROM moved_versions WHERE _curation_reach > _curation_starts_at) v
    JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`source_system`, v.`v`, v.`note`, v.`ingestion_ts`, v.`effective_start_date`,
      v.`effective_end_date`,
      v.`is_current`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN covered_versions c ON c._curation_pk_hash = v._curation_pk_hash
      AND c._curation_starts_at = v._curation_starts_at
    WHERE NOT v._curation_moved AND c._curation_pk_hash IS NULL
  ),
  -- The dates of each version in the source, even one that the template or an expectation drops
  source_spans AS (
    SELECT
      _curation_entity AS entity,
      _curation_starts_at AS starts_at,
      _curation_ends_at AS ends_at,
      CAST(`ingestion_ts` AS TIMESTAMP) AS arrived,
      _curation_ends_at
    FROM source_deduped
  ),
  -- The stored versions of the entities in the batch
  stored AS (
    SELECT
      *,
      _pk_hash AS _curation_entity,
      `effective_start_date` AS _curation_stored_start,
      `effective_end_date` AS _curation_stored_end
    FROM `silver`.`passthrough_then_managed`
    WHERE _pk_hash IN (SELECT entity FROM source_spans)
  ),
  -- The oldest start and arrival that the source still has of each entity
  oldest AS (
    SELECT entity, min(starts_at) AS starts_at, min(arrived) AS arrived FROM source_spans GROUP BY entity
  ),
  -- Of the few stored versions whose start the source lacks, those that one of its versions overlaps
  overlapped AS (
    SELECT DISTINCT t._pk_hash, t._curation_stored_start FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t._curation_stored_start
    JOIN source_spans o ON o.entity = t._curation_entity AND (t.`is_current` OR o.starts_at < t._curation_stored_end)
      AND coalesce(o.ends_at > t._curation_stored_start, true)
    WHERE s.entity IS NULL
  ),
  -- The versions that are new or have changed, and the stored ones that stay
  candidates AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen_effective_start_date`,
      b.`_seen_ingestion_ts`,
      b.`_seen__content`,
      b._seen__ends_at AS _curation_latest_end,
      true AS _curation_is_fresh
    FROM unheld_rows b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t._curation_stored_start = b._seen__starts_at
    WHERE t._pk_hash IS NULL OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at`
      OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
      OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
      FROM t.`_seen__content`
    UNION ALL
    SELECT
      t.`_pk_hash`,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`note`,
      t.`ingestion_ts`,
      coalesce(t.deleted_ind, false) AS `deleted_ind`,
      t.`_diff_hash`,
      t.`_diff_recipe`,
      t._curation_stored_start AS `_seen__starts_at`,
      CASE WHEN s.entity IS NULL THEN t._seen__ends_at ELSE s._curation_ends_at END AS `_seen__ends_at`,
      t.`_seen_effective_start_date`,
      t.`_seen_ingestion_ts`,
      t.`_seen__content`,
      CASE WHEN s.entity IS NOT NULL THEN s.ends_at WHEN NOT t.`is_current` THEN t._curation_stored_end END,
      false
    FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t._curation_stored_start
    LEFT JOIN oldest ON oldest.entity = t._curation_entity
    LEFT JOIN overlapped x ON x._pk_hash = t._pk_hash AND x._curation_stored_start = t._curation_stored_start
    WHERE s.entity IS NOT NULL
      OR (oldest.entity IS NULL OR t._curation_stored_start < oldest.starts_at
        OR coalesce(CAST(t.`_seen_ingestion_ts` AS TIMESTAMP) < oldest.arrived, true) AND x._pk_hash IS NULL)
  ),
  -- At each start, a version from the batch wins over the stored one
  chosen AS (
    SELECT * FROM candidates
    QUALIFY row_number() OVER (PARTITION BY _pk_hash, _seen__starts_at ORDER BY _curation_is_fresh DESC) = 1
  ),
  -- The history as it should be. A version ends where the next one starts, even if the source never closed it
  wanted_versions AS (
    SELECT
      *,
      _seen__starts_at AS _curation_starts_at,
      least(_curation_latest_end, lead(_seen__starts_at)
        OVER (PARTITION BY _pk_hash ORDER BY _seen__starts_at)) AS _curation_ends_at
    FROM chosen
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b._pk_hash, t._pk_hash) AS `_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen_effective_start_date`,
      b.`_seen_ingestion_ts`,
      b.`_seen__content`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
            OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts` OR b._curation_ends_at IS DISTINCT
          FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
            FROM t.`_seen__ends_at` OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
            OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
            FROM t.`_seen__content`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
          OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen__content` IS DISTINCT
          FROM t.`_seen__content` THEN 'update_seen'
      END AS _curation_action
    FROM wanted_versions b
    FULL JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._curation_starts_at
  ),
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM `silver`.`passthrough_then_managed` WHERE _seen__turn > 1
  ),
  -- Nothing is written if there are any
  confirmed AS (
    SELECT * FROM changes CROSS JOIN later_writes WHERE _curation_later_writes = 0
  )
  SELECT * FROM confirmed WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b.`effective_start_date`
WHEN MATCHED AND b._curation_action = 'remove' THEN DELETE
WHEN MATCHED AND b._curation_action = 'update' THEN UPDATE SET
  `id` = b.`id`,
  `source_system` = b.`source_system`,
  `v` = b.`v`,
  `note` = b.`note`,
  `ingestion_ts` = b.`ingestion_ts`,
  `deleted_ind` = b.`deleted_ind`,
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__starts_at` = b.`_seen__starts_at`,
  `_seen__ends_at` = b.`_seen__ends_at`,
  `_seen_effective_start_date` = b.`_seen_effective_start_date`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen__content` = b.`_seen__content`,
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`,
  _seen__turn = 2
WHEN MATCHED AND b._curation_action = 'redate' THEN UPDATE SET
  `effective_end_date` = b.`effective_end_date`,
  `is_current` = b.`is_current`,
  _seen__turn = 2
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__starts_at` = b.`_seen__starts_at`,
  `_seen__ends_at` = b.`_seen__ends_at`,
  `_seen_effective_start_date` = b.`_seen_effective_start_date`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen__content` = b.`_seen__content`,
  _seen__turn = 2
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen__starts_at`, `_seen__ends_at`, `_seen_effective_start_date`, `_seen_ingestion_ts`,
    `_seen__content`, `effective_start_date`, `effective_end_date`, `is_current`, _seen__turn)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`ingestion_ts`, b.`deleted_ind`, b.`_diff_hash`,
    b.`_diff_recipe`, b.`_seen__starts_at`, b.`_seen__ends_at`, b.`_seen_effective_start_date`, b.`_seen_ingestion_ts`,
    b.`_seen__content`, b.`effective_start_date`, b.`effective_end_date`, b.`is_current`, 2);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_2`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_2` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

DESCRIBE TABLE EXTENDED `silver`.`passthrough_then_managed`;

DESCRIBE TABLE EXTENDED `silver`.`passthrough_then_managed`;

DESCRIBE TABLE EXTENDED `bronze`.`flagged_versions`;

SHOW TBLPROPERTIES `silver`.`passthrough_then_managed`;

DESCRIBE HISTORY `silver`.`passthrough_then_managed` LIMIT 1;

DESCRIBE TABLE EXTENDED `bronze`.`flagged_versions`;

SHOW TBLPROPERTIES `bronze`.`flagged_versions`;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`passthrough_then_managed`
  WHERE `_seen_effective_start_date` IS NULL
  LIMIT 1
) AS result(`c0`);

DESCRIBE HISTORY `bronze`.`flagged_versions` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`flagged_versions` VERSION AS OF 2;

DESCRIBE QUERY WITH
-- What the query reads
source_deduped AS (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM `bronze`.`flagged_versions` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      OR `effective_start_date` IS NULL
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      md5(concat_ws('|',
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
      AND NOT (CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
          THEN CAST(`effective_end_date` AS TIMESTAMP) END IS NOT NULL)
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY `ingestion_ts` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `effective_end_date` DESC NULLS LAST, `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST,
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
    `src`.`ingestion_ts` AS `ingestion_ts`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`effective_start_date` AS `_curation_carried_effective_start_date`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`
  FROM source_deduped src
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING>)) AS exact FROM (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM `bronze`.`flagged_versions` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      OR `effective_start_date` IS NULL
  )
  SELECT
    count(CASE WHEN CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      OR `effective_start_date` IS NULL THEN 1 END) AS new_rows,
    max(CASE WHEN CAST(`ingestion_ts` AS TIMESTAMP) <= TIMESTAMP '2025-04-11 00:00:00'
      THEN CAST(`ingestion_ts` AS TIMESTAMP) END) AS newest_arrival,
    max(CAST(`ingestion_ts` AS TIMESTAMP)) AS newest_read,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END) AS faulty_rows,
    count(CASE
      WHEN CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END IS NOT NULL
      THEN 1 END) AS ignored_rows,
    count(*) AS source_rows,
    count(*) AS all_rows,
    count(CASE WHEN (`ingestion_ts` IS NULL OR `effective_start_date` IS NULL)
      AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
      AND NOT (CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
        THEN CAST(`effective_end_date` AS TIMESTAMP) END IS NOT NULL)
      THEN 1 END) AS doubtful_rows,
    count(CASE WHEN CAST(CAST(`ingestion_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-04-12 00:00:00'
      THEN 1 END) AS future_0,
    count(CASE WHEN CAST(`effective_start_date` AS TIMESTAMP) > TIMESTAMP '2025-05-12 00:00:00' THEN 1 END) AS future_1
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`);

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_53889100e7c0_*';

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`;

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_2`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM `bronze`.`flagged_versions` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      OR `effective_start_date` IS NULL
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      md5(concat_ws('|',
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
      AND NOT (CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false) THEN CAST(`effective_end_date` AS TIMESTAMP) END IS NOT NULL)
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY `ingestion_ts` DESC NULLS LAST, `effective_start_date` DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `effective_end_date` DESC NULLS LAST, `id` DESC NULLS LAST, `is_current` DESC NULLS LAST, `note` DESC NULLS LAST,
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
      `src`.`ingestion_ts` AS `ingestion_ts`,
      `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`effective_start_date` AS `_curation_carried_effective_start_date`,
      `src`.`_curation_content` AS `_curation_carried__curation_content`
    FROM source_deduped src
  ),
  -- The output in the types and time zone of the target
  typed AS (
    SELECT
      CAST(t.`id` AS STRING) AS `id`,
      CAST(t.`source_system` AS STRING) AS `source_system`,
      CAST(t.`v` AS STRING) AS `v`,
      CAST(t.`note` AS STRING) AS `note`,
      CAST(t.`ingestion_ts` AS TIMESTAMP) AS `ingestion_ts`,
      t.`_pk_hash`,
      t.`_curation_carried__curation_mark`,
      t.`_curation_carried__curation_diff_hash`,
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried_effective_start_date`,
      t.`_curation_carried__curation_content`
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
      t.`ingestion_ts`,
      false AS deleted_ind,
      t.`_curation_carried__curation_diff_hash` AS _diff_hash,
      'e05fc6659d40' AS _diff_recipe,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      CAST(t.`_curation_carried_effective_start_date` AS TIMESTAMP) AS `_seen_effective_start_date`,
      CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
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
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`)
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The last stored version of each entity that may be covered
  last_versions AS (
    SELECT * FROM `silver`.`passthrough_then_managed`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`) k
      WHERE _pk_hash <> '')
    QUALIFY row_number() OVER (PARTITION BY _pk_hash ORDER BY `is_current` DESC, `effective_start_date` DESC) = 1
  ),
  -- Without the rows that the stored history already covers
  after_history AS (
    SELECT b.*
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`) b
    LEFT JOIN last_versions t ON t._pk_hash = b._pk_hash
    WHERE NOT coalesce(NOT t.`is_current` AND CASE
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` < t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          WHEN b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
            THEN coalesce(b.`_seen_effective_start_date` < t.`_seen_effective_start_date`,
              b.`_seen_effective_start_date` IS NULL)
          WHEN b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
            THEN coalesce(b.`_seen__content` < t.`_seen__content`, b.`_seen__content` IS NULL)
          ELSE true END OR b.`_seen_effective_start_date` < t.`_seen_effective_start_date`, false)
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`passthrough_then_managed`
    WHERE `is_current`
      AND _pk_hash IN (SELECT _pk_hash
        FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
          FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`) k
        WHERE _pk_hash <> '')
  ),
  -- The last end of each entity that has a version which closes after the clock of this run
  closed_later AS (
    SELECT _pk_hash, max(`effective_end_date`) AS last_end FROM `silver`.`passthrough_then_managed`
    WHERE NOT `is_current` AND `effective_end_date` > TIMESTAMP '2025-04-11 00:00:00' GROUP BY _pk_hash
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen_ingestion_ts`,
      b.`_seen_effective_start_date`,
      b.`_seen__content`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN CASE
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` < t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          WHEN b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
            THEN coalesce(b.`_seen_effective_start_date` < t.`_seen_effective_start_date`,
              b.`_seen_effective_start_date` IS NULL)
          WHEN b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
            THEN coalesce(b.`_seen__content` < t.`_seen__content`, b.`_seen__content` IS NULL)
          ELSE false END THEN NULL
        WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts` OR b.`_seen_effective_start_date` IS DISTINCT
          FROM t.`_seen_effective_start_date` OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content` THEN 'update_seen'
      END AS _curation_action,
      greatest(TIMESTAMP '2025-04-11 00:00:00', t.`effective_start_date` + INTERVAL 1 MICROSECOND,
        closed.last_end) AS _curation_starts_at
    FROM after_history b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
    LEFT JOIN closed_later closed ON closed._pk_hash = b._pk_hash
  )
  SELECT
    count(*) - count(DISTINCT _pk_hash) AS repeated_rows,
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
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM `bronze`.`flagged_versions` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      OR `effective_start_date` IS NULL
  ),
  -- The source rows that cannot be placed
  faulty_rows AS (
    SELECT
      sha2(concat_ws('|',
        CASE WHEN `effective_end_date` IS NOT NULL THEN 'effective_end_date='
          || coalesce(date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `effective_start_date` IS NOT NULL THEN 'effective_start_date='
          || coalesce(date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `is_current` IS NOT NULL THEN 'is_current=' || coalesce(CAST(`is_current` AS STRING), '__NULL__') END,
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
        CASE WHEN `effective_end_date` IS NOT NULL THEN 'effective_end_date='
          || coalesce(date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `effective_start_date` IS NOT NULL THEN 'effective_start_date='
          || coalesce(date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `is_current` IS NOT NULL THEN 'is_current=' || coalesce(CAST(`is_current` AS STRING), '__NULL__') END,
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
        CASE WHEN `effective_end_date` IS NOT NULL THEN 'effective_end_date='
          || coalesce(date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `effective_start_date` IS NOT NULL THEN 'effective_start_date='
          || coalesce(date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `is_current` IS NOT NULL THEN 'is_current=' || coalesce(CAST(`is_current` AS STRING), '__NULL__') END,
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
      to_json(named_struct('id', `id`, 'source_system', `source_system`, 'v', `v`, 'note', `note`, 'ingestion_ts',
        date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'effective_start_date',
        date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'effective_end_date',
        date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'is_current', `is_current`),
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
  WHERE NOT EXISTS (SELECT 1 FROM `silver`.`curation_quarantine` q WHERE q.table_name = 'passthrough_then_managed'
    AND q.fingerprint = faulty_rows.fingerprint)
) AS result(`c0`);

MERGE INTO `silver`.`curation_quarantine` AS q
USING (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`,
      `is_current`
    FROM `bronze`.`flagged_versions` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      OR `effective_start_date` IS NULL
  ),
  -- The source rows that cannot be placed
  faulty_rows AS (
    SELECT
      sha2(concat_ws('|',
        CASE WHEN `effective_end_date` IS NOT NULL THEN 'effective_end_date='
          || coalesce(date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `effective_start_date` IS NOT NULL THEN 'effective_start_date='
          || coalesce(date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `is_current` IS NOT NULL THEN 'is_current=' || coalesce(CAST(`is_current` AS STRING), '__NULL__') END,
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
        CASE WHEN `effective_end_date` IS NOT NULL THEN 'effective_end_date='
          || coalesce(date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `effective_start_date` IS NOT NULL THEN 'effective_start_date='
          || coalesce(date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `is_current` IS NOT NULL THEN 'is_current=' || coalesce(CAST(`is_current` AS STRING), '__NULL__') END,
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
        CASE WHEN `effective_end_date` IS NOT NULL THEN 'effective_end_date='
          || coalesce(date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `effective_start_date` IS NOT NULL THEN 'effective_start_date='
          || coalesce(date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `ingestion_ts` IS NOT NULL THEN 'ingestion_ts='
          || coalesce(date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `is_current` IS NOT NULL THEN 'is_current=' || coalesce(CAST(`is_current` AS STRING), '__NULL__') END,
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
      to_json(named_struct('id', `id`, 'source_system', `source_system`, 'v', `v`, 'note', `note`, 'ingestion_ts',
        date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'effective_start_date',
        date_format(`effective_start_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'effective_end_date',
        date_format(`effective_end_date`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'is_current', `is_current`),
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
ON q.table_name = 'passthrough_then_managed' AND q.fingerprint = r.fingerprint
WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint, _pk_hash, quarantined_at)
  VALUES ('passthrough_then_managed', '<run id>', r.reason, r.record, r.fingerprint,
    r._pk_hash, TIMESTAMP '2025-04-11 00:00:00');

MERGE INTO `silver`.`passthrough_then_managed` AS t
USING (
  WITH
  -- The last stored version of each entity that may be covered
  last_versions AS (
    SELECT * FROM `silver`.`passthrough_then_managed`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`) k
      WHERE _pk_hash <> '')
    QUALIFY row_number() OVER (PARTITION BY _pk_hash ORDER BY `is_current` DESC, `effective_start_date` DESC) = 1
  ),
  -- Without the rows that the stored history already covers
  after_history AS (
    SELECT b.*
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`) b
    LEFT JOIN last_versions t ON t._pk_hash = b._pk_hash
    WHERE NOT coalesce(NOT t.`is_current` AND CASE
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` < t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          WHEN b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
            THEN coalesce(b.`_seen_effective_start_date` < t.`_seen_effective_start_date`,
              b.`_seen_effective_start_date` IS NULL)
          WHEN b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
            THEN coalesce(b.`_seen__content` < t.`_seen__content`, b.`_seen__content` IS NULL)
          ELSE true END OR b.`_seen_effective_start_date` < t.`_seen_effective_start_date`, false)
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`passthrough_then_managed`
    WHERE `is_current`
      AND _pk_hash IN (SELECT _pk_hash
        FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
          FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`) k
        WHERE _pk_hash <> '')
  ),
  -- The last end of each entity that has a version which closes after the clock of this run
  closed_later AS (
    SELECT _pk_hash, max(`effective_end_date`) AS last_end FROM `silver`.`passthrough_then_managed`
    WHERE NOT `is_current` AND `effective_end_date` > TIMESTAMP '2025-04-11 00:00:00' GROUP BY _pk_hash
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen_ingestion_ts`,
      b.`_seen_effective_start_date`,
      b.`_seen__content`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN CASE
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` < t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          WHEN b.`_seen_effective_start_date` IS DISTINCT FROM t.`_seen_effective_start_date`
            THEN coalesce(b.`_seen_effective_start_date` < t.`_seen_effective_start_date`,
              b.`_seen_effective_start_date` IS NULL)
          WHEN b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
            THEN coalesce(b.`_seen__content` < t.`_seen__content`, b.`_seen__content` IS NULL)
          ELSE false END THEN NULL
        WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            OR b.`_seen_effective_start_date` IS DISTINCT
          FROM t.`_seen_effective_start_date` OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content`
            THEN 'update_seen'
      END AS _curation_action,
      greatest(TIMESTAMP '2025-04-11 00:00:00', t.`effective_start_date` + INTERVAL 1 MICROSECOND,
        closed.last_end) AS _curation_starts_at
    FROM after_history b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
    LEFT JOIN closed_later closed ON closed._pk_hash = b._pk_hash
  )
  -- A changed entity appears twice: once to match and close its current row, and once to be inserted
  SELECT *, _pk_hash AS _curation_matches FROM changes WHERE _curation_action IS NOT NULL
  UNION ALL
  SELECT *, NULL AS _curation_matches FROM changes WHERE _curation_action = 'version'
) AS b
ON t._pk_hash = b._curation_matches AND t.`is_current`
WHEN MATCHED AND b._curation_action = 'version' THEN UPDATE SET `effective_end_date` = b._curation_starts_at,
  `is_current` = false
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen_effective_start_date` = b.`_seen_effective_start_date`,
  `_seen__content` = b.`_seen__content`
WHEN MATCHED AND b._curation_action = 'compare'
  THEN UPDATE SET _diff_hash = CASE WHEN b._curation_action = 'compare'
    THEN CAST(raise_error('Another run of this table has written it meanwhile.') AS STRING) END
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen_ingestion_ts`, `_seen_effective_start_date`, `_seen__content`, `effective_start_date`,
    `effective_end_date`, `is_current`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`ingestion_ts`, b.`deleted_ind`, b.`_diff_hash`,
    b.`_diff_recipe`, b.`_seen_ingestion_ts`, b.`_seen_effective_start_date`, b.`_seen__content`, b._curation_starts_at,
    TIMESTAMP '9999-12-31 23:59:59', true);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  WITH
  -- The source rows that have arrived since the watermark, less the lookback
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `effective_start_date`, `effective_end_date`, `is_current`
    FROM `bronze`.`flagged_versions` VERSION AS OF 2
    WHERE CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL
      OR `effective_start_date` IS NULL
  ),
  -- The closed versions that were read
  closed_versions AS (
    SELECT sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS entity,
          CAST(`effective_start_date` AS TIMESTAMP) AS starts_at FROM incremental
    WHERE CASE WHEN CAST(`effective_end_date` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
      AND NOT coalesce(CAST(`is_current` AS BOOLEAN), false)
      THEN CAST(`effective_end_date` AS TIMESTAMP) END > CAST(`effective_start_date` AS TIMESTAMP)
  ),
  -- When the stored history of their entities starts
  first_starts AS (
    SELECT _pk_hash AS entity, min(`effective_start_date`) AS starts_at FROM `silver`.`passthrough_then_managed`
    WHERE _pk_hash IN (SELECT entity FROM closed_versions) GROUP BY _pk_hash
  ),
  -- The versions from before that
  early_versions AS (
    SELECT c.entity FROM closed_versions c JOIN first_starts f ON f.entity = c.entity AND c.starts_at < f.starts_at
  )
  SELECT
    count(*) AS early_versions
  FROM early_versions
) AS result(`c0`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT
    count(*) AS row_count
  FROM `silver`.`passthrough_then_managed`
) AS result(`c0`);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_53889100e7c0_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'passthrough_then_managed' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('passthrough_then_managed')
WHEN MATCHED AND s.table_name = 'passthrough_then_managed' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = 'da043dc3251f', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.flagged_versions.ingestion_ts by ingestion_ts desc into silver.passthrough_then_managed',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 8,
  watermark_scope = 'bronze.flagged_versions.ingestion_ts by ingestion_ts desc into silver.passthrough_then_managed',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'passthrough_then_managed'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('passthrough_then_managed',
    '<run id>', 'SUCCESS', 'da043dc3251f', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 8,
    'bronze.flagged_versions.ingestion_ts by ingestion_ts desc into silver.passthrough_then_managed', '78fddce8726d');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'passthrough_then_managed', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00',
  'SUCCESS', 8, 3, 1, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 1, 0, NULL, NULL, NULL,
  NULL, NULL, NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
