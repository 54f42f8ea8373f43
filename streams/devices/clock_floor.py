"""Traces a device's clock through the samples that reached the computer soonest."""

import math
from collections import deque

import numpy as np

from ...processors.chunk import Array

_BIN_S, _BINS, _RECENT_BINS = 0.25, 600, 6
_PROVEN_S, _PROVEN_RISE_S = 90.0, 0.008
_LEEWAY_S = 0.003
"""How far the line may lie from the recent floor."""


class Floor:
    """A line through the lowest offset of each quarter second, against the device's time."""

    def __init__(self) -> None:
        self.slope = 0.0
        self._device_s = self._offset = 0.0
        self._bins: deque[complex] = deque(maxlen=_BINS)  # time + offset * j, which numpy converts fastest
        self._lowest = (0.0, math.inf)
        self._bin_end = -math.inf

    def at(self, device_s: float) -> float:
        return self._offset + self.slope * (device_s - self._device_s)

    def add(self, device_s: float, offset: float) -> bool:
        """Returns whether the line has moved."""
        if offset - self.slope * device_s < self._lowest[1] - self.slope * self._lowest[0]:
            self._lowest = (device_s, offset)
        if device_s < self._bin_end:
            return False
        self._bins.append(complex(*self._lowest))
        self._lowest, self._bin_end = (0.0, math.inf), device_s + _BIN_S
        bins = np.array(self._bins)
        self._fit(np.real(bins) - device_s, np.imag(bins))
        self._device_s = device_s
        return True

    def _fit(self, x: Array, y: Array) -> None:
        span_s, third = x[-1] - x[0], len(x) // 3
        slope = self.slope
        for _ in range(2 if third else 0):
            level = y - slope * x
            early, late = np.argmin(level[:third]), len(x) - third + np.argmin(level[-third:])
            slope = float((y[late] - y[early]) / max(x[late] - x[early], _BIN_S))
        # Where bursts keep step with the samples, drift shows only as a rare jump of one sample. Until several have
        # been seen, a small slope means nothing and only the recent floor counts.
        proven = span_s > _PROVEN_S
        plain = abs(slope) * span_s > _PROVEN_RISE_S * (1 if len(x) > _RECENT_BINS else 10)
        self.slope = max(slope, -0.9) if proven or plain else 0.0
        level = y - self.slope * x
        self._offset = float(level[-_RECENT_BINS:].min())
        if proven:
            typical = float(np.partition(level, len(x) // 2)[len(x) // 2])
            self._offset += max(-_LEEWAY_S, min(typical - self._offset, _LEEWAY_S))
