"""A Butterworth band-pass."""

import numpy as np
from pydantic import Field

from ..chunk import Step
from ..errors import MyogloveError
from ..iir import Iir
from ..parts import Filter, Material, Weights


class Bandpass(Filter):
    """Keeps `low_hz` to `high_hz`. An upper edge past what the rate carries is left out."""

    low_hz: float = Field(20.0, gt=0)
    high_hz: float = Field(450.0, gt=0)
    order: int = Field(2, ge=1, le=8)

    def fit(self, material: Material) -> Weights:
        from scipy.signal import butter

        top_hz = min(self.high_hz, material.rate_hz / 2)
        if self.low_hz >= top_hz:
            raise MyogloveError(f"bandpass low_hz must be below {top_hz:g} here, got {self.low_hz:g}")
        band = ([self.low_hz, top_hz], "bandpass") if top_hz < material.rate_hz / 2 else (self.low_hz, "highpass")
        return {"sections": np.asarray(butter(self.order, *band, fs=material.rate_hz, output="sos"))}

    def start(self, rate_hz: float, weights: Weights) -> Step:
        return Iir(weights["sections"])
