"""A simulated glove at the far end of a real serial port, where it can be watched."""

import select
from pathlib import Path

from ...actuators import GloveSettings
from ...actuators.protocol import Status
from ...actuators.simulation.port import simulated_port
from ...streams.devices.frames import Decoder, Message
from ...streams.emulators.sockets import Terminal
from ...streams.lsl import now
from .background import Background

_TURN_S = 0.008


class WiredGlove(Background):
    """The run takes it for a real pneumatic glove. It needs pseudo-terminals, which Windows lacks.

    `moves` are the times at which commands arrived, and `statuses` what the glove said of itself, with the true kPa.
    A status is timed by the glove's own clock: a board goes on venting while the machine that watches it stalls.
    """

    def __init__(self, folder: Path) -> None:
        self._path = folder / "glove"
        self.address = f"pneumatic:{self._path}"
        self.moves: list[float] = []
        self.statuses: list[tuple[float, Status, float]] = []
        self.plugged = True
        self._terminal: Terminal | None = Terminal(self._path, None)

    def _close(self) -> None:
        if self._terminal:
            self._terminal.close()

    def _work(self) -> None:
        glove, heard, said = simulated_port("pneumatic", GloveSettings(), now), Decoder(), Decoder()
        powered_up = now()
        while not self._done.is_set():
            if self.plugged != bool(self._terminal):
                self._terminal = self._terminal.close() if self._terminal else Terminal(self._path, None)
            if select.select([self._terminal] if self._terminal else [], [], [], _TURN_S)[0] and self._terminal:
                arrived, data = now(), self._terminal.receive() or b""
                self.moves += [arrived for message, _, _ in heard(data) if message == Message.MOVE]
                glove.write(data)
            data = glove.read()
            for message, _, payload in said(data):
                if message == Message.STATUS and (status := Status.unpack(payload, 1)):
                    at = powered_up + status.time_ms / 1000
                    self.statuses.append((at, status, getattr(glove.physics, "kpa", 0.0)))
            if self._terminal:
                self._terminal.send(data)
