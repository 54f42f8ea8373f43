"""Causal wavelet denoising: the stationary wavelet transform, run as a bank of FIR filters."""

import numpy as np
from pydantic import Field

from ..chunk import Array, Chunk, Step
from ..errors import MyogloveError
from ..parts import Filter, Material, Weights
from ..resting import resting_blocks
from ..wavelets import WaveletPart

MAX_DELAY_MS = 1000
_NOTED_DELAY_MS = 50


class WaveletDenoise(WaveletPart, Filter):
    """Shrinks every detail coefficient towards zero by `threshold` times its band's root mean square at rest.

    The output lags by (taps − 1)·(2^levels − 1) samples, which is 21 for three levels of db2.
    """

    threshold: float = Field(2.0, ge=0, le=100)

    def fit(self, material: Material) -> Weights:
        bands = self._bands()
        delay_ms = 1000 * (bands.shape[1] - 1) / material.rate_hz
        delay = (
            f"{self.kind} delays the signal by {delay_ms:.0f} ms at this rate. Use fewer levels or a shorter wavelet"
        )
        if delay_ms > MAX_DELAY_MS:
            raise MyogloveError(f"{delay}, to stay under {MAX_DELAY_MS} ms.")
        if delay_ms > _NOTED_DELAY_MS:
            material.notes.append(f"{delay} for less.")
        rest = resting_blocks(material)
        size = rest.shape[2] + bands.shape[1]
        power = (np.abs(np.fft.rfft(rest - rest.mean(axis=2, keepdims=True), size)) ** 2).mean(axis=0)
        passed = np.abs(np.fft.rfft(bands, size))[:, None] ** 2 * power
        thresholds = self.threshold * np.sqrt(np.fft.irfft(passed, size)[:, :, 0] / rest.shape[2])  # by Parseval
        thresholds[-1] = 0
        return {"bands": bands, "thresholds": thresholds}

    def start(self, rate_hz: float, weights: Weights) -> Step:
        bands, thresholds = weights["bands"], weights["thresholds"]
        analysis, synthesis = _Fir(bands), _Fir(bands[:, ::-1])

        def denoise(chunk: Chunk) -> Chunk:
            if not len(chunk):
                return chunk
            coefficients = analysis(chunk.values[:, None])
            shrunk = coefficients - np.clip(coefficients, -thresholds, thresholds)
            return chunk.with_values(synthesis(shrunk).sum(axis=1))

        return denoise

    def _bands(self) -> Array:
        """The impulse response of each level's detail, then of the approximation. Their power responses add up to 1."""
        import pywt

        wavelet = pywt.Wavelet(self.wavelet)  # pyright: ignore[reportAttributeAccessIssue]
        low, high = np.array([wavelet.dec_lo, wavelet.dec_hi]) / np.sqrt(2)
        approximation, details = np.ones(1), []
        for level in range(self.levels):
            spread = np.zeros((2, (len(low) - 1) * 2**level + 1))
            spread[:, :: 2**level] = low, high
            details.append(np.convolve(approximation, spread[1]))
            approximation = np.convolve(approximation, spread[0])
        return np.array([np.pad(taps, (0, len(approximation) - len(taps))) for taps in [*details, approximation]])


class _Fir:
    """Filters (samples, bands, channels) with each band's taps, as if the first sample had always been there."""

    def __init__(self, taps: Array) -> None:
        self._taps = taps.T[::-1, :, None]
        self._held: Array | None = None

    def __call__(self, values: Array) -> Array:
        if self._held is None:
            self._held = np.repeat(values[:1], len(self._taps) - 1, axis=0)
        signal = np.concatenate([self._held, values])
        self._held = signal[len(values) :]
        return np.asarray(sum(tap * signal[age : age + len(values)] for age, tap in enumerate(self._taps)))
