"""The energy of a window in each band of a wavelet transform, lowest band first.

The window is taken as periodic, so the energies add up to Σx² if its length is a multiple of 2^levels.
"""

from collections.abc import Sequence

import numpy as np

from ..chunk import Array
from ..parts import Feature, Material, Weights
from ..wavelets import WaveletPart
from .limits import expect_raw, require_samples


class WaveletEnergy(WaveletPart, Feature):
    """Octave bands: the approximation, then the details from the coarsest to the finest."""

    def fit(self, material: Material) -> Weights:
        require_samples(self.kind, material, 2)
        expect_raw(self.kind, material)
        levels = min(self.levels, material.window.bit_length() - 1)
        if levels < self.levels:
            material.notes.append(
                f"A window of {material.window} samples carries {levels} of the {self.levels} levels of {self.kind}."
            )
        return {"levels": np.array(levels)}

    def names(self, channels: Sequence[str], weights: Weights) -> list[str]:
        count = len(self._bands(np.zeros(2**self.levels), int(weights["levels"])))
        return [f"{self.kind}:{channel}:{band + 1}" for channel in channels for band in range(count)]

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        energies = [np.square(band).sum(axis=2) for band in self._bands(windows, int(weights["levels"]))]
        return np.stack(energies, axis=2).reshape(len(windows), -1)

    def _bands(self, signal: Array, levels: int) -> list[Array]:
        bands = [signal]
        for _ in range(levels):
            bands[:1] = self._halves(bands[0])
        return bands

    def _halves(self, signal: Array) -> tuple[Array, Array]:
        import pywt

        return pywt.dwt(signal, self.wavelet, mode="periodization")


class WaveletPacketEnergy(WaveletEnergy):
    """2^levels bands of equal width."""

    def _bands(self, signal: Array, levels: int) -> list[Array]:
        bands = [signal]
        for _ in range(levels):
            # Downsampling mirrors the spectrum of every second band, so its halves come in the other order.
            bands = [half for place, band in enumerate(bands) for half in self._halves(band)[:: -1 if place % 2 else 1]]
        return bands
