"""Where the power of a window lies, in Hz. Both measures fall as a muscle tires, and are 0 for a constant."""

import numpy as np

from ..chunk import Array
from ..parts import Feature, Material, Weights
from .limits import expect_raw, require_samples


class _Spectral(Feature):
    def fit(self, material: Material) -> Weights:
        require_samples(self.kind, material, 4)
        expect_raw(self.kind, material)
        return {}


class MeanFrequency(_Spectral):
    """Σ f·P(f) / Σ P(f) over the periodogram P."""

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        frequencies_hz, power = _periodogram(windows, rate_hz)
        total = power.sum(axis=2)
        return np.divide(np.vecdot(power, frequencies_hz), total, out=np.zeros_like(total), where=total != 0)


class MedianFrequency(_Spectral):
    """The lowest frequency of the periodogram up to which half of the power lies."""

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        frequencies_hz, power = _periodogram(windows, rate_hz)
        below = power.cumsum(axis=2)
        return frequencies_hz[(below >= below[:, :, -1:] / 2).argmax(axis=2)]


def _periodogram(windows: Array, rate_hz: float) -> tuple[Array, Array]:
    """One-sided and without the mean, up to a factor."""
    length = windows.shape[2]
    power = np.abs(np.fft.rfft(windows - windows[:, :, :1])) ** 2
    power[:, :, 0] = 0
    power[:, :, 1 : (length + 1) // 2] *= 2
    return np.fft.rfftfreq(length, 1 / rate_hz), power
