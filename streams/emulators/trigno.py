"""The Delsys Trigno Control Utility, with one sensor for each channel of the feed."""

import re
from collections.abc import Sequence

import numpy as np

from ...processors.chunk import Array
from ..devices import trigno_control as trigno
from ..devices.trigno_control import ALL_SENSORS, END, FRAME_S, SLOTS, SMALL_SENSORS, UPSAMPLED_ROWS
from .emulator import Emulator, Faults, Pacer, Peer
from .feed import Feed, Player

_RANGE_VOLTS = 0.011
VOLTS_PER_COUNT = 2 * _RANGE_VOLTS / 2**16
_FLAGS = {"ENDIAN": ("LITTLE", "BIG"), "UPSAMPLE": ("ON", "OFF"), "BACKWARDS COMPATIBILITY": ("ON", "OFF")}
_REFUSED, _UNKNOWN = "CANNOT COMPLETE", "INVALID COMMAND"


class TrignoEmulator(Emulator):
    """`slots` are where the sensors are paired, and `first_index` is what STARTINDEX counts from."""

    kind = "trigno"
    inputs, usual_inputs = SLOTS, 3
    rate_hz = UPSAMPLED_ROWS / FRAME_S
    ports = 5

    def __init__(self, feed: Feed, faults: Faults, slots: Sequence[int] = (), first_index: int = 1) -> None:
        self._slots, self._first_index = list(slots or range(1, feed.channels + 1)), first_index
        super().__init__(feed, faults)

    def power_up(self) -> None:
        self.flags = {"ENDIAN": "LITTLE", "UPSAMPLE": "ON", "BACKWARDS COMPATIBILITY": "OFF"}
        self._master: Peer | None = None
        self._unread: dict[Peer, bytes] = {}

    def join(self, peer: Peer, now: float) -> None:
        super().join(peer, now)
        if peer.port == 0:
            self._master, self._unread[peer] = self._master or peer, b""
            self.reply(peer, b"Delsys Trigno System Digital Protocol Version 3.6.0 " + END, now)

    def leave(self, peer: Peer) -> None:
        super().leave(peer)
        self._unread.pop(peer, None)
        if peer is self._master:
            self._master = next(iter(self._unread), None)

    def hear(self, peer: Peer, data: bytes, now: float) -> None:
        if peer in self._unread:
            packet, _, rest = (self._unread[peer] + data).rpartition(END)
            self._unread[peer] = rest[-4096:]
            for command in filter(None, packet.decode("ascii", "replace").upper().splitlines()):
                self.reply(peer, self._answer(peer, command.strip(), now).encode() + END, now)

    def sample(self, packets: range) -> None:
        number = ">f4" if self.flags["ENDIAN"] == "BIG" else "<f4"
        columns = [slot - 1 for slot in self._slots if not self.faults.off]
        for ports, (rows, player) in self._players.items():
            emg = np.zeros((len(packets) * rows, SLOTS), number)
            counts = np.rint(player.take(len(emg))[:, : len(columns)] * 1e-6 / VOLTS_PER_COUNT)
            emg[:, columns] = np.clip(counts * VOLTS_PER_COUNT, -_RANGE_VOLTS, _RANGE_VOLTS)
            aux = np.zeros((len(packets) * trigno.AUX_ROWS, SLOTS, ports.aux_per_slot), number)
            aux[:, columns, :3] = self._gravity(columns)
            for port, values in ((ports.emg, emg), (ports.aux, aux)):
                self.stream((frame.tobytes() for frame in values.reshape(len(packets), -1)), port)

    @staticmethod
    def _gravity(columns: list[int]) -> Array:
        """The sensors lie round an arm, each turned a little further."""
        angles = 2 * np.pi * np.array(columns) / SLOTS
        return np.column_stack([0 * angles, np.sin(angles), np.cos(angles)])

    def _rows(self, ports: trigno.DataPorts) -> int:
        if self.flags["BACKWARDS COMPATIBILITY"] == "OFF":
            return UPSAMPLED_ROWS if self.flags["UPSAMPLE"] == "ON" else SMALL_SENSORS.plain_rows
        return UPSAMPLED_ROWS if self.flags["UPSAMPLE"] == "ON" else ports.plain_rows

    def _answer(self, peer: Peer, command: str, now: float) -> str:
        flag, _, value = command.rpartition(" ")
        if command in ("START", "STOP") or value in _FLAGS.get(flag, ()):
            if peer is not self._master or (self.pacer and command != "STOP"):
                return _REFUSED
            if command == "START":
                self._start(now)
            elif command == "STOP":
                self.pacer = None
            else:
                self.flags[flag] = value
            return "OK"
        if command == "MASTER":
            self._master = peer
            return "NEW MASTER"
        if question := re.fullmatch(r"SENSOR (\d\d?) (.*)\?", command):
            return self._about_sensor(int(question[1]), question[2])
        answers = {
            "QUIT": "BYE",
            "MASTER?": "YES" if peer is self._master else "NO",
            "BACKWARDS COMPATIBILITY?": "YES" if self.flags["BACKWARDS COMPATIBILITY"] == "ON" else "NO",
            "UPSAMPLING?": f"UPSAMPLING {self.flags['UPSAMPLE']}",
            "ENDIANNESS?": self.flags["ENDIAN"],
            "FRAME INTERVAL?": str(FRAME_S),
            "MAX SAMPLES EMG?": str(self._rows(ALL_SENSORS)),
            "MAX SAMPLES AUX?": str(trigno.AUX_ROWS),
        }
        return answers.get(command, _UNKNOWN)

    def _start(self, now: float) -> None:
        self._players = {
            ports: (self._rows(ports), Player(self.feed, self._rows(ports) / FRAME_S, len(self._slots)))
            for ports in (ALL_SENSORS, SMALL_SENSORS)
        }
        self.pacer = Pacer(1 / FRAME_S, self.faults, now)

    def _about_sensor(self, slot: int, what: str) -> str:
        if slot not in self._slots:
            return "NO" if what in ("PAIRED", "ACTIVE") and 1 <= slot <= SLOTS else _REFUSED
        answers: dict[str, object] = {
            "PAIRED": "YES",
            "ACTIVE": "NO" if self.faults.off else "YES",
            "TYPE": "A",
            "MODE": "MODE 1 (1.5g)",
            "SERIAL": f"SID-{1000 + slot}",
            "CHANNELCOUNT": 4,
            "EMGCHANNELCOUNT": 1,
            "AUXCHANNELCOUNT": 3,
            "STARTINDEX": slot - 1 + self._first_index,
        }
        for channel in range(1, 5):
            rows, unit, gain = (SMALL_SENSORS.plain_rows, "Volts", 300) if channel == 1 else (trigno.AUX_ROWS, "g", 1)
            facts = {"UNITS": unit, "SAMPLES": rows, "RATE": rows / FRAME_S, "GAIN": gain}
            answers |= {f"CHANNEL {channel} {key}": fact for key, fact in facts.items()}
        return str(answers.get(what, _UNKNOWN))
