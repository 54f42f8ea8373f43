"""Scales each channel by the most that its muscle gave, so that the unit and the gain no longer matter."""

import numpy as np

from ..chunk import Array, Step
from ..parts import MVIC, Filter, Material, Weights

_PEAK_PERCENTILE = 99.5
"""A peak is this percentile, so that one knock on an electrode cannot set it."""


class _Scale(Filter):
    def start(self, rate_hz: float, weights: Weights) -> Step:
        return lambda chunk: chunk.with_values(chunk.values / weights["scale"])


class PercentOfPeak(_Scale):
    """Makes each channel's peak in the training data 100."""

    def fit(self, material: Material) -> Weights:
        return {"scale": _peak(_everything(material)) / 100}


class Mvic(_Scale):
    """Makes each channel's peak 1 in the maximum voluntary isometric contractions, which are cued as `mvic`."""

    def fit(self, material: Material) -> Weights:
        if len(contractions := _contractions(material)):
            return {"scale": _peak(contractions), "measured": np.array(True)}
        material.notes.append(
            f"There is no MVIC recording (the label '{MVIC}'), so each channel is normalised by its peak in the "
            "training data."
        )
        return {"scale": _peak(_everything(material)), "measured": np.array(False)}

    def refit(self, material: Material, weights: Weights) -> Weights:
        """New contractions replace old ones. They cannot replace a training peak, which is on another scale."""
        return self.fit(material) if weights["measured"] and len(_contractions(material)) else weights


def _contractions(material: Material) -> Array:
    return np.concatenate([take.samples.values[take.labels == MVIC] for take in material.takes])


def _everything(material: Material) -> Array:
    return np.concatenate([take.samples.values for take in material.takes])


def _peak(values: Array) -> Array:
    peak = np.percentile(np.abs(values), _PEAK_PERCENTILE, axis=0)
    return np.where(peak > 0, peak, 1.0)
