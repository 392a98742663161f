SELECT
  {{_pk_hash}},
  trim(src.adjustment_id) AS adjustment_id,
  src.source_system,
  trim(src.payment_id) AS payment_id,
  upper(src.adjustment_type) AS adjustment_type,
  upper(src.reason_code) AS reason_code,
  src.adjustment_date,
  if(upper(src.adjustment_type) = 'RECOVERY', -src.amount, src.amount) AS signed_amount,
  to_utc_timestamp(src.event_ts, '{{source_timezone}}') AS event_ts_utc,
  src.deleted_ind
FROM {{source}} src
