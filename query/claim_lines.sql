SELECT
  {{_pk_hash}},
  trim(src.claim_id) AS claim_id,
  src.line_number,
  src.source_system,
  upper(trim(src.service_code)) AS service_code,
  src.service_from,
  src.service_to,
  datediff(src.service_to, src.service_from) + 1 AS service_days,
  src.units,
  src.unit_rate,
  round(src.units * src.unit_rate, 2) AS billed_amount,
  to_utc_timestamp(src.event_ts, '{{source_timezone}}') AS event_ts_utc,
  src.deleted_ind
FROM {{source}} src
