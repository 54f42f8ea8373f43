"""An OpenBCI Cyton with firmware 3, as it appears through its dongle."""

import re

import numpy as np

from ..devices import cyton_packets as cyton
from .emulator import Emulator, Pacer, Peer
from .feed import Player

_RESET_S = 0.65
_SETTING = re.compile(r"x([1-8QWERTYUI])([01])([0-6])([0-7])[01]([01])[01]X")
_OFF_KEYS, _ON_KEYS = "12345678qwertyui", "!@#$%^&*QWERTYUI"
_LYING_FLAT = bytes(4) + (8000).to_bytes(2)
"""The accelerometer's 1 g, which every tenth packet holds."""


class CytonEmulator(Emulator):
    kind = "cyton"
    inputs = usual_inputs = 8
    rate_hz = cyton.PACKET_RATE_HZ

    def power_up(self) -> None:
        self._daisy, self._setting = self.inputs > 8, ""
        self._defaults()

    def hear(self, peer: Peer, data: bytes, now: float) -> None:
        if self.faults.off:
            return self.reply(peer, b"Failure: Communications timeout - Device failed to poll host$$$", now)
        for key in data.decode("latin-1"):
            resets = key == "v" and not self._setting
            text = self._continue_setting(key) if self._setting or key == "x" else self._obey(key, now)
            if text and not self.pacer:
                self.reply(peer, text.encode() + cyton.END, now + _RESET_S * resets)

    def sample(self, packets: range) -> None:
        readings = [self._half(number) for number in packets] if self._daisy else self._readings(len(packets))
        self.stream(
            b"%c%c%b%b%c"
            % (cyton.HEADER, number % 256, reading, bytes(6) if number % 10 else _LYING_FLAT, cyton.FOOTER)
            for number, reading in zip(packets, readings, strict=True)
        )

    def _half(self, number: int) -> bytes:
        """Even packets carry the Daisy's channels and odd ones the board's. The first pair holds no signal."""
        if number % 2 == 0:
            self._pair = self._readings(1)[0] if number else bytes(48)
        return self._pair[:24] if number % 2 else self._pair[24:]

    def _readings(self, count: int) -> list[bytes]:
        microvolts = self._player.take(count)
        width = microvolts.shape[1]
        counts = np.rint(microvolts * self.on[:width] / cyton.microvolts_per_count(self.gains[:width]))
        words = np.maximum(np.minimum(counts, cyton.FULL_SCALE), -cyton.FULL_SCALE - 1).astype(">i4")
        data = words.view(np.uint8).reshape(-1, 4)[:, 1:].tobytes()
        return [data[at : at + 3 * width] for at in range(0, len(data), 3 * width)]

    def _defaults(self) -> None:
        self.gains, self.on, self.bipolar = np.full(16, 24), np.ones(16, bool), np.zeros(16, bool)

    def _obey(self, key: str, now: float) -> str:
        if key == "v":
            self.unplug()
            daisy = "On Daisy ADS1299 Device ID: 0x3E\n" * self._daisy
            board = "OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n"
            return f"{board}{daisy}LIS3DH Device ID: 0x33\nFirmware: v3.1.2\n"
        if key == "b":
            halves = 2 if self._daisy else 1
            self._player = Player(self.feed, cyton.PACKET_RATE_HZ / halves, 8 * halves)
            self.pacer = Pacer(cyton.PACKET_RATE_HZ, self.faults, now)
        elif key == "s":
            self.pacer = None
        elif key == "d":
            self._defaults()
            return "updating channel settings to default"
        elif key in "cC" and not self.pacer:
            return self._choose_daisy(key == "C")
        elif key in _OFF_KEYS + _ON_KEYS:
            self.on[(_OFF_KEYS + _ON_KEYS).index(key) % 16] = key in _ON_KEYS
        return ""

    def _choose_daisy(self, wanted: bool) -> str:
        had, self._daisy = self._daisy, wanted and self.inputs > 8
        if not wanted:
            return "daisy removed" * had
        return "daisy attached" * (not had) + "16" if self._daisy else "no daisy to attach!8"

    def _continue_setting(self, key: str) -> str:
        self._setting += key
        if key != "X" and len(self._setting) < 9:
            return ""
        setting, self._setting = self._setting, ""
        if not (fields := _SETTING.fullmatch(setting)):
            return "Failure: too few chars" if len(setting) < 9 else "Failure: 9th char not X"
        channel = cyton.CHANNEL_KEYS.index(fields[1])
        self.on[channel], self.gains[channel] = fields[2] == fields[4] == "0", cyton.GAINS[int(fields[3])]
        self.bipolar[channel] = fields[5] == "0"
        return f"Success: Channel set for {channel + 1}"


class DaisyEmulator(CytonEmulator):
    inputs = usual_inputs = 16
    rate_hz = cyton.PACKET_RATE_HZ / 2
