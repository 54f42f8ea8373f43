"""Single key presses from the terminal."""

import os
import select
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


@contextmanager
def keyboard() -> Iterator[Callable[[float], str]]:
    """Yields a function that waits up to some seconds for keys, and returns them. Without a terminal it only waits."""
    if not _ours():
        yield _wait
    elif sys.platform == "win32":
        import msvcrt

        def read(timeout_s: float) -> str:
            deadline = time.monotonic() + timeout_s
            while not msvcrt.kbhit() and time.monotonic() < deadline:
                time.sleep(0.01)
            return msvcrt.getwch() if msvcrt.kbhit() else ""

        yield read
    else:
        import termios
        import tty

        def read(timeout_s: float) -> str:
            with suppress(OSError):
                if not select.select([0], [], [], timeout_s)[0]:
                    return ""
                if keys := os.read(0, 64):
                    return keys.decode(errors="ignore")
            return _wait(timeout_s)

        before = termios.tcgetattr(0)
        tty.setcbreak(0)
        try:
            yield read
        finally:
            with suppress(termios.error):
                termios.tcsetattr(0, termios.TCSAFLUSH, before)


def _ours() -> bool:
    """Whether standard input is a terminal that this process may read: a background job would be stopped for it."""
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    if sys.platform == "win32":
        return True
    try:
        return os.tcgetpgrp(0) == os.getpgrp()
    except OSError:
        return True


def _wait(timeout_s: float) -> str:
    time.sleep(timeout_s)
    return ""
