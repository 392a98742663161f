"""The process behind the `spark` engine: `main.py FOLDER JARS` for a local session, or `main.py` for SPARK_REMOTE.

Besides replies it prints `waiting`, `ready` and `fatal`. It ends when its input does, and so never outlives the engine.
"""

from __future__ import annotations

import json
import os
import queue
import signal
import sys
import threading
from pathlib import Path
from typing import NoReturn

import leftovers
import sessions
from server import Message, Server

#: How long running statements get to stop, once the engine has disconnected.
GRACE_SECONDS = 10


class Pipe:
    def __init__(self) -> None:
        # Spark and the JVM print to standard output, so messages get a descriptor of their own.
        self._output = os.fdopen(os.dup(1), "w", encoding="ascii")
        os.dup2(2, 1)
        self._lock = threading.Lock()
        self.ready = False
        self.lines: queue.Queue[str] = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, message: Message) -> None:
        line = json.dumps(message)
        with self._lock:
            print(line, file=self._output, flush=True)

    def fail(self, reason: str) -> NoReturn:
        try:
            self.send({"fatal": reason})
        finally:
            end()

    def _listen(self) -> None:
        for line in sys.stdin.buffer:
            self.lines.put(line.decode())
        self.lines.put("")
        threading.Event().wait(GRACE_SECONDS if self.ready else 0)
        end()


def end() -> NoReturn:
    """Kills the JVM too. The engine starts this process in its own process group."""
    if os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def main(arguments: list[str]) -> None:
    pipe = Pipe()
    if arguments:
        folder = Path(arguments[0])
        session = sessions.start_local(folder, arguments[1], lambda: pipe.send({"waiting": True}), pipe.fail)
        leftovers.sweep(session.spark, folder)
    else:
        session = sessions.connect(pipe.fail)
    pipe.ready = True
    pipe.send({"ready": True})
    Server(session, pipe.send).serve(iter(pipe.lines.get, ""))
    session.stop()
    end()


if __name__ == "__main__":
    main(sys.argv[1:])
