"""Sample entropy (Richman and Moorman, 2000)."""

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..errors import MyogloveError
from ..parts import Feature, Material, Weights
from .limits import require_samples

MAX_SAMPLES = 4000
_PAIRS_PER_BLOCK = 200_000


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
        reach = series + self.r * series.std(axis=1, keepdims=True)
        close = (series[:, :, None] <= reach[:, None, :]) & (reach[:, :, None] >= series[:, None, :])
        matches = close[:, :stretches, :stretches].copy()
        for ahead in range(1, self.m):
            matches &= close[:, ahead : stretches + ahead, ahead : stretches + ahead]
        short, long = _pairs(matches), _pairs(matches & close[:, self.m :, self.m :])
        ceiling = np.full(len(series), stretches * (stretches - 1) / 2)
        return np.log(np.divide(short, long, out=ceiling, where=long > 0))


def _pairs(matches: Array) -> Array:
    """Leaves out each stretch's match with itself. Counting a whole array is much quicker than along an axis."""
    return np.array([np.count_nonzero(matrix) for matrix in matches]) - matches.shape[1]
