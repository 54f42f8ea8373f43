"""How much the channels hear of the same muscles."""

from collections.abc import Sequence

import numpy as np

from ..chunk import Array
from ..envelopes import is_envelope
from ..parts import Material, Weights
from .recent import Recent

_MOST_PAIRS = 128
_SHORTEST = 8  # samples


class Coupling(Recent):
    """−2(R + I)⁻¹ for the channels' correlation matrix R. Less a constant, that is the first term of the series for
    ½ log R; it is bounded, and far cheaper.

    It depends on no channel's gain, and tells muscles apart that give the same amplitudes. With more than 16 channels
    it keeps only the nearest pairs. Envelopes and single channels have no such features.
    """

    def fit(self, material: Material) -> Weights:
        count = material.takes[0].samples.values.shape[1]
        first, second = np.triu_indices(count)
        apart = np.minimum(second - first, count - (second - first))
        kept = apart <= max(1, _MOST_PAIRS // count)
        if count < 2 or material.window < _SHORTEST or is_envelope(material):
            kept[:] = False
        return {"cells": (first * count + second)[kept]}

    def names(self, channels: Sequence[str], weights: Weights) -> list[str]:
        pairs = (divmod(cell, len(channels)) for cell in weights["cells"].tolist())
        return [f"{self.title}:{channels[first]}*{channels[second]}" for first, second in pairs]

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        cells, count = weights["cells"], windows.shape[1]
        if not len(cells):
            return np.empty((len(windows), 0))
        recent = self.recent(windows, rate_hz, _SHORTEST)
        products = recent @ recent.mT
        diagonal = products.reshape(len(windows), -1)[:, :: count + 1]
        scale = (diagonal + 1e-200) ** -0.5
        products *= scale[:, :, None] * scale[:, None]
        diagonal[:] = 2  # now R + I
        return -2 * np.linalg.inv(products).reshape(len(windows), -1).take(cells, axis=1)
