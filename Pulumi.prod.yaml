config:
  curation:engine: databricks
  curation:catalog: ltc_insurance_prod
  curation:protect: true
  curation:warehouse:
    name: ltc-curation-prod
  # Put your own groups and address in place of these three.
  curation:grants:
    ltc-analysts: [SELECT]
  curation:unmasked: [ltc-care-managers]
  # The application id of a service principal. Without one, jobs run as whoever deploys.
  # curation:runAs: 00000000-0000-0000-0000-000000000000
  curation:job:
    schedule: 0 0 * * * ?
    timeZone: America/New_York
    retries: 1
    onFailure: [data-platform@example.com]
    tags:
      environment: prod
