"""`dlt_members.py DATABASE QUERY KEY...`: dlt's SCD2 merge from Arrow. It retires only the keys in the batch."""

import sys

import dlt
import duckdb

path, query, *key = sys.argv[1:]
connection = duckdb.connect(path)
# dlt does not compute a row hash for Arrow input, so DuckDB computes one.
rows = connection.sql(f"SELECT *, md5(CAST(newest AS VARCHAR)) AS row_hash FROM ({query}) newest").to_arrow_table()
members = dlt.resource(
    rows,
    name="members",
    merge_key=key,
    write_disposition={"disposition": "merge", "strategy": "scd2", "row_version_column_name": "row_hash"},
)
destination = dlt.destinations.duckdb(connection)
dlt.pipeline("bench", pipelines_dir=".dlt", destination=destination, dataset_name="silver").run(members)
connection.close()
