"""When a stream's samples were really taken, as far as its timestamps show."""

import itertools
from dataclasses import dataclass

import numpy as np

from ...processors.chunk import Array
from ..readers.gaps import places_of
from ..readers.rates import can_drop, real_rate
from ..recording import Stream

_SMOOTH_S = 1e-4
_STRETCH_S = 10.0
_STEADY_FROM_HZ = 100.0
"""A log this fast is paced by a timer, whatever its stamps do. A slower one may really be uneven."""


@dataclass(frozen=True)
class Clock:
    """`times` never fall, and are free of jitter. `places` number the samples, the lost ones included.

    An uneven stream has no places, and its rate is only typical.
    """

    times: Array
    places: Array | None
    rate_hz: float

    def gaps(self) -> Array:
        """The rows after which samples are missing."""
        if self.places is not None:
            return np.flatnonzero(np.diff(self.places) > 1)
        return np.flatnonzero(np.diff(self.times) * self.rate_hz > 10)


def clock_of(stream: Stream) -> Clock:
    times, rate_hz = stream.samples.times, real_rate(stream)
    steps = np.diff(times)
    if (restarts := steps < -1).any():  # a reset that no clock offset explains
        times = times - np.r_[0, np.cumsum(np.where(restarts, steps - 1 / (rate_hz or 1), 0))]
    if not stream.spec.rate_hz and rate_hz < _STEADY_FROM_HZ:
        return Clock(np.maximum.accumulate(times), None, rate_hz)
    places = places_of(times, rate_hz, can_drop(stream))
    lateness = times - places / rate_hz
    jumps = np.abs(np.diff(lateness)) > _SMOOTH_S
    breaks = np.flatnonzero(jumps & (np.diff(places) > 1)) + 1
    doubt_s = 5e-4
    if jumps.sum() > len(breaks):
        smooth = np.concatenate([_smoothed(part, rate_hz) for part in np.split(lateness, breaks)])
        doubt_s += float(np.std(lateness - smooth))
        times = np.maximum.accumulate(smooth + places / rate_hz)
    duration_s = float(times[-1] - times[0])
    if duration_s > 0 and abs(duration_s - places[-1] / rate_hz) > doubt_s + np.sqrt(len(breaks)) / rate_hz:
        rate_hz = float(f"{places[-1] / duration_s:.9g}")
    return Clock(times, places, rate_hz)


def _smoothed(lateness: Array, rate_hz: float) -> Array:
    """A line through the middle of each stretch: it follows drift, but not jitter or a stall."""
    count = len(lateness)
    if count < max(2 * rate_hz, 4):
        return np.full(count, _middle(lateness))
    stretches = max(int(count / max(rate_hz * _STRETCH_S, 2)), 2)
    edges, rows = np.linspace(0, count, stretches + 1).astype(int), np.arange(count)
    centres = (edges[:-1] + edges[1:] - 1) / 2
    trend = (_middle(lateness[edges[-2] :]) - _middle(lateness[: edges[1]])) / (centres[-1] - centres[0]) * rows
    left = lateness - trend
    return trend + np.interp(rows, centres, [_middle(left[a:b]) for a, b in itertools.pairwise(edges)])


def _middle(values: Array) -> float:
    """The mean of the middle half."""
    quarter = len(values) // 4
    return float(np.sort(values)[quarter : len(values) - quarter].mean())
