"""A bench in real time, behind a real serial port or UDP socket."""

import os
import socket
import sys
import threading
import time
from contextlib import suppress

from tests.actuators.bench import TICK_S
from tests.support import require


class Pty:
    def __init__(self):
        require(sys.platform != "win32", "pseudo-terminals")
        import tty

        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.name = os.ttyname(self._theirs)

    def read(self):
        with suppress(BlockingIOError):
            return os.read(self._ours, 4096)
        return b""

    def write(self, data):
        with suppress(BlockingIOError):
            os.write(self._ours, data)

    def close(self):
        os.close(self._ours)
        os.close(self._theirs)


class Udp:
    def __init__(self):
        self._socket, self._peer = socket.socket(type=socket.SOCK_DGRAM), None
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self.name = f"127.0.0.1:{self._socket.getsockname()[1]}"

    def read(self):
        data = b""
        with suppress(OSError):
            while True:
                datagram, self._peer = self._socket.recvfrom(2048)
                data += datagram
        return data

    def write(self, data):
        if self._peer and data:
            self._socket.sendto(data, self._peer)

    def close(self):
        self._socket.close()


class LiveBench:
    """`released_at` is when the outputs last became those of the safe state, by `time.monotonic`."""

    def __init__(self, bench):
        self.bench, self.port = bench, Udp() if bench.kind == "joints" else Pty()
        self.address = f"{bench.kind}:{self.port.name}"
        self.noisy, self.released_at = False, 0.0
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._done.set()
        self._thread.join()
        self.port.close()
        self.bench.board.close()

    def _run(self):
        bench, due = self.bench, time.monotonic()
        while not self._done.is_set():
            was_letting_go = bench.letting_go()
            bench.write(self.port.read() + bench.random.randbytes(10 * self.noisy))
            bench.pause(TICK_S)
            self.port.write(bench.read())
            if bench.letting_go() and not was_letting_go:
                self.released_at = time.monotonic()
            due = max(due + TICK_S, time.monotonic() - 0.1)
            time.sleep(max(0, due - time.monotonic()))
