"""The linear envelope of raw EMG."""

import numpy as np
from pydantic import Field

from ..chunk import Chunk, Step
from ..envelopes import is_envelope
from ..holds import classes_of
from ..iir import Iir, butterworth
from ..parts import REST, Filter, Material, Weights
from ..resting import resting_blocks

_HIGHEST_CUTOFF = 0.4  # of the rate


class Envelope(Filter):
    """Subtracts the resting offset, rectifies, and smooths with a Butterworth low-pass. An envelope passes as it is."""

    cutoff_hz: float = Field(4.0, ge=0.1)
    order: int = Field(3, ge=1, le=8)

    def fit(self, material: Material) -> Weights:
        if is_envelope(material):
            material.notes.append("The data is already an envelope, so it is not rectified and smoothed again.")
            return {}
        return self._design(material)

    def refit(self, material: Material, weights: Weights) -> Weights:
        """The offset belongs to the sitting, so it is measured again wherever there is rest."""
        return self._design(material) if weights and REST in classes_of(material.takes) else weights

    def start(self, rate_hz: float, weights: Weights) -> Step:
        if not weights:
            return lambda chunk: chunk
        smooth = Iir(weights["sections"])
        smooth(Chunk(np.zeros(1), weights["resting"][None]))  # one noisy first sample must not look like a contraction
        return lambda chunk: smooth(chunk.with_values(np.abs(chunk.values - weights["offset"])))

    def _design(self, material: Material) -> Weights:
        cutoff_hz = min(self.cutoff_hz, _HIGHEST_CUTOFF * material.rate_hz)
        if cutoff_hz < self.cutoff_hz:
            material.notes.append(
                f"{material.rate_hz:g} Hz cannot carry the envelope's cutoff of {self.cutoff_hz:g} Hz, "
                f"so it is {cutoff_hz:g} Hz."
            )
        rest = resting_blocks(material)
        offset = rest.mean(axis=(0, 2))
        resting = np.abs(rest - offset[:, None]).mean(axis=(0, 2))
        if (resting > 3 * rest.std(axis=2).mean(axis=0)).any():
            material.notes.append(
                "The resting offset drifts, and the envelope will take that for effort. "
                'Put "bandpass" first in filters.'
            )
        sections = butterworth(self.order, None, cutoff_hz, material.rate_hz)
        return {"offset": offset, "resting": resting, "sections": sections}


class MyoWare(Envelope):
    """For methods built on an envelope sensor: does to raw EMG what that sensor's circuit does."""

    cutoff_hz: float = Field(3.6, ge=0.1)
    order: int = Field(1, ge=1, le=8)

    def fit(self, material: Material) -> Weights:
        if is_envelope(material):
            return {}
        material.notes.append("The data is raw EMG, so it is rectified and smoothed as an envelope sensor would.")
        return self._design(material)
