"""How much the signal moves from sample to sample (Hudgins, Parker and Scott, 1993). Δx is one such step."""

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..parts import Feature, Material, Weights
from ..resting import resting_blocks
from .limits import expect_raw, require_samples


class WaveformLength(Feature):
    """Σ|Δx|."""

    def fit(self, material: Material) -> Weights:
        require_samples(self.kind, material, 2)
        return {}

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        return np.abs(np.diff(windows)).sum(axis=2)


class MeanWaveformLength(WaveformLength):
    """The mean of |Δx|."""

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        return super().compute(windows, rate_hz, weights) / (windows.shape[2] - 1)


class _Count(Feature):
    threshold: float = Field(0.0, ge=0, le=1000)
    """A step counts if it is more than this many times the channel's root mean square step at rest."""

    def fit(self, material: Material) -> Weights:
        require_samples(self.kind, material, 3)
        if not self.threshold:
            return {"threshold": np.zeros((1, 1))}
        noise = np.sqrt(np.square(np.diff(resting_blocks(material))).mean(axis=(0, 2)))
        return {"threshold": self.threshold * noise[:, None]}


class WillisonAmplitude(_Count):
    """The number of steps past the threshold."""

    threshold: float = Field(3.0, ge=0, le=1000)

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        return (np.abs(np.diff(windows)) > weights["threshold"]).sum(axis=2, dtype=float)


class ZeroCrossings(_Count):
    """The number of steps past the threshold that change the sign of x."""

    def fit(self, material: Material) -> Weights:
        expect_raw(self.kind, material)
        return super().fit(material)

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        large = np.abs(np.diff(windows)) > weights["threshold"]
        return (_changes_sign(windows) & large).sum(axis=2, dtype=float)


class SlopeSignChanges(_Count):
    """The number of peaks and troughs with a step past the threshold on either side."""

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        steps = np.diff(windows)
        large = np.abs(steps) > weights["threshold"]
        return (_changes_sign(steps) & (large[:, :, 1:] | large[:, :, :-1])).sum(axis=2, dtype=float)


def _changes_sign(values: Array) -> Array:
    return values[:, :, 1:] * values[:, :, :-1] < 0
