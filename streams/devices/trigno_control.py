"""The command port of the Delsys Trigno Control Utility, and what it tells about the sensors."""

import re
from dataclasses import dataclass

from ..lsl import now
from .wires import Wire

COMMAND_PORT = 50040
SLOTS = 16
FRAME_S = 0.0135
END = b"\r\n\r\n"
_ACCELERATION = ("G", "V", "VOLTS", "INVALID COMMAND", "CANNOT COMPLETE")
"""Beside g, the answers that do not rule an accelerometer out, as a gyroscope's or a magnetometer's unit does."""


@dataclass(frozen=True)
class DataPorts:
    """Where the samples are served, counted from the command port."""

    emg: int
    aux: int
    aux_per_slot: int
    plain_rows: int
    """EMG rows in a frame without upsampling. With it, there are `UPSAMPLED_ROWS`."""


ALL_SENSORS, SMALL_SENSORS = DataPorts(3, 4, 9, 15), DataPorts(1, 2, 3, 26)
"""The second pair leaves out sensors with more than four channels."""
UPSAMPLED_ROWS, AUX_ROWS = 27, 2


@dataclass(frozen=True)
class Sensor:
    """`column` is its first in a row of EMG; `accelerometer` says which of its auxiliary channels are X, Y and Z."""

    slot: int
    column: int
    emg_channels: int
    channels: int
    accelerometer: tuple[int, ...]
    serial: str


class Control:
    def __init__(self, wire: Wire) -> None:
        self._wire, self._text = wire, b""
        self.greeting = self._reply(1.0) or ""

    def ask(self, command: str, timeout_s: float = 1.5) -> str:
        """The reply, in capitals."""
        self.send(command)
        reply = self._reply(timeout_s)
        if reply == "STOPPED" and command != "STOP":  # a stop trigger says so unasked
            reply = self._reply(timeout_s)
        if reply is None:
            raise TimeoutError(f"no answer to {command}")
        return reply.upper()

    def send(self, command: str) -> None:
        self._wire.write(command.encode() + END)

    def news(self) -> str | None:
        """Something that was said unasked."""
        return self._reply(0)

    def number(self, question: str) -> float | None:
        reply = self.ask(question)
        return float(reply) if re.fullmatch(r"\d{1,6}(\.\d*)?", reply) else None

    def sensors(self) -> list[Sensor]:
        """Those that are paired and switched on. An old version does not know every question."""
        found, base = [], None
        for slot in range(1, SLOTS + 1):
            if self.ask(f"SENSOR {slot} PAIRED?") != "YES":
                continue
            index = self._count(slot, "STARTINDEX", -1)
            # The guide counts from 0 in one place and from 1 in another. Nothing shifts the first sensor, so it tells.
            if base is None:
                base = 0 if index in (0, slot - 1) else 1
            if self.ask(f"SENSOR {slot} ACTIVE?") != "NO":
                free = found[-1].column + found[-1].emg_channels if found else 0
                found.append(self._sensor(slot, index - base if index - base >= free else max(free, slot - 1)))
        return [sensor for sensor in found if sensor.column + sensor.emg_channels <= SLOTS]

    def _sensor(self, slot: int, column: int) -> Sensor:
        emg, aux = self._count(slot, "EMGCHANNELCOUNT", 1), min(self._count(slot, "AUXCHANNELCOUNT", 3), 9)
        units = [self.ask(f"SENSOR {slot} CHANNEL {emg + number} UNITS?") for number in range(1, aux + 1)]
        axes = [number for number, unit in enumerate(units) if unit in _ACCELERATION][:3]
        serial = self.ask(f"SENSOR {slot} SERIAL?").replace("INVALID COMMAND", "")
        return Sensor(slot, column, emg, emg + aux, tuple(axes) if len(axes) == 3 else (), serial)

    def _count(self, slot: int, what: str, default: int) -> int:
        count = self.number(f"SENSOR {slot} {what}?")
        return default if count is None else int(count)

    def _reply(self, timeout_s: float) -> str | None:
        """The next line that is not empty."""
        deadline = now() + timeout_s
        while b"\n" not in self._text.lstrip():
            data = self._wire.read(max(0.0, deadline - now()))
            self._text = (self._text + data)[-4096:]
            if now() >= deadline and b"\n" not in self._text.lstrip():
                return None
        line, _, self._text = self._text.lstrip().partition(b"\n")
        return line.decode("ascii", "replace").strip()
