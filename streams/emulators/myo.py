"""A BLED112 dongle with Myo armbands in range."""

import struct
import uuid

from ..devices import bgapi
from ..devices.bgapi import Kind, Message
from ..devices.myo_gatt import EMG_RATE_HZ, SERVICE
from .emulator import Emulator, Faults, Pacer, Peer
from .feed import Feed
from .myo_band import PACKET_RATE_HZ, Band

_COMMANDS = {
    bgapi.DISCOVER: [1],
    bgapi.END_SEARCH: [0],
    bgapi.CONNECT: [15],
    bgapi.DISCONNECT: [1],
    bgapi.READ: [3],
    bgapi.WRITE: range(4, 25),
}
_ADVERTS_HZ = 10.0
_OK, _NOT_CONNECTED, _WRONG_STATE, _BAD_HANDLE = (code.to_bytes(2, "little") for code in (0, 0x186, 0x181, 0x401))
_BY_HOST, _TIMED_OUT = b"\x16\x02", b"\x08\x02"
_MYO_ADVERT = b"\x02\x01\x06\x11\x06" + uuid.UUID(SERVICE).bytes[::-1]
_OTHER_ADVERT = b"\x02\x01\x06\x06\x09Watch"


class MyoEmulator(Emulator):
    kind = "myo"
    inputs = usual_inputs = 8
    rate_hz = EMG_RATE_HZ

    def __init__(self, feed: Feed, faults: Faults, bands: int = 1) -> None:
        self.bands = [Band(f"C0:FF:EE:00:00:{number:02X}", feed, -45 - 5 * number) for number in range(1, bands + 1)]
        super().__init__(feed, faults)

    def power_up(self) -> None:
        self._find = bgapi.MessageFinder(_COMMANDS)
        self.band: Band | None = None
        for band in self.bands:
            band.disconnect()

    def hear(self, peer: Peer, data: bytes, now: float) -> None:
        for kind, payload in self._find(data):
            response, *events = self._obey(kind, payload, now)
            self.reply(peer, Message(kind, response).pack() + b"".join(events), now)

    def sample(self, packets: range) -> None:
        if self.band and not (self.band.asleep(packets[0]) or self.faults.off):
            self.stream(_value(handle, 1, value) for handle, value in self.band.notifications(packets))
            return
        if self.band:
            data = self._disconnect(_TIMED_OUT)
        else:
            data = _advert("11:22:33:44:55:66", -40, _OTHER_ADVERT)
            data += b"".join(_advert(band.address, band.rssi_dbm, _MYO_ADVERT) for band in self._in_range())
        for peer in list(self.peers):
            peer.send(data)

    def _in_range(self) -> list[Band]:
        return [] if self.faults.off else self.bands

    def _obey(self, kind: Kind, payload: bytes, now: float) -> list[bytes]:
        """The payload of the response, and then whole events."""
        if kind in (bgapi.DISCOVER, bgapi.END_SEARCH, bgapi.CONNECT):
            return self._search(kind, payload, now)
        if not self.band or payload[0]:
            return [payload[:1] + _NOT_CONNECTED]
        if kind == bgapi.DISCONNECT:
            return [b"\0" + _OK, self._disconnect(_BY_HOST)]
        handle, result = int.from_bytes(payload[1:3], "little"), _OK
        if kind == bgapi.READ:
            if (value := self.band.read(handle)) is not None:
                return [b"\0" + _OK, _value(handle, 0, value)]
            result = _BAD_HANDLE
        elif self.band.write(handle, payload[4:]):
            self.pacer = Pacer(PACKET_RATE_HZ, self.faults, now)
        return [b"\0" + _OK, Message(bgapi.COMPLETED, b"\0" + result + payload[1:3]).pack()]

    def _search(self, kind: Kind, payload: bytes, now: float) -> list[bytes]:
        scanning = self.pacer is not None and not self.band
        if kind == bgapi.END_SEARCH:
            self.pacer = None if scanning else self.pacer
            return [_OK if scanning else _WRONG_STATE]
        if scanning or self.band:
            return [_WRONG_STATE + b"\0" * (kind == bgapi.CONNECT)]
        if kind == bgapi.DISCOVER:
            self.pacer = Pacer(_ADVERTS_HZ, Faults(), now)
            return [_OK]
        self.band = next((band for band in self._in_range() if _packed(band.address) == payload[:6]), None)
        status = Message(bgapi.STATUS, b"\x00\x05" + payload[:7] + payload[9:] + b"\xff").pack()
        return [_OK + b"\0", status if self.band else b""]

    def _disconnect(self, reason: bytes) -> bytes:
        assert self.band
        self.band.disconnect()
        self.band = self.pacer = None
        return Message(bgapi.DISCONNECTED, b"\0" + reason).pack()


def _packed(address: str) -> bytes:
    return bytes.fromhex(address.replace(":", ""))[::-1]


def _advert(address: str, rssi_dbm: int, data: bytes) -> bytes:
    return Message(
        bgapi.ADVERT, struct.pack("<bB6sBBB", rssi_dbm, 0, _packed(address), 0, 255, len(data)) + data
    ).pack()


def _value(handle: int, how: int, value: bytes) -> bytes:
    """`how` is 0 for a value that was read, and 1 for a notification."""
    return Message(bgapi.VALUE, struct.pack("<BHBB", 0, handle, how, len(value)) + value).pack()
