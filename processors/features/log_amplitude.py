"""Logarithms of each channel's amplitude. A change of gain or unit only shifts them."""

from collections.abc import Sequence

import numpy as np

from ..chunk import Array
from ..parts import Material, Weights
from .limits import require_samples
from .recent import Recent

_FLOOR = 0.05  # of the channel's median


class LogAmplitude(Recent):
    """log(mean |x| + floor). The floor is a small part of the training amplitude, so that silence stays finite."""

    def fit(self, material: Material) -> Weights:
        values = np.concatenate([self._rectified(take.samples.values.T) for take in material.takes], axis=1)
        values = values[:, :: 1 + values.shape[1] // 20_000]
        typical = np.maximum(np.median(values, axis=1), 0.1 * values.mean(axis=1))
        lengths = self.lengths(material, least=2)
        size = self._rectified(np.zeros(material.window)).size
        parts = np.arange(size, 0, -1)[:, None] <= lengths
        return {"floor": np.where(typical > 0, _FLOOR * typical, 1.0)[:, None], "means": parts / parts.sum(axis=0)}

    def names(self, channels: Sequence[str], weights: Weights) -> list[str]:
        return [f"{title}:{channel}" for channel in channels for title in self.titles()]

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        return np.log(self._rectified(windows) @ weights["means"] + weights["floor"]).reshape(len(windows), -1)

    def _rectified(self, values: Array) -> Array:
        return np.abs(values)


class LogChange(LogAmplitude):
    """The same of the change from sample to sample. Beside the amplitude, it tells how high the spectrum lies."""

    def fit(self, material: Material) -> Weights:
        require_samples(self.kind, material, 2)
        return super().fit(material)

    def _rectified(self, values: Array) -> Array:
        return np.abs(values[..., 1:] - values[..., :-1])
