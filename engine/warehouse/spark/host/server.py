"""Runs the engine's requests on a Spark session.

A request is a line of JSON with an `id`, and one of: `sql`; `parquet` and `view`, which makes a file readable under
that name; or `cancel`. Each but the last gets one reply: `columns`, `types` and `rows`, or `error` and `sqlState`.
"""

from __future__ import annotations

import json
import math
import threading
import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from pyspark.errors import PySparkException

from sessions import Session

Message = dict[str, Any]

MAX_STATEMENTS = 32


@dataclass
class Task:
    #: Unique beyond this process, since the tasks of a job cluster share one context.
    tag: str
    ended: threading.Event = field(default_factory=threading.Event)


@dataclass
class Server:
    session: Session
    reply: Callable[[Message], None]
    _tasks: dict[int, Task] = field(default_factory=dict)

    def serve(self, lines: Iterable[str]) -> None:
        """Returns when the input ends, after cancelling any statements that are still running."""
        # A thread's first statement opens connections to the JVM and the metastore, so threads are reused.
        workers = ThreadPoolExecutor(MAX_STATEMENTS)
        for line in lines:
            request: Message = json.loads(line)
            if "cancel" not in request:
                task = self._tasks[request["id"]] = Task(f"curation-{uuid.uuid4().hex}")
                workers.submit(self._answer, request, task)
            elif running := self._tasks.get(request["id"]):
                threading.Thread(target=self._cancel, args=(running,), daemon=True).start()
        for task in list(self._tasks.values()):
            self._cancel(task)

    def _answer(self, request: Message, task: Task) -> None:
        try:
            self.session.add_tag(task.tag)
            try:
                answer = self._run(request)
            finally:
                self.session.remove_tag(task.tag)
        except Exception as error:  # noqa: BLE001 - the engine needs a reply, whatever the error
            self.session.check(error)
            answer = describe_failure(error)
        del self._tasks[request["id"]]
        task.ended.set()
        self.reply({"id": request["id"], **answer})

    def _run(self, request: Message) -> Message:
        if "parquet" in request:
            self.session.read_parquet(request["parquet"]).createOrReplaceTempView(request["view"])
            return {"columns": [], "types": [], "rows": []}
        frame = self.session.spark.sql(request["sql"])
        fields = frame.schema.fields
        return {
            "columns": [column.name for column in fields],
            "types": [column.dataType.typeName() for column in fields],
            "rows": plain(frame.collect() if fields else []),
        }

    def _cancel(self, task: Task) -> None:
        # Repeat the interrupt: a statement runs as many jobs, and an interrupt between two of them stops neither.
        while True:
            with suppress(Exception):
                self.session.interrupt(task.tag)
            if task.ended.wait(0.1):
                return


def plain(value: object) -> object:
    """Converts a value for JSON. Values that must be exact are already text, because the engine's SQL casts them."""
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    is_json = value is None or isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))
    return value if is_json else str(value)


def describe_failure(error: Exception) -> Message:
    """The text may quote data. The engine decides how much of it to show."""
    if isinstance(error, PySparkException):
        # Only the stack has the cause of a wrapper such as TASK_WRITE_FAILED. Classic and Connect name it differently.
        stack = getattr(error, "_stackTrace", None) or getattr(error, "_stacktrace", None) or ""
        # These calls go to the JVM, and the request needs a reply even if they fail.
        with suppress(Exception):
            return {"error": f"{error}\n\n{stack}", "sqlState": error.getSqlState()}
        return {"error": type(error).__name__}
    # Py4J names the call that failed on one line, and then gives Java's message and stack.
    _, _, from_java = str(error).partition("\n: ")
    return {"error": from_java or f"{type(error).__name__}: {error}"}
