SELECT
  {{_pk_hash}},
  {{_diff_hash}},
  trim(src.policy_number) AS policy_number,
  src.source_system,
  trim(src.claimant_id) AS claimant_id,
  src.issue_date,
  upper(src.policy_status) AS policy_status,
  src.daily_benefit,
  round(src.daily_benefit * src.home_care_percent / 100, 2) AS home_care_daily_benefit,
  src.benefit_period_years,
  src.daily_benefit * 365 * src.benefit_period_years AS lifetime_maximum,
  src.elimination_period_days,
  coalesce(upper(src.inflation_rider), 'NONE') AS inflation_rider,
  src.annual_premium,
  to_utc_timestamp(src.event_ts, '{{source_timezone}}') AS event_ts_utc,
  src.deleted_ind
FROM {{source}} src
