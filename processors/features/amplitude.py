"""How large the signal is. In the formulas, x is one channel's window of N samples."""

import numpy as np

from ..chunk import Array
from ..parts import Feature, Material, Weights
from .limits import require_samples


class MeanAbsoluteValue(Feature):
    """Σ|x| / N."""

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        return np.abs(windows).mean(axis=2)


class RootMeanSquare(Feature):
    """√(Σx² / N)."""

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        return _root_mean_square(windows)


class Variance(Feature):
    """Σ(x − mean)² / (N − 1)."""

    def fit(self, material: Material) -> Weights:
        require_samples(self.kind, material, 2)
        return {}

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        return windows.var(axis=2, ddof=1)


class StandardDeviation(Variance):
    """The root of the variance."""

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        return np.sqrt(super().compute(windows, rate_hz, weights))


class PeakValue(Feature):
    """The largest |x|."""

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        return np.abs(windows).max(axis=2)


class FormFactor(Feature):
    """The root mean square over the mean absolute value. It is 1 for any constant, silence included."""

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        mean = np.abs(windows).mean(axis=2)
        return np.divide(_root_mean_square(windows), mean, out=np.ones_like(mean), where=mean != 0)


class NewestSample(Feature):
    """The last x, for a signal that the filters have already made into an envelope."""

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        return windows[:, :, -1]


def _root_mean_square(windows: Array) -> Array:
    return np.sqrt(np.square(windows).mean(axis=2))
