"""Even timestamps for samples that arrive late, in bursts, from a device with a clock of its own."""

import math
from collections import deque

import numpy as np

from ...processors.chunk import Array, Chunk

AHEAD_S = 0.003
"""No timestamp lies further than this beyond the moment its sample arrived."""

_BIN_S, _BINS, _RECENT_BINS = 0.25, 600, 6
_PROVEN_S, _PROVEN_RISE_S = 90.0, 0.008
_STEER_S, _HURRY_S, _HURRY_ERROR_S = 5.0, 0.5, 0.006
_GAP_S, _STEADY_S, _STEADY_FALL_S, _HOLD_S = 0.15, 0.1, 0.012, 1.0


class DeviceClock:
    """Turns sample numbers and times of arrival into times of sampling, up to the link's shortest delay.

    A sample's *offset* is its arrival minus its number over the rate. Delays only add to it, so the floor of the
    offsets traces the device's clock. Timestamps are steered gently to a line through that floor.

    `wrap` is the number of samples whose loss the device's counter cannot show: 1 if it has no counter. Samples that
    come late after a silence are held for a moment. If the rest catch up, they were a backlog; if not, there was a gap.
    """

    def __init__(self, rate_hz: float, wrap: int = 1) -> None:
        self.received = 0
        self.counted = 0
        """How many samples the device has taken since the first that arrived, the lost ones included."""
        self.arrived = -math.inf
        """When a sample last arrived."""
        self._rate_hz, self._wrap = rate_hz, wrap
        self._gap_s = min(_GAP_S, 0.75 * wrap / rate_hz) if wrap > 1 else max(_GAP_S, 3 / rate_hz)
        self._floor = _Floor()
        self._held: list[tuple[Array, Array]] = []
        self._held_at = self._steady_at = -math.inf
        self._held_offset = math.inf
        self._steady_reads, self._after_silence = 0, False
        self._shift = 0
        self._last: tuple[int, float] | None = None
        self._pace = 1.0

    @property
    def lost(self) -> int:
        return self.counted - self.received

    @property
    def rate_hz(self) -> float:
        """The device's real rate, as far as it is known yet."""
        return self._rate_hz / (1 + self._floor.slope)

    def stamp(self, numbers: Array, values: Array, arrived: float) -> Chunk:
        """Takes rising sample numbers with their values. Call it with none too, so that it can let held samples go."""
        if len(numbers):
            self._hold(numbers, values, arrived)
        if not self._held or not self._decided(arrived):
            return Chunk(np.empty(0), values[:0])
        held, self._held = self._held, []
        numbers, values = held[0] if len(held) == 1 else map(np.concatenate, zip(*held, strict=True))
        return Chunk(self._times(numbers + self._shift), values)

    def _hold(self, numbers: Array, values: Array, arrived: float) -> None:
        offset = arrived - (int(numbers[-1]) + self._shift) / self._rate_hz
        if not self._held:
            self._held_at, self._held_offset = arrived, math.inf
            self._after_silence = arrived - self.arrived > self._gap_s
        if offset < self._held_offset - _STEADY_FALL_S:
            self._steady_at, self._steady_reads = arrived, 0
        self._steady_reads += 1
        self._held_offset, self.arrived = min(self._held_offset, offset), arrived
        self._held.append((numbers, values))

    def _decided(self, now: float) -> bool:
        """Whether it is clear yet when the held samples were taken. If so, `_shift` accounts for any gap."""
        overdue = now - self._held_at > _HOLD_S
        if self._last is None:
            return overdue or now - self._steady_at >= _STEADY_S
        late_s = self._held_offset - self._floor.at(self._last[0] / self._rate_hz)
        if late_s < -self._gap_s and self.lost:
            wrongly_lost = min(self._samples_in(-late_s), self.lost + self._skipped_in_held())
            self._move(-wrongly_lost)
            self._last = (self._last[0] - wrongly_lost, self._last[1])
            self.counted -= wrongly_lost
        elif late_s > self._gap_s and self._after_silence:
            if self._steady_reads < 3 or self.arrived - self._steady_at < _STEADY_S:
                return overdue
            self._move(self._samples_in(late_s))
        return True

    def _skipped_in_held(self) -> int:
        assert self._last is not None
        return int(self._held[-1][0][-1]) + self._shift - self._last[0] - sum(len(held[0]) for held in self._held)

    def _samples_in(self, span_s: float) -> int:
        """Whole turns of the counter if those fit, since that count is exact."""
        samples = span_s * self.rate_hz
        turns = round(samples / self._wrap) * self._wrap
        return turns if abs(turns - samples) < self._gap_s * self._rate_hz else round(samples)

    def _move(self, samples: int) -> None:
        self._shift += samples
        self._held_offset -= samples / self._rate_hz

    def _times(self, numbers: Array) -> Array:
        newest = int(numbers[-1])
        device_s = newest / self._rate_hz
        if self._last is None:
            before = int(numbers[0]) - 1
            self._last = (before, before / self._rate_hz + self._held_offset)
        last, last_time = self._last
        time = min(last_time + (newest - last) / self._rate_hz * self._pace, self.arrived + AHEAD_S)
        time = max(time, last_time + 1e-7 * (newest - last))
        if self._floor.add(device_s, self._held_offset):
            error_s = device_s + self._floor.at(device_s) - time
            hurry_s = math.copysign(max(0.0, abs(error_s) - _HURRY_ERROR_S), error_s)
            self._pace = max(0.1, 1 + self._floor.slope + error_s / _STEER_S + hurry_s / _HURRY_S)
        self._last = (newest, time)
        self.counted += newest - last
        self.received += len(numbers)
        return last_time + (numbers - last) * ((time - last_time) / (newest - last))


class _Floor:
    """A line through the lowest offset of each quarter second, against the device's time."""

    def __init__(self) -> None:
        self.slope = 0.0
        self._device_s = self._offset = 0.0
        self._bins: deque[complex] = deque(maxlen=_BINS)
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
        self._fit(bins.real - device_s, bins.imag)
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
            self._offset += max(-AHEAD_S, min(typical - self._offset, AHEAD_S))


class Counter:
    """Numbers packets by a counter that runs from 0 to `period` - 1 and starts again."""

    def __init__(self, period: int) -> None:
        self._period = period
        self.last: int | None = None

    def __call__(self, count: int) -> int:
        """The number of the packet that bears `count`: the first possible one after the last."""
        self.last = count if self.last is None else self.last + 1 + (count - self.last - 1) % self._period
        return self.last
