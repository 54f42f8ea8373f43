"""The OpenBCI Cyton's data packets and channel settings."""

import numpy as np

from ...processors.chunk import Array

BAUD = 115_200
PACKET_RATE_HZ = 250.0
PACKET_BYTES = 33
HEADER, FOOTER = 0xA0, 0xC0
"""The footer's low four bits say what the six bytes before it hold."""
GAINS = (1, 2, 4, 6, 8, 12, 24)
CHANNEL_KEYS = "12345678QWERTYUI"
FULL_SCALE = 2**23 - 1
END = b"$$$"

_SMALL_STEP, _LIKELY_STEP = 8, 32


def microvolts_per_count(gain: int | Array) -> float | Array:
    return 4.5e6 / gain / FULL_SCALE


def channel_setting(channel: int, on: bool, gain: int, bipolar: bool) -> bytes:
    """The command for one channel, counted from 0. One that is off is shorted and left out of the bias drive."""
    off, bias, shared_reference = int(not on), int(on), int(on and not bipolar)
    return f"x{CHANNEL_KEYS[channel]}{off}{GAINS.index(gain)}{off}{bias}{shared_reference}0X".encode()


def counts_of(packets: list[bytes]) -> Array:
    """The eight 24-bit readings of each packet, as (packets, 8)."""
    words = b"".join(packet[at : at + 4] for packet in packets for at in range(2, 26, 3))
    return np.frombuffer(words, ">i4").reshape(-1, 8) >> 8


class PacketFinder:
    """Finds whole packets in bytes that arrive in any pieces.

    There is no checksum, and header and footer bytes occur in data too. So a packet passes at once only if it
    continues the count, ends like the last and holds no start of the next. Any other waits for its successor to vouch
    for it.
    """

    def __init__(self) -> None:
        self._pending = b""
        self._last: bytes | None = None
        self._in_step = False

    def __call__(self, data: bytes) -> list[bytes]:
        data, at, packets = self._pending + data, 0, []
        while (start := data.find(HEADER, at)) >= 0 and start + PACKET_BYTES <= len(data):
            self._in_step &= start == at
            packet, after = data[start : start + PACKET_BYTES], data[start + PACKET_BYTES : start + PACKET_BYTES + 2]
            valid = packet[-1] & 0xF0 == FOOTER
            if valid and not self._expected(packet):
                if len(after) < 2:
                    at = start
                    break
                valid = after[0] == HEADER and 1 <= (after[1] - packet[1]) % 256 <= _LIKELY_STEP
            if valid:
                packets.append(packet)
                self._last = packet
            self._in_step, at = valid, start + (PACKET_BYTES if valid else 1)
        start = data.find(HEADER, at)
        self._in_step &= start == at or at == len(data)
        self._pending = data[start:] if start >= 0 else b""
        return packets

    def _expected(self, packet: bytes) -> bool:
        if self._last is None or packet[-1] != self._last[-1]:
            return False
        if not 1 <= (packet[1] - self._last[1]) % 256 <= (_SMALL_STEP if self._in_step else 2):
            return False
        return all(bytes((HEADER, (packet[1] + step) % 256)) not in packet[1:] for step in (1, 2))
