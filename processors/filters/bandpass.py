"""A Butterworth band-pass."""

from typing import Self

from pydantic import Field, model_validator

from ..chunk import Step
from ..envelopes import is_envelope
from ..iir import Iir, butterworth
from ..parts import Filter, Material, Weights

_HIGHEST_LOW_EDGE = 0.25  # of the rate


class Bandpass(Filter):
    """Keeps `low_hz` to `high_hz`, as far as the rate carries them. An envelope sensor's signal passes as it is."""

    low_hz: float = Field(20.0, ge=0.01)
    high_hz: float | None = Field(None, gt=0)
    """Left out, it is 450 Hz at rates above 1000 Hz, and there is no upper edge at lower rates."""
    order: int = Field(2, ge=1, le=8)

    @model_validator(mode="after")
    def _check_edges(self) -> Self:
        if self.low_hz >= (top_hz := self.high_hz or 450):
            raise ValueError(f"low_hz must be below high_hz ({top_hz:g}), got {self.low_hz:g}")
        return self

    def fit(self, material: Material) -> Weights:
        if is_envelope(material):
            material.notes.append("The data is an envelope, not raw EMG, so it is not band-pass filtered.")
            return {}
        rate_hz = material.rate_hz
        low_hz = min(self.low_hz, _HIGHEST_LOW_EDGE * rate_hz)
        high_hz = self.high_hz or (450.0 if rate_hz > 1000 else rate_hz / 2)
        if low_hz < self.low_hz or high_hz > rate_hz / 2:
            material.notes.append(
                f"At a rate of {rate_hz:g} Hz the band-pass keeps {low_hz:g} to {min(high_hz, rate_hz / 2):g} Hz."
            )
        return {"sections": butterworth(self.order, low_hz, high_hz if high_hz < 0.49 * rate_hz else None, rate_hz)}

    def start(self, rate_hz: float, weights: Weights) -> Step:
        return Iir(weights["sections"]) if weights else lambda chunk: chunk
