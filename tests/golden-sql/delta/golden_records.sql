-- ==================== First load ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE TABLE EXTENDED `silver`.`golden_records`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_golden_records`;

DESCRIBE TABLE EXTENDED `silver`.`golden_records`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_golden_records`;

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

SHOW TBLPROPERTIES `silver`.`golden_records`;

SHOW TBLPROPERTIES `silver`.`curation_memory_golden_records`;

DESCRIBE HISTORY `silver`.`golden_records` LIMIT 1;

DESCRIBE HISTORY `silver`.`curation_memory_golden_records` LIMIT 1;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`golden_records`
  LIMIT 1
) AS result(`c0`);

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `silver`.`curation_memory_golden_records`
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
      coalesce(trim(CAST(`source_system` AS STRING)), '') AS _curation_system
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), _curation_system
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
          '__NULL__')),
          256) AS _curation_pk_hash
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
    `src`.`event_ts` AS `_curation_carried_event_ts`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`_curation_system` AS `_curation_carried__curation_system`,
    `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
  FROM source_deduped src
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

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_8faff4b21590_*';

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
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
      coalesce(trim(CAST(`source_system` AS STRING)), '') AS _curation_system
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), _curation_system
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
          '__NULL__')),
          256) AS _curation_pk_hash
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
      `src`.`event_ts` AS `_curation_carried_event_ts`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`_curation_system` AS `_curation_carried__curation_system`,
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
      t.`_curation_carried_event_ts`,
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried__curation_system`,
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
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(t.`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(t.`v`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _diff_hash,
      '2497dc519d0a' AS _diff_recipe,
      CAST(t.`_curation_carried_event_ts` AS TIMESTAMP) AS `_seen_event_ts`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      CAST(t.`_curation_carried__curation_system` AS STRING) AS `_seen__system`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  )
  SELECT * FROM curated
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash, `_seen__system`)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`)
) AS result(`c0`, `c1`, `c2`, `c3`);

ALTER TABLE `silver`.`curation_memory_golden_records` ADD COLUMNS (`id` STRING, `source_system` STRING, `v` STRING, `note` STRING, `event_ts` TIMESTAMP, `ingestion_ts` TIMESTAMP, `_seen_event_ts` TIMESTAMP, `_seen_ingestion_ts` TIMESTAMP, `_seen__system` STRING);

ALTER TABLE `silver`.`golden_records` ADD COLUMNS (`id` STRING, `source_system` STRING, `v` STRING, `note` STRING, `event_ts` TIMESTAMP, `ingestion_ts` TIMESTAMP, `_seen_event_ts` TIMESTAMP, `_seen_ingestion_ts` TIMESTAMP, `_seen__system` STRING);

ALTER TABLE `silver`.`golden_records` SET TBLPROPERTIES ('curation.key_spelling' = 'plain');

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`curation_memory_golden_records`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`) k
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
      b.`_seen_event_ts`,
      b.`_seen_ingestion_ts`,
      b.`_seen__system`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN CASE
          WHEN b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts`
            THEN coalesce(b.`_seen_event_ts` < t.`_seen_event_ts`, b.`_seen_event_ts` IS NULL)
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` < t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          ELSE false END THEN NULL
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts`
          THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__system` IS DISTINCT FROM t.`_seen__system` THEN 'update_seen'
      END AS _curation_action
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`) b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t.`_seen__system` = b.`_seen__system`
  )
  SELECT
    0 AS repeated_rows,
    count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
    count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
    count(_curation_action) AS written_rows,
    count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
  FROM changes
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`);

MERGE INTO `silver`.`curation_memory_golden_records` AS t
USING (
  WITH
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`curation_memory_golden_records`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`) k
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
      b.`_seen_event_ts`,
      b.`_seen_ingestion_ts`,
      b.`_seen__system`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN CASE
          WHEN b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts`
            THEN coalesce(b.`_seen_event_ts` < t.`_seen_event_ts`, b.`_seen_event_ts` IS NULL)
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` < t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          ELSE false END THEN NULL
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
            OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT
            FROM t.`ingestion_ts`
          THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__system` IS DISTINCT FROM t.`_seen__system` THEN 'update_seen'
      END AS _curation_action
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`) b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t.`_seen__system` = b.`_seen__system`
  )
  SELECT * FROM changes WHERE _curation_action = 'insert'
) AS b
ON t._pk_hash = b._pk_hash AND t.`_seen__system` = b.`_seen__system`
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen_event_ts`, `_seen_ingestion_ts`, `_seen__system`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`event_ts`, b.`ingestion_ts`, b.`deleted_ind`,
    b.`_diff_hash`, b.`_diff_recipe`, b.`_seen_event_ts`, b.`_seen_ingestion_ts`, b.`_seen__system`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The whole event log
  logged AS (
    SELECT * FROM `silver`.`curation_memory_golden_records`
  ),
  -- The records of each entity, ranked: live ones first, and then by the priority of their systems
  ranked_records AS (
    SELECT *, row_number()
      OVER (PARTITION BY _pk_hash ORDER BY deleted_ind ASC NULLS LAST,
        CASE WHEN deleted_ind THEN `_seen_event_ts` END DESC NULLS LAST,
        CASE WHEN deleted_ind THEN `_seen_ingestion_ts` END DESC NULLS LAST,
        CASE lower(_seen__system) WHEN lower('app') THEN 0 WHEN lower('crm') THEN 1 END ASC NULLS LAST,
        _seen__system ASC NULLS LAST) AS _curation_rank
    FROM logged
  ),
  -- Each column takes its value from the best live record that has one
  filled_records AS (
    SELECT
      _pk_hash,
      min_by(`id`, CASE WHEN `id` IS NOT NULL THEN _curation_rank END) AS `id`,
      min_by(`source_system`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `source_system`,
      min_by(`v`, CASE WHEN `v` IS NOT NULL THEN _curation_rank END) AS `v`,
      min_by(`note`, CASE WHEN `note` IS NOT NULL THEN _curation_rank END) AS `note`,
      min_by(`event_ts`, CASE WHEN `event_ts` IS NOT NULL THEN _curation_rank END) AS `event_ts`,
      min_by(`ingestion_ts`, CASE WHEN `ingestion_ts` IS NOT NULL THEN _curation_rank END) AS `ingestion_ts`,
      min_by(`deleted_ind`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `deleted_ind`,
      min_by(`_diff_hash`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_diff_hash`,
      min_by(`_diff_recipe`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_diff_recipe`,
      min_by(`_seen_event_ts`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen_event_ts`,
      min_by(`_seen_ingestion_ts`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen_ingestion_ts`,
      min_by(`_seen__system`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen__system`
    FROM (SELECT * FROM ranked_records WHERE _curation_rank = 1 OR NOT deleted_ind) live
    GROUP BY _pk_hash
  ),
  -- One record for each entity
  golden_records AS (
    SELECT
      r.`_pk_hash`,
      r.`id`,
      r.`source_system`,
      r.`v`,
      r.`note`,
      r.`event_ts`,
      r.`ingestion_ts`,
      r.`deleted_ind`,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(r.`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(r.`v`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS `_diff_hash`,
      '2497dc519d0a' AS `_diff_recipe`,
      r.`_seen_event_ts`,
      r.`_seen_ingestion_ts`,
      r.`_seen__system`
    FROM filled_records r
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`golden_records`
    WHERE `is_current`
  ),
  -- The last end of each entity that has a version which closes after the clock of this run
  closed_later AS (
    SELECT _pk_hash, max(`effective_end_date`) AS last_end FROM `silver`.`golden_records`
    WHERE NOT `is_current` AND `effective_end_date` > TIMESTAMP '2025-04-10 00:00:00' GROUP BY _pk_hash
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
      b.`_seen_event_ts`,
      b.`_seen_ingestion_ts`,
      b.`_seen__system`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__system` IS DISTINCT FROM t.`_seen__system` THEN 'update_seen'
      END AS _curation_action,
      greatest(TIMESTAMP '2025-04-10 00:00:00', t.`effective_start_date` + INTERVAL 1 MICROSECOND,
        closed.last_end) AS _curation_starts_at
    FROM golden_records b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
    LEFT JOIN closed_later closed ON closed._pk_hash = b._pk_hash
  )
  SELECT
    0 AS repeated_rows,
    count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
    count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
    count(_curation_action) AS written_rows,
    count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
  FROM changes
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`);

MERGE INTO `silver`.`golden_records` AS t
USING (
  WITH
  -- The whole event log
  logged AS (
    SELECT * FROM `silver`.`curation_memory_golden_records`
  ),
  -- The records of each entity, ranked: live ones first, and then by the priority of their systems
  ranked_records AS (
    SELECT *, row_number()
      OVER (PARTITION BY _pk_hash ORDER BY deleted_ind ASC NULLS LAST,
        CASE WHEN deleted_ind THEN `_seen_event_ts` END DESC NULLS LAST,
        CASE WHEN deleted_ind THEN `_seen_ingestion_ts` END DESC NULLS LAST,
        CASE lower(_seen__system) WHEN lower('app') THEN 0 WHEN lower('crm') THEN 1 END ASC NULLS LAST,
        _seen__system ASC NULLS LAST) AS _curation_rank
    FROM logged
  ),
  -- Each column takes its value from the best live record that has one
  filled_records AS (
    SELECT
      _pk_hash,
      min_by(`id`, CASE WHEN `id` IS NOT NULL THEN _curation_rank END) AS `id`,
      min_by(`source_system`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `source_system`,
      min_by(`v`, CASE WHEN `v` IS NOT NULL THEN _curation_rank END) AS `v`,
      min_by(`note`, CASE WHEN `note` IS NOT NULL THEN _curation_rank END) AS `note`,
      min_by(`event_ts`, CASE WHEN `event_ts` IS NOT NULL THEN _curation_rank END) AS `event_ts`,
      min_by(`ingestion_ts`, CASE WHEN `ingestion_ts` IS NOT NULL THEN _curation_rank END) AS `ingestion_ts`,
      min_by(`deleted_ind`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `deleted_ind`,
      min_by(`_diff_hash`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_diff_hash`,
      min_by(`_diff_recipe`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_diff_recipe`,
      min_by(`_seen_event_ts`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen_event_ts`,
      min_by(`_seen_ingestion_ts`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen_ingestion_ts`,
      min_by(`_seen__system`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen__system`
    FROM (SELECT * FROM ranked_records WHERE _curation_rank = 1 OR NOT deleted_ind) live
    GROUP BY _pk_hash
  ),
  -- One record for each entity
  golden_records AS (
    SELECT
      r.`_pk_hash`,
      r.`id`,
      r.`source_system`,
      r.`v`,
      r.`note`,
      r.`event_ts`,
      r.`ingestion_ts`,
      r.`deleted_ind`,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(r.`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(r.`v`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS `_diff_hash`,
      '2497dc519d0a' AS `_diff_recipe`,
      r.`_seen_event_ts`,
      r.`_seen_ingestion_ts`,
      r.`_seen__system`
    FROM filled_records r
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`golden_records`
    WHERE `is_current`
  ),
  -- The last end of each entity that has a version which closes after the clock of this run
  closed_later AS (
    SELECT _pk_hash, max(`effective_end_date`) AS last_end FROM `silver`.`golden_records`
    WHERE NOT `is_current` AND `effective_end_date` > TIMESTAMP '2025-04-10 00:00:00' GROUP BY _pk_hash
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
      b.`_seen_event_ts`,
      b.`_seen_ingestion_ts`,
      b.`_seen__system`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__system` IS DISTINCT FROM t.`_seen__system` THEN 'update_seen'
      END AS _curation_action,
      greatest(TIMESTAMP '2025-04-10 00:00:00', t.`effective_start_date` + INTERVAL 1 MICROSECOND,
        closed.last_end) AS _curation_starts_at
    FROM golden_records b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash
    LEFT JOIN closed_later closed ON closed._pk_hash = b._pk_hash
  )
  SELECT * FROM changes WHERE _curation_action = 'insert'
) AS b
ON t._pk_hash = b._pk_hash AND t.`is_current`
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen_event_ts`, `_seen_ingestion_ts`, `_seen__system`, `effective_start_date`,
    `effective_end_date`, `is_current`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`event_ts`, b.`ingestion_ts`, b.`deleted_ind`,
    b.`_diff_hash`, b.`_diff_recipe`, b.`_seen_event_ts`, b.`_seen_ingestion_ts`, b.`_seen__system`,
    b._curation_starts_at, TIMESTAMP '9999-12-31 23:59:59', true);

DESCRIBE QUERY SELECT DISTINCT _seen__system AS system_name FROM `silver`.`curation_memory_golden_records` ORDER BY 1 LIMIT 50;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT DISTINCT _seen__system AS system_name FROM `silver`.`curation_memory_golden_records` ORDER BY 1 LIMIT 50
) AS result(`c0`);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'golden_records' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('golden_records')
WHEN MATCHED AND s.table_name = 'golden_records' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '7a86365b1fb9', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.golden_records; filled from app, crm',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 3,
  watermark_scope = 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.golden_records; filled from app, crm',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'golden_records'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('golden_records', '<run id>',
    'SUCCESS', '7a86365b1fb9', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 3,
    'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.golden_records; filled from app, crm',
    '78fddce8726d');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'golden_records', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS', 3, 2,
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

DESCRIBE TABLE EXTENDED `silver`.`golden_records`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_golden_records`;

DESCRIBE TABLE EXTENDED `silver`.`golden_records`;

DESCRIBE TABLE EXTENDED `silver`.`curation_memory_golden_records`;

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

SHOW TBLPROPERTIES `silver`.`golden_records`;

SHOW TBLPROPERTIES `silver`.`curation_memory_golden_records`;

DESCRIBE HISTORY `silver`.`golden_records` LIMIT 1;

DESCRIBE HISTORY `silver`.`curation_memory_golden_records` LIMIT 1;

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
      coalesce(trim(CAST(`source_system` AS STRING)), '') AS _curation_system
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), _curation_system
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
          '__NULL__')),
          256) AS _curation_pk_hash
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
    `src`.`event_ts` AS `_curation_carried_event_ts`,
    `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
    `src`.`_curation_system` AS `_curation_carried__curation_system`,
    `src`.`deleted_ind` AS `_curation_carried_deleted_ind`
  FROM source_deduped src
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

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_silver` LIKE 'curation_scratch_5e8c9902207a_8faff4b21590_*';

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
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
      coalesce(trim(CAST(`source_system` AS STRING)), '') AS _curation_system
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NULL
  ),
  -- One row for each instant or source system of each entity
  winning_rows AS (
    SELECT * FROM usable_rows
    QUALIFY row_number() OVER (
      PARTITION BY trim(`id`), _curation_system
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
          '__NULL__')),
          256) AS _curation_pk_hash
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
      `src`.`event_ts` AS `_curation_carried_event_ts`,
      `src`.`ingestion_ts` AS `_curation_carried_ingestion_ts`,
      `src`.`_curation_system` AS `_curation_carried__curation_system`,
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
      t.`_curation_carried_event_ts`,
      t.`_curation_carried_ingestion_ts`,
      t.`_curation_carried__curation_system`,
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
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(t.`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(t.`v`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS _diff_hash,
      '2497dc519d0a' AS _diff_recipe,
      CAST(t.`_curation_carried_event_ts` AS TIMESTAMP) AS `_seen_event_ts`,
      CAST(t.`_curation_carried_ingestion_ts` AS TIMESTAMP) AS `_seen_ingestion_ts`,
      CAST(t.`_curation_carried__curation_system` AS STRING) AS `_seen__system`,
      t.`_curation_carried__curation_mark` AS _curation_mark
    FROM typed t
  )
  SELECT * FROM curated
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING>)) AS exact FROM (
  SELECT
    count(*) AS all_rows,
    count(DISTINCT xxhash64(_pk_hash, `_seen__system`)) AS distinct_rows,
    count(CASE WHEN _curation_mark IS NULL OR _pk_hash IS NULL THEN 1 END) AS unmatched_rows,
    count(CASE WHEN coalesce(trim(`id`), '') = '' THEN 1 END) AS keyless_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`)
) AS result(`c0`, `c1`, `c2`, `c3`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`curation_memory_golden_records`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`) k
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
      b.`_seen_event_ts`,
      b.`_seen_ingestion_ts`,
      b.`_seen__system`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN CASE
          WHEN b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts`
            THEN coalesce(b.`_seen_event_ts` < t.`_seen_event_ts`, b.`_seen_event_ts` IS NULL)
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` < t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          ELSE false END THEN NULL
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT FROM t.`ingestion_ts`
          THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__system` IS DISTINCT FROM t.`_seen__system` THEN 'update_seen'
      END AS _curation_action
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`) b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t.`_seen__system` = b.`_seen__system`
  )
  SELECT
    count(*) - count(DISTINCT (_pk_hash, `_seen__system`)) AS repeated_rows,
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
      CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END AS reason,
      to_json(named_struct('id', `id`, 'source_system', `source_system`, 'v', `v`, 'note', `note`, 'deleted_ind',
        `deleted_ind`, 'event_ts', date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'ingestion_ts',
        date_format(`ingestion_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS')),
        map('ignoreNullFields', 'false', 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS')) AS record,
      CASE WHEN CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END <> 'missing_key' THEN sha2(concat_ws('|',
        coalesce(CASE WHEN trim(`id`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(`id`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) END AS _pk_hash
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NOT NULL
  )
  SELECT
    count(*) AS new_rows
  FROM faulty_rows
  WHERE NOT EXISTS (SELECT 1 FROM `silver`.`curation_quarantine` q WHERE q.table_name = 'golden_records'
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
          '__NULL__')),
          256) END AS _pk_hash
    FROM incremental
    WHERE CASE WHEN coalesce(trim(`id`), '') = '' THEN 'missing_key' END IS NOT NULL
  )
  SELECT * FROM faulty_rows
) AS r
ON q.table_name = 'golden_records' AND q.fingerprint = r.fingerprint
WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint, _pk_hash, quarantined_at)
  VALUES ('golden_records', '<run id>', r.reason, r.record, r.fingerprint, r._pk_hash,
    TIMESTAMP '2025-04-11 00:00:00');

MERGE INTO `silver`.`curation_memory_golden_records` AS t
USING (
  WITH
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`curation_memory_golden_records`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`) k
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
      b.`_seen_event_ts`,
      b.`_seen_ingestion_ts`,
      b.`_seen__system`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN CASE
          WHEN b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts`
            THEN coalesce(b.`_seen_event_ts` < t.`_seen_event_ts`, b.`_seen_event_ts` IS NULL)
          WHEN b.`_seen_ingestion_ts` IS DISTINCT FROM t.`_seen_ingestion_ts`
            THEN coalesce(b.`_seen_ingestion_ts` < t.`_seen_ingestion_ts`, b.`_seen_ingestion_ts` IS NULL)
          ELSE false END THEN NULL
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR b.`id` IS DISTINCT FROM t.`id`
          OR b.`source_system` IS DISTINCT FROM t.`source_system` OR b.`v` IS DISTINCT FROM t.`v`
            OR b.`note` IS DISTINCT
          FROM t.`note` OR b.`event_ts` IS DISTINCT FROM t.`event_ts` OR b.`ingestion_ts` IS DISTINCT
            FROM t.`ingestion_ts`
          THEN 'update'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__system` IS DISTINCT FROM t.`_seen__system` THEN 'update_seen'
      END AS _curation_action
    FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
      FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`) b
    LEFT JOIN stored t ON t._pk_hash = b._pk_hash AND t.`_seen__system` = b.`_seen__system`
  )
  SELECT * FROM changes WHERE _curation_action IS NOT NULL
) AS b
ON t._pk_hash = b._pk_hash AND t.`_seen__system` = b.`_seen__system`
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
  `_seen_event_ts` = b.`_seen_event_ts`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen__system` = b.`_seen__system`
WHEN MATCHED AND b._curation_action = 'update_seen' THEN UPDATE SET
  `_diff_hash` = b.`_diff_hash`,
  `_diff_recipe` = b.`_diff_recipe`,
  `_seen_event_ts` = b.`_seen_event_ts`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen__system` = b.`_seen__system`
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen_event_ts`, `_seen_ingestion_ts`, `_seen__system`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`event_ts`, b.`ingestion_ts`, b.`deleted_ind`,
    b.`_diff_hash`, b.`_diff_recipe`, b.`_seen_event_ts`, b.`_seen_ingestion_ts`, b.`_seen__system`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- What the event log has of the entities in the batch
  logged AS (
    SELECT * FROM `silver`.`curation_memory_golden_records`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`) k
      WHERE _pk_hash <> '')
  ),
  -- The records of each entity, ranked: live ones first, and then by the priority of their systems
  ranked_records AS (
    SELECT *, row_number()
      OVER (PARTITION BY _pk_hash ORDER BY deleted_ind ASC NULLS LAST,
        CASE WHEN deleted_ind THEN `_seen_event_ts` END DESC NULLS LAST,
        CASE WHEN deleted_ind THEN `_seen_ingestion_ts` END DESC NULLS LAST,
        CASE lower(_seen__system) WHEN lower('app') THEN 0 WHEN lower('crm') THEN 1 END ASC NULLS LAST,
        _seen__system ASC NULLS LAST) AS _curation_rank
    FROM logged
  ),
  -- Each column takes its value from the best live record that has one
  filled_records AS (
    SELECT
      _pk_hash,
      min_by(`id`, CASE WHEN `id` IS NOT NULL THEN _curation_rank END) AS `id`,
      min_by(`source_system`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `source_system`,
      min_by(`v`, CASE WHEN `v` IS NOT NULL THEN _curation_rank END) AS `v`,
      min_by(`note`, CASE WHEN `note` IS NOT NULL THEN _curation_rank END) AS `note`,
      min_by(`event_ts`, CASE WHEN `event_ts` IS NOT NULL THEN _curation_rank END) AS `event_ts`,
      min_by(`ingestion_ts`, CASE WHEN `ingestion_ts` IS NOT NULL THEN _curation_rank END) AS `ingestion_ts`,
      min_by(`deleted_ind`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `deleted_ind`,
      min_by(`_diff_hash`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_diff_hash`,
      min_by(`_diff_recipe`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_diff_recipe`,
      min_by(`_seen_event_ts`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen_event_ts`,
      min_by(`_seen_ingestion_ts`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen_ingestion_ts`,
      min_by(`_seen__system`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen__system`
    FROM (SELECT * FROM ranked_records WHERE _curation_rank = 1 OR NOT deleted_ind) live
    GROUP BY _pk_hash
  ),
  -- One record for each entity
  golden_records AS (
    SELECT
      r.`_pk_hash`,
      r.`id`,
      r.`source_system`,
      r.`v`,
      r.`note`,
      r.`event_ts`,
      r.`ingestion_ts`,
      r.`deleted_ind`,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(r.`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(r.`v`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS `_diff_hash`,
      '2497dc519d0a' AS `_diff_recipe`,
      r.`_seen_event_ts`,
      r.`_seen_ingestion_ts`,
      r.`_seen__system`
    FROM filled_records r
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`golden_records`
    WHERE `is_current`
  ),
  -- The last end of each entity that has a version which closes after the clock of this run
  closed_later AS (
    SELECT _pk_hash, max(`effective_end_date`) AS last_end FROM `silver`.`golden_records`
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
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen_event_ts`,
      b.`_seen_ingestion_ts`,
      b.`_seen__system`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__system` IS DISTINCT FROM t.`_seen__system` THEN 'update_seen'
      END AS _curation_action,
      greatest(TIMESTAMP '2025-04-11 00:00:00', t.`effective_start_date` + INTERVAL 1 MICROSECOND,
        closed.last_end) AS _curation_starts_at
    FROM golden_records b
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

MERGE INTO `silver`.`golden_records` AS t
USING (
  WITH
  -- What the event log has of the entities in the batch
  logged AS (
    SELECT * FROM `silver`.`curation_memory_golden_records`
    WHERE _pk_hash IN (SELECT _pk_hash
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`) k
      WHERE _pk_hash <> '')
  ),
  -- The records of each entity, ranked: live ones first, and then by the priority of their systems
  ranked_records AS (
    SELECT *, row_number()
      OVER (PARTITION BY _pk_hash ORDER BY deleted_ind ASC NULLS LAST,
        CASE WHEN deleted_ind THEN `_seen_event_ts` END DESC NULLS LAST,
        CASE WHEN deleted_ind THEN `_seen_ingestion_ts` END DESC NULLS LAST,
        CASE lower(_seen__system) WHEN lower('app') THEN 0 WHEN lower('crm') THEN 1 END ASC NULLS LAST,
        _seen__system ASC NULLS LAST) AS _curation_rank
    FROM logged
  ),
  -- Each column takes its value from the best live record that has one
  filled_records AS (
    SELECT
      _pk_hash,
      min_by(`id`, CASE WHEN `id` IS NOT NULL THEN _curation_rank END) AS `id`,
      min_by(`source_system`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `source_system`,
      min_by(`v`, CASE WHEN `v` IS NOT NULL THEN _curation_rank END) AS `v`,
      min_by(`note`, CASE WHEN `note` IS NOT NULL THEN _curation_rank END) AS `note`,
      min_by(`event_ts`, CASE WHEN `event_ts` IS NOT NULL THEN _curation_rank END) AS `event_ts`,
      min_by(`ingestion_ts`, CASE WHEN `ingestion_ts` IS NOT NULL THEN _curation_rank END) AS `ingestion_ts`,
      min_by(`deleted_ind`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `deleted_ind`,
      min_by(`_diff_hash`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_diff_hash`,
      min_by(`_diff_recipe`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_diff_recipe`,
      min_by(`_seen_event_ts`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen_event_ts`,
      min_by(`_seen_ingestion_ts`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen_ingestion_ts`,
      min_by(`_seen__system`, CASE WHEN _curation_rank = 1 THEN _curation_rank END) AS `_seen__system`
    FROM (SELECT * FROM ranked_records WHERE _curation_rank = 1 OR NOT deleted_ind) live
    GROUP BY _pk_hash
  ),
  -- One record for each entity
  golden_records AS (
    SELECT
      r.`_pk_hash`,
      r.`id`,
      r.`source_system`,
      r.`v`,
      r.`note`,
      r.`event_ts`,
      r.`ingestion_ts`,
      r.`deleted_ind`,
      sha2(concat_ws('|',
        coalesce(CASE WHEN trim(r.`v`) = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(trim(r.`v`), '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) AS `_diff_hash`,
      '2497dc519d0a' AS `_diff_recipe`,
      r.`_seen_event_ts`,
      r.`_seen_ingestion_ts`,
      r.`_seen__system`
    FROM filled_records r
  ),
  -- The stored rows that the batch is compared with
  stored AS (
    SELECT * FROM `silver`.`golden_records`
    WHERE `is_current`
  ),
  -- The last end of each entity that has a version which closes after the clock of this run
  closed_later AS (
    SELECT _pk_hash, max(`effective_end_date`) AS last_end FROM `silver`.`golden_records`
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
      b.`event_ts`,
      b.`ingestion_ts`,
      b.`deleted_ind`,
      b.`_diff_hash`,
      b.`_diff_recipe`,
      b.`_seen_event_ts`,
      b.`_seen_ingestion_ts`,
      b.`_seen__system`,
      CASE
        WHEN t._pk_hash IS NULL THEN 'insert'
        WHEN t._diff_recipe IS DISTINCT FROM b._diff_recipe OR t._diff_hash IS NULL THEN 'compare'
        WHEN b.deleted_ind <> coalesce(t.deleted_ind, false) OR t._diff_hash <> b._diff_hash THEN 'version'
        WHEN b.`_diff_hash` IS DISTINCT FROM t.`_diff_hash` OR b.`_diff_recipe` IS DISTINCT FROM t.`_diff_recipe`
          OR b.`_seen_event_ts` IS DISTINCT FROM t.`_seen_event_ts` OR b.`_seen_ingestion_ts` IS DISTINCT
          FROM t.`_seen_ingestion_ts` OR b.`_seen__system` IS DISTINCT FROM t.`_seen__system` THEN 'update_seen'
      END AS _curation_action,
      greatest(TIMESTAMP '2025-04-11 00:00:00', t.`effective_start_date` + INTERVAL 1 MICROSECOND,
        closed.last_end) AS _curation_starts_at
    FROM golden_records b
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
  `_seen_event_ts` = b.`_seen_event_ts`,
  `_seen_ingestion_ts` = b.`_seen_ingestion_ts`,
  `_seen__system` = b.`_seen__system`
WHEN MATCHED AND b._curation_action = 'compare'
  THEN UPDATE SET _diff_hash = CASE WHEN b._curation_action = 'compare'
    THEN CAST(raise_error('Another run of this table has written it meanwhile.') AS STRING) END
WHEN NOT MATCHED
  THEN INSERT (`_pk_hash`, `id`, `source_system`, `v`, `note`, `event_ts`, `ingestion_ts`, `deleted_ind`, `_diff_hash`,
    `_diff_recipe`, `_seen_event_ts`, `_seen_ingestion_ts`, `_seen__system`, `effective_start_date`,
    `effective_end_date`, `is_current`)
  VALUES (b._pk_hash, b.`id`, b.`source_system`, b.`v`, b.`note`, b.`event_ts`, b.`ingestion_ts`, b.`deleted_ind`,
    b.`_diff_hash`, b.`_diff_recipe`, b.`_seen_event_ts`, b.`_seen_ingestion_ts`, b.`_seen__system`,
    b._curation_starts_at, TIMESTAMP '9999-12-31 23:59:59', true);

SHOW COLUMNS IN `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1`;

CREATE OR REPLACE TABLE `curation_staging_silver`.`curation_scratch_5e8c9902207a_8faff4b21590_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'golden_records' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('golden_records')
WHEN MATCHED AND s.table_name = 'golden_records' THEN UPDATE SET last_run_id = '<run id>', last_run_status = 'SUCCESS',
  settled_digest = '8d7860cfe624', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.golden_records; filled from app, crm',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 9,
  watermark_scope = 'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.golden_records; filled from app, crm',
  transform_digest = '78fddce8726d'
WHEN NOT MATCHED AND s.table_name = 'golden_records'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest) VALUES ('golden_records', '<run id>',
    'SUCCESS', '8d7860cfe624', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 9,
    'bronze.events.ingestion_ts by event_ts desc, ingestion_ts desc into silver.golden_records; filled from app, crm',
    '78fddce8726d');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'golden_records', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS', 9, 4,
  2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 1, 0, NULL, NULL, NULL, NULL, NULL,
  NULL, NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00');
