-- ==================== First load ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`passthrough_unified`;

DESCRIBE TABLE EXTENDED `silver`.`passthrough_unified`;

DESCRIBE TABLE EXTENDED `unified`.`unified_events`;

DESCRIBE TABLE EXTENDED `unified`.`curation_memory_unified_events`;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    table_name,
    min(watermark_value) AS stored_watermark,
    min(watermark_scope) AS stored_scope,
    min(settled_digest) AS fingerprint
  FROM `silver`.`curation_control`
  GROUP BY table_name
) AS result(`c0`, `c1`, `c2`, `c3`);

SHOW TBLPROPERTIES `silver`.`passthrough_unified`;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`passthrough_unified`
  LIMIT 1
) AS result(`c0`);

DESCRIBE TABLE EXTENDED `unified`.`unified_events`;

SHOW TBLPROPERTIES `unified`.`unified_events`;

DESCRIBE HISTORY `unified`.`unified_events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `unified`.`unified_events` VERSION AS OF 1;

DESCRIBE QUERY WITH
-- What the query reads
source_deduped AS (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `__START_AT`, `__END_AT`, `_seen__turn`
    FROM `unified`.`unified_events` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
        '_seen__turn=' || CAST(`_seen__turn` AS STRING),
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`__START_AT` AS TIMESTAMP) IS NULL
      THEN 'missing_start'
      WHEN CAST(`__START_AT` AS TIMESTAMP) >= coalesce(CASE
        WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00' THEN CAST(`__END_AT` AS TIMESTAMP) END,
        TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `_unified_at` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `_unified_at` DESC NULLS LAST, `__END_AT` DESC NULLS LAST, `__START_AT` DESC NULLS LAST,
        `_seen__turn` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `_unified_at` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start
  moved_versions AS (
    SELECT *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash,
          false) AS _curation_moved
    FROM aged_versions
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`v`, v.`note`, v.`event_ts`, v.`source_system`, v.`_unified_at`, v.`__START_AT`, v.`__END_AT`,
      v.`_seen__turn`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash
      AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
    WHERE NOT v._curation_moved AND newer._curation_age IS NULL
  )
  SELECT * FROM source_deduped
)
SELECT * FROM (
  SELECT
    src._curation_pk_hash AS _pk_hash,
    `src`.`id` AS `id`,
    `src`.`v` AS `v`,
    `src`.`note` AS `note`,
    `src`.`event_ts` AS `event_ts`,
    `src`.`source_system` AS `source_system`,
    `src`.`_unified_at` AS `_unified_at`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
    `src`.`_unified_at` AS `_curation_carried__unified_at`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`
  FROM source_deduped src
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `__START_AT`, `__END_AT`, `_seen__turn`
    FROM `unified`.`unified_events` VERSION AS OF 1
  )
  SELECT
    count(*) AS new_rows,
    max(CAST(`_unified_at` AS TIMESTAMP)) AS newest_arrival,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`__START_AT` AS TIMESTAMP) IS NULL
      THEN 'missing_start'
      WHEN CAST(`__START_AT` AS TIMESTAMP) >= coalesce(CASE
        WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00' THEN CAST(`__END_AT` AS TIMESTAMP) END,
        TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END) AS faulty_rows,
    0 AS ignored_rows,
    count(*) AS all_rows
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`);

SHOW TABLES IN `silver` LIKE 'curation_scratch_*';

CREATE TABLE `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0') AS
WITH
-- The whole source
incremental AS (
  SELECT `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `__START_AT`, `__END_AT`, `_seen__turn`
  FROM `unified`.`unified_events` VERSION AS OF 1
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
    CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
      THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at,
    md5(concat_ws('|',
      '_seen__turn=' || CAST(`_seen__turn` AS STRING),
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
  WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`__START_AT` AS TIMESTAMP) IS NULL
    THEN 'missing_start'
    WHEN CAST(`__START_AT` AS TIMESTAMP) >= coalesce(CASE
      WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00' THEN CAST(`__END_AT` AS TIMESTAMP) END,
      TIMESTAMP '9999-12-31 23:59:59')
    THEN 'empty_version' END IS NULL
),
-- One row for each instant or source system of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
    ORDER BY `_unified_at` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
      `_unified_at` DESC NULLS LAST, `__END_AT` DESC NULLS LAST, `__START_AT` DESC NULLS LAST,
      `_seen__turn` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST,
      `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
  SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `_unified_at` DESC NULLS LAST) AS _curation_age
  FROM hashed_rows
),
-- Whether a newer delivery has moved this open version to an earlier start
moved_versions AS (
  SELECT *,
    coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
      AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
      AND lag(_curation_diff_hash)
      OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash, false) AS _curation_moved
  FROM aged_versions
),
-- The rows that the template reads
source_deduped AS (
  SELECT v.`id`, v.`v`, v.`note`, v.`event_ts`, v.`source_system`, v.`_unified_at`, v.`__START_AT`, v.`__END_AT`,
    v.`_seen__turn`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
    v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
  FROM moved_versions v
  LEFT JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
    AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
  WHERE NOT v._curation_moved AND newer._curation_age IS NULL
),
-- The columns of the table
transformed AS (
  SELECT
    src._curation_pk_hash AS _pk_hash,
    `src`.`id` AS `id`,
    `src`.`v` AS `v`,
    `src`.`note` AS `note`,
    `src`.`event_ts` AS `event_ts`,
    `src`.`source_system` AS `source_system`,
    `src`.`_unified_at` AS `_unified_at`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
    `src`.`_unified_at` AS `_curation_carried__unified_at`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`
  FROM source_deduped src
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    CAST(t.`id` AS STRING) AS `id`,
    CAST(t.`v` AS STRING) AS `v`,
    CAST(t.`note` AS STRING) AS `note`,
    CAST(t.`event_ts` AS TIMESTAMP) AS `event_ts`,
    CAST(t.`source_system` AS STRING) AS `source_system`,
    CAST(t.`_unified_at` AS TIMESTAMP) AS `_unified_at`,
    t.`_pk_hash`,
    t.`_curation_carried__curation_mark`,
    t.`_curation_carried__curation_diff_hash`,
    t.`_curation_carried__curation_starts_at`,
    t.`_curation_carried__curation_ends_at`,
    t.`_curation_carried__unified_at`,
    t.`_curation_carried__curation_content`
  FROM transformed t
),
-- With the columns that the engine adds
curated AS (
  SELECT
    t._pk_hash AS _pk_hash,
    t.`id`,
    t.`v`,
    t.`note`,
    t.`event_ts`,
    t.`source_system`,
    t.`_unified_at`,
    false AS deleted_ind,
    t.`_curation_carried__curation_diff_hash` AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
    CAST(t.`_curation_carried__curation_ends_at` AS TIMESTAMP) AS `_seen__ends_at`,
    CAST(t.`_curation_carried__unified_at` AS TIMESTAMP) AS `_seen__unified_at`,
    CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
    t.`_curation_carried__curation_mark` AS _curation_mark
  FROM typed t
)
SELECT * FROM curated;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash, `_seen__starts_at`)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1`
) AS result(`c0`, `c1`, `c2`, `c3`);

ALTER TABLE `silver`.`passthrough_unified` ADD COLUMNS (`id` STRING, `v` STRING, `note` STRING, `event_ts` TIMESTAMP, `source_system` STRING, `_unified_at` TIMESTAMP, `_seen__starts_at` TIMESTAMP, `_seen__ends_at` TIMESTAMP, `_seen__unified_at` TIMESTAMP, `_seen__turn` BIGINT);

ALTER TABLE `silver`.`passthrough_unified` SET TBLPROPERTIES ('curation.key_spelling' = 'plain, plain');

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `__START_AT`, `__END_AT`, `_seen__turn`
    FROM `unified`.`unified_events` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
        '_seen__turn=' || CAST(`_seen__turn` AS STRING),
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`__START_AT` AS TIMESTAMP) IS NULL
      THEN 'missing_start'
      WHEN CAST(`__START_AT` AS TIMESTAMP) >= coalesce(CASE
        WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00' THEN CAST(`__END_AT` AS TIMESTAMP) END,
        TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `_unified_at` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `_unified_at` DESC NULLS LAST, `__END_AT` DESC NULLS LAST, `__START_AT` DESC NULLS LAST,
        `_seen__turn` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `_unified_at` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start
  moved_versions AS (
    SELECT *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash, false) AS _curation_moved
    FROM aged_versions
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`v`, v.`note`, v.`event_ts`, v.`source_system`, v.`_unified_at`, v.`__START_AT`, v.`__END_AT`,
      v.`_seen__turn`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
    WHERE NOT v._curation_moved AND newer._curation_age IS NULL
  ),
  -- The dates of each version in the source, even one that the template or an expectation drops
  source_spans AS (
    SELECT _curation_entity AS entity, _curation_starts_at AS starts_at, _curation_ends_at AS ends_at,
      `_unified_at` AS arrived
    FROM source_deduped
    LIMIT 0
  ),
  -- The stored versions of the entities in the batch
  stored AS (
    SELECT *, _pk_hash AS _curation_entity FROM `silver`.`passthrough_unified`
    WHERE _pk_hash IN (SELECT entity FROM source_spans)
  ),
  -- The oldest start and arrival that the source still has of each entity
  oldest AS (
    SELECT entity, min(starts_at) AS starts_at, min(arrived) AS arrived FROM source_spans GROUP BY entity
  ),
  -- The versions that are new or have changed, and the stored ones that stay
  candidates AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`source_system`,
      b.`_unified_at`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__unified_at`,
      b.`_seen__content`,
      b._seen__ends_at AS _curation_latest_end,
      true AS _curation_is_fresh
    FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1` b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._seen__starts_at
    WHERE t._pk_hash IS NULL OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at`
      OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at` OR b.`_seen__content` IS DISTINCT
      FROM t.`_seen__content`
    UNION ALL
    SELECT
      t.`_pk_hash`,
      t.`id`,
      t.`v`,
      t.`note`,
      t.`event_ts`,
      t.`source_system`,
      t.`_unified_at`,
      coalesce(t.deleted_ind, false) AS `deleted_ind`,
      t.`_diff_hash`,
      t.`_diff_recipe`,
      t.`effective_start_date` AS `_seen__starts_at`,
      CASE WHEN s.entity IS NULL THEN t._seen__ends_at ELSE s.ends_at END AS `_seen__ends_at`,
      t.`_seen__unified_at`,
      t.`_seen__content`,
      CASE WHEN s.entity IS NOT NULL THEN s.ends_at WHEN NOT t.`is_current` THEN t.`effective_end_date` END,
      false
    FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t.`effective_start_date`
    LEFT JOIN oldest ON oldest.entity = t._curation_entity
    WHERE s.entity IS NOT NULL OR oldest.entity IS NULL OR t.`effective_start_date` < oldest.starts_at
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
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`source_system`,
      b.`_unified_at`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__unified_at`,
      b.`_seen__content`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id` OR b.`v` IS DISTINCT
          FROM t.`v` OR b.`note` IS DISTINCT FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`_unified_at` IS DISTINCT FROM t.`_unified_at`
          OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
            FROM t.`_seen__ends_at` OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at`
            OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at`
          OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content` THEN 'update_seen'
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

MERGE INTO `silver`.`passthrough_unified` AS t
USING (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `__START_AT`, `__END_AT`, `_seen__turn`
    FROM `unified`.`unified_events` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
        '_seen__turn=' || CAST(`_seen__turn` AS STRING),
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`__START_AT` AS TIMESTAMP) IS NULL
      THEN 'missing_start'
      WHEN CAST(`__START_AT` AS TIMESTAMP) >= coalesce(CASE
        WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00' THEN CAST(`__END_AT` AS TIMESTAMP) END,
        TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `_unified_at` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `_unified_at` DESC NULLS LAST, `__END_AT` DESC NULLS LAST, `__START_AT` DESC NULLS LAST,
        `_seen__turn` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `_unified_at` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start
  moved_versions AS (
    SELECT *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash,
          false) AS _curation_moved
    FROM aged_versions
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`v`, v.`note`, v.`event_ts`, v.`source_system`, v.`_unified_at`, v.`__START_AT`, v.`__END_AT`,
      v.`_seen__turn`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash
      AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
    WHERE NOT v._curation_moved AND newer._curation_age IS NULL
  ),
  -- The dates of each version in the source, even one that the template or an expectation drops
  source_spans AS (
    SELECT _curation_entity AS entity, _curation_starts_at AS starts_at, _curation_ends_at AS ends_at,
      `_unified_at` AS arrived
    FROM source_deduped
    LIMIT 0
  ),
  -- The stored versions of the entities in the batch
  stored AS (
    SELECT *, _pk_hash AS _curation_entity FROM `silver`.`passthrough_unified`
    WHERE _pk_hash IN (SELECT entity FROM source_spans)
  ),
  -- The oldest start and arrival that the source still has of each entity
  oldest AS (
    SELECT entity, min(starts_at) AS starts_at, min(arrived) AS arrived FROM source_spans GROUP BY entity
  ),
  -- The versions that are new or have changed, and the stored ones that stay
  candidates AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`source_system`,
      b.`_unified_at`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__unified_at`,
      b.`_seen__content`,
      b._seen__ends_at AS _curation_latest_end,
      true AS _curation_is_fresh
    FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1` b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._seen__starts_at
    WHERE t._pk_hash IS NULL OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at`
      OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at` OR b.`_seen__content` IS DISTINCT
      FROM t.`_seen__content`
    UNION ALL
    SELECT
      t.`_pk_hash`,
      t.`id`,
      t.`v`,
      t.`note`,
      t.`event_ts`,
      t.`source_system`,
      t.`_unified_at`,
      coalesce(t.deleted_ind, false) AS `deleted_ind`,
      t.`_diff_hash`,
      t.`_diff_recipe`,
      t.`effective_start_date` AS `_seen__starts_at`,
      CASE WHEN s.entity IS NULL THEN t._seen__ends_at ELSE s.ends_at END AS `_seen__ends_at`,
      t.`_seen__unified_at`,
      t.`_seen__content`,
      CASE WHEN s.entity IS NOT NULL THEN s.ends_at WHEN NOT t.`is_current` THEN t.`effective_end_date` END,
      false
    FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t.`effective_start_date`
    LEFT JOIN oldest ON oldest.entity = t._curation_entity
    WHERE s.entity IS NOT NULL OR oldest.entity IS NULL OR t.`effective_start_date` < oldest.starts_at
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
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`source_system`,
      b.`_unified_at`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__unified_at`,
      b.`_seen__content`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id` OR b.`v` IS DISTINCT
          FROM t.`v` OR b.`note` IS DISTINCT FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`_unified_at` IS DISTINCT FROM t.`_unified_at`
          OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
            FROM t.`_seen__ends_at` OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at`
            OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at`
          OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content` THEN 'update_seen'
      END AS _curation_action
    FROM wanted_versions b
    FULL JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._curation_starts_at
  ),
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM `silver`.`passthrough_unified` WHERE _seen__turn > 0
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
  `v` = b.`v`,
  `note` = b.`note`,
  `event_ts` = b.`event_ts`,
  `source_system` = b.`source_system`,
  `_unified_at` = b.`_unified_at`,
  `deleted_ind` = b.`deleted_ind`,
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__starts_at` = b.`_seen__starts_at`,
  `_seen__ends_at` = b.`_seen__ends_at`,
  `_seen__unified_at` = b.`_seen__unified_at`,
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
  `_seen__unified_at` = b.`_seen__unified_at`,
  `_seen__content` = b.`_seen__content`,
  _seen__turn = 1
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen__starts_at`, `_seen__ends_at`, `_seen__unified_at`, `_seen__content`, `effective_start_date`,
    `effective_end_date`, `is_current`, _seen__turn)
  VALUES (b._pk_hash, b.`id`, b.`v`, b.`note`, b.`event_ts`, b.`source_system`, b.`_unified_at`, b.`deleted_ind`,
    b.`_diff_hash`, b.`_diff_recipe`, b.`_seen__starts_at`, b.`_seen__ends_at`, b.`_seen__unified_at`,
    b.`_seen__content`, b.`effective_start_date`, b.`effective_end_date`, b.`is_current`, 1);

DROP TABLE `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1`;

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'passthrough_unified' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name = 'passthrough_unified'
WHEN MATCHED THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS', settled_digest = NULL,
  updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  records_processed = 3,
  watermark_scope = 'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through'
WHEN NOT MATCHED
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value, records_processed,
    watermark_scope) VALUES ('passthrough_unified', '<run id>', 'SUCCESS', NULL, TIMESTAMP '2025-04-10 00:00:00',
    TIMESTAMP '2025-04-10 00:00:00', 3,
    'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded)
VALUES ('<run id>', 'passthrough_unified', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS',
  3, 3, 0, CAST(NULL AS TIMESTAMP), TIMESTAMP '2025-04-10 00:00:00', NULL, 1, 0, 0, NULL, NULL, NULL, NULL);

-- ==================== Batch ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`passthrough_unified`;

DESCRIBE TABLE EXTENDED `silver`.`passthrough_unified`;

DESCRIBE TABLE EXTENDED `unified`.`unified_events`;

DESCRIBE TABLE EXTENDED `unified`.`curation_memory_unified_events`;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    table_name,
    min(watermark_value) AS stored_watermark,
    min(watermark_scope) AS stored_scope,
    min(settled_digest) AS fingerprint
  FROM `silver`.`curation_control`
  GROUP BY table_name
) AS result(`c0`, `c1`, `c2`, `c3`);

SHOW TBLPROPERTIES `silver`.`passthrough_unified`;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`passthrough_unified`
  LIMIT 1
) AS result(`c0`);

DESCRIBE TABLE EXTENDED `unified`.`unified_events`;

SHOW TBLPROPERTIES `unified`.`unified_events`;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT
    max(`_seen__turn`) AS greatest_value
  FROM `silver`.`passthrough_unified`
) AS result(`c0`);

DESCRIBE HISTORY `unified`.`unified_events` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `unified`.`unified_events` VERSION AS OF 2;

SHOW TABLES IN `silver` LIKE 'curation_scratch_*';

CREATE TABLE `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0') AS
WITH
-- The key and dates of each version, in the source and as stored
version_dates AS (
  SELECT
    sha2(concat_ws('|',
      coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
        ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        '__NULL__'),
      coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
        ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        '__NULL__')),
        256) AS entity,
    CAST(`__START_AT` AS TIMESTAMP) AS starts_at,
    CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
      THEN CAST(`__END_AT` AS TIMESTAMP) END AS ends_at,
    1 AS delivered,
    CASE WHEN CAST(`_unified_at` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `_unified_at` IS NULL THEN 1
      ELSE 0 END AS is_new,
    NULL AS claim
  FROM `unified`.`unified_events` VERSION AS OF 2
  UNION ALL
  SELECT _pk_hash, `effective_start_date`, _seen__ends_at, 0, 0,
    CASE WHEN `is_current` THEN TIMESTAMP '9999-12-31 23:59:59' ELSE `effective_end_date` END
  FROM `silver`.`passthrough_unified`
),
-- Each distinct version once. It is not delivered if the source no longer has it in that form
compared_versions AS (
  SELECT entity, starts_at, max(delivered) AS delivered, max(is_new) AS is_new, max(claim) AS claim
  FROM version_dates GROUP BY entity, starts_at, ends_at
),
-- The deletes in the event log of the unified source
source_deletes AS (
  SELECT DISTINCT sha2(concat_ws('|',
      coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
        ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
        '__NULL__'),
      coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
        ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
        '__NULL__')),
        256) AS entity,
        CAST(`__START_AT` AS TIMESTAMP) AS starts_at
  FROM (
    SELECT *, `event_ts` AS __START_AT FROM `unified`.`curation_memory_unified_events`
    WHERE _seen__verdict = 'accepted' AND _seen__deleted
  ) deletes
),
-- The entities that have a new row, or a stored version that the source contradicts
changed_entities AS (
  SELECT entity FROM compared_versions GROUP BY entity
  HAVING max(is_new) = 1 OR max(CASE WHEN delivered = 0 THEN claim END) > min(CASE WHEN delivered = 1 THEN starts_at END)
  UNION
  SELECT v.entity FROM compared_versions v
  JOIN source_deletes r ON r.entity = v.entity AND r.starts_at = v.starts_at
  WHERE v.delivered = 0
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
  FROM `unified`.`unified_events` VERSION AS OF 2
),
-- Every source row of those entities, and one empty row for an entity that has none left
changed_rows AS (
  SELECT
    s.`id`,
    s.`v`,
    s.`note`,
    s.`event_ts`,
    s.`source_system`,
    s.`_unified_at`,
    s.`__START_AT`,
    s.`__END_AT`,
    s.`_seen__turn`,
    e.entity AS _curation_entity,
    s._curation_entity IS NOT NULL AS _curation_in_source
  FROM changed_entities e
  LEFT JOIN keyed_source s ON s._curation_entity = e.entity
)
SELECT * FROM changed_rows;

DESCRIBE QUERY WITH
-- What the query reads
source_deduped AS (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `__START_AT`, `__END_AT`, `_seen__turn`
    FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1`
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
        '_seen__turn=' || CAST(`_seen__turn` AS STRING),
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`__START_AT` AS TIMESTAMP) IS NULL
      THEN 'missing_start'
      WHEN CAST(`__START_AT` AS TIMESTAMP) >= coalesce(CASE
        WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00' THEN CAST(`__END_AT` AS TIMESTAMP) END,
        TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `_unified_at` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `_unified_at` DESC NULLS LAST, `__END_AT` DESC NULLS LAST, `__START_AT` DESC NULLS LAST,
        `_seen__turn` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `_unified_at` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start
  moved_versions AS (
    SELECT *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash,
          false) AS _curation_moved
    FROM aged_versions
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`v`, v.`note`, v.`event_ts`, v.`source_system`, v.`_unified_at`, v.`__START_AT`, v.`__END_AT`,
      v.`_seen__turn`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash
      AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
    WHERE NOT v._curation_moved AND newer._curation_age IS NULL
  )
  SELECT * FROM source_deduped
)
SELECT * FROM (
  SELECT
    src._curation_pk_hash AS _pk_hash,
    `src`.`id` AS `id`,
    `src`.`v` AS `v`,
    `src`.`note` AS `note`,
    `src`.`event_ts` AS `event_ts`,
    `src`.`source_system` AS `source_system`,
    `src`.`_unified_at` AS `_unified_at`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
    `src`.`_unified_at` AS `_curation_carried__unified_at`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`
  FROM source_deduped src
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `__START_AT`, `__END_AT`, `_seen__turn`
    FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1`
    WHERE _curation_in_source
  )
  SELECT
    count(CASE WHEN CAST(`_unified_at` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `_unified_at` IS NULL
      THEN 1 END) AS new_rows,
    max(CAST(`_unified_at` AS TIMESTAMP)) AS newest_arrival,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`__START_AT` AS TIMESTAMP) IS NULL
      THEN 'missing_start'
      WHEN CAST(`__START_AT` AS TIMESTAMP) >= coalesce(CASE
        WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00' THEN CAST(`__END_AT` AS TIMESTAMP) END,
        TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END) AS faulty_rows,
    0 AS ignored_rows,
    (SELECT count(*) FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1`) AS all_rows
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`);

CREATE TABLE `silver`.`curation_scratch_c1dfe9d86884_<attempt>_2` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0') AS
WITH
-- The source rows of the entities that have changed
incremental AS (
  SELECT `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `__START_AT`, `__END_AT`, `_seen__turn`
  FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1`
  WHERE _curation_in_source
),
-- Without the rows that cannot be placed, which go to the quarantine
usable_rows AS (
  SELECT
    *,
    CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
    CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
      THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at,
    md5(concat_ws('|',
      '_seen__turn=' || CAST(`_seen__turn` AS STRING),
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
  WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`__START_AT` AS TIMESTAMP) IS NULL
    THEN 'missing_start'
    WHEN CAST(`__START_AT` AS TIMESTAMP) >= coalesce(CASE
      WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00' THEN CAST(`__END_AT` AS TIMESTAMP) END,
      TIMESTAMP '9999-12-31 23:59:59')
    THEN 'empty_version' END IS NULL
),
-- One row for each instant or source system of each entity
winning_rows AS (
  SELECT * FROM usable_rows
  QUALIFY row_number() OVER (
    PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
    ORDER BY `_unified_at` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
      `_unified_at` DESC NULLS LAST, `__END_AT` DESC NULLS LAST, `__START_AT` DESC NULLS LAST,
      `_seen__turn` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST,
      `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
  SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `_unified_at` DESC NULLS LAST) AS _curation_age
  FROM hashed_rows
),
-- Whether a newer delivery has moved this open version to an earlier start
moved_versions AS (
  SELECT *,
    coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
      AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
      AND lag(_curation_diff_hash)
      OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash, false) AS _curation_moved
  FROM aged_versions
),
-- The rows that the template reads
source_deduped AS (
  SELECT v.`id`, v.`v`, v.`note`, v.`event_ts`, v.`source_system`, v.`_unified_at`, v.`__START_AT`, v.`__END_AT`,
    v.`_seen__turn`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
    v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
  FROM moved_versions v
  LEFT JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
    AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
  WHERE NOT v._curation_moved AND newer._curation_age IS NULL
),
-- The columns of the table
transformed AS (
  SELECT
    src._curation_pk_hash AS _pk_hash,
    `src`.`id` AS `id`,
    `src`.`v` AS `v`,
    `src`.`note` AS `note`,
    `src`.`event_ts` AS `event_ts`,
    `src`.`source_system` AS `source_system`,
    `src`.`_unified_at` AS `_unified_at`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`,
    `src`.`_unified_at` AS `_curation_carried__unified_at`,
    `src`.`_curation_content` AS `_curation_carried__curation_content`
  FROM source_deduped src
),
-- The output in the types and time zone of the target
typed AS (
  SELECT
    CAST(t.`id` AS STRING) AS `id`,
    CAST(t.`v` AS STRING) AS `v`,
    CAST(t.`note` AS STRING) AS `note`,
    CAST(t.`event_ts` AS TIMESTAMP) AS `event_ts`,
    CAST(t.`source_system` AS STRING) AS `source_system`,
    CAST(t.`_unified_at` AS TIMESTAMP) AS `_unified_at`,
    t.`_pk_hash`,
    t.`_curation_carried__curation_mark`,
    t.`_curation_carried__curation_diff_hash`,
    t.`_curation_carried__curation_starts_at`,
    t.`_curation_carried__curation_ends_at`,
    t.`_curation_carried__unified_at`,
    t.`_curation_carried__curation_content`
  FROM transformed t
),
-- With the columns that the engine adds
curated AS (
  SELECT
    t._pk_hash AS _pk_hash,
    t.`id`,
    t.`v`,
    t.`note`,
    t.`event_ts`,
    t.`source_system`,
    t.`_unified_at`,
    false AS deleted_ind,
    t.`_curation_carried__curation_diff_hash` AS _diff_hash,
    'e05fc6659d40' AS _diff_recipe,
    CAST(t.`_curation_carried__curation_starts_at` AS TIMESTAMP) AS `_seen__starts_at`,
    CAST(t.`_curation_carried__curation_ends_at` AS TIMESTAMP) AS `_seen__ends_at`,
    CAST(t.`_curation_carried__unified_at` AS TIMESTAMP) AS `_seen__unified_at`,
    CAST(t.`_curation_carried__curation_content` AS STRING) AS `_seen__content`,
    t.`_curation_carried__curation_mark` AS _curation_mark
  FROM typed t
)
SELECT * FROM curated;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash, `_seen__starts_at`)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_2`
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `__START_AT`, `__END_AT`, `_seen__turn`
    FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1`
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
        '_seen__turn=' || CAST(`_seen__turn` AS STRING),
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`__START_AT` AS TIMESTAMP) IS NULL
      THEN 'missing_start'
      WHEN CAST(`__START_AT` AS TIMESTAMP) >= coalesce(CASE
        WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00' THEN CAST(`__END_AT` AS TIMESTAMP) END,
        TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `_unified_at` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `_unified_at` DESC NULLS LAST, `__END_AT` DESC NULLS LAST, `__START_AT` DESC NULLS LAST,
        `_seen__turn` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `_unified_at` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start
  moved_versions AS (
    SELECT *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash, false) AS _curation_moved
    FROM aged_versions
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`v`, v.`note`, v.`event_ts`, v.`source_system`, v.`_unified_at`, v.`__START_AT`, v.`__END_AT`,
      v.`_seen__turn`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
    WHERE NOT v._curation_moved AND newer._curation_age IS NULL
  ),
  -- The dates of each version in the source, even one that the template or an expectation drops
  source_spans AS (
    SELECT _curation_entity AS entity, _curation_starts_at AS starts_at, _curation_ends_at AS ends_at,
      `_unified_at` AS arrived
    FROM source_deduped
  ),
  -- The deletes in the event log of the unified source
  source_deletes AS (
    SELECT DISTINCT sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS entity,
          CAST(`__START_AT` AS TIMESTAMP) AS starts_at
    FROM (
      SELECT *, `event_ts` AS __START_AT FROM `unified`.`curation_memory_unified_events`
      WHERE _seen__verdict = 'accepted' AND _seen__deleted
    ) deletes
  ),
  -- The starts at which the source has deleted the changed entities
  retracted AS (
    SELECT * FROM source_deletes
      WHERE entity IN (SELECT _curation_entity FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1` c)
  ),
  -- The stored versions of the entities in the batch
  stored AS (
    SELECT *, _pk_hash AS _curation_entity FROM `silver`.`passthrough_unified`
    WHERE _pk_hash IN (SELECT entity FROM source_spans UNION ALL SELECT entity FROM retracted)
  ),
  -- The oldest start and arrival that the source still has of each entity
  oldest AS (
    SELECT entity, min(starts_at) AS starts_at, min(arrived) AS arrived FROM source_spans GROUP BY entity
  ),
  -- The versions that are new or have changed, and the stored ones that stay
  candidates AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`source_system`,
      b.`_unified_at`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__unified_at`,
      b.`_seen__content`,
      b._seen__ends_at AS _curation_latest_end,
      true AS _curation_is_fresh
    FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_2` b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._seen__starts_at
    WHERE t._pk_hash IS NULL OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at`
      OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at` OR b.`_seen__content` IS DISTINCT
      FROM t.`_seen__content`
    UNION ALL
    SELECT
      t.`_pk_hash`,
      t.`id`,
      t.`v`,
      t.`note`,
      t.`event_ts`,
      t.`source_system`,
      t.`_unified_at`,
      coalesce(t.deleted_ind, false) AS `deleted_ind`,
      t.`_diff_hash`,
      t.`_diff_recipe`,
      t.`effective_start_date` AS `_seen__starts_at`,
      CASE WHEN s.entity IS NULL THEN t._seen__ends_at ELSE s.ends_at END AS `_seen__ends_at`,
      t.`_seen__unified_at`,
      t.`_seen__content`,
      CASE WHEN s.entity IS NOT NULL THEN s.ends_at WHEN NOT t.`is_current` THEN t.`effective_end_date` END,
      false
    FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t.`effective_start_date`
    LEFT JOIN oldest ON oldest.entity = t._curation_entity
    LEFT JOIN retracted r ON r.entity = t._curation_entity AND r.starts_at = t.`effective_start_date`
    WHERE s.entity IS NOT NULL OR r.entity IS NULL
      AND (oldest.entity IS NULL OR t.`effective_start_date` < oldest.starts_at)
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
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`source_system`,
      b.`_unified_at`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__unified_at`,
      b.`_seen__content`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id` OR b.`v` IS DISTINCT
          FROM t.`v` OR b.`note` IS DISTINCT FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`_unified_at` IS DISTINCT FROM t.`_unified_at`
          OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
            FROM t.`_seen__ends_at` OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at`
            OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at`
          OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content` THEN 'update_seen'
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

MERGE INTO `silver`.`passthrough_unified` AS t
USING (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `__START_AT`, `__END_AT`, `_seen__turn`
    FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1`
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at,
      md5(concat_ws('|',
        '_seen__turn=' || CAST(`_seen__turn` AS STRING),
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
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' WHEN CAST(`__START_AT` AS TIMESTAMP) IS NULL
      THEN 'missing_start'
      WHEN CAST(`__START_AT` AS TIMESTAMP) >= coalesce(CASE
        WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00' THEN CAST(`__END_AT` AS TIMESTAMP) END,
        TIMESTAMP '9999-12-31 23:59:59')
      THEN 'empty_version' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`), _curation_starts_at
      ORDER BY `_unified_at` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, _curation_content DESC NULLS LAST,
        `_unified_at` DESC NULLS LAST, `__END_AT` DESC NULLS LAST, `__START_AT` DESC NULLS LAST,
        `_seen__turn` DESC NULLS LAST, `event_ts` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST,
        `source_system` DESC NULLS LAST, `v` DESC NULLS LAST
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
    SELECT *, dense_rank() OVER (PARTITION BY _curation_pk_hash ORDER BY `_unified_at` DESC NULLS LAST) AS _curation_age
    FROM hashed_rows
  ),
  -- Whether a newer delivery has moved this open version to an earlier start
  moved_versions AS (
    SELECT *,
      coalesce(lag(_curation_age) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) < _curation_age
        AND lag(_curation_ends_at) OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) IS NULL
        AND lag(_curation_diff_hash)
        OVER (PARTITION BY _curation_pk_hash ORDER BY _curation_starts_at) = _curation_diff_hash,
          false) AS _curation_moved
    FROM aged_versions
  ),
  -- The rows that the template reads
  source_deduped AS (
    SELECT v.`id`, v.`v`, v.`note`, v.`event_ts`, v.`source_system`, v.`_unified_at`, v.`__START_AT`, v.`__END_AT`,
      v.`_seen__turn`, v.`_curation_starts_at`, v.`_curation_ends_at`, v.`_curation_content`, v.`_curation_mark`,
      v.`_curation_pk_hash`, v.`_curation_diff_hash`, v.`_curation_entity`
    FROM moved_versions v
    LEFT JOIN aged_versions newer ON newer._curation_pk_hash = v._curation_pk_hash
      AND newer._curation_age < v._curation_age
      AND newer._curation_starts_at < v._curation_starts_at AND newer._curation_ends_at > v._curation_starts_at
    WHERE NOT v._curation_moved AND newer._curation_age IS NULL
  ),
  -- The dates of each version in the source, even one that the template or an expectation drops
  source_spans AS (
    SELECT _curation_entity AS entity, _curation_starts_at AS starts_at, _curation_ends_at AS ends_at,
      `_unified_at` AS arrived
    FROM source_deduped
  ),
  -- The deletes in the event log of the unified source
  source_deletes AS (
    SELECT DISTINCT sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS entity,
          CAST(`__START_AT` AS TIMESTAMP) AS starts_at
    FROM (
      SELECT *, `event_ts` AS __START_AT FROM `unified`.`curation_memory_unified_events`
      WHERE _seen__verdict = 'accepted' AND _seen__deleted
    ) deletes
  ),
  -- The starts at which the source has deleted the changed entities
  retracted AS (
    SELECT * FROM source_deletes
      WHERE entity IN (SELECT _curation_entity FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1` c)
  ),
  -- The stored versions of the entities in the batch
  stored AS (
    SELECT *, _pk_hash AS _curation_entity FROM `silver`.`passthrough_unified`
    WHERE _pk_hash IN (SELECT entity FROM source_spans UNION ALL SELECT entity FROM retracted)
  ),
  -- The oldest start and arrival that the source still has of each entity
  oldest AS (
    SELECT entity, min(starts_at) AS starts_at, min(arrived) AS arrived FROM source_spans GROUP BY entity
  ),
  -- The versions that are new or have changed, and the stored ones that stay
  candidates AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`source_system`,
      b.`_unified_at`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__unified_at`,
      b.`_seen__content`,
      b._seen__ends_at AS _curation_latest_end,
      true AS _curation_is_fresh
    FROM `silver`.`curation_scratch_c1dfe9d86884_<attempt>_2` b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._seen__starts_at
    WHERE t._pk_hash IS NULL OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at`
      OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at` OR b.`_seen__content` IS DISTINCT
      FROM t.`_seen__content`
    UNION ALL
    SELECT
      t.`_pk_hash`,
      t.`id`,
      t.`v`,
      t.`note`,
      t.`event_ts`,
      t.`source_system`,
      t.`_unified_at`,
      coalesce(t.deleted_ind, false) AS `deleted_ind`,
      t.`_diff_hash`,
      t.`_diff_recipe`,
      t.`effective_start_date` AS `_seen__starts_at`,
      CASE WHEN s.entity IS NULL THEN t._seen__ends_at ELSE s.ends_at END AS `_seen__ends_at`,
      t.`_seen__unified_at`,
      t.`_seen__content`,
      CASE WHEN s.entity IS NOT NULL THEN s.ends_at WHEN NOT t.`is_current` THEN t.`effective_end_date` END,
      false
    FROM stored t
    LEFT JOIN source_spans s ON s.entity = t._curation_entity AND s.starts_at = t.`effective_start_date`
    LEFT JOIN oldest ON oldest.entity = t._curation_entity
    LEFT JOIN retracted r ON r.entity = t._curation_entity AND r.starts_at = t.`effective_start_date`
    WHERE s.entity IS NOT NULL OR r.entity IS NULL
      AND (oldest.entity IS NULL OR t.`effective_start_date` < oldest.starts_at)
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
      b.`v`,
      b.`note`,
      b.`event_ts`,
      b.`source_system`,
      b.`_unified_at`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen__ends_at`,
      b.`_seen__unified_at`,
      b.`_seen__content`,
      coalesce(b._curation_starts_at, t.`effective_start_date`) AS `effective_start_date`,
      coalesce(b._curation_ends_at, TIMESTAMP '9999-12-31 23:59:59') AS `effective_end_date`,
      b._curation_ends_at IS NULL AS `is_current`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b._pk_hash IS NULL THEN 'remove'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id` OR b.`v` IS DISTINCT
          FROM t.`v` OR b.`note` IS DISTINCT FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`_unified_at` IS DISTINCT FROM t.`_unified_at`
          OR b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          AND (b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
            OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
            FROM t.`_seen__ends_at` OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at`
            OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content`)
          THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM CASE WHEN NOT t.`is_current` THEN t.`effective_end_date` END
          THEN 'redate'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen__ends_at` IS DISTINCT
          FROM t.`_seen__ends_at` OR b.`_seen__unified_at` IS DISTINCT FROM t.`_seen__unified_at`
          OR b.`_seen__content` IS DISTINCT FROM t.`_seen__content` THEN 'update_seen'
      END AS _curation_action
    FROM wanted_versions b
    FULL JOIN stored t ON t._pk_hash = b._pk_hash AND t.`effective_start_date` = b._curation_starts_at
  ),
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM `silver`.`passthrough_unified` WHERE _seen__turn > 1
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
  `v` = b.`v`,
  `note` = b.`note`,
  `event_ts` = b.`event_ts`,
  `source_system` = b.`source_system`,
  `_unified_at` = b.`_unified_at`,
  `deleted_ind` = b.`deleted_ind`,
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__starts_at` = b.`_seen__starts_at`,
  `_seen__ends_at` = b.`_seen__ends_at`,
  `_seen__unified_at` = b.`_seen__unified_at`,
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
  `_seen__unified_at` = b.`_seen__unified_at`,
  `_seen__content` = b.`_seen__content`,
  _seen__turn = 2
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `v`, `note`, `event_ts`, `source_system`, `_unified_at`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen__starts_at`, `_seen__ends_at`, `_seen__unified_at`, `_seen__content`, `effective_start_date`,
    `effective_end_date`, `is_current`, _seen__turn)
  VALUES (b._pk_hash, b.`id`, b.`v`, b.`note`, b.`event_ts`, b.`source_system`, b.`_unified_at`, b.`deleted_ind`,
    b.`_diff_hash`, b.`_diff_recipe`, b.`_seen__starts_at`, b.`_seen__ends_at`, b.`_seen__unified_at`,
    b.`_seen__content`, b.`effective_start_date`, b.`effective_end_date`, b.`is_current`, 2);

DROP TABLE `silver`.`curation_scratch_c1dfe9d86884_<attempt>_1`;

DROP TABLE `silver`.`curation_scratch_c1dfe9d86884_<attempt>_2`;

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'passthrough_unified' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name = 'passthrough_unified'
WHEN MATCHED THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS', settled_digest = NULL,
  updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  records_processed = 7,
  watermark_scope = 'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through'
WHEN NOT MATCHED
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value, records_processed,
    watermark_scope) VALUES ('passthrough_unified', '<run id>', 'SUCCESS', NULL, TIMESTAMP '2025-04-11 00:00:00',
    TIMESTAMP '2025-04-11 00:00:00', 7,
    'unified.unified_events._unified_at by _unified_at desc into silver.passthrough_unified; passed through');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded)
VALUES ('<run id>', 'passthrough_unified', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS',
  7, 4, 2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 0, 0, NULL, NULL, NULL, NULL);
