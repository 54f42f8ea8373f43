"""Reaches a Myo through its BLED112 USB dongle."""

import struct
import uuid
from collections import deque
from collections.abc import Mapping
from contextlib import suppress

from ...processors.errors import MyogloveError
from ..lsl import now
from . import bgapi
from .bgapi import Kind, Message
from .myo_gatt import SCAN_ON_S, SCAN_S, SERVICE, Attribute, Radio
from .wires import open_serial

_REPLY_S, _CONNECT_S = 1.0, 2.0
_CONNECTIONS = 3
_TIMING = struct.pack("<4H", 6, 6, 64, 0)
"""The shortest connection interval, 7.5 ms, which 200 Hz needs; a link is given up after 640 ms of silence."""


class Dongle(Radio):
    def __init__(self, port: str) -> None:
        self._port = port
        self._wire = open_serial(port, 115_200, "Myo Connect")
        self._find = bgapi.MessageFinder()
        self._inbox: deque[Message] = deque()
        self._peers: dict[str, bytes] = {}
        self._connection = b""

    def scan(self, wanted: str) -> Mapping[str, int]:
        try:  # an earlier program may have left it scanning or connected
            self._command(bgapi.END_SEARCH)
            for connection in range(_CONNECTIONS):
                self._command(bgapi.DISCONNECT, bytes((connection,)))
            self._command(bgapi.DISCOVER, b"\x01")
        except TimeoutError:
            raise MyogloveError(
                f"No Myo dongle answers on {self._port}. Quit Myo Connect, which takes the dongle for itself, "
                "and check the port with `myoglove doctor`."
            ) from None
        bands, deadline = {}, now() + SCAN_S
        with suppress(TimeoutError):
            while wanted not in bands and now() < deadline:
                advert = self._await(bgapi.ADVERT, deadline - now())
                if uuid.UUID(SERVICE).bytes[::-1] in advert[11:]:
                    address = advert[7:1:-1].hex(":").upper()
                    bands[address], self._peers[address] = int.from_bytes(advert[:1], signed=True), advert[2:9]
                    deadline = deadline if wanted else min(deadline, now() + SCAN_ON_S)
        self._command(bgapi.END_SEARCH)
        return bands

    def connect(self, address: str) -> None:
        self._inbox.clear()
        response = self._command(bgapi.CONNECT, self._peers[address] + _TIMING)
        if any(response[:2]):
            raise ConnectionError(f"the dongle reports error {response[1::-1].hex()}")
        try:
            self._await(bgapi.STATUS, _CONNECT_S)
        except TimeoutError:
            self._command(bgapi.END_SEARCH)
            raise
        self._connection = response[2:]

    def read(self, attribute: Attribute) -> bytes:
        target = self._procedure(bgapi.READ, attribute)
        return self._await(bgapi.VALUE, _REPLY_S / 2, target)[5:]

    def write(self, attribute: int, value: bytes) -> None:
        self._procedure(bgapi.WRITE, attribute, bytes((len(value),)) + value)
        _check(self._await(bgapi.COMPLETED, _REPLY_S))

    def subscribe(self, attribute: Attribute) -> None:
        self.write(attribute + 1, b"\x01\x00")

    def notifications(self, timeout_s: float) -> list[tuple[int, bytes]]:
        self._receive(0 if self._inbox else timeout_s)
        values = [payload for kind, payload in self._inbox if kind == bgapi.VALUE and payload[:1] == self._connection]
        self._inbox.clear()
        return [(payload[1] | payload[2] << 8, payload[5:]) for payload in values]

    def close(self) -> None:
        with suppress(OSError):
            if connection := self._connection:
                self._connection = b""
                self._command(bgapi.DISCONNECT, connection)
        self._wire.close()

    def _procedure(self, kind: Kind, handle: int, rest: bytes = b"") -> bytes:
        """Begins a read or a write, and returns how the dongle names its target."""
        target = self._connection + handle.to_bytes(2, "little")
        self._inbox = deque(message for message in self._inbox if message.kind != bgapi.COMPLETED)
        _check(self._command(kind, target + rest))
        return target

    def _command(self, kind: Kind, payload: bytes = b"") -> bytes:
        self._wire.write(Message(kind, payload).pack())
        return self._await(kind, _REPLY_S)

    def _await(self, kind: Kind, timeout_s: float, prefix: bytes = b"") -> bytes:
        """Takes one message out of the inbox. Events may overtake responses, so the others stay there."""
        deadline = now() + timeout_s
        while True:
            for message in self._inbox:
                if message.kind == kind and message.payload.startswith(prefix):
                    self._inbox.remove(message)
                    return message.payload
            if now() >= deadline:
                raise TimeoutError("no answer")
            self._receive(deadline - now())

    def _receive(self, timeout_s: float) -> None:
        for message in self._find(self._wire.read(timeout_s)):
            if message.kind == bgapi.DISCONNECTED and message.payload[:1] == self._connection:
                self._connection = b""
                raise ConnectionError("the band went out of range, or its battery is flat")
            self._inbox.append(message)


def _check(payload: bytes) -> None:
    if any(payload[1:3]):
        raise ConnectionError(f"the band reports error {payload[2:0:-1].hex()}")
