"""Cleans up after a local Spark that was stopped while it was creating a table."""

from __future__ import annotations

import shutil
from pathlib import Path

from pyspark.sql import SparkSession


def sweep(spark: SparkSession, folder: Path) -> None:
    """Removes unregistered tables. Delta writes files before the metastore entry, and orphaned files block the name."""
    mark = folder / "started"
    if mark.exists():
        since = mark.stat().st_mtime
        for table in folder.glob("tables/*.db/*"):
            if table.is_dir() and is_new(table, since) and not is_known(spark, table):
                shutil.rmtree(table)
    mark.touch()


def is_new(table: Path, since: float) -> bool:
    """Whether the last session created the table, and made at most the first commit."""
    log = table / "_delta_log"
    has_later_commit = any(int(commit.name.split(".")[0]) > 0 for commit in log.glob("[0-9]*.json"))
    return not has_later_commit and all(path.stat().st_mtime >= since for path in [table, *table.rglob("*")])


def is_known(spark: SparkSession, table: Path) -> bool:
    names = [table.parent.name.removesuffix(".db"), table.name]
    return spark.catalog.tableExists(".".join("`" + name.replace("`", "``") + "`" for name in names))
