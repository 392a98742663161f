"""Opens a Spark session: a local one, one on a Spark Connect server, or that of a job's task."""

from __future__ import annotations

import fcntl
import os
import subprocess
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn, cast

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.utils import is_remote

Fail = Callable[[str], NoReturn]

#: How long a JVM that no longer answers may take to exit.
JVM_EXIT_SECONDS = 30

LOCAL_SETTINGS = {
    "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
    "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
    "spark.sql.sources.default": "delta",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    # Spark's log quotes data.
    "spark.log.level": "OFF",
    # Otherwise each Connect client has a class loader of its own, and cannot reuse code compiled for another.
    "spark.sql.artifact.isolation.enabled": "false",
    # The defaults suit a cluster: 200, 50, and fewer classes than one table's run generates.
    "spark.sql.shuffle.partitions": str(os.cpu_count() or 2),
    "spark.databricks.delta.snapshotPartitions": "1",
    "spark.sql.codegen.cache.maxEntries": "5000",
    # VACUUM would list a table's files in 10,000 tasks.
    "spark.sql.sources.parallelPartitionDiscovery.parallelism": str(os.cpu_count() or 2),
}


@dataclass(frozen=True)
class Session:
    """The operations that differ between a classic session and a Connect client."""

    spark: SparkSession
    #: A tag marks what the calling thread runs. Any thread may interrupt it.
    add_tag: Callable[[str], None]
    remove_tag: Callable[[str], None]
    interrupt: Callable[[str], object]
    read_parquet: Callable[[str], DataFrame]
    #: Ends the process if an error means that the session is gone.
    check: Callable[[Exception], None] = lambda _: None
    stop: Callable[[], None] = lambda: None


def of_task() -> Session:
    """The session that Databricks manages: Connect on serverless and standard compute, classic on dedicated."""
    return wrap(SparkSession.builder.getOrCreate())


def wrap(spark: SparkSession) -> Session:
    if isinstance(spark, SparkSession) and not is_remote():
        context = spark.sparkContext
        # A classic session's own tags can be interrupted only by the thread that set them.
        return Session(spark, context.addJobTag, context.removeJobTag, context.cancelJobsWithTag, spark.read.parquet)

    def send_parquet(path: str) -> DataFrame:
        """The server cannot see this machine's files, so their rows are sent to it."""
        import pyarrow.parquet

        return spark.createDataFrame(pyarrow.parquet.read_table(path))

    return Session(spark, spark.addTag, spark.removeTag, spark.interruptTag, send_parquet)


def start_local(folder: Path, jars: str, on_wait: Callable[[], None], fail: Fail) -> Session:
    """Tables are kept in `folder`, which serves one process at a time."""
    acquire_lock(folder / "lock", on_wait)
    # Derby keeps the metastore in the working folder, which avoids quoting a path in a JDBC URL.
    os.chdir(folder)
    check_not_moved(folder, fail)
    builder = SparkSession.builder.master("local[*]").appName("curation").enableHiveSupport()
    builder.config("spark.driver.extraClassPath", jars).config("spark.sql.warehouse.dir", "tables")
    builder.config("spark.driver.memory", os.environ.get("SPARK_DRIVER_MEMORY", "4g"))
    for key, value in LOCAL_SETTINGS.items():
        builder.config(key, value)
    spark = builder.getOrCreate()
    jvm = cast("subprocess.Popen[bytes]", cast("Any", spark.sparkContext)._gateway.proc)
    stopping = threading.Event()

    def watch(timeout: float | None = None) -> None:
        try:
            code = jvm.wait(timeout)
        except subprocess.TimeoutExpired:
            return
        if not stopping.is_set():
            ending = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
            fail(f"Spark's JVM {ending}. If it ran out of memory, set SPARK_DRIVER_MEMORY, for example to 8g.")

    def check(_error: Exception) -> None:
        # A dying JVM causes many kinds of error, and its sockets close before its exit is visible, so probe it.
        try:
            cast("Any", spark)._jvm.System.nanoTime()
        except Exception:  # noqa: BLE001
            watch(JVM_EXIT_SECONDS)

    def stop() -> None:
        stopping.set()
        spark.stop()
        # The JVM exits when its input ends. Wait for it, as the next process cannot open the metastore until then.
        jvm.communicate()

    threading.Thread(target=watch, daemon=True).start()
    return replace(wrap(spark), check=check, stop=stop)


def acquire_lock(path: Path, on_wait: Callable[[], None]) -> None:
    """The lock lasts as long as this process, however that ends."""
    descriptor = os.open(path, os.O_CREAT | os.O_RDWR)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        on_wait()
        fcntl.flock(descriptor, fcntl.LOCK_EX)


def check_not_moved(folder: Path, fail: Fail) -> None:
    """The metastore records absolute paths, so a copy of the folder would write to the tables of the original."""
    record, here = folder / "home", str(folder.resolve())
    if not record.exists():
        record.write_text(here, encoding="utf-8")
    if (home := record.read_text(encoding="utf-8")) != here:
        fail(f"Spark's tables in {here} were made in {home}, and work only there. Move the folder back, or delete it.")


def connect(fail: Fail) -> Session:
    """Connects to the server that SPARK_REMOTE names."""
    import grpc

    spark = SparkSession.builder.getOrCreate()
    # By default the client tries a dead server for ten minutes, and may send it a write a second time.
    cast("Any", spark).client.set_retry_policies([])

    def check(error: BaseException | None) -> None:
        while error is not None:
            if isinstance(error, grpc.RpcError) and error.code() == grpc.StatusCode.UNAVAILABLE:
                fail("The Spark Connect server does not answer. Check that it is running, and check SPARK_REMOTE.")
            error = error.__context__

    return replace(wrap(spark), check=check, stop=spark.stop)
