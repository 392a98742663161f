SELECT
  {{_pk_hash}},
  {{_diff_hash}},
  trim(src.assessment_id) AS assessment_id,
  src.source_system,
  trim(src.claimant_id) AS claimant_id,
  src.assessment_date,
  CAST(src.bathing AS BOOLEAN) AS needs_help_bathing,
  CAST(src.dressing AS BOOLEAN) AS needs_help_dressing,
  CAST(src.eating AS BOOLEAN) AS needs_help_eating,
  CAST(src.toileting AS BOOLEAN) AS needs_help_toileting,
  CAST(src.transferring AS BOOLEAN) AS needs_help_transferring,
  CAST(src.continence AS BOOLEAN) AS needs_help_continence,
  int(needs_help_bathing) + int(needs_help_dressing) + int(needs_help_eating)
    + int(needs_help_toileting) + int(needs_help_transferring) + int(needs_help_continence) AS adl_count,
  upper(src.cognitive_impairment) AS cognitive_impairment,
  adl_count >= 2 OR upper(src.cognitive_impairment) = 'SEVERE' AS meets_benefit_trigger,
  add_months(src.assessment_date, 12) AS reassessment_due,
  to_utc_timestamp(src.event_ts, '{{source_timezone}}') AS event_ts_utc,
  src.deleted_ind
FROM {{source}} src
