"""What a Myo armband offers over Bluetooth, and what a radio must do to reach it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import IntEnum

from ...processors.errors import MyogloveError

EMG_RATE_HZ, IMU_RATE_HZ = 200.0, 50.0
IMU_COUNTS = (16384,) * 4 + (2048,) * 3 + (16,) * 3
"""Counts per unit of the quaternion, of acceleration in g, and of turning in degrees per second."""

STREAM = bytes((1, 3, 3, 1, 0))
"""The mode of unfiltered EMG and IMU data, without the band's own classifier."""
IDLE = bytes((1, 3, 0, 0, 0))
NEVER_SLEEP, MAY_SLEEP = bytes((9, 1, 1)), bytes((9, 1, 0))

SCAN_S, SCAN_ON_S = 2.5, 1.0
"""How long to look for a band, and for others once one is heard."""


def _uuid(short: int) -> str:
    return f"d506{short:04x}-a904-deb9-4748-2c7f4a124842"


SERVICE = _uuid(0x0001)


class Attribute(IntEnum):
    """A characteristic, by its handle. Writing to the next handle subscribes to it."""

    BATTERY = 0x11
    FIRMWARE = 0x17
    COMMAND = 0x19
    IMU = 0x1C
    EMG0 = 0x2B
    EMG1 = 0x2E
    EMG2 = 0x31
    EMG3 = 0x34


EMG = (Attribute.EMG0, Attribute.EMG1, Attribute.EMG2, Attribute.EMG3)
"""The band sends on each in turn, two samples at a time."""

UUIDS = {
    Attribute.BATTERY: "00002a19-0000-1000-8000-00805f9b34fb",
    Attribute.FIRMWARE: _uuid(0x0201),
    Attribute.COMMAND: _uuid(0x0401),
    Attribute.IMU: _uuid(0x0402),
    **{attribute: _uuid(0x0105 + 0x100 * turn) for turn, attribute in enumerate(EMG)},
}


class Radio(ABC):
    """A Bluetooth adapter. Once connected, its methods raise OSError if the band does not answer."""

    @abstractmethod
    def scan(self, wanted: str) -> Mapping[str, int]:
        """The bands in range, with their signal in dBm. It ends early on hearing the address `wanted`."""

    @abstractmethod
    def connect(self, address: str) -> None: ...

    @abstractmethod
    def read(self, attribute: Attribute) -> bytes: ...

    @abstractmethod
    def write(self, attribute: Attribute, value: bytes) -> None: ...

    @abstractmethod
    def subscribe(self, attribute: Attribute) -> None: ...

    @abstractmethod
    def notifications(self, timeout_s: float) -> list[tuple[int, bytes]]:
        """Each new value with its handle, as soon as there is any."""

    @abstractmethod
    def close(self) -> None: ...


def choose_band(bands: Mapping[str, int], wanted: str, source: str) -> str:
    """Never guesses between several, since the wrong one is on somebody else's arm."""
    if wanted in bands:
        return wanted
    if len(bands) == 1 and not wanted:
        return next(iter(bands))
    nearest = sorted(bands, key=lambda address: -bands[address])[:8]
    heard = ", ".join(f"{address} ({bands[address]} dBm)" for address in nearest)
    if bands and not wanted:
        raise MyogloveError(
            f"Several Myo bands are in range: {heard}.\nChoose one by its address, as in --source {source}@{nearest[0]}"
        )
    missing = f"The Myo {wanted} is not in range" if wanted else "No Myo is in range"
    raise MyogloveError(
        f"{missing}{f'; heard only {heard}' if bands else ''}. It may be asleep (move it to wake it), "
        "flat, or connected to another program such as Myo Connect."
    )
