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
    """(R + I)⁻¹ for the channels' correlation matrix R. But for a shift and a factor, that is the first term of the
    series for log R, and it is bounded and far cheaper.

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
        lengths = self.lengths(material, _SHORTEST)
        cells = np.add.outer(np.arange(len(lengths)) * count**2, (first * count + second)[kept])
        return {"cells": cells.ravel(), "lengths": lengths}

    def names(self, channels: Sequence[str], weights: Weights) -> list[str]:
        titles = self.titles()
        cells = zip(*np.unravel_index(weights["cells"], (len(titles), len(channels), len(channels))), strict=True)
        return [f"{titles[part]}:{channels[first]}*{channels[second]}" for part, first, second in cells]

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        (number, count, _), lengths = windows.shape, weights["lengths"].tolist()
        if not len(weights["cells"]):
            return np.empty((number, 0))
        products = np.empty((number, len(lengths), count, count))
        for part, length in enumerate(lengths):
            recent = windows[:, :, -length:]
            np.matmul(recent, recent.mT, out=products[:, part])
        diagonal = products.reshape(number, len(lengths), -1)[:, :, :: count + 1]
        scale = (diagonal + 1e-200) ** -0.5
        products *= scale[..., None] * scale[:, :, None]
        diagonal[:] = 2  # now R + I
        return np.linalg.inv(products).reshape(number, -1).take(weights["cells"], axis=1)
