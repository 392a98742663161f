config:
  curation:engine: databricks
  curation:catalog: ltc_insurance_dev
  curation:warehouse:
    name: ltc-curation-dev
  curation:job:
    prefix: "[dev {user}]"
    timeZone: America/New_York
    paused: true
    tags:
      environment: dev
