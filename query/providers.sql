SELECT
  {{_pk_hash}},
  {{_diff_hash}},
  trim(src.provider_id) AS provider_id,
  src.source_system,
  trim(src.provider_name) AS provider_name,
  src.npi,
  upper(src.provider_type) AS provider_type,
  upper(src.provider_type) IN ('NURSING_HOME', 'ASSISTED_LIVING') AS is_facility,
  upper(trim(src.state_code)) AS state_code,
  {{st:region}} AS region,
  upper(src.license_status) AS license_status,
  src.licensed_beds,
  CAST(src.in_network AS BOOLEAN) AS in_network,
  to_utc_timestamp(src.event_ts, '{{source_timezone}}') AS event_ts_utc,
  src.deleted_ind
FROM {{source}} src
LEFT JOIN {{ref:state_lookup}} st ON upper(trim(src.state_code)) = st.state_code
