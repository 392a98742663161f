-- ==================== First load ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE HISTORY `raw_data_layer`.`app` LIMIT 1;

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

DESCRIBE QUERY SELECT 1 FROM `raw_data_layer`.`app` VERSION AS OF 1;

DESCRIBE TABLE EXTENDED `unified`.`unified_deduplicated`;

DESCRIBE TABLE EXTENDED `unified`.`curation_memory_unified_deduplicated`;

SHOW TBLPROPERTIES `unified`.`unified_deduplicated`;

SHOW TBLPROPERTIES `unified`.`curation_memory_unified_deduplicated`;

DESCRIBE HISTORY `unified`.`unified_deduplicated` LIMIT 1;

DESCRIBE HISTORY `unified`.`curation_memory_unified_deduplicated` LIMIT 1;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `unified`.`unified_deduplicated`
  LIMIT 1
) AS result(`c0`);

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `unified`.`curation_memory_unified_deduplicated`
  LIMIT 1
) AS result(`c0`);

DESCRIBE TABLE EXTENDED `unified`.`unified_deduplicated`;

DESCRIBE TABLE EXTENDED `unified`.`curation_memory_unified_deduplicated`;

DESCRIBE TABLE EXTENDED `raw_data_layer`.`app`;

DESCRIBE TABLE EXTENDED `raw_data_layer`.`app`;

SHOW TBLPROPERTIES `raw_data_layer`.`app`;

DESCRIBE QUERY WITH
-- What the query reads
unlogged_1 AS (
  WITH
  -- Every row of one source
  arrived_1 AS (
    SELECT `id`, `v`, `note`, `deleted`, `event_ts`, `arrived`, `kafka_partition`, `kafka_offset`, `tie`
    FROM `raw_data_layer`.`app`
  ),
  -- A source row is identified by a digest of all of its values
  digested_1 AS (
    SELECT
      *,
      CAST(`arrived` AS TIMESTAMP) AS _curation_arrived,
      sha2(concat_ws('|',
        CASE WHEN `arrived` IS NOT NULL THEN 'arrived='
          || coalesce(date_format(`arrived`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `deleted` IS NOT NULL THEN 'deleted=' || coalesce(CAST(`deleted` AS STRING), '__NULL__') END,
        CASE WHEN `event_ts` IS NOT NULL THEN 'event_ts='
          || coalesce(date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `kafka_offset` IS NOT NULL THEN 'kafka_offset='
          || coalesce(CAST(`kafka_offset` AS STRING), '__NULL__') END,
        CASE WHEN `kafka_partition` IS NOT NULL THEN 'kafka_partition='
          || coalesce(CAST(`kafka_partition` AS STRING), '__NULL__') END,
        CASE WHEN `note` IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN `note` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`note`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `tie` IS NOT NULL THEN 'tie=' || coalesce(CAST(`tie` AS STRING), '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256) AS _curation_digest
    FROM arrived_1
  ),
  -- Equal rows are told apart by their number
  numbered_1 AS (
    SELECT *, _curation_digest || '-'
      || CAST(row_number() OVER (PARTITION BY _curation_digest ORDER BY _curation_digest) AS STRING) AS _curation_row
    FROM digested_1
  ),
  -- The rows that the event log lacks
  unlogged_1 AS (
    SELECT n.*, logged._seen__content IS NOT NULL AS _curation_again
    FROM numbered_1 n
    LEFT JOIN (SELECT CAST(NULL AS STRING) AS _seen__content) logged ON logged._seen__content = n._curation_row
    WHERE logged._seen__content IS NULL
  )
  SELECT * FROM unlogged_1
)
SELECT * FROM (
  SELECT
    *,
    if((deleted), true, false) AS _curation_is_delete,
    CASE WHEN `id` IS NULL OR `source_system` IS NULL THEN 'missing_key' WHEN `event_ts` IS NULL
      THEN 'missing_sequence' END AS _curation_fault,
    CAST(NULL AS STRING) AS _curation_unconverted,
    unix_micros(`event_ts`) AS _curation_event_micros
  FROM (
    SELECT
      src.`id` AS `id`,
      src.`v` AS `v`,
      src.`note` AS `note`,
      src.`event_ts` AS `event_ts`,
      'app' AS `source_system`,
      src.`kafka_partition` AS `kafka_partition`,
      src.`kafka_offset` AS `kafka_offset`,
      src.`deleted` AS `deleted`,
      src.`id` AS _curation_raw_0,
      src.`v` AS _curation_raw_1,
      src.`note` AS _curation_raw_2,
      src.`deleted` AS _curation_raw_3,
      src.`event_ts` AS _curation_raw_4,
      src.`arrived` AS _curation_raw_5,
      src.`kafka_partition` AS _curation_raw_6,
      src.`kafka_offset` AS _curation_raw_7,
      src.`tie` AS _curation_raw_8,
      src._curation_row,
      src._curation_arrived,
      src._curation_again
    FROM unlogged_1 src
  ) mapping
) prepared;

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_unified` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_unified` LIKE 'curation_scratch_5e8c9902207a_889e63fc94af_*';

CREATE OR REPLACE TABLE `curation_staging_unified`.`curation_scratch_5e8c9902207a_889e63fc94af_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- Every row of one source
  arrived_1 AS (
    SELECT `id`, `v`, `note`, `deleted`, `event_ts`, `arrived`, `kafka_partition`, `kafka_offset`, `tie`
    FROM `raw_data_layer`.`app`
  ),
  -- A source row is identified by a digest of all of its values
  digested_1 AS (
    SELECT
      *,
      CAST(`arrived` AS TIMESTAMP) AS _curation_arrived,
      sha2(concat_ws('|',
        CASE WHEN `arrived` IS NOT NULL THEN 'arrived='
          || coalesce(date_format(`arrived`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `deleted` IS NOT NULL THEN 'deleted=' || coalesce(CAST(`deleted` AS STRING), '__NULL__') END,
        CASE WHEN `event_ts` IS NOT NULL THEN 'event_ts='
          || coalesce(date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `kafka_offset` IS NOT NULL THEN 'kafka_offset='
          || coalesce(CAST(`kafka_offset` AS STRING), '__NULL__') END,
        CASE WHEN `kafka_partition` IS NOT NULL THEN 'kafka_partition='
          || coalesce(CAST(`kafka_partition` AS STRING), '__NULL__') END,
        CASE WHEN `note` IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN `note` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`note`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `tie` IS NOT NULL THEN 'tie=' || coalesce(CAST(`tie` AS STRING), '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256) AS _curation_digest
    FROM arrived_1
  ),
  -- Equal rows are told apart by their number
  numbered_1 AS (
    SELECT *, _curation_digest || '-'
      || CAST(row_number() OVER (PARTITION BY _curation_digest ORDER BY _curation_digest) AS STRING) AS _curation_row
    FROM digested_1
  ),
  -- The rows that the event log lacks
  unlogged_1 AS (
    SELECT n.*, logged._seen__content IS NOT NULL AS _curation_again
    FROM numbered_1 n
    LEFT JOIN (SELECT CAST(NULL AS STRING) AS _seen__content) logged ON logged._seen__content = n._curation_row
    WHERE logged._seen__content IS NULL
  ),
  -- The column mapping
  mapped_1 AS (
    SELECT
      *,
      if((deleted), true, false) AS _curation_is_delete,
      CASE WHEN `id` IS NULL OR `source_system` IS NULL THEN 'missing_key' WHEN `event_ts` IS NULL
        THEN 'missing_sequence' END AS _curation_fault,
      CAST(NULL AS STRING) AS _curation_unconverted,
      unix_micros(`event_ts`) AS _curation_event_micros
    FROM (
      SELECT
        src.`id` AS `id`,
        src.`v` AS `v`,
        src.`note` AS `note`,
        src.`event_ts` AS `event_ts`,
        'app' AS `source_system`,
        src.`kafka_partition` AS `kafka_partition`,
        src.`kafka_offset` AS `kafka_offset`,
        src.`deleted` AS `deleted`,
        src.`id` AS _curation_raw_0,
        src.`v` AS _curation_raw_1,
        src.`note` AS _curation_raw_2,
        src.`deleted` AS _curation_raw_3,
        src.`event_ts` AS _curation_raw_4,
        src.`arrived` AS _curation_raw_5,
        src.`kafka_partition` AS _curation_raw_6,
        src.`kafka_offset` AS _curation_raw_7,
        src.`tie` AS _curation_raw_8,
        src._curation_row,
        src._curation_arrived,
        src._curation_again
      FROM unlogged_1 src
    ) mapping
  ),
  -- The digests that deduplication compares
  keyed_1 AS (
    SELECT
      *,
      'raw_data_layer.app|'
        || CASE WHEN `kafka_partition` IS NOT NULL AND `kafka_offset` IS NOT NULL THEN sha2(concat_ws('|',
        CASE WHEN `kafka_offset` IS NOT NULL THEN 'kafka_offset='
          || coalesce(CAST(`kafka_offset` AS STRING), '__NULL__') END,
        CASE WHEN `kafka_partition` IS NOT NULL THEN 'kafka_partition='
          || coalesce(CAST(`kafka_partition` AS STRING), '__NULL__') END),
          256) END AS _curation_offset,
      CASE WHEN `id` IS NOT NULL AND `v` IS NOT NULL THEN sha2(concat_ws('|',
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256) END AS _curation_logical,
      CAST(NULL AS STRING) AS _curation_status_0
    FROM mapped_1
  ),
  -- A row whose partition and offset have come before is redelivered
  by_offset_1 AS (
    SELECT
      r.*,
      coalesce(r._curation_status_0,
        CASE WHEN NOT r._curation_again AND r._curation_offset IS NOT NULL
          AND (logged._seen__offset IS NOT NULL OR row_number()
            OVER (PARTITION BY r._curation_offset ORDER BY r._curation_arrived ASC NULLS LAST,
              r.`kafka_partition` ASC NULLS LAST, r.`kafka_offset` ASC NULLS LAST, r._curation_event_micros ASC NULLS LAST,
              r._curation_row ASC NULLS LAST) > 1)
          THEN 'redelivered' END) AS _curation_status_by_offset
    FROM keyed_1 r
    LEFT JOIN (
      SELECT DISTINCT _seen__offset FROM (SELECT CAST(NULL AS STRING) AS _seen__offset) logged
    ) logged ON logged._seen__offset = r._curation_offset
  ),
  -- A row that cannot be placed is rejected, and one from before the allowed delay is late
  by_validity_1 AS (
    SELECT
      r.*,
      coalesce(r._curation_status_by_offset,
        CASE WHEN r._curation_fault IS NOT NULL THEN 'rejected' WHEN r._curation_again
          THEN 'accepted' END) AS _curation_status_by_validity
    FROM by_offset_1 r
  ),
  -- A row that repeats an event of an earlier run, within the delay, is a duplicate
  by_earlier_runs_1 AS (
    SELECT
      r.*,
      coalesce(r._curation_status_by_validity,
        CASE WHEN logged._seen__logical IS NOT NULL THEN 'duplicate' END) AS _curation_status_by_earlier_runs
    FROM by_validity_1 r
    LEFT JOIN (SELECT CAST(NULL AS STRING) AS _seen__logical, CAST(NULL AS BIGINT) AS _seen__event_micros) logged
      ON logged._seen__logical = r._curation_logical
      AND logged._seen__event_micros >= r._curation_event_micros - 432000000000
      AND logged._seen__event_micros <= r._curation_event_micros + 432000000000
    QUALIFY row_number() OVER (PARTITION BY r._curation_row ORDER BY r._curation_row) = 1
  ),
  -- The instants at which each logical message occurs
  message_instants_1 AS (
    SELECT _curation_logical AS message,
      transform(array_sort(array_agg(_curation_event_micros)), instant -> array(instant)) AS instants
    FROM by_earlier_runs_1
    WHERE _curation_status_by_earlier_runs IS NULL AND _curation_logical IS NOT NULL AND _curation_event_micros IS NOT NULL
    GROUP BY _curation_logical
  ),
  -- Those that are more than the delay after the last one kept
  kept_instants_1 AS (
    SELECT message,
      explode(aggregate(slice(instants, 2, size(instants)), instants[0],
        (kept, later) -> CASE WHEN element_at(later, -1) > element_at(kept, -1) + 432000000000
          THEN array_append(kept, element_at(later, -1)) ELSE kept END)) AS instant
    FROM message_instants_1
  ),
  -- A row that repeats an event of this batch, within the delay, is a duplicate
  by_this_run_1 AS (
    SELECT
      r.*,
      coalesce(r._curation_status_by_earlier_runs,
        CASE WHEN r._curation_logical IS NOT NULL AND r._curation_event_micros IS NOT NULL
          AND NOT (f.instant IS NOT NULL AND row_number()
            OVER (PARTITION BY r._curation_status_by_earlier_runs, r._curation_logical, r._curation_event_micros
              ORDER BY r._curation_arrived ASC NULLS LAST, r.`kafka_partition` ASC NULLS LAST,
              r.`kafka_offset` ASC NULLS LAST, r._curation_event_micros ASC NULLS LAST, r._curation_row ASC NULLS LAST) = 1)
          THEN 'duplicate' END) AS _curation_status_by_this_run
    FROM by_earlier_runs_1 r
    LEFT JOIN kept_instants_1 f ON f.message = r._curation_logical AND f.instant = r._curation_event_micros
  ),
  -- A row that has no other status is accepted
  classified_1 AS (
    SELECT *, coalesce(_curation_status_by_this_run, 'accepted') AS _curation_status
    FROM by_this_run_1
  ),
  -- The rows as the event log stores them
  log_entries_1 AS (
    SELECT
      'app' AS _seen__source,
      _curation_row AS _seen__content,
      _curation_status AS _seen__verdict,
      CAST(1 AS BIGINT) AS _seen__turn,
      'bd0e0ad8fbe5' AS _seen__scope,
      CASE WHEN _curation_arrived > TIMESTAMP '2025-04-10 00:00:00' THEN TIMESTAMP '2025-04-10 00:00:00'
        ELSE _curation_arrived END AS _seen__read_to,
      CASE WHEN _curation_arrived > TIMESTAMP '2025-04-10 00:00:00' THEN _curation_arrived END AS _seen__ahead_to,
      _curation_event_micros AS _seen__event_micros,
      CASE WHEN _curation_status NOT IN ('rejected', 'redelivered') AND _curation_event_micros <= 1744243200000000
        THEN _curation_event_micros END AS _seen__reached_micros,
      CASE WHEN _curation_status = 'accepted' THEN _curation_is_delete END AS _seen__deleted,
      _curation_again AS _seen__mapped_again,
      CASE WHEN _curation_status IN ('late', 'duplicate') THEN _curation_status
        WHEN _curation_status IN ('accepted', 'rejected')
        THEN nullif(concat_ws('; ', _curation_fault, _curation_unconverted), '') END AS _seen__reason,
      CASE WHEN _curation_status = 'accepted' THEN sha2(concat_ws('|',
        coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) END AS _diff_hash,
      CASE WHEN _curation_status = 'accepted' THEN 'd64f30eace84' END AS _diff_recipe,
      _curation_offset AS _seen__offset,
      CASE WHEN _curation_status <> 'erased' THEN _curation_logical END AS _seen__logical,
      CASE
        WHEN CASE WHEN _curation_status IN ('late', 'duplicate') THEN _curation_status
          WHEN _curation_status IN ('accepted', 'rejected')
          THEN nullif(concat_ws('; ', _curation_fault, _curation_unconverted), '') END IS NOT NULL
        THEN to_json(named_struct('id', _curation_raw_0, 'v', _curation_raw_1, 'note', _curation_raw_2, 'deleted',
          _curation_raw_3, 'event_ts', date_format(_curation_raw_4, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'arrived',
          date_format(_curation_raw_5, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'kafka_partition', _curation_raw_6, 'kafka_offset',
          _curation_raw_7, 'tie', _curation_raw_8),
          map('ignoreNullFields', 'false', 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS')) END AS _seen__record,
      CASE WHEN _curation_status IN ('accepted', 'rejected', 'late', 'duplicate') THEN `id` END AS `id`,
      CASE WHEN _curation_status = 'accepted' THEN `v` END AS `v`,
      CASE WHEN _curation_status = 'accepted' THEN `note` END AS `note`,
      CASE WHEN _curation_status IN ('accepted', 'rejected', 'late', 'duplicate') THEN `event_ts` END AS `event_ts`,
      CASE WHEN _curation_status IN ('accepted', 'rejected', 'late', 'duplicate')
        THEN `source_system` END AS `source_system`
    FROM classified_1
  ),
  -- The entries of all sources
  all_entries AS (
    SELECT * FROM log_entries_1
  )
  SELECT * FROM all_entries
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`, 'f10', `c10`, 'f11', `c11`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING, f10: STRING, f11: STRING>)) AS exact FROM (
  SELECT
    count(*) AS records_read,
    count(CASE WHEN _seen__verdict = 'late' THEN 1 END) AS records_late,
    count(CASE WHEN _seen__verdict = 'redelivered' THEN 1 END) AS records_redelivered,
    count(CASE WHEN _seen__verdict = 'duplicate' THEN 1 END) AS records_duplicate,
    count(CASE WHEN _seen__verdict = 'superseded' THEN 1 END) AS records_superseded,
    count(CASE WHEN _seen__verdict = 'erased' THEN 1 END) AS records_suppressed,
    max(CASE WHEN coalesce(_seen__ahead_to, _seen__read_to) <= TIMESTAMP '2025-04-10 00:00:00'
      AND coalesce(_seen__ahead_to, _seen__read_to) <= _seen__read_to + INTERVAL 1 DAY
      THEN coalesce(_seen__ahead_to, _seen__read_to) END) AS newest_arrival,
    count(_seen__reason) AS rejected_rows,
    count(CASE WHEN _seen__mapped_again THEN 1 END) AS remapped_rows,
    count(CASE WHEN CAST(_seen__ahead_to AS TIMESTAMP) > TIMESTAMP '2025-04-11 00:00:00' THEN 1 END) AS future_arrivals,
    count(CASE WHEN CAST(`event_ts` AS TIMESTAMP) > TIMESTAMP '2025-05-11 00:00:00' THEN 1 END) AS future_events,
    0 AS doubtful_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_unified`.`curation_scratch_5e8c9902207a_889e63fc94af_1`)
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`, `c10`, `c11`);

MERGE INTO `unified`.`curation_memory_unified_deduplicated` AS t
USING (
  WITH
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM `unified`.`curation_memory_unified_deduplicated`
      WHERE _seen__turn > 0
  ),
  -- Nothing is written if there are any
  confirmed AS (
    SELECT *
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_unified`.`curation_scratch_5e8c9902207a_889e63fc94af_1`)
      CROSS JOIN later_writes WHERE _curation_later_writes = 0
  )
  SELECT * FROM confirmed
) AS b
ON t._seen__source = b._seen__source AND t._seen__content = b._seen__content
WHEN MATCHED THEN UPDATE SET
  _seen__source = b._seen__source,
  _seen__content = b._seen__content,
  _seen__verdict = b._seen__verdict,
  _seen__turn = b._seen__turn,
  _seen__scope = b._seen__scope,
  _seen__read_to = b._seen__read_to,
  _seen__ahead_to = b._seen__ahead_to,
  _seen__event_micros = b._seen__event_micros,
  _seen__reached_micros = b._seen__reached_micros,
  _seen__deleted = b._seen__deleted,
  _seen__mapped_again = b._seen__mapped_again,
  _seen__reason = b._seen__reason,
  _diff_hash = b._diff_hash,
  _diff_recipe = b._diff_recipe,
  _seen__offset = b._seen__offset,
  _seen__logical = b._seen__logical,
  _seen__record = b._seen__record,
  `id` = b.`id`,
  `v` = b.`v`,
  `note` = b.`note`,
  `event_ts` = b.`event_ts`,
  `source_system` = b.`source_system`
WHEN NOT MATCHED
  THEN INSERT (_seen__source, _seen__content, _seen__verdict, _seen__turn, _seen__scope, _seen__read_to,
    _seen__ahead_to, _seen__event_micros, _seen__reached_micros, _seen__deleted, _seen__mapped_again, _seen__reason,
    _diff_hash, _diff_recipe, _seen__offset, _seen__logical, _seen__record, `id`, `v`, `note`, `event_ts`,
    `source_system`)
  VALUES (b._seen__source, b._seen__content, b._seen__verdict, b._seen__turn, b._seen__scope, b._seen__read_to,
    b._seen__ahead_to, b._seen__event_micros, b._seen__reached_micros, b._seen__deleted, b._seen__mapped_again,
    b._seen__reason, b._diff_hash, b._diff_recipe, b._seen__offset, b._seen__logical, b._seen__record, b.`id`, b.`v`,
    b.`note`, b.`event_ts`, b.`source_system`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The accepted events of the entities to rebuild
  accepted AS (
    SELECT x.* FROM `unified`.`curation_memory_unified_deduplicated` x
    WHERE x._seen__verdict = 'accepted'
  ),
  -- One event for each entity and instant
  winning_events AS (
    SELECT * FROM accepted
    QUALIFY row_number() OVER (
      PARTITION BY `id`, `source_system`, `event_ts`
      ORDER BY _seen__deleted DESC NULLS LAST, `note` DESC NULLS LAST, `v` DESC NULLS LAST, _diff_recipe DESC NULLS LAST
    ) = 1
  ),
  -- Where an entity has hashes of different recipes, its tracked values are compared instead
  comparable_events AS (
    SELECT
      *,
      CASE WHEN min(_diff_recipe) OVER (PARTITION BY `id`, `source_system`) <> max(_diff_recipe)
        OVER (PARTITION BY `id`, `source_system`) THEN concat_ws('|',
        coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')) END AS _curation_values
    FROM winning_events
  ),
  -- Whether each event opens a version
  compared_events AS (
    SELECT
      *,
      CASE
        WHEN coalesce(_seen__deleted <> lag(_seen__deleted) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`),
          true)
          THEN true
        WHEN _diff_recipe <> lag(_diff_recipe) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
          THEN _curation_values <> lag(_curation_values) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
        ELSE _diff_hash <> lag(_diff_hash) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
      END AS _curation_opens
    FROM comparable_events
  ),
  -- The start of the version that each event belongs to, and whether it is the last event of that version
  dated_events AS (
    SELECT
      *,
      max(CASE WHEN _curation_opens THEN `event_ts` END)
        OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`) AS _curation_starts_at,
      coalesce(lead(_curation_opens) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`),
        true) AS _curation_closes
    FROM compared_events
  ),
  -- The history as it should be. A version ends where the next one starts
  wanted_versions AS (
    SELECT *, lead(_curation_starts_at) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`) AS _curation_ends_at
    FROM dated_events
    WHERE _curation_closes
  ),
  -- A delete only ends the version before it
  live_versions AS (
    SELECT * FROM wanted_versions WHERE NOT _seen__deleted
  ),
  -- The stored versions of those entities
  stored AS (
    SELECT x.* FROM `unified`.`unified_deduplicated` x
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b.`id`, t.`id`) AS `id`,
      coalesce(b.`source_system`, t.`source_system`) AS `source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      coalesce(b._curation_starts_at, t.__START_AT) AS __START_AT,
      b._curation_ends_at AS __END_AT,
      CASE
        WHEN t.__START_AT IS NULL THEN 'insert'
        WHEN b._curation_starts_at IS NULL THEN 'remove'
        WHEN b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT FROM t.`note` OR b.`event_ts` IS DISTINCT
          FROM t.`event_ts` THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM t.__END_AT THEN 'redate'
      END AS _curation_action
    FROM live_versions b
    FULL JOIN stored t ON t.`id` = b.`id` AND t.`source_system` = b.`source_system` AND t.__START_AT = b._curation_starts_at
  )
  SELECT
    count(*) - count(DISTINCT (`id`, `source_system`, __START_AT)) AS repeated_rows,
    count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
    count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
    count(_curation_action) AS written_rows,
    count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
  FROM changes
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`);

MERGE INTO `unified`.`unified_deduplicated` AS t
USING (
  WITH
  -- The accepted events of the entities to rebuild
  accepted AS (
    SELECT x.* FROM `unified`.`curation_memory_unified_deduplicated` x
    WHERE x._seen__verdict = 'accepted'
  ),
  -- One event for each entity and instant
  winning_events AS (
    SELECT * FROM accepted
    QUALIFY row_number() OVER (
      PARTITION BY `id`, `source_system`, `event_ts`
      ORDER BY _seen__deleted DESC NULLS LAST, `note` DESC NULLS LAST, `v` DESC NULLS LAST, _diff_recipe DESC NULLS LAST
    ) = 1
  ),
  -- Where an entity has hashes of different recipes, its tracked values are compared instead
  comparable_events AS (
    SELECT
      *,
      CASE WHEN min(_diff_recipe) OVER (PARTITION BY `id`, `source_system`) <> max(_diff_recipe)
        OVER (PARTITION BY `id`, `source_system`) THEN concat_ws('|',
        coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')) END AS _curation_values
    FROM winning_events
  ),
  -- Whether each event opens a version
  compared_events AS (
    SELECT
      *,
      CASE
        WHEN coalesce(_seen__deleted <> lag(_seen__deleted)
          OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`),
          true)
          THEN true
        WHEN _diff_recipe <> lag(_diff_recipe) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
          THEN _curation_values <> lag(_curation_values) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
        ELSE _diff_hash <> lag(_diff_hash) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
      END AS _curation_opens
    FROM comparable_events
  ),
  -- The start of the version that each event belongs to, and whether it is the last event of that version
  dated_events AS (
    SELECT
      *,
      max(CASE WHEN _curation_opens THEN `event_ts` END)
        OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`) AS _curation_starts_at,
      coalesce(lead(_curation_opens) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`),
        true) AS _curation_closes
    FROM compared_events
  ),
  -- The history as it should be. A version ends where the next one starts
  wanted_versions AS (
    SELECT *, lead(_curation_starts_at)
      OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`) AS _curation_ends_at
    FROM dated_events
    WHERE _curation_closes
  ),
  -- A delete only ends the version before it
  live_versions AS (
    SELECT * FROM wanted_versions WHERE NOT _seen__deleted
  ),
  -- The stored versions of those entities
  stored AS (
    SELECT x.* FROM `unified`.`unified_deduplicated` x
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b.`id`, t.`id`) AS `id`,
      coalesce(b.`source_system`, t.`source_system`) AS `source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      coalesce(b._curation_starts_at, t.__START_AT) AS __START_AT,
      b._curation_ends_at AS __END_AT,
      CASE
        WHEN t.__START_AT IS NULL THEN 'insert'
        WHEN b._curation_starts_at IS NULL THEN 'remove'
        WHEN b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT FROM t.`note` OR b.`event_ts` IS DISTINCT
          FROM t.`event_ts` THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM t.__END_AT THEN 'redate'
      END AS _curation_action
    FROM live_versions b
    FULL JOIN stored t ON t.`id` = b.`id` AND t.`source_system` = b.`source_system`
      AND t.__START_AT = b._curation_starts_at
  )
  SELECT * FROM changes WHERE _curation_action IS NOT NULL
) AS b
ON t.`id` = b.`id` AND t.`source_system` = b.`source_system` AND t.__START_AT = b.__START_AT
WHEN MATCHED AND b._curation_action = 'remove' THEN DELETE
WHEN MATCHED AND b._curation_action = 'redate' THEN UPDATE SET
  __END_AT = b.__END_AT,
  _unified_at = TIMESTAMP '2025-04-10 00:00:00',
  _seen__turn = 1
WHEN MATCHED THEN UPDATE SET
  `v` = b.`v`,
  `note` = b.`note`,
  `event_ts` = b.`event_ts`,
  __END_AT = b.__END_AT,
  _unified_at = TIMESTAMP '2025-04-10 00:00:00',
  _seen__turn = 1
WHEN NOT MATCHED
  THEN INSERT (`id`, `source_system`, __START_AT, `v`, `note`, `event_ts`, __END_AT, _unified_at, _seen__turn)
  VALUES (b.`id`, b.`source_system`, b.__START_AT, b.`v`, b.`note`, b.`event_ts`, b.__END_AT,
    TIMESTAMP '2025-04-10 00:00:00', 1);

ALTER TABLE `unified`.`curation_memory_unified_deduplicated` SET TBLPROPERTIES ('curation.key_mappings' = '{\u0022app\u0022:{\u0022constants\u0022:\u0022909b5d4e40a6\u0022,\u0022columns\u0022:\u002207801598809c\u0022}}');

SHOW COLUMNS IN `curation_staging_unified`.`curation_scratch_5e8c9902207a_889e63fc94af_1`;

CREATE OR REPLACE TABLE `curation_staging_unified`.`curation_scratch_5e8c9902207a_889e63fc94af_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

DESCRIBE HISTORY `unified`.`unified_deduplicated` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `unified`.`unified_deduplicated` VERSION AS OF 1;

DESCRIBE HISTORY `unified`.`curation_memory_unified_deduplicated` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `unified`.`curation_memory_unified_deduplicated` VERSION AS OF 2;

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'unified_deduplicated' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('unified_deduplicated')
WHEN MATCHED AND s.table_name = 'unified_deduplicated' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = '5de02ad58d6f', updated_at = TIMESTAMP '2025-04-10 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'raw_data_layer.app into unified.unified_deduplicated',
      t.watermark_value > TIMESTAMP '2025-04-10 00:00:00')
    THEN TIMESTAMP '2025-04-10 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-10 00:00:00') END,
  watermark_position = NULL, records_processed = 2,
  watermark_scope = 'raw_data_layer.app into unified.unified_deduplicated', transform_digest = 'c87e357b2f52',
  rules_digest = '3a64451379aa'
WHEN NOT MATCHED AND s.table_name = 'unified_deduplicated'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest,
    rules_digest) VALUES ('unified_deduplicated', '<run id>', 'SUCCESS', '5de02ad58d6f',
    TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', NULL, 2,
    'raw_data_layer.app into unified.unified_deduplicated', 'c87e357b2f52', '3a64451379aa');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'unified_deduplicated', TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-10 00:00:00', 'SUCCESS',
  2, 2, 0, CAST(NULL AS TIMESTAMP), TIMESTAMP '2025-04-10 00:00:00', NULL, 1, 0, 0, 0, 0, 0, 0, NULL, NULL, NULL, 'run',
  TIMESTAMP '2025-04-10 00:00:00', CAST(NULL AS TIMESTAMP));

-- ==================== Batch ====================

DESCRIBE TABLE EXTENDED `silver`.`curation_control`;

DESCRIBE TABLE EXTENDED `silver`.`curation_audit_log`;

DESCRIBE TABLE EXTENDED `silver`.`curation_quarantine`;

SHOW TBLPROPERTIES `silver`.`curation_control`;

SHOW TBLPROPERTIES `silver`.`curation_audit_log`;

SHOW TBLPROPERTIES `silver`.`curation_quarantine`;

DESCRIBE QUERY <the query inside a SELECT below>;

DESCRIBE HISTORY `raw_data_layer`.`app` LIMIT 1;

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

DESCRIBE QUERY SELECT 1 FROM `raw_data_layer`.`app` VERSION AS OF 2;

DESCRIBE HISTORY `unified`.`unified_deduplicated` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `unified`.`unified_deduplicated` VERSION AS OF 1;

DESCRIBE HISTORY `unified`.`curation_memory_unified_deduplicated` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `unified`.`curation_memory_unified_deduplicated` VERSION AS OF 2;

DESCRIBE TABLE EXTENDED `unified`.`unified_deduplicated`;

DESCRIBE TABLE EXTENDED `unified`.`curation_memory_unified_deduplicated`;

SHOW TBLPROPERTIES `unified`.`unified_deduplicated`;

SHOW TBLPROPERTIES `unified`.`curation_memory_unified_deduplicated`;

DESCRIBE HISTORY `unified`.`unified_deduplicated` LIMIT 1;

DESCRIBE HISTORY `unified`.`curation_memory_unified_deduplicated` LIMIT 1;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT 1 FROM `unified`.`curation_memory_unified_deduplicated`
  LIMIT 1
) AS result(`c0`);

DESCRIBE TABLE EXTENDED `unified`.`unified_deduplicated`;

DESCRIBE TABLE EXTENDED `unified`.`curation_memory_unified_deduplicated`;

DESCRIBE TABLE EXTENDED `raw_data_layer`.`app`;

DESCRIBE TABLE EXTENDED `raw_data_layer`.`app`;

SHOW TBLPROPERTIES `raw_data_layer`.`app`;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  SELECT
    max(_seen__turn) AS applied
  FROM `unified`.`unified_deduplicated`
) AS result(`c0`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING>)) AS exact FROM (
  SELECT
    _seen__source AS source_name,
    _seen__scope AS read_scope,
    max(CASE WHEN coalesce(_seen__ahead_to, _seen__read_to) <= TIMESTAMP '2025-04-11 00:00:00'
      AND coalesce(_seen__ahead_to, _seen__read_to) <= _seen__read_to + INTERVAL 1 DAY
      THEN coalesce(_seen__ahead_to, _seen__read_to) END) AS read_to,
    max(_seen__reached_micros) AS newest_event_micros,
    max(_seen__turn) AS last_write,
    max(CASE WHEN _seen__mapped_again THEN _seen__turn END) AS last_remap,
    count(_seen__record) AS outbox_rows
  FROM `unified`.`curation_memory_unified_deduplicated`
  GROUP BY _seen__source, _seen__scope
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`);

DESCRIBE QUERY WITH
-- What the query reads
unlogged_1 AS (
  WITH
  -- The rows of one source that have arrived since its watermark, less the lookback
  arrived_1 AS (
    SELECT `id`, `v`, `note`, `deleted`, `event_ts`, `arrived`, `kafka_partition`, `kafka_offset`, `tie`
    FROM `raw_data_layer`.`app`
    WHERE CAST(`arrived` AS TIMESTAMP) >= TIMESTAMP '2025-04-09 22:00:00' OR CAST(`arrived` AS TIMESTAMP) IS NULL
  ),
  -- A source row is identified by a digest of all of its values
  digested_1 AS (
    SELECT
      *,
      CAST(`arrived` AS TIMESTAMP) AS _curation_arrived,
      sha2(concat_ws('|',
        CASE WHEN `arrived` IS NOT NULL THEN 'arrived='
          || coalesce(date_format(`arrived`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `deleted` IS NOT NULL THEN 'deleted=' || coalesce(CAST(`deleted` AS STRING), '__NULL__') END,
        CASE WHEN `event_ts` IS NOT NULL THEN 'event_ts='
          || coalesce(date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `kafka_offset` IS NOT NULL THEN 'kafka_offset='
          || coalesce(CAST(`kafka_offset` AS STRING), '__NULL__') END,
        CASE WHEN `kafka_partition` IS NOT NULL THEN 'kafka_partition='
          || coalesce(CAST(`kafka_partition` AS STRING), '__NULL__') END,
        CASE WHEN `note` IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN `note` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`note`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `tie` IS NOT NULL THEN 'tie=' || coalesce(CAST(`tie` AS STRING), '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256) AS _curation_digest
    FROM arrived_1
  ),
  -- Equal rows are told apart by their number
  numbered_1 AS (
    SELECT *, _curation_digest || '-'
      || CAST(row_number() OVER (PARTITION BY _curation_digest ORDER BY _curation_digest) AS STRING) AS _curation_row
    FROM digested_1
  ),
  -- The rows that the event log lacks
  unlogged_1 AS (
    SELECT n.*, logged._seen__content IS NOT NULL AS _curation_again
    FROM numbered_1 n
    LEFT JOIN (
      SELECT _seen__content FROM `unified`.`curation_memory_unified_deduplicated`
      WHERE _seen__source = 'app' AND _seen__verdict <> 'withdrawn'
    ) logged ON logged._seen__content = n._curation_row
    WHERE logged._seen__content IS NULL
  )
  SELECT * FROM unlogged_1
)
SELECT * FROM (
  SELECT
    *,
    if((deleted), true, false) AS _curation_is_delete,
    CASE WHEN `id` IS NULL OR `source_system` IS NULL THEN 'missing_key' WHEN `event_ts` IS NULL
      THEN 'missing_sequence' END AS _curation_fault,
    CAST(NULL AS STRING) AS _curation_unconverted,
    unix_micros(`event_ts`) AS _curation_event_micros
  FROM (
    SELECT
      src.`id` AS `id`,
      src.`v` AS `v`,
      src.`note` AS `note`,
      src.`event_ts` AS `event_ts`,
      'app' AS `source_system`,
      src.`kafka_partition` AS `kafka_partition`,
      src.`kafka_offset` AS `kafka_offset`,
      src.`deleted` AS `deleted`,
      src.`id` AS _curation_raw_0,
      src.`v` AS _curation_raw_1,
      src.`note` AS _curation_raw_2,
      src.`deleted` AS _curation_raw_3,
      src.`event_ts` AS _curation_raw_4,
      src.`arrived` AS _curation_raw_5,
      src.`kafka_partition` AS _curation_raw_6,
      src.`kafka_offset` AS _curation_raw_7,
      src.`tie` AS _curation_raw_8,
      src._curation_row,
      src._curation_arrived,
      src._curation_again
    FROM unlogged_1 src
  ) mapping
) prepared;

CREATE TEMP TABLE `curation_scratch_<attempt>_0` AS SELECT 1 AS n;

SHOW TABLES IN `curation_staging_unified` LIKE 'curation_vacant*';

SELECT session_user() AS identity;

SHOW TABLES IN `curation_staging_unified` LIKE 'curation_scratch_5e8c9902207a_889e63fc94af_*';

SHOW COLUMNS IN `curation_staging_unified`.`curation_scratch_5e8c9902207a_889e63fc94af_1`;

CREATE OR REPLACE TABLE `curation_staging_unified`.`curation_scratch_5e8c9902207a_889e63fc94af_1` USING DELTA TBLPROPERTIES ('delta.columnMapping.mode' = 'name', 'delta.dataSkippingNumIndexedCols' = '0', 'delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported') AS
SELECT *, true AS curation_held_by_<attempt> FROM (
  WITH
  -- The rows of one source that have arrived since its watermark, less the lookback
  arrived_1 AS (
    SELECT `id`, `v`, `note`, `deleted`, `event_ts`, `arrived`, `kafka_partition`, `kafka_offset`, `tie`
    FROM `raw_data_layer`.`app`
    WHERE CAST(`arrived` AS TIMESTAMP) >= TIMESTAMP '2025-04-09 22:00:00' OR CAST(`arrived` AS TIMESTAMP) IS NULL
  ),
  -- A source row is identified by a digest of all of its values
  digested_1 AS (
    SELECT
      *,
      CAST(`arrived` AS TIMESTAMP) AS _curation_arrived,
      sha2(concat_ws('|',
        CASE WHEN `arrived` IS NOT NULL THEN 'arrived='
          || coalesce(date_format(`arrived`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `deleted` IS NOT NULL THEN 'deleted=' || coalesce(CAST(`deleted` AS STRING), '__NULL__') END,
        CASE WHEN `event_ts` IS NOT NULL THEN 'event_ts='
          || coalesce(date_format(`event_ts`, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), '__NULL__') END,
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `kafka_offset` IS NOT NULL THEN 'kafka_offset='
          || coalesce(CAST(`kafka_offset` AS STRING), '__NULL__') END,
        CASE WHEN `kafka_partition` IS NOT NULL THEN 'kafka_partition='
          || coalesce(CAST(`kafka_partition` AS STRING), '__NULL__') END,
        CASE WHEN `note` IS NOT NULL THEN 'note='
          || coalesce(CASE WHEN `note` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`note`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `tie` IS NOT NULL THEN 'tie=' || coalesce(CAST(`tie` AS STRING), '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256) AS _curation_digest
    FROM arrived_1
  ),
  -- Equal rows are told apart by their number
  numbered_1 AS (
    SELECT *, _curation_digest || '-'
      || CAST(row_number() OVER (PARTITION BY _curation_digest ORDER BY _curation_digest) AS STRING) AS _curation_row
    FROM digested_1
  ),
  -- The rows that the event log lacks
  unlogged_1 AS (
    SELECT n.*, logged._seen__content IS NOT NULL AS _curation_again
    FROM numbered_1 n
    LEFT JOIN (
      SELECT _seen__content FROM `unified`.`curation_memory_unified_deduplicated`
      WHERE _seen__source = 'app' AND _seen__verdict <> 'withdrawn'
    ) logged ON logged._seen__content = n._curation_row
    WHERE logged._seen__content IS NULL
  ),
  -- The column mapping
  mapped_1 AS (
    SELECT
      *,
      if((deleted), true, false) AS _curation_is_delete,
      CASE WHEN `id` IS NULL OR `source_system` IS NULL THEN 'missing_key' WHEN `event_ts` IS NULL
        THEN 'missing_sequence' END AS _curation_fault,
      CAST(NULL AS STRING) AS _curation_unconverted,
      unix_micros(`event_ts`) AS _curation_event_micros
    FROM (
      SELECT
        src.`id` AS `id`,
        src.`v` AS `v`,
        src.`note` AS `note`,
        src.`event_ts` AS `event_ts`,
        'app' AS `source_system`,
        src.`kafka_partition` AS `kafka_partition`,
        src.`kafka_offset` AS `kafka_offset`,
        src.`deleted` AS `deleted`,
        src.`id` AS _curation_raw_0,
        src.`v` AS _curation_raw_1,
        src.`note` AS _curation_raw_2,
        src.`deleted` AS _curation_raw_3,
        src.`event_ts` AS _curation_raw_4,
        src.`arrived` AS _curation_raw_5,
        src.`kafka_partition` AS _curation_raw_6,
        src.`kafka_offset` AS _curation_raw_7,
        src.`tie` AS _curation_raw_8,
        src._curation_row,
        src._curation_arrived,
        src._curation_again
      FROM unlogged_1 src
    ) mapping
  ),
  -- The digests that deduplication compares
  keyed_1 AS (
    SELECT
      *,
      'raw_data_layer.app|'
        || CASE WHEN `kafka_partition` IS NOT NULL AND `kafka_offset` IS NOT NULL THEN sha2(concat_ws('|',
        CASE WHEN `kafka_offset` IS NOT NULL THEN 'kafka_offset='
          || coalesce(CAST(`kafka_offset` AS STRING), '__NULL__') END,
        CASE WHEN `kafka_partition` IS NOT NULL THEN 'kafka_partition='
          || coalesce(CAST(`kafka_partition` AS STRING), '__NULL__') END),
          256) END AS _curation_offset,
      CASE WHEN `id` IS NOT NULL AND `v` IS NOT NULL THEN sha2(concat_ws('|',
        CASE WHEN `id` IS NOT NULL THEN 'id='
          || coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__'
            ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END,
        CASE WHEN `v` IS NOT NULL THEN 'v='
          || coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
            '__NULL__') END),
          256) END AS _curation_logical,
      CAST(NULL AS STRING) AS _curation_status_0
    FROM mapped_1
  ),
  -- A row whose partition and offset have come before is redelivered
  by_offset_1 AS (
    SELECT
      r.*,
      coalesce(r._curation_status_0,
        CASE WHEN NOT r._curation_again AND r._curation_offset IS NOT NULL
          AND (logged._seen__offset IS NOT NULL OR row_number()
            OVER (PARTITION BY r._curation_offset ORDER BY r._curation_arrived ASC NULLS LAST,
              r.`kafka_partition` ASC NULLS LAST, r.`kafka_offset` ASC NULLS LAST, r._curation_event_micros ASC NULLS LAST,
              r._curation_row ASC NULLS LAST) > 1)
          THEN 'redelivered' END) AS _curation_status_by_offset
    FROM keyed_1 r
    LEFT JOIN (
      SELECT DISTINCT _seen__offset FROM (
        SELECT _seen__offset FROM `unified`.`curation_memory_unified_deduplicated`
        WHERE _seen__source = 'app'
      ) logged
    ) logged ON logged._seen__offset = r._curation_offset
  ),
  -- A row that cannot be placed is rejected, and one from before the allowed delay is late
  by_validity_1 AS (
    SELECT
      r.*,
      coalesce(r._curation_status_by_offset,
        CASE WHEN r._curation_fault IS NOT NULL THEN 'rejected' WHEN r._curation_again THEN 'accepted'
          WHEN r._curation_event_micros < 1736035200000000 THEN 'late' END) AS _curation_status_by_validity
    FROM by_offset_1 r
  ),
  -- A row that repeats an event of an earlier run, within the delay, is a duplicate
  by_earlier_runs_1 AS (
    SELECT
      r.*,
      coalesce(r._curation_status_by_validity,
        CASE WHEN logged._seen__logical IS NOT NULL THEN 'duplicate' END) AS _curation_status_by_earlier_runs
    FROM by_validity_1 r
    LEFT JOIN (
      SELECT _seen__logical, _seen__event_micros FROM `unified`.`curation_memory_unified_deduplicated`
      WHERE _seen__source = 'app' AND _seen__verdict = 'accepted'
    ) logged ON logged._seen__logical = r._curation_logical
      AND logged._seen__event_micros >= r._curation_event_micros - 432000000000
      AND logged._seen__event_micros <= r._curation_event_micros + 432000000000
    QUALIFY row_number() OVER (PARTITION BY r._curation_row ORDER BY r._curation_row) = 1
  ),
  -- The instants at which each logical message occurs
  message_instants_1 AS (
    SELECT _curation_logical AS message,
      transform(array_sort(array_agg(_curation_event_micros)), instant -> array(instant)) AS instants
    FROM by_earlier_runs_1
    WHERE _curation_status_by_earlier_runs IS NULL AND _curation_logical IS NOT NULL AND _curation_event_micros IS NOT NULL
    GROUP BY _curation_logical
  ),
  -- Those that are more than the delay after the last one kept
  kept_instants_1 AS (
    SELECT message,
      explode(aggregate(slice(instants, 2, size(instants)), instants[0],
        (kept, later) -> CASE WHEN element_at(later, -1) > element_at(kept, -1) + 432000000000
          THEN array_append(kept, element_at(later, -1)) ELSE kept END)) AS instant
    FROM message_instants_1
  ),
  -- A row that repeats an event of this batch, within the delay, is a duplicate
  by_this_run_1 AS (
    SELECT
      r.*,
      coalesce(r._curation_status_by_earlier_runs,
        CASE WHEN r._curation_logical IS NOT NULL AND r._curation_event_micros IS NOT NULL
          AND NOT (f.instant IS NOT NULL AND row_number()
            OVER (PARTITION BY r._curation_status_by_earlier_runs, r._curation_logical, r._curation_event_micros
              ORDER BY r._curation_arrived ASC NULLS LAST, r.`kafka_partition` ASC NULLS LAST,
              r.`kafka_offset` ASC NULLS LAST, r._curation_event_micros ASC NULLS LAST, r._curation_row ASC NULLS LAST) = 1)
          THEN 'duplicate' END) AS _curation_status_by_this_run
    FROM by_earlier_runs_1 r
    LEFT JOIN kept_instants_1 f ON f.message = r._curation_logical AND f.instant = r._curation_event_micros
  ),
  -- A row that has no other status is accepted
  classified_1 AS (
    SELECT *, coalesce(_curation_status_by_this_run, 'accepted') AS _curation_status
    FROM by_this_run_1
  ),
  -- The rows as the event log stores them
  log_entries_1 AS (
    SELECT
      'app' AS _seen__source,
      _curation_row AS _seen__content,
      _curation_status AS _seen__verdict,
      CAST(2 AS BIGINT) AS _seen__turn,
      'bd0e0ad8fbe5' AS _seen__scope,
      CASE WHEN _curation_arrived > TIMESTAMP '2025-04-11 00:00:00' THEN TIMESTAMP '2025-04-11 00:00:00'
        ELSE _curation_arrived END AS _seen__read_to,
      CASE WHEN _curation_arrived > TIMESTAMP '2025-04-11 00:00:00' THEN _curation_arrived END AS _seen__ahead_to,
      _curation_event_micros AS _seen__event_micros,
      CASE WHEN _curation_status NOT IN ('rejected', 'redelivered') AND _curation_event_micros <= 1744329600000000
        THEN _curation_event_micros END AS _seen__reached_micros,
      CASE WHEN _curation_status = 'accepted' THEN _curation_is_delete END AS _seen__deleted,
      _curation_again AS _seen__mapped_again,
      CASE WHEN _curation_status IN ('late', 'duplicate') THEN _curation_status
        WHEN _curation_status IN ('accepted', 'rejected')
        THEN nullif(concat_ws('; ', _curation_fault, _curation_unconverted), '') END AS _seen__reason,
      CASE WHEN _curation_status = 'accepted' THEN sha2(concat_ws('|',
        coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) END AS _diff_hash,
      CASE WHEN _curation_status = 'accepted' THEN 'd64f30eace84' END AS _diff_recipe,
      _curation_offset AS _seen__offset,
      CASE WHEN _curation_status <> 'erased' THEN _curation_logical END AS _seen__logical,
      CASE
        WHEN CASE WHEN _curation_status IN ('late', 'duplicate') THEN _curation_status
          WHEN _curation_status IN ('accepted', 'rejected')
          THEN nullif(concat_ws('; ', _curation_fault, _curation_unconverted), '') END IS NOT NULL
        THEN to_json(named_struct('id', _curation_raw_0, 'v', _curation_raw_1, 'note', _curation_raw_2, 'deleted',
          _curation_raw_3, 'event_ts', date_format(_curation_raw_4, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'arrived',
          date_format(_curation_raw_5, 'yyyy-MM-dd HH:mm:ss.SSSSSS'), 'kafka_partition', _curation_raw_6, 'kafka_offset',
          _curation_raw_7, 'tie', _curation_raw_8),
          map('ignoreNullFields', 'false', 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS')) END AS _seen__record,
      CASE WHEN _curation_status IN ('accepted', 'rejected', 'late', 'duplicate') THEN `id` END AS `id`,
      CASE WHEN _curation_status = 'accepted' THEN `v` END AS `v`,
      CASE WHEN _curation_status = 'accepted' THEN `note` END AS `note`,
      CASE WHEN _curation_status IN ('accepted', 'rejected', 'late', 'duplicate') THEN `event_ts` END AS `event_ts`,
      CASE WHEN _curation_status IN ('accepted', 'rejected', 'late', 'duplicate')
        THEN `source_system` END AS `source_system`
    FROM classified_1
  ),
  -- The entries of all sources
  all_entries AS (
    SELECT * FROM log_entries_1
  )
  SELECT * FROM all_entries
) staged;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`, 'f5', `c5`, 'f6', `c6`, 'f7', `c7`, 'f8', `c8`, 'f9', `c9`, 'f10', `c10`, 'f11', `c11`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING, f5: STRING, f6: STRING, f7: STRING, f8: STRING, f9: STRING, f10: STRING, f11: STRING>)) AS exact FROM (
  SELECT
    count(*) AS records_read,
    count(CASE WHEN _seen__verdict = 'late' THEN 1 END) AS records_late,
    count(CASE WHEN _seen__verdict = 'redelivered' THEN 1 END) AS records_redelivered,
    count(CASE WHEN _seen__verdict = 'duplicate' THEN 1 END) AS records_duplicate,
    count(CASE WHEN _seen__verdict = 'superseded' THEN 1 END) AS records_superseded,
    count(CASE WHEN _seen__verdict = 'erased' THEN 1 END) AS records_suppressed,
    max(CASE WHEN coalesce(_seen__ahead_to, _seen__read_to) <= TIMESTAMP '2025-04-11 00:00:00'
      AND coalesce(_seen__ahead_to, _seen__read_to) <= _seen__read_to + INTERVAL 1 DAY
      THEN coalesce(_seen__ahead_to, _seen__read_to) END) AS newest_arrival,
    count(_seen__reason) AS rejected_rows,
    count(CASE WHEN _seen__mapped_again THEN 1 END) AS remapped_rows,
    count(CASE WHEN CAST(_seen__ahead_to AS TIMESTAMP) > TIMESTAMP '2025-04-12 00:00:00' THEN 1 END) AS future_arrivals,
    count(CASE WHEN CAST(`event_ts` AS TIMESTAMP) > TIMESTAMP '2025-05-12 00:00:00' THEN 1 END) AS future_events,
    0 AS doubtful_rows
  FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
    FROM `curation_staging_unified`.`curation_scratch_5e8c9902207a_889e63fc94af_1`)
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`, `c5`, `c6`, `c7`, `c8`, `c9`, `c10`, `c11`);

MERGE INTO `unified`.`curation_memory_unified_deduplicated` AS t
USING (
  WITH
  -- The rows that another run has written since this one read its source
  later_writes AS (
    SELECT count(*) AS _curation_later_writes FROM `unified`.`curation_memory_unified_deduplicated`
      WHERE _seen__turn > 1
  ),
  -- Nothing is written if there are any
  confirmed AS (
    SELECT *
      FROM (SELECT * EXCEPT (curation_held_by_<attempt>)
        FROM `curation_staging_unified`.`curation_scratch_5e8c9902207a_889e63fc94af_1`)
      CROSS JOIN later_writes WHERE _curation_later_writes = 0
  )
  SELECT * FROM confirmed
) AS b
ON t._seen__source = b._seen__source AND t._seen__content = b._seen__content
WHEN MATCHED THEN UPDATE SET
  _seen__source = b._seen__source,
  _seen__content = b._seen__content,
  _seen__verdict = b._seen__verdict,
  _seen__turn = b._seen__turn,
  _seen__scope = b._seen__scope,
  _seen__read_to = b._seen__read_to,
  _seen__ahead_to = b._seen__ahead_to,
  _seen__event_micros = b._seen__event_micros,
  _seen__reached_micros = b._seen__reached_micros,
  _seen__deleted = b._seen__deleted,
  _seen__mapped_again = b._seen__mapped_again,
  _seen__reason = b._seen__reason,
  _diff_hash = b._diff_hash,
  _diff_recipe = b._diff_recipe,
  _seen__offset = b._seen__offset,
  _seen__logical = b._seen__logical,
  _seen__record = b._seen__record,
  `id` = b.`id`,
  `v` = b.`v`,
  `note` = b.`note`,
  `event_ts` = b.`event_ts`,
  `source_system` = b.`source_system`
WHEN NOT MATCHED
  THEN INSERT (_seen__source, _seen__content, _seen__verdict, _seen__turn, _seen__scope, _seen__read_to,
    _seen__ahead_to, _seen__event_micros, _seen__reached_micros, _seen__deleted, _seen__mapped_again, _seen__reason,
    _diff_hash, _diff_recipe, _seen__offset, _seen__logical, _seen__record, `id`, `v`, `note`, `event_ts`,
    `source_system`)
  VALUES (b._seen__source, b._seen__content, b._seen__verdict, b._seen__turn, b._seen__scope, b._seen__read_to,
    b._seen__ahead_to, b._seen__event_micros, b._seen__reached_micros, b._seen__deleted, b._seen__mapped_again,
    b._seen__reason, b._diff_hash, b._diff_recipe, b._seen__offset, b._seen__logical, b._seen__record, b.`id`, b.`v`,
    b.`note`, b.`event_ts`, b.`source_system`);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  WITH
  -- The rejected rows that the event log still holds
  outbox AS (
    SELECT
      _seen__source || ':' || _seen__content AS fingerprint,
      _seen__reason AS reason,
      _seen__record AS record,
      CASE WHEN `id` IS NOT NULL AND `source_system` IS NOT NULL THEN sha2(concat_ws('|',
        coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN `source_system` = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(`source_system`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) END AS _pk_hash
    FROM `unified`.`curation_memory_unified_deduplicated`
    WHERE _seen__record IS NOT NULL AND _seen__turn <= 2
  )
  SELECT
    count(*) AS new_rows
  FROM outbox
  WHERE NOT EXISTS (SELECT 1 FROM `silver`.`curation_quarantine` q WHERE q.table_name = 'unified_deduplicated'
    AND q.fingerprint = outbox.fingerprint)
) AS result(`c0`);

MERGE INTO `silver`.`curation_quarantine` AS q
USING (
  WITH
  -- The rejected rows that the event log still holds
  outbox AS (
    SELECT
      _seen__source || ':' || _seen__content AS fingerprint,
      _seen__reason AS reason,
      _seen__record AS record,
      CASE WHEN `id` IS NOT NULL AND `source_system` IS NOT NULL THEN sha2(concat_ws('|',
        coalesce(CASE WHEN `id` = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(`id`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__'),
        coalesce(CASE WHEN `source_system` = '__NULL__' THEN '\\__NULL__'
          ELSE replace(replace(`source_system`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')),
          256) END AS _pk_hash
    FROM `unified`.`curation_memory_unified_deduplicated`
    WHERE _seen__record IS NOT NULL AND _seen__turn <= 2
  )
  SELECT * FROM outbox
) AS r
ON q.table_name = 'unified_deduplicated' AND q.fingerprint = r.fingerprint
WHEN NOT MATCHED THEN INSERT (table_name, run_id, reason, record, fingerprint, _pk_hash, quarantined_at)
  VALUES ('unified_deduplicated', '<run id>', r.reason, r.record, r.fingerprint, r._pk_hash,
    TIMESTAMP '2025-04-11 00:00:00');

UPDATE `unified`.`curation_memory_unified_deduplicated` SET _seen__record = NULL
WHERE _seen__record IS NOT NULL AND _seen__turn <= 2;

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`, 'f1', `c1`, 'f2', `c2`, 'f3', `c3`, 'f4', `c4`) AS STRUCT<f0: STRING, f1: STRING, f2: STRING, f3: STRING, f4: STRING>)) AS exact FROM (
  WITH
  -- The entities with events that the target does not reflect yet
  changed_entities AS (
    SELECT DISTINCT `id`, `source_system` FROM `unified`.`curation_memory_unified_deduplicated`
    WHERE _seen__verdict = 'accepted' AND _seen__turn > 1
  ),
  -- The accepted events of the entities to rebuild
  accepted AS (
    SELECT x.* FROM `unified`.`curation_memory_unified_deduplicated` x
    JOIN changed_entities k ON k.`id` = x.`id` AND k.`source_system` = x.`source_system`
    WHERE x._seen__verdict = 'accepted'
  ),
  -- One event for each entity and instant
  winning_events AS (
    SELECT * FROM accepted
    QUALIFY row_number() OVER (
      PARTITION BY `id`, `source_system`, `event_ts`
      ORDER BY _seen__deleted DESC NULLS LAST, `note` DESC NULLS LAST, `v` DESC NULLS LAST, _diff_recipe DESC NULLS LAST
    ) = 1
  ),
  -- Where an entity has hashes of different recipes, its tracked values are compared instead
  comparable_events AS (
    SELECT
      *,
      CASE WHEN min(_diff_recipe) OVER (PARTITION BY `id`, `source_system`) <> max(_diff_recipe)
        OVER (PARTITION BY `id`, `source_system`) THEN concat_ws('|',
        coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')) END AS _curation_values
    FROM winning_events
  ),
  -- Whether each event opens a version
  compared_events AS (
    SELECT
      *,
      CASE
        WHEN coalesce(_seen__deleted <> lag(_seen__deleted) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`),
          true)
          THEN true
        WHEN _diff_recipe <> lag(_diff_recipe) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
          THEN _curation_values <> lag(_curation_values) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
        ELSE _diff_hash <> lag(_diff_hash) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
      END AS _curation_opens
    FROM comparable_events
  ),
  -- The start of the version that each event belongs to, and whether it is the last event of that version
  dated_events AS (
    SELECT
      *,
      max(CASE WHEN _curation_opens THEN `event_ts` END)
        OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`) AS _curation_starts_at,
      coalesce(lead(_curation_opens) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`),
        true) AS _curation_closes
    FROM compared_events
  ),
  -- The history as it should be. A version ends where the next one starts
  wanted_versions AS (
    SELECT *, lead(_curation_starts_at) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`) AS _curation_ends_at
    FROM dated_events
    WHERE _curation_closes
  ),
  -- A delete only ends the version before it
  live_versions AS (
    SELECT * FROM wanted_versions WHERE NOT _seen__deleted
  ),
  -- The stored versions of those entities
  stored AS (
    SELECT x.* FROM `unified`.`unified_deduplicated` x
    JOIN changed_entities k ON k.`id` = x.`id` AND k.`source_system` = x.`source_system`
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b.`id`, t.`id`) AS `id`,
      coalesce(b.`source_system`, t.`source_system`) AS `source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      coalesce(b._curation_starts_at, t.__START_AT) AS __START_AT,
      b._curation_ends_at AS __END_AT,
      CASE
        WHEN t.__START_AT IS NULL THEN 'insert'
        WHEN b._curation_starts_at IS NULL THEN 'remove'
        WHEN b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT FROM t.`note` OR b.`event_ts` IS DISTINCT
          FROM t.`event_ts` THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM t.__END_AT THEN 'redate'
      END AS _curation_action
    FROM live_versions b
    FULL JOIN stored t ON t.`id` = b.`id` AND t.`source_system` = b.`source_system` AND t.__START_AT = b._curation_starts_at
  )
  SELECT
    count(*) - count(DISTINCT (`id`, `source_system`, __START_AT)) AS repeated_rows,
    count(CASE WHEN _curation_action IN ('insert', 'version') THEN 1 END) AS inserted_rows,
    count(CASE WHEN _curation_action IN ('update', 'version', 'redate', 'remove') THEN 1 END) AS updated_rows,
    count(_curation_action) AS written_rows,
    count(CASE WHEN _curation_action IN ('compare') THEN 1 END) AS undecided_rows
  FROM changes
) AS result(`c0`, `c1`, `c2`, `c3`, `c4`);

MERGE INTO `unified`.`unified_deduplicated` AS t
USING (
  WITH
  -- The entities with events that the target does not reflect yet
  changed_entities AS (
    SELECT DISTINCT `id`, `source_system` FROM `unified`.`curation_memory_unified_deduplicated`
    WHERE _seen__verdict = 'accepted' AND _seen__turn > 1
  ),
  -- The accepted events of the entities to rebuild
  accepted AS (
    SELECT x.* FROM `unified`.`curation_memory_unified_deduplicated` x
    JOIN changed_entities k ON k.`id` = x.`id` AND k.`source_system` = x.`source_system`
    WHERE x._seen__verdict = 'accepted'
  ),
  -- One event for each entity and instant
  winning_events AS (
    SELECT * FROM accepted
    QUALIFY row_number() OVER (
      PARTITION BY `id`, `source_system`, `event_ts`
      ORDER BY _seen__deleted DESC NULLS LAST, `note` DESC NULLS LAST, `v` DESC NULLS LAST, _diff_recipe DESC NULLS LAST
    ) = 1
  ),
  -- Where an entity has hashes of different recipes, its tracked values are compared instead
  comparable_events AS (
    SELECT
      *,
      CASE WHEN min(_diff_recipe) OVER (PARTITION BY `id`, `source_system`) <> max(_diff_recipe)
        OVER (PARTITION BY `id`, `source_system`) THEN concat_ws('|',
        coalesce(CASE WHEN `v` = '__NULL__' THEN '\\__NULL__' ELSE replace(replace(`v`, '\\', '\\\\'), '|', '\\|') END,
          '__NULL__')) END AS _curation_values
    FROM winning_events
  ),
  -- Whether each event opens a version
  compared_events AS (
    SELECT
      *,
      CASE
        WHEN coalesce(_seen__deleted <> lag(_seen__deleted)
          OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`),
          true)
          THEN true
        WHEN _diff_recipe <> lag(_diff_recipe) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
          THEN _curation_values <> lag(_curation_values) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
        ELSE _diff_hash <> lag(_diff_hash) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`)
      END AS _curation_opens
    FROM comparable_events
  ),
  -- The start of the version that each event belongs to, and whether it is the last event of that version
  dated_events AS (
    SELECT
      *,
      max(CASE WHEN _curation_opens THEN `event_ts` END)
        OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`) AS _curation_starts_at,
      coalesce(lead(_curation_opens) OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`),
        true) AS _curation_closes
    FROM compared_events
  ),
  -- The history as it should be. A version ends where the next one starts
  wanted_versions AS (
    SELECT *, lead(_curation_starts_at)
      OVER (PARTITION BY `id`, `source_system` ORDER BY `event_ts`) AS _curation_ends_at
    FROM dated_events
    WHERE _curation_closes
  ),
  -- A delete only ends the version before it
  live_versions AS (
    SELECT * FROM wanted_versions WHERE NOT _seen__deleted
  ),
  -- The stored versions of those entities
  stored AS (
    SELECT x.* FROM `unified`.`unified_deduplicated` x
    JOIN changed_entities k ON k.`id` = x.`id` AND k.`source_system` = x.`source_system`
  ),
  -- Each row, with the action that it calls for
  changes AS (
    SELECT
      coalesce(b.`id`, t.`id`) AS `id`,
      coalesce(b.`source_system`, t.`source_system`) AS `source_system`,
      b.`v`,
      b.`note`,
      b.`event_ts`,
      coalesce(b._curation_starts_at, t.__START_AT) AS __START_AT,
      b._curation_ends_at AS __END_AT,
      CASE
        WHEN t.__START_AT IS NULL THEN 'insert'
        WHEN b._curation_starts_at IS NULL THEN 'remove'
        WHEN b.`v` IS DISTINCT FROM t.`v` OR b.`note` IS DISTINCT FROM t.`note` OR b.`event_ts` IS DISTINCT
          FROM t.`event_ts` THEN 'update'
        WHEN b._curation_ends_at IS DISTINCT FROM t.__END_AT THEN 'redate'
      END AS _curation_action
    FROM live_versions b
    FULL JOIN stored t ON t.`id` = b.`id` AND t.`source_system` = b.`source_system`
      AND t.__START_AT = b._curation_starts_at
  )
  SELECT * FROM changes WHERE _curation_action IS NOT NULL
) AS b
ON t.`id` = b.`id` AND t.`source_system` = b.`source_system` AND t.__START_AT = b.__START_AT
WHEN MATCHED AND b._curation_action = 'remove' THEN DELETE
WHEN MATCHED AND b._curation_action = 'redate' THEN UPDATE SET
  __END_AT = b.__END_AT,
  _unified_at = TIMESTAMP '2025-04-11 00:00:00',
  _seen__turn = 2
WHEN MATCHED THEN UPDATE SET
  `v` = b.`v`,
  `note` = b.`note`,
  `event_ts` = b.`event_ts`,
  __END_AT = b.__END_AT,
  _unified_at = TIMESTAMP '2025-04-11 00:00:00',
  _seen__turn = 2
WHEN NOT MATCHED
  THEN INSERT (`id`, `source_system`, __START_AT, `v`, `note`, `event_ts`, __END_AT, _unified_at, _seen__turn)
  VALUES (b.`id`, b.`source_system`, b.__START_AT, b.`v`, b.`note`, b.`event_ts`, b.__END_AT,
    TIMESTAMP '2025-04-11 00:00:00', 2);

DESCRIBE QUERY <the query inside a SELECT below>;

SELECT to_json(CAST(named_struct('f0', `c0`) AS STRUCT<f0: STRING>)) AS exact FROM (
  WITH
  -- The rows in the quarantine that are not resolved
  unresolved AS (
    SELECT * FROM `silver`.`curation_quarantine`
    WHERE table_name = 'unified_deduplicated' AND resolved_at IS NULL
  ),
  -- What the event log has of them
  unresolved_entries AS (
    SELECT *, _seen__source || ':' || _seen__content AS _curation_fingerprint
    FROM `unified`.`curation_memory_unified_deduplicated` WHERE _seen__source || ':'
      || _seen__content IN (SELECT u.fingerprint FROM unresolved u)
  ),
  -- Each is resolved if it is accepted now, or if a newer event of its entity is
  resolved AS (
    SELECT _curation_fingerprint AS fingerprint FROM unresolved_entries WHERE _seen__verdict = 'accepted'
    UNION ALL
    SELECT e._curation_fingerprint FROM unresolved_entries e
    JOIN `unified`.`curation_memory_unified_deduplicated` t ON t.`id` = e.`id` AND t.`source_system` = e.`source_system`
      AND t._seen__verdict = 'accepted' AND t.`event_ts` > e.`event_ts`
  )
  SELECT
    count(*) AS row_count
  FROM resolved
) AS result(`c0`);

SHOW COLUMNS IN `curation_staging_unified`.`curation_scratch_5e8c9902207a_889e63fc94af_1`;

CREATE OR REPLACE TABLE `curation_staging_unified`.`curation_scratch_5e8c9902207a_889e63fc94af_1` (curation_vacant BOOLEAN) USING DELTA TBLPROPERTIES ('delta.deletedFileRetentionDuration' = 'interval 0 seconds', 'delta.feature.timestampNtz' = 'supported');

DESCRIBE HISTORY `unified`.`unified_deduplicated` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `unified`.`unified_deduplicated` VERSION AS OF 2;

DESCRIBE HISTORY `unified`.`curation_memory_unified_deduplicated` LIMIT 1;

DESCRIBE QUERY SELECT 1 FROM `unified`.`curation_memory_unified_deduplicated` VERSION AS OF 4;

MERGE INTO `silver`.`curation_control` AS t
USING (SELECT 'unified_deduplicated' AS table_name) AS s
ON t.table_name = s.table_name AND t.table_name IN ('unified_deduplicated')
WHEN MATCHED AND s.table_name = 'unified_deduplicated' THEN UPDATE SET last_run_id = '<run id>',
  last_run_status = 'SUCCESS', settled_digest = 'a2c4f770d36e', updated_at = TIMESTAMP '2025-04-11 00:00:00',
  watermark_value = CASE
    WHEN coalesce(t.watermark_scope <> 'raw_data_layer.app into unified.unified_deduplicated',
      t.watermark_value > TIMESTAMP '2025-04-11 00:00:00')
    THEN TIMESTAMP '2025-04-11 00:00:00' ELSE greatest(t.watermark_value, TIMESTAMP '2025-04-11 00:00:00') END,
  watermark_position = NULL, records_processed = 6,
  watermark_scope = 'raw_data_layer.app into unified.unified_deduplicated', transform_digest = 'c87e357b2f52',
  rules_digest = '3a64451379aa'
WHEN NOT MATCHED AND s.table_name = 'unified_deduplicated'
  THEN INSERT (table_name, last_run_id, last_run_status, settled_digest, updated_at, watermark_value,
    watermark_position, records_processed, watermark_scope, transform_digest,
    rules_digest) VALUES ('unified_deduplicated', '<run id>', 'SUCCESS', 'a2c4f770d36e',
    TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 6,
    'raw_data_layer.app into unified.unified_deduplicated', 'c87e357b2f52', '3a64451379aa');

INSERT INTO `silver`.`curation_audit_log` (run_id, table_name, run_start_ts, run_end_ts, status, records_read,
  records_inserted, records_updated, watermark_before, watermark_after, error_message, attempt, records_quarantined,
  records_warned, records_late, records_redelivered, records_duplicate, records_superseded, records_suppressed,
  position_before, position_after, operation, run_clock, newest_read)
VALUES ('<run id>', 'unified_deduplicated', TIMESTAMP '2025-04-11 00:00:00', TIMESTAMP '2025-04-11 00:00:00', 'SUCCESS',
  6, 4, 2, TIMESTAMP '2025-04-10 00:00:00', TIMESTAMP '2025-04-11 00:00:00', NULL, 1, 1, 0, 0, 0, 0, 0, NULL, NULL,
  NULL, 'run', TIMESTAMP '2025-04-11 00:00:00', CAST(NULL AS TIMESTAMP));
