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
    """(R − I)(R + I)⁻¹ for the channels' correlation matrix R: the first term of ½ log R, bounded and far cheaper.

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
        return {"pairs": np.array([first[kept], second[kept]])}

    def names(self, channels: Sequence[str], weights: Weights) -> list[str]:
        return [f"{self.title}:{channels[first]}*{channels[second]}" for first, second in weights["pairs"].T]

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        first, second = weights["pairs"]
        if not len(first):
            return np.empty((len(windows), 0))
        recent = self.recent(windows, rate_hz, _SHORTEST)
        products = recent @ recent.transpose(0, 2, 1)
        diagonal = np.einsum("wcc->wc", products)
        scale = 1 / np.sqrt(diagonal + 1e-200)
        products *= scale[:, :, None] * scale[:, None]
        diagonal[:] = 2  # now R + I
        return (first == second) - 2 * np.linalg.inv(products)[:, first, second]
