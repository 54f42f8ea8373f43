"""Reaches a Myo through the computer's own Bluetooth, with bleak."""

import asyncio
import queue
import threading
from collections.abc import Coroutine, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

from ...processors.errors import MyogloveError, missing_extra
from .myo_gatt import SCAN_ON_S, SCAN_S, SERVICE, UUIDS, Attribute, Radio

try:
    from bleak import BleakClient, BleakScanner
    from bleak.backends.device import BLEDevice
    from bleak.backends.scanner import AdvertisementData
except ImportError:
    raise missing_extra("ble", "A Myo without its dongle") from None

_REPLY_S = 2.0
_CONNECT_S = 10.0
"""A band that has been heard is there, but the system may take this long to list its services."""

T = TypeVar("T")


@cache
def _event_loop() -> asyncio.AbstractEventLoop:
    """One for the process, as bleak needs. Its own thread keeps it clear of other libraries' COM state on Windows."""
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="bluetooth", daemon=True).start()
    return loop


class Bluetooth(Radio):
    def __init__(self) -> None:
        self._loop = _event_loop()
        self._values: queue.SimpleQueue[tuple[int, bytes] | None] = queue.SimpleQueue()
        self._devices: dict[str, BLEDevice] = {}
        self._client: BleakClient | None = None

    def scan(self, wanted: str) -> Mapping[str, int]:
        try:
            return self._run(self._scan(wanted), SCAN_S + 1)
        except OSError as error:
            raise MyogloveError(
                f"Bluetooth is not available ({error}). Switch it on and let this program use it, "
                "or plug in the Myo's dongle."
            ) from None

    def connect(self, address: str) -> None:
        async def connect() -> None:
            self._client = BleakClient(self._devices[address], lambda _: self._values.put(None), timeout=_CONNECT_S)
            await self._client.connect()

        self._run(connect(), _CONNECT_S)

    def read(self, attribute: Attribute) -> bytes:
        assert self._client
        return bytes(self._run(self._client.read_gatt_char(UUIDS[attribute])))

    def write(self, attribute: Attribute, value: bytes) -> None:
        assert self._client
        self._run(self._client.write_gatt_char(UUIDS[attribute], value, response=True))

    def subscribe(self, attribute: Attribute) -> None:
        assert self._client
        self._run(
            self._client.start_notify(UUIDS[attribute], lambda _, value: self._values.put((attribute, bytes(value))))
        )

    def notifications(self, timeout_s: float) -> list[tuple[int, bytes]]:
        values = []
        with suppress(queue.Empty):
            while value := self._values.get(timeout=0 if values else timeout_s):
                values.append(value)
            raise ConnectionError("the band went out of range, or its battery is flat")
        return values

    def close(self) -> None:
        if self._client:
            with suppress(OSError):
                self._run(self._client.disconnect())

    async def _scan(self, wanted: str) -> dict[str, int]:
        bands: dict[str, int] = {}
        enough = asyncio.Event()

        def heard(device: BLEDevice, advert: AdvertisementData) -> None:
            address = device.address.upper()
            bands[address], self._devices[address] = advert.rssi, device
            if address == wanted or not wanted:
                self._loop.call_later(0 if wanted else SCAN_ON_S, enough.set)

        async with BleakScanner(heard, [SERVICE]):
            with suppress(TimeoutError):
                await asyncio.wait_for(enough.wait(), SCAN_S)
        return bands

    def _run(self, work: Coroutine[Any, Any, T], timeout_s: float = _REPLY_S) -> T:
        try:
            return asyncio.run_coroutine_threadsafe(asyncio.wait_for(work, timeout_s), self._loop).result(timeout_s + 1)
        except TimeoutError:
            raise TimeoutError("no answer") from None
        except OSError:
            raise
        except Exception as error:  # each system's Bluetooth has exceptions of its own
            raise ConnectionError(str(error.args[0] if error.args else "no answer").rstrip(".")) from None
