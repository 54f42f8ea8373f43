"""Runs an emulator in real time."""

import os
import select
import socket
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Self

from ...processors.errors import MyogloveError
from ..devices.wires import SOCKET
from ..lsl import now
from .emulator import Emulator
from .sockets import LOOPBACK, Client, Terminal, listen

_IDLE_S = 0.02


class Server:
    """Serves in a thread while its `with` block lasts. `source` is what to pass as `--source`.

    A serial device gets a pseudo-terminal, unless `port` is given or the system has none. Port 0 is any free one.
    """

    def __init__(self, emulator: Emulator, port: int | None = None) -> None:
        self.emulator = emulator
        self._on_tcp = bool(emulator.ports) or port is not None or not hasattr(os, "openpty")
        self._port = port or 0
        self._listeners: list[socket.socket] = []
        self._peers: list[Terminal | Client] = []
        self._lock, self._stopped = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._serve, name="emulator", daemon=True)
        self._error: Exception | None = None

    def __enter__(self) -> Self:
        self._folder = tempfile.TemporaryDirectory(prefix="myoglove-")
        try:
            self.plug()
        except MyogloveError:
            self._folder.cleanup()
            raise
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        self._thread.join()
        self.unplug()
        self._folder.cleanup()
        self.check()

    @property
    def address(self) -> str:
        if not self._on_tcp:
            return str(Path(self._folder.name, self.emulator.kind))
        return f"{'' if self.emulator.ports else SOCKET}{LOOPBACK}:{self._port}"

    @property
    def source(self) -> str:
        return f"{self.emulator.kind}:{self.address}"

    def check(self) -> None:
        """Raises what ended the emulator, if anything did."""
        if error := self._error:
            self._error = None
            raise error

    def plug(self) -> None:
        with self._lock:
            if self._on_tcp:
                self._listeners = listen(self._port, max(1, self.emulator.ports))
                self._port = self._listeners[0].getsockname()[1]
            else:
                self._join(Terminal(Path(self.address), self.emulator.baud))

    def unplug(self) -> None:
        """The port goes away, and the device loses its settings."""
        with self._lock:
            for peer in list(self._peers):
                self._drop(peer)
            while self._listeners:
                with self._listeners.pop() as listener, suppress(OSError):
                    listener.shutdown(socket.SHUT_RDWR)  # closing alone waits for the thread that watches it
            self.emulator.unplug()

    def _serve(self) -> None:
        try:
            while not self._stopped.is_set():
                with suppress(OSError, ValueError):  # unplugged meanwhile
                    self._ready(max(0.0, min(self.emulator.next_tick_s - now(), _IDLE_S)))
                with self._lock:
                    self._turn()
        except Exception as error:
            self._error = error

    def _ready(self, timeout_s: float) -> list[object]:
        if not (ends := [*self._listeners, *self._peers]):
            self._stopped.wait(timeout_s)
            return []
        return select.select(ends, [], [], timeout_s)[0]

    def _turn(self) -> None:
        ready = self._ready(0)
        for port, listener in enumerate(self._listeners):
            if listener in ready:
                with suppress(ConnectionError):
                    self._join(Client(listener.accept()[0], port))
        for peer in [peer for peer in self._peers if peer in ready]:
            if (data := peer.receive()) is None:
                self._drop(peer)
            elif data:
                self.emulator.hear(peer, data, now())
        self.emulator.tick(now())

    def _join(self, peer: Terminal | Client) -> None:
        self._peers.append(peer)
        self.emulator.join(peer, now())

    def _drop(self, peer: Terminal | Client) -> None:
        self._peers.remove(peer)
        self.emulator.leave(peer)
        peer.close()
