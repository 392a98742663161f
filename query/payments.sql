SELECT
  {{_pk_hash}},
  trim(src.payment_id) AS payment_id,
  src.source_system,
  trim(src.claim_id) AS claim_id,
  upper(src.payee_type) AS payee_type,
  upper(src.payment_method) AS payment_method,
  upper(src.payment_status) AS payment_status,
  src.payment_date,
  src.benefit_days,
  src.paid_amount,
  round(try_divide(src.paid_amount, src.benefit_days), 2) AS paid_per_day,
  to_utc_timestamp(src.event_ts, '{{source_timezone}}') AS event_ts_utc,
  src.deleted_ind
FROM {{source}} src
