"""The serial protocol of the BLED112 Bluetooth dongle, as far as a Myo needs it."""

from collections.abc import Container, Mapping
from typing import NamedTuple

Kind = tuple[int, int, int]
"""A message's type (0 for a command and its response, 0x80 for an event), class and number."""

DISCOVER, CONNECT, END_SEARCH = (0, 6, 2), (0, 6, 3), (0, 6, 4)
DISCONNECT, READ, WRITE = (0, 3, 0), (0, 4, 4), (0, 4, 5)
ADVERT, STATUS, DISCONNECTED = (0x80, 6, 0), (0x80, 3, 0), (0x80, 3, 4)
COMPLETED, VALUE = (0x80, 4, 1), (0x80, 4, 5)

FROM_DONGLE: Mapping[Kind, Container[int]] = {
    DISCOVER: [2],
    END_SEARCH: [2],
    CONNECT: [3],
    DISCONNECT: [3],
    READ: [3],
    WRITE: [3],
    ADVERT: range(11, 64),
    STATUS: [16],
    DISCONNECTED: [3],
    COMPLETED: [5],
    VALUE: range(5, 64),
}
"""The payload lengths that each message can have."""


class Message(NamedTuple):
    kind: Kind
    payload: bytes

    def pack(self) -> bytes:
        return bytes((self.kind[0], len(self.payload), *self.kind[1:])) + self.payload


class MessageFinder:
    """Finds messages in bytes that arrive in any pieces, and passes over everything else.

    There is no checksum. A value that was cut short shows by the header of a streamed value inside it.
    """

    def __init__(self, lengths: Mapping[Kind, Container[int]] = FROM_DONGLE) -> None:
        self._lengths = lengths
        self._pending = b""

    def __call__(self, data: bytes) -> list[Message]:
        data, at, messages = self._pending + data, 0, []
        while at + 4 <= len(data):
            kind, length = (data[at], data[at + 2], data[at + 3]), data[at + 1]
            if length not in self._lengths.get(kind, ()):
                at += 1
                continue
            end = at + 4 + length
            intact = _intact(data, at, end) if kind == VALUE else (end <= len(data) or None)
            if intact is None:
                break
            if intact:
                messages.append(Message(kind, data[at + 4 : end]))
            at = end if intact else at + 1
        self._pending = data[at:]
        return messages


_STREAMED = [bytes((0x80, 5 + size, 4, 5)) for size in (16, 20, 1)]
"""The headers of EMG, IMU and battery values."""


def _intact(data: bytes, start: int, end: int) -> bool | None:
    """Whether the value from `start` to `end` is whole, or None if more bytes must tell."""
    if end > len(data):
        return None
    if data[start + 8] != end - start - 9 or any(data.find(header, start + 4, end + 3) >= 0 for header in _STREAMED):
        return False
    for tail in range(max(end, len(data)) - 3, end):
        if data[tail] == 0x80 and any(header.startswith(data[tail:]) for header in _STREAMED):
            return None
    return True
