"""Notches for the mains and its harmonics."""

import numpy as np
from pydantic import Field

from ..chunk import Step
from ..envelopes import is_envelope
from ..iir import Iir, notch
from ..mains import detect_mains, harmonics
from ..parts import Filter, Material, Weights


class Notch(Filter):
    """Removes `hz` and its multiples. Without `hz` it looks for 50 or 60 Hz hum in training, and is idle if none."""

    hz: float | None = Field(None, ge=10, le=450)
    width_hz: float = Field(5.0, ge=0.5, le=10)
    """At half power. A narrower notch rings for longer."""

    def fit(self, material: Material) -> Weights:
        rate_hz, envelope = material.rate_hz, is_envelope(material)
        if self.hz and (envelope or not len(harmonics(self.hz, rate_hz))):
            what = "An envelope" if envelope else f"A rate of {rate_hz:g} Hz"
            material.notes.append(f"{what} does not carry {self.hz:g} Hz, so the notch is left out.")
            return {}
        hz = self.hz or (None if envelope else detect_mains([take.samples.values for take in material.takes], rate_hz))
        if hz is None:
            return {}
        if not self.hz:
            material.notes.append(f"There is mains hum at {hz:g} Hz. It is filtered out, with its harmonics.")
        return {"sections": np.vstack([notch(line, line / self.width_hz, rate_hz) for line in harmonics(hz, rate_hz)])}

    def refit(self, material: Material, weights: Weights) -> Weights:
        return self.fit(material) or weights

    def start(self, rate_hz: float, weights: Weights) -> Step:
        return Iir(weights["sections"]) if weights else lambda chunk: chunk
