"""A Myo armband's characteristics, whichever radio reaches them."""

import struct

import numpy as np

from ..devices import myo_gatt as myo
from ..devices.myo_gatt import Attribute
from .feed import Feed, Player

PACKET_RATE_HZ = myo.EMG_RATE_HZ / 2
MICROVOLTS_PER_COUNT = 5.0
"""Only to fit a calibrated feed into eight bits. A real Myo's scale is not published."""
SLEEP_S = 30.0

_AT_REST = struct.pack("<10h", 16384, 0, 0, 0, 0, 0, 2048, 0, 0, 0)
_NAME = 0x03


class Band:
    """It lies still, so unless it is told never to sleep, it does after `SLEEP_S`."""

    def __init__(self, address: str, feed: Feed, rssi_dbm: int = -50) -> None:
        self.address, self.rssi_dbm, self.battery_percent = address, rssi_dbm, 87
        self._feed = feed
        self.disconnect()

    def disconnect(self) -> None:
        self.never_sleep, self.emg_mode, self.imu_mode = False, 0, 0
        self._subscribed: set[int] = set()

    def read(self, handle: int) -> bytes | None:
        values = {
            _NAME: b"Emulated Myo",
            Attribute.FIRMWARE: struct.pack("<4H", 1, 5, 1970, 2),
            Attribute.BATTERY: bytes((self.battery_percent,)),
        }
        return values.get(handle)

    def write(self, handle: int, value: bytes) -> bool:
        """Returns whether sampling begins anew."""
        if handle != Attribute.COMMAND:
            (self._subscribed.add if value[:1] in (b"\x01", b"\x02") else self._subscribed.discard)(handle - 1)
        elif value[:2] == b"\x09\x01":
            self.never_sleep = value[2:] == b"\x01"
        elif value[:2] == b"\x01\x03" and len(value) == 5:
            self.emg_mode, self.imu_mode = value[2:4]
            self._player = Player(self._feed, myo.EMG_RATE_HZ, 8)
            return True
        return False

    def asleep(self, packet: int) -> bool:
        return not self.never_sleep and packet >= SLEEP_S * PACKET_RATE_HZ

    def notifications(self, packets: range) -> list[tuple[int, bytes]]:
        signal = self._player.take(2 * len(packets)) / (MICROVOLTS_PER_COUNT if self._feed.calibrated else 1)
        emg = np.maximum(np.minimum(np.rint(signal), 127), -128).astype(np.int8).tobytes()
        values: list[tuple[int, bytes]] = []
        for at, number in enumerate(packets):
            if self.emg_mode in (2, 3):
                values.append((myo.EMG[number % 4], emg[16 * at : 16 * at + 16]))
            if self.imu_mode in (1, 3, 4) and number % 2:
                values.append((Attribute.IMU, _AT_REST))
            if number % 100 == 99:
                values.append((Attribute.BATTERY, bytes((self.battery_percent,))))
        return [(handle, value) for handle, value in values if handle in self._subscribed]
