"""The host's own check that an armed glove does as it is told, whatever its firmware believes."""

import math

from .kinds.kind import Kind
from .protocol import UNKNOWN, Mode, Status, hundredths

_PATIENCE_MS = 2000
_PROGRESS = 100
_BEYOND = 1000


class Monitor:
    """Lasts from one arming to the next."""

    def __init__(self, kind: Kind) -> None:
        self._kind, self._ranges = kind, kind.limits(1).ranges
        self._allowed_error = hundredths(kind.allowed_error())
        self._least_beyond = [math.inf] * len(self._ranges)
        self._stuck: dict[int, tuple[int, int]] = {}

    def fault(self, status: Status) -> str | None:
        if not self._kind.measures():
            return None
        for channel, name in enumerate(self._kind.channels):
            if problem := self._problem(status, channel):
                return f"{name} {problem}"
        return None

    def _problem(self, status: Status, channel: int) -> str | None:
        measured, limits = status.measured[channel], self._ranges[channel]
        if measured == UNKNOWN:
            return "has no reading: its sensor is unplugged"
        if self._kind.yields(status, channel) or status.mode == Mode.HOME:
            self._stuck.pop(channel, None)
            return None
        # A hand may lie beyond its limits when the glove is armed, but must not be taken further.
        beyond = max(measured - limits.high, limits.low - measured, 0)
        self._least_beyond[channel] = min(self._least_beyond[channel], beyond)
        if beyond > self._least_beyond[channel] + _BEYOND:
            return "is far beyond the patient's limit"
        error = status.target[channel] - measured
        since_ms, position = self._stuck.setdefault(channel, (status.time_ms, measured))
        if abs(error) <= self._allowed_error or (measured - position) * math.copysign(1, error) >= _PROGRESS:
            del self._stuck[channel]
        elif (status.time_ms - since_ms) % 2**32 > _PATIENCE_MS:
            return "does not follow its target: a stall, a leak or a stuck sensor"
        return None
