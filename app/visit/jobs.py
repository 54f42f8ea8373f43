"""Runs slow work in a process of its own, so that it never holds up the one that attends to the glove."""

import importlib
import json
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, Self

from ...processors.errors import MyogloveError

_WORK = {"learn": ".learning:learn", "report": ".report:patient_report"}


class Job:
    """The process loads its libraries at once, and then waits for `start`. Arguments and result are JSON values."""

    def __init__(self, work: str) -> None:
        self.done = threading.Event()
        self._answer: dict[str, Any] = {}
        command, pipe = [sys.executable, "-P", "-m", __name__, work], subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT)
        self._arguments: SimpleQueue[dict[str, Any]] = SimpleQueue()
        threading.Thread(target=self._attend, daemon=True).start()

    def start(self, **arguments: Any) -> Self:
        self._arguments.put(arguments)
        return self

    def result(self) -> Any:
        """Waits for the work, and raises what went wrong with it."""
        self.done.wait()
        if "result" not in self._answer:
            raise MyogloveError(self._answer["error"])
        return self._answer["result"]

    def cancel(self) -> None:
        self._process.kill()
        self.start()
        self.done.wait()

    def _attend(self) -> None:
        last_words = "it was ended"
        with suppress(OSError), self._process as process:
            assert process.stdin and process.stdout
            with process.stdin:
                process.stdin.write(json.dumps(self._arguments.get()).encode())
            for line in process.stdout:
                try:
                    self._answer |= json.loads(line)
                except (ValueError, TypeError):
                    last_words = line.decode(errors="replace").strip() or last_words
        self._answer.setdefault("error", f"The work could not be finished ({last_words}). Try again.")
        self.done.set()


def _work(name: str) -> None:
    module, function = _WORK[name].split(":")
    work: Callable[..., Any] = getattr(importlib.import_module(module, __package__), function)
    if arguments := sys.stdin.buffer.read():  # there are none if the console has ended meanwhile
        try:
            print(json.dumps({"result": work(**json.loads(arguments))}))
        except MyogloveError as error:
            print(json.dumps({"error": str(error)}))


if __name__ == "__main__":
    _work(sys.argv[1])
