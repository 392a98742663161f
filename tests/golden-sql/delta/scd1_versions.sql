-- ==================== First load ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`scd1_versions`;

DESCRIBE TABLE EXTENDED `silver`.`scd1_versions`;

DESCRIBE TABLE EXTENDED `bronze`.`versions`;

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

SHOW TBLPROPERTIES `silver`.`scd1_versions`;

DESCRIBE HISTORY `silver`.`scd1_versions` LIMIT 1;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`scd1_versions`
  LIMIT 1
) AS result(`c0`);

DESCRIBE TABLE EXTENDED `bronze`.`versions`;

SHOW TBLPROPERTIES `bronze`.`versions`;

DESCRIBE HISTORY `bronze`.`versions` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`versions` VERSION AS OF 1;

DESCRIBE HISTORY `bronze`.`versions` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`versions` VERSION AS OF 1;

DESCRIBE QUERY WITH
-- What the query reads
source_deduped AS (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `__START_AT`, `__END_AT`
    FROM `bronze`.`versions` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY _curation_starts_at DESC NULLS LAST,
        coalesce(CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
          THEN CAST(`__END_AT` AS TIMESTAMP) END <= CAST(`__START_AT` AS TIMESTAMP),
          false) ASC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, `__END_AT` DESC NULLS LAST,
        `__START_AT` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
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
    `src`.`id` AS `id`,
    `src`.`source_system` AS `source_system`,
    `src`.`v` AS `v`,
    `src`.`note` AS `note`,
    `src`.`ingestion_ts` AS `ingestion_ts`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`
  FROM source_deduped src
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING>)) AS exact FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `__START_AT`, `__END_AT`
    FROM `bronze`.`versions` VERSION AS OF 1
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
    count(CASE WHEN (`ingestion_ts` IS NULL) AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
      THEN 1 END) AS doubtful_rows,
    count(CASE WHEN CAST(CAST(`ingestion_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-04-11 00:00:00'
      THEN 1 END) AS future_0
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`);

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_691e5aff141d_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `__START_AT`, `__END_AT`
    FROM `bronze`.`versions` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY _curation_starts_at DESC NULLS LAST,
        coalesce(CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
          THEN CAST(`__END_AT` AS TIMESTAMP) END <= CAST(`__START_AT` AS TIMESTAMP),
          false) ASC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, `__END_AT` DESC NULLS LAST,
        `__START_AT` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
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
      `src`.`id` AS `id`,
      `src`.`source_system` AS `source_system`,
      `src`.`v` AS `v`,
      `src`.`note` AS `note`,
      `src`.`ingestion_ts` AS `ingestion_ts`,
      `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`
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
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried__curation_ends_at`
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
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      CAST(t.`_curation_carried__curation_ends_at` AS TIMESTAMP) AS `_seen__ends_at`,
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
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`)
) AS result(`c0`, `c1`, `c2`, `c3`);

ALTER TABLE `silver`.`scd1_versions` ADD COLUMNS (`id` STRING, `source_system` STRING, `v` STRING, `note` STRING, `ingestion_ts` TIMESTAMP, `_seen__starts_at` TIMESTAMP, `_seen_ingestion_ts` TIMESTAMP, `_seen__ends_at` TIMESTAMP, `_seen__turn` BIGINT);

ALTER TABLE `silver`.`scd1_versions` SET TBLPROPERTIES ('curation.key_spelling' = 'plain, plain');

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_691e5aff141d_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The whole source
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `__START_AT`, `__END_AT`
    FROM `bronze`.`versions` VERSION AS OF 1
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY _curation_starts_at DESC NULLS LAST,
        coalesce(CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
          THEN CAST(`__END_AT` AS TIMESTAMP) END <= CAST(`__START_AT` AS TIMESTAMP),
          false) ASC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, `__END_AT` DESC NULLS LAST,
        `__START_AT` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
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
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2`)
  GROUP BY system_name, absent_from ORDER BY system_name, absent_from
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`scd1_versions`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`) k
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
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen_ingestion_ts`,
      b.`_seen__ends_at`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts` THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__ends_at` IS DISTINCT FROM t.`_seen__ends_at` THEN 'update_seen'
      END AS _curation_action
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`) b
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

MERGE INTO `silver`.`scd1_versions` AS t
USING (
  WITH
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`scd1_versions`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`) k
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
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen__starts_at`,
      b.`_seen_ingestion_ts`,
      b.`_seen__ends_at`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
            OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts` THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__ends_at` IS DISTINCT FROM t.`_seen__ends_at` THEN 'update_seen'
      END AS _curation_action
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`) b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
  ),
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM `silver`.`scd1_versions` WHERE _seen__turn > 0
  ),
  -- Nothing is written if there are any
  confirmed AS (
    SELECT * FROM changes CROSS JOIN later_writes WHERE _curation_later_writes = 0
  )
  SELECT * FROM confirmed WHERE _curation_action = 'insert'
) AS b
ON t._pk_hash = b._pk_hash
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen__starts_at`, `_seen_ingestion_ts`, `_seen__ends_at`, _seen__turn)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`ingestion_ts`, b.`deleted_ind`, b.`_diff_hash`,
    b.`_diff_recipe`, b.`_seen__starts_at`, b.`_seen_ingestion_ts`, b.`_seen__ends_at`, 1);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'scd1_versions' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('scd1_versions')
WHEN MATCHED AND s.table_name = 'scd1_versions' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '374ed802264f:1', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.versions.ingestion_ts by ingestion_ts desc into silver.scd1_versions',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 3,
  watermark_scope = 'bronze.versions.ingestion_ts by ingestion_ts desc into silver.scd1_versions',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'scd1_versions'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('scd1_versions', '<run id>',
    'SUCCESS', '374ed802264f:1', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'bronze.versions.ingestion_ts by ingestion_ts desc into silver.scd1_versions', '78fddce8726d');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'scd1_versions', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS', 3, 3,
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

DESCRIBE TABLE EXTENDED `silver`.`scd1_versions`;

DESCRIBE TABLE EXTENDED `silver`.`scd1_versions`;

DESCRIBE TABLE EXTENDED `bronze`.`versions`;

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

SHOW TBLPROPERTIES `silver`.`scd1_versions`;

DESCRIBE HISTORY `silver`.`scd1_versions` LIMIT 1;

DESCRIBE TABLE EXTENDED `bronze`.`versions`;

SHOW TBLPROPERTIES `bronze`.`versions`;

DESCRIBE HISTORY `bronze`.`versions` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`versions` VERSION AS OF 2;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT
    max(`_seen__turn`) AS greatest_value
  FROM `silver`.`scd1_versions`
) AS result(`c0`);

DESCRIBE HISTORY `bronze`.`versions` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `bronze`.`versions` VERSION AS OF 2;

SHOW TBLPROPERTIES `bronze`.`versions`;

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_691e5aff141d_*';

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`;

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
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
      CASE WHEN CAST(`ingestion_ts` AS TIMESTAMP) > TIMESTAMP '2025-04-09 22:00:00' OR `ingestion_ts` IS NULL THEN 1
        ELSE 0 END AS is_new,
      NULL AS claim
    FROM `bronze`.`versions` VERSION AS OF 2
    UNION ALL
    SELECT _pk_hash, _seen__starts_at, _seen__ends_at, 0, 0,
      CASE WHEN NOT deleted_ind AND _seen__starts_at IS NOT NULL THEN 1 END
    FROM `silver`.`scd1_versions`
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
    SELECT *, sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN trim(`source_system`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`source_system`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _curation_entity
    FROM `bronze`.`versions` VERSION AS OF 2
  ),
  -- Every source row of those entities, and one empty row for an entity that has none left
  changed_rows AS (
    SELECT
      s.`id`,
      s.`source_system`,
      s.`v`,
      s.`note`,
      s.`ingestion_ts`,
      s.`__START_AT`,
      s.`__END_AT`,
      e.entity AS _curation_entity,
      s._curation_entity IS NOT NULL AS _curation_in_source
    FROM changed_entities e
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
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `__START_AT`, `__END_AT`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`)
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY _curation_starts_at DESC NULLS LAST,
        coalesce(CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
          THEN CAST(`__END_AT` AS TIMESTAMP) END <= CAST(`__START_AT` AS TIMESTAMP),
          false) ASC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, `__END_AT` DESC NULLS LAST,
        `__START_AT` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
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
    `src`.`id` AS `id`,
    `src`.`source_system` AS `source_system`,
    `src`.`v` AS `v`,
    `src`.`note` AS `note`,
    `src`.`ingestion_ts` AS `ingestion_ts`,
    `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
    `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
    `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`
  FROM source_deduped src
) prepared;

DESCRIBE QUERY <the query inside a SELECT below>;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_691e5aff141d_*';

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING>)) AS exact FROM (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `__START_AT`, `__END_AT`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`)
    WHERE _curation_in_source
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
    (SELECT count(*)
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`)) AS all_rows,
    count(CASE WHEN (`ingestion_ts` IS NULL) AND CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
      THEN 1 END) AS doubtful_rows,
    count(CASE WHEN CAST(CAST(`ingestion_ts` AS TIMESTAMP) AS TIMESTAMP) > TIMESTAMP '2025-04-12 00:00:00'
      THEN 1 END) AS future_0
  FROM incremental
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `__START_AT`, `__END_AT`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`)
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY _curation_starts_at DESC NULLS LAST,
        coalesce(CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
          THEN CAST(`__END_AT` AS TIMESTAMP) END <= CAST(`__START_AT` AS TIMESTAMP),
          false) ASC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, `__END_AT` DESC NULLS LAST,
        `__START_AT` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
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
      `src`.`id` AS `id`,
      `src`.`source_system` AS `source_system`,
      `src`.`v` AS `v`,
      `src`.`note` AS `note`,
      `src`.`ingestion_ts` AS `ingestion_ts`,
      `src`.`_curation_mark` AS `_curation_carried__curation_mark`,
      `src`.`_curation_diff_hash` AS `_curation_carried__curation_diff_hash`,
      `src`.`_curation_starts_at` AS `_curation_carried__curation_starts_at`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`_curation_ends_at` AS `_curation_carried__curation_ends_at`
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
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried__curation_ends_at`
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
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      CAST(t.`_curation_carried__curation_ends_at` AS TIMESTAMP) AS `_seen__ends_at`,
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
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2`)
) AS result(`c0`, `c1`, `c2`, `c3`);

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_691e5aff141d_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_3` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `__START_AT`, `__END_AT`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`)
    WHERE _curation_in_source
  ),
  -- Without the rows that cannot be placed, which go to the quarantine
  usable_rows AS (
    SELECT
      *,
      CAST(`__START_AT` AS TIMESTAMP) AS _curation_starts_at,
      CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
        THEN CAST(`__END_AT` AS TIMESTAMP) END AS _curation_ends_at
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- The newest row of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), trim(`source_system`)
      ORDER BY _curation_starts_at DESC NULLS LAST,
        coalesce(CASE WHEN CAST(`__END_AT` AS TIMESTAMP) < TIMESTAMP '9999-01-01 00:00:00'
          THEN CAST(`__END_AT` AS TIMESTAMP) END <= CAST(`__START_AT` AS TIMESTAMP),
          false) ASC NULLS LAST,
        `ingestion_ts` DESC NULLS LAST, _curation_ends_at DESC NULLS LAST, `__END_AT` DESC NULLS LAST,
        `__START_AT` DESC NULLS LAST, `id` DESC NULLS LAST, `note` DESC NULLS LAST, `source_system` DESC NULLS LAST,
        `v` DESC NULLS LAST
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
      '' AS system_name, '' AS absent_from, false AS is_new, 0 AS alive
    FROM source_deduped WHERE _curation_ends_at IS NOT NULL
    UNION ALL
    SELECT _curation_entity, NULL, NULL, '', '', true, (SELECT count(*) FROM `silver`.`scd1_versions` WHERE NOT deleted_ind)
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`)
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
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_3`)
  GROUP BY system_name, absent_from ORDER BY system_name, absent_from
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The batch, and the stored rows of the entities that are gone
  known_rows AS (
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
      b.`_seen_ingestion_ts`,
      b.`_seen__ends_at`,
      _pk_hash AS _curation_entity,
      true AS _curation_is_fresh
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2`) b
    UNION ALL
    SELECT
      t.`_pk_hash`,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`note`,
      t.`ingestion_ts`,
      t.`deleted_ind`,
      t.`_diff_hash`,
      t.`_diff_recipe`,
      t.`_seen__starts_at`,
      t.`_seen_ingestion_ts`,
      t.`_seen__ends_at`,
      _pk_hash AS _curation_entity,
      false AS _curation_is_fresh
    FROM `silver`.`scd1_versions` t
    WHERE NOT coalesce(deleted_ind, false)
      AND _pk_hash IN (SELECT entity
        FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
          FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_3`) a)
  ),
  -- The last values of each entity
  last_known AS (
    SELECT * FROM known_rows
    QUALIFY row_number() OVER (PARTITION BY _pk_hash ORDER BY _curation_is_fresh DESC NULLS LAST) = 1
  ),
  -- The entities that are gone are marked as deleted
  with_deletes AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      CASE WHEN a.entity IS NULL THEN b.`deleted_ind` ELSE true END AS `deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      CASE WHEN a.entity IS NULL THEN b.`_seen__starts_at` ELSE a._seen__starts_at END AS `_seen__starts_at`,
      b.`_seen_ingestion_ts`,
      CASE WHEN a.entity IS NULL THEN b.`_seen__ends_at` ELSE a._seen__ends_at END AS `_seen__ends_at`
    FROM last_known b
    LEFT JOIN (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_3`) a
      ON a.entity = b._curation_entity
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`scd1_versions`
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
      b.`_seen__starts_at`,
      b.`_seen_ingestion_ts`,
      b.`_seen__ends_at`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts` THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__ends_at` IS DISTINCT FROM t.`_seen__ends_at` THEN 'update_seen'
      END AS _curation_action
    FROM with_deletes b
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

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `__START_AT`, `__END_AT`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`)
    WHERE _curation_in_source
  ),
  -- The source rows that cannot be placed
  faulty_rows AS (
    SELECT
      sha2(concat_ws('|',
        CASE WHEN `__END_AT` IS NOT NULL THEN '__end_at='
          || coalesce(date_format(`__END_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `__START_AT` IS NOT NULL THEN '__start_at='
          || coalesce(date_format(`__START_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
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
        CASE WHEN `__END_AT` IS NOT NULL THEN '__end_at='
          || coalesce(date_format(`__END_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `__START_AT` IS NOT NULL THEN '__start_at='
          || coalesce(date_format(`__START_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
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
        CASE WHEN `__END_AT` IS NOT NULL THEN '__end_at='
          || coalesce(date_format(`__END_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `__START_AT` IS NOT NULL THEN '__start_at='
          || coalesce(date_format(`__START_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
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
      to_json(named_struct('id', `id`, 'source_system', `source_system`, 'v', `v`, 'note', `note`, 'ingestion_ts',
        date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__START_AT',
        date_format(`__START_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__END_AT',
        date_format(`__END_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS')),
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
  WHERE NOT EXISTS (SELECT 1 FROM `silver`.`curation_quarantine` q WHERE q.table_name = 'scd1_versions'
    AND q.fingerprint = faulty_rows.fingerprint)
) AS result(`c0`);

MERGE INTO `silver`.`curation_quarantine` AS q
USING (
  WITH
  -- The source rows of the entities that have changed
  incremental AS (
    SELECT `id`, `source_system`, `v`, `note`, `ingestion_ts`, `__START_AT`, `__END_AT`
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`)
    WHERE _curation_in_source
  ),
  -- The source rows that cannot be placed
  faulty_rows AS (
    SELECT
      sha2(concat_ws('|',
        CASE WHEN `__END_AT` IS NOT NULL THEN '__end_at='
          || coalesce(date_format(`__END_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `__START_AT` IS NOT NULL THEN '__start_at='
          || coalesce(date_format(`__START_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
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
        CASE WHEN `__END_AT` IS NOT NULL THEN '__end_at='
          || coalesce(date_format(`__END_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `__START_AT` IS NOT NULL THEN '__start_at='
          || coalesce(date_format(`__START_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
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
        CASE WHEN `__END_AT` IS NOT NULL THEN '__end_at='
          || coalesce(date_format(`__END_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `__START_AT` IS NOT NULL THEN '__start_at='
          || coalesce(date_format(`__START_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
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
      to_json(named_struct('id', `id`, 'source_system', `source_system`, 'v', `v`, 'note', `note`, 'ingestion_ts',
        date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__START_AT',
        date_format(`__START_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__END_AT',
        date_format(`__END_AT`, 'yyyy-MM-dd HH:mm:ss.SSSSSS')),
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
ON q.table_name = 'scd1_versions' AND q.fingerprint = r.fingerprint
WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint, _pk_hash, quarantined_at)
  VALUES ('scd1_versions', '<run id>', r.reason, r.record, r.fingerprint, r._pk_hash,
    TIMESTAMP '2025-04-11 00:00:00');

MERGE INTO `silver`.`scd1_versions` AS t
USING (
  WITH
  -- The batch, and the stored rows of the entities that are gone
  known_rows AS (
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
      b.`_seen_ingestion_ts`,
      b.`_seen__ends_at`,
      _pk_hash AS _curation_entity,
      true AS _curation_is_fresh
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2`) b
    UNION ALL
    SELECT
      t.`_pk_hash`,
      t.`id`,
      t.`source_system`,
      t.`v`,
      t.`note`,
      t.`ingestion_ts`,
      t.`deleted_ind`,
      t.`_diff_hash`,
      t.`_diff_recipe`,
      t.`_seen__starts_at`,
      t.`_seen_ingestion_ts`,
      t.`_seen__ends_at`,
      _pk_hash AS _curation_entity,
      false AS _curation_is_fresh
    FROM `silver`.`scd1_versions` t
    WHERE NOT coalesce(deleted_ind, false)
      AND _pk_hash IN (SELECT entity
        FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
          FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_3`) a)
  ),
  -- The last values of each entity
  last_known AS (
    SELECT * FROM known_rows
    QUALIFY row_number() OVER (PARTITION BY _pk_hash ORDER BY _curation_is_fresh DESC NULLS LAST) = 1
  ),
  -- The entities that are gone are marked as deleted
  with_deletes AS (
    SELECT
      b.`_pk_hash`,
      b.`id`,
      b.`source_system`,
      b.`v`,
      b.`note`,
      b.`ingestion_ts`,
      CASE WHEN a.entity IS NULL THEN b.`deleted_ind` ELSE true END AS `deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      CASE WHEN a.entity IS NULL THEN b.`_seen__starts_at` ELSE a._seen__starts_at END AS `_seen__starts_at`,
      b.`_seen_ingestion_ts`,
      CASE WHEN a.entity IS NULL THEN b.`_seen__ends_at` ELSE a._seen__ends_at END AS `_seen__ends_at`
    FROM last_known b
    LEFT JOIN (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_3`) a
      ON a.entity = b._curation_entity
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`scd1_versions`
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
      b.`_seen__starts_at`,
      b.`_seen_ingestion_ts`,
      b.`_seen__ends_at`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
            OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts` THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen__starts_at` IS DISTINCT FROM t.`_seen__starts_at` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__ends_at` IS DISTINCT FROM t.`_seen__ends_at` THEN 'update_seen'
      END AS _curation_action
    FROM with_deletes b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
  ),
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM `silver`.`scd1_versions` WHERE _seen__turn > 1
  ),
  -- Nothing is written if there are any
  confirmed AS (
    SELECT * FROM changes CROSS JOIN later_writes WHERE _curation_later_writes = 0
  )
  SELECT * FROM confirmed WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash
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
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen__ends_at` = b.`_seen__ends_at`,
  _seen__turn = 2
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen__starts_at` = b.`_seen__starts_at`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen__ends_at` = b.`_seen__ends_at`,
  _seen__turn = 2
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen__starts_at`, `_seen_ingestion_ts`, `_seen__ends_at`, _seen__turn)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`ingestion_ts`, b.`deleted_ind`, b.`_diff_hash`,
    b.`_diff_recipe`, b.`_seen__starts_at`, b.`_seen_ingestion_ts`, b.`_seen__ends_at`, 2);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_2` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_3`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_691e5aff141d_3` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'scd1_versions' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('scd1_versions')
WHEN MATCHED AND s.table_name = 'scd1_versions' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = 'cba3ba7908ff:2', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.versions.ingestion_ts by ingestion_ts desc into silver.scd1_versions',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 8,
  watermark_scope = 'bronze.versions.ingestion_ts by ingestion_ts desc into silver.scd1_versions',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'scd1_versions'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('scd1_versions', '<run id>',
    'SUCCESS', 'cba3ba7908ff:2', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 8,
    'bronze.versions.ingestion_ts by ingestion_ts desc into silver.scd1_versions', '78fddce8726d');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'scd1_versions', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS', 8, 2,
  2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 1, 0, NULL, NULL, NULL, NULL, NULL,
  NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
