"""The glove's messages, inside the frames of streams/devices/frames.py. firmware/glove/src/protocol.h is their twin.

Pressures, flexions, angles and forces travel as hundredths of a kPa, a percent, a degree and a newton.
"""

import math
import struct
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

TICK_MS = 4
STATUS_TICKS = 4
STATUS_RATE_HZ = 1000 / (TICK_MS * STATUS_TICKS)
TIMEOUT_S = 0.25
UNKNOWN = -32768
"""In place of a measurement that the glove does not have."""
RELEASE_S = 1.0
"""How long a grip must have been let go before its hold time starts afresh."""


class State(IntEnum):
    UNCONFIGURED = 0
    DISARMED = 1
    ARMED = 2
    FAULT = 3


class Mode(IntEnum):
    """What the actuators are doing. Motors use RELEASE, HOLD, SUPPLY (any is driven) and HOME."""

    RELEASE = 0
    HOLD = 1
    SUPPLY = 2
    VACUUM = 3
    HOME = 4


class Reason(IntEnum):
    """Why the glove last disarmed. From SENSOR on they are faults, which latch."""

    POWER_UP = 0
    WATCHDOG = 1
    STOPPED = 2
    TIMEOUT = 3
    NOISE = 4
    EMERGENCY_STOP = 5
    HOLD_TIME = 6
    REFUSED = 7
    SENSOR = 8
    STUCK = 9
    LEAK = 10
    VENT = 11
    OVERLOAD = 12
    STALL = 13


EXPLANATIONS = {
    Reason.POWER_UP: "the board restarted",
    Reason.WATCHDOG: "the firmware hung, and its watchdog restarted it",
    Reason.STOPPED: "the glove did not accept arming",
    Reason.TIMEOUT: "the glove heard nothing for 250 ms",
    Reason.NOISE: "noise on the line",
    Reason.EMERGENCY_STOP: "the emergency stop is pressed or not connected",
    Reason.HOLD_TIME: "the grip was held too long",
    Reason.REFUSED: "the firmware refuses these limits",
    Reason.SENSOR: "a sensor is unplugged, shorted, or not the configured one",
    Reason.STUCK: "the pressure sensor is stuck, or the pump does nothing",
    Reason.LEAK: "a leak, or a weak or dead pump",
    Reason.VENT: "the pressure does not read zero when vented: a blocked vent, or a stuck or wrong sensor",
    Reason.OVERLOAD: "far beyond the patient's limit",
    Reason.STALL: "a finger does not follow: a stalled motor, a spastic finger or a stuck sensor",
}

SAFE, READY, EMERGENCY_STOP = 1, 2, 4
"""The flags of a status: vented or slack; may be armed; the emergency stop is pressed."""


class Range(NamedTuple):
    """One channel's limits, and what a flex sensor reads (of 4096) with the finger straight and fully flexed."""

    low: int
    high: int
    straight: int = 0
    flexed: int = 0


class Limits(NamedTuple):
    """The payload of CONFIGURE. `speed` and `fill_speed` are in whole units a second."""

    ranges: tuple[Range, ...]
    hold_s: int
    speed: int
    force: int = 0
    tolerance: int = 0
    fine_tolerance: int = 0
    sensor: int = 0
    pumps: int = 0
    fill_speed: int = 0

    def pack(self) -> bytes:
        return _pack([*self[1:], *(value for channel in self.ranges for value in channel)])

    @staticmethod
    def unpack(payload: bytes) -> "Limits":
        values = _unpack(payload)
        return Limits(tuple(Range(*values[at : at + 4]) for at in range(8, len(values), 4)), *values[:8])


_STATUS = struct.Struct("<IBBBBBBH")


class Status(NamedTuple):
    """The payload of STATUS. `epoch` grows with every disarming, `heard` is the last sequence number accepted, and
    `limits_checksum` is that of the CONFIGURE in force."""

    time_ms: int
    state: int
    reason: int
    flags: int
    mode: int
    epoch: int
    heard: int
    limits_checksum: int
    measured: Sequence[int]
    target: Sequence[int]
    force: Sequence[int]

    def pack(self) -> bytes:
        return _STATUS.pack(*self[:8]) + _pack([*self.measured, *self.target, *self.force])

    @staticmethod
    def unpack(payload: bytes, channels: int) -> "Status | None":
        if len(payload) != _STATUS.size + 6 * channels:
            return None
        values = _unpack(payload[_STATUS.size :])
        status = Status._make([*_STATUS.unpack_from(payload), *(values[n * channels :][:channels] for n in range(3))])
        known = status.state <= State.FAULT and status.reason <= Reason.STALL and status.mode <= Mode.HOME
        return status if known else None


def pack_arm(status: Status) -> bytes:
    """ARM and MOVE echo the time of the newest status, by which the glove can tell how long they were under way."""
    return struct.pack("<IB", status.time_ms, status.epoch)


def pack_move(status: Status, targets: Sequence[int]) -> bytes:
    return struct.pack("<I", status.time_ms) + _pack(targets)


def hundredths(value: float) -> int:
    return round(100 * value)


def units(values: Sequence[int]) -> list[float]:
    return [math.nan if value == UNKNOWN else value / 100 for value in values]


def _pack(values: Sequence[int]) -> bytes:
    return struct.pack(f"<{len(values)}h", *values)


def _unpack(data: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(data) // 2}h", data)
