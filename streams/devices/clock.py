"""Even timestamps for samples that arrive late, in bursts, from a device with a clock of its own."""

import math
from dataclasses import dataclass

import numpy as np

from ...processors.chunk import Array, Chunk
from .clock_floor import Floor

AHEAD_S = 0.003
"""No timestamp lies further than this beyond the moment its sample arrived."""

_STEER_S, _HURRY_S, _HURRY_ERROR_S = 5.0, 0.5, 0.006
_GAP_S, _STEADY_S, _STEADY_FALL_S, _HOLD_S = 0.15, 0.1, 0.012, 1.0


@dataclass(slots=True)
class _Read:
    """Samples that arrived together. `offset` is the newest one's."""

    numbers: Array
    values: Array
    arrived: float
    offset: float
    after_silence: bool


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
        self._floor = Floor()
        self._held: list[_Read] = []
        self._shift = 0
        """What the gaps that were found by time add to the numbers."""
        self._last = 0
        self._last_time, self._pace = -math.inf, 1.0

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
            offset = arrived - (int(numbers[-1]) + self._shift) / self._rate_hz
            self._held.append(_Read(numbers, values, arrived, offset, arrived - self.arrived > self._gap_s))
            self.arrived = arrived
        chunks = []
        while self._held and (count := self._settled(arrived)):
            chunks.append(self._release(count))
        return chunks[0] if len(chunks) == 1 else Chunk.join([Chunk(np.empty(0), values[:0]), *chunks])

    def _settled(self, now: float) -> int:
        """For how many of the held reads it is clear when they were sampled."""
        held = self._held
        if not self.received:
            return len(held) if now - self._steady()[0].arrived >= _STEADY_S or self._overdue(now) else 0
        floor = self._floor.at(self._last / self._rate_hz)
        doubtful = len(held)
        for index in reversed(range(len(held))):
            if held[index].offset - floor <= self._gap_s:
                break
            if held[index].after_silence:
                doubtful = index
        if doubtful:
            return doubtful
        steady = self._steady()
        if len(steady) >= 3 and steady[-1].arrived - steady[0].arrived >= _STEADY_S:
            self._move(self._samples_in(min(read.offset for read in held) - floor))
        elif not self._overdue(now):
            return 0
        held[0].after_silence = False
        return self._settled(now)

    def _steady(self) -> list[_Read]:
        """The held reads since they last caught up by much."""
        start, lowest = 0, math.inf
        for index, read in enumerate(self._held):
            if read.offset < lowest - _STEADY_FALL_S:
                start, lowest = index, read.offset
        return self._held[start:]

    def _overdue(self, now: float) -> bool:
        return now - self._held[0].arrived > _HOLD_S

    def _samples_in(self, span_s: float) -> int:
        """Whole turns of the counter if those fit, since that count is exact."""
        samples = span_s * self.rate_hz
        turns = round(samples / self._wrap) * self._wrap
        return turns if abs(turns - samples) < self._gap_s * self._rate_hz else round(samples)

    def _move(self, samples: int) -> None:
        self._shift += samples
        for read in self._held:
            read.offset -= samples / self._rate_hz

    def _release(self, count: int) -> Chunk:
        promptest = self._held[0]
        numbers, values = promptest.numbers, promptest.values
        if count > 1:
            reads = self._held[:count]
            promptest = min(reads, key=lambda read: read.offset)
            numbers, values = np.concatenate([r.numbers for r in reads]), np.concatenate([r.values for r in reads])
        if not self.received:
            self._last = int(numbers[0]) - 1
            self._last_time = self._last / self._rate_hz + promptest.offset
        elif (early_s := self._floor.at(self._last / self._rate_hz) - promptest.offset) > self._gap_s:
            # Nothing arrives before it is sampled, so what looked like a gap was a delay.
            lost = self.lost + int(numbers[-1]) + self._shift - self._last - len(numbers)
            mistaken = min(self._samples_in(early_s), lost)
            self._move(-mistaken)
            self._last, self.counted = self._last - mistaken, self.counted - mistaken
        times = self._times(numbers, self._held[count - 1].arrived)
        if self._floor.add((int(promptest.numbers[-1]) + self._shift) / self._rate_hz, promptest.offset):
            self._steer()
        del self._held[:count]
        return Chunk(times, values)

    def _times(self, numbers: Array, arrived: float) -> Array:
        last, last_time = self._last, self._last_time
        steps = int(numbers[-1]) + self._shift - last
        step_s = max(1e-7, min(self._pace / self._rate_hz, (arrived + AHEAD_S - last_time) / steps))
        self._last, self._last_time = last + steps, last_time + steps * step_s
        self.counted += steps
        self.received += len(numbers)
        return (numbers + (self._shift - last)) * step_s + last_time

    def _steer(self) -> None:
        device_s = self._last / self._rate_hz
        error_s = device_s + self._floor.at(device_s) - self._last_time
        hurry_s = math.copysign(max(0.0, abs(error_s) - _HURRY_ERROR_S), error_s)
        self._pace = max(0.1, 1 + self._floor.slope + error_s / _STEER_S + hurry_s / _HURRY_S)


class Counter:
    """Numbers packets by a counter that runs from 0 to `period` - 1 and starts again."""

    def __init__(self, period: int) -> None:
        self._period = period
        self.last: int | None = None

    def __call__(self, count: int) -> int:
        """The number of the packet that bears `count`: the first possible one after the last."""
        self.last = count if self.last is None else self.last + 1 + (count - self.last - 1) % self._period
        return self.last
