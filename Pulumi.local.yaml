config:
  curation:engine: duckdb
  curation:catalog: ltc_insurance
