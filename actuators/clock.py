"""Puts the times of a glove's own clock on ours."""

import math
from collections.abc import Sequence

_DRIFT = 0.01
"""An Uno's ceramic resonator can be half a percent off."""
_LATE_S, _PATIENCE_S = 0.05, 0.5
"""If everything arrives this late for this long, it is no backlog: the glove's clock has slipped."""


class GloveClock:
    """The least delay seen lately ties the two together. Its times always rise."""

    def __init__(self) -> None:
        self.newest = -math.inf
        self.restart()

    def restart(self) -> None:
        self._offset_s = self._late_since = math.inf

    def of(self, times_ms: Sequence[int], now: float) -> list[float]:
        """Our times for the glove's `times_ms`, which have just arrived."""
        if not times_ms:
            return []
        offset_s = now - times_ms[-1] / 1000
        self._late_since = min(self._late_since, now) if offset_s - self._offset_s > _LATE_S else math.inf
        if now - self._late_since > _PATIENCE_S:
            self.restart()
        self._offset_s = min(self._offset_s + _DRIFT * min(now - self.newest, 1), offset_s)
        stamps = []
        for time_ms in times_ms:
            self.newest = max(min(time_ms / 1000 + self._offset_s, now), self.newest + 1e-4)
            stamps.append(self.newest)
        return stamps
