"""The coefficients of an autoregressive model."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..parts import Feature, Material, Weights
from .limits import expect_raw, require_samples


class Autoregression(Feature):
    """a₁ … a_order in x[n] = Σ a_k x[n − k] + noise, from the Yule-Walker equations. They are 0 for a constant."""

    order: int = Field(4, ge=1, le=32)

    def fit(self, material: Material) -> Weights:
        require_samples(self.kind, material, 2 * self.order)
        expect_raw(self.kind, material)
        return {}

    def names(self, channels: Sequence[str], weights: Weights) -> list[str]:
        return [f"{self.kind}:{channel}:{lag + 1}" for channel in channels for lag in range(self.order)]

    def compute(self, windows: Array, rate_hz: float, weights: Weights) -> Array:
        centred = windows - windows.mean(axis=2, keepdims=True)
        length, lags = windows.shape[2], np.arange(self.order + 1)
        covariance = np.stack([np.vecdot(centred[:, :, lag:], centred[:, :, : length - lag]) for lag in lags], axis=2)
        covariance[np.ptp(windows, axis=2) == 0] = lags == 0
        toeplitz = covariance[:, :, np.abs(lags[1:, None] - lags[1:])]
        return np.linalg.solve(toeplitz, covariance[:, :, 1:, None]).reshape(len(windows), -1)
