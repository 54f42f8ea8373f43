"""The logarithm of each channel's amplitude."""

import numpy as np

from ..chunk import Array
from ..parts import Feature, Material, Weights


class LogAmplitude(Feature):
    """log(mean |x| + floor). The floor is a thousandth of the training amplitude, so that silence stays finite."""

    def fit(self, material: Material) -> Weights:
        amplitude = np.mean([np.abs(take.samples.values).mean() for take in material.takes])
        return {"floor": np.array(1e-3 * amplitude or 1.0)}

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        return np.log(np.abs(windows).mean(axis=2) + weights["floor"])
