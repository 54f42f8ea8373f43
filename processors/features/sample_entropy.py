"""Sample entropy (Richman and Moorman, 2000).

It compares every pair of samples. Sets of samples are held as bits, so that one operation settles 64 pairs.
"""

import functools

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..errors import MyogloveError
from ..parts import Feature, Material, Weights
from .limits import require_samples

MAX_SAMPLES = 4000
_PAIRS_PER_BLOCK = 2_000_000


class SampleEntropy(Feature):
    """−ln(A / B), where B counts the pairs of stretches of `m` samples that match, and A those of `m` + 1.

    Stretches match if no two of their samples differ by more than `r` standard deviations of the window. If no pair
    matches, the entropy is the largest that the window could show, the logarithm of the number of pairs.
    """

    m: int = Field(2, ge=1, le=8)
    r: float = Field(0.18, gt=0, le=2)

    def fit(self, material: Material) -> Weights:
        require_samples(self.kind, material, self.m + 2)
        if material.window > MAX_SAMPLES:
            raise MyogloveError(
                f"{self.kind} compares every pair of samples, and takes windows of up to {MAX_SAMPLES}. "
                f"Set window.length_ms to {1000 * MAX_SAMPLES // material.rate_hz:g} or less."
            )
        if material.window < 10**self.m:
            material.notes.append(
                f"A window holds {material.window} samples at this rate. "
                f"Sample entropy with m = {self.m} is noisy on fewer than {10**self.m}."
            )
        return {}

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        length = windows.shape[2]
        series = windows.reshape(-1, length)
        size = max(1, _PAIRS_PER_BLOCK // length**2)
        entropy = np.empty(len(series))
        for start in range(0, len(series), size):
            entropy[start : start + size] = self._entropy(series[start : start + size])
        return entropy.reshape(windows.shape[:2])

    def _entropy(self, series: Array) -> Array:
        stretches = series.shape[1] - self.m
        close = _close(series, self.r * series.std(axis=1, keepdims=True))
        matches = close[:, :stretches] & np.bitwise_or.reduce(_bits(series.shape[1])[:stretches])
        for ahead in range(1, self.m):
            matches &= _shifted(close, ahead)[:, ahead : stretches + ahead]
        short, long = _pairs(matches), _pairs(matches & _shifted(close, self.m)[:, self.m :])
        ceiling = np.full(len(series), stretches * (stretches - 1) / 2)
        return np.log(np.divide(short, long, out=ceiling, where=long > 0))


@functools.lru_cache(maxsize=4)
def _bits(length: int) -> Array:
    """Row j is the set that holds only sample j, in 64-bit words."""
    samples = np.arange(length, dtype=np.uint64)
    bits = np.zeros((length, length // 64 + 1), np.uint64)
    bits[samples, samples // 64] = 1 << samples % 64
    return bits


def _close(series: Array, tolerance: Array) -> Array:
    """For each sample, the set of those within `tolerance` of it, as (series, samples, words).

    Sorted by value they are one run, which is the difference of two running unions.
    """
    count, length = series.shape
    order = series.argsort(axis=1)
    ascending = np.take_along_axis(series, order, axis=1)
    low, high = np.empty((2, count, length), int)
    for row, (values, reach) in enumerate(zip(ascending, ascending + tolerance, strict=True)):
        low[row, order[row]], high[row, order[row]] = reach.searchsorted(values), values.searchsorted(reach, "right")
    unions = np.zeros((count, length + 1, length // 64 + 1), np.uint64)
    np.bitwise_or.accumulate(_bits(length).take(order, axis=0), axis=1, out=unions[:, 1:])
    unions, starts = unions.reshape(-1, unions.shape[2]), (length + 1) * np.arange(count)[:, None]
    return unions.take(starts + high, axis=0) ^ unions.take(starts + low, axis=0)


def _shifted(sets: Array, places: int) -> Array:
    """Each sample j + `places` becomes j. What spills in from the next set lands past the last stretch."""
    return sets >> places | np.roll(sets, -1) << (64 - places)


def _pairs(matches: Array) -> Array:
    """Leaves out each stretch's match with itself."""
    return np.bitwise_count(matches).reshape(len(matches), -1).sum(axis=1, dtype=int) - matches.shape[1]
