"""Other streams beside the EMG: as more input for the decoder, or as a gate on the policy."""

from collections import deque
from collections.abc import Sequence
from statistics import median
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from .chunk import Array, Chunk, Step
from .errors import MyogloveError
from .settings import Settings
from .windows import Windows

_POWER_STEP_S = 0.05
_MIN_BASELINE_S = 2.0
_SILENT = 0.01
"""Power below this share of its baseline is a lost electrode, and no drop of a rhythm."""


class Join(Settings):
    """Adds one feature for each of a stream's `channels`: its value, or with `band_hz` its log power in that band."""

    stream: str = Field(min_length=1)
    """An LSL stream's name, or the type of a second stream of the source, such as IMU."""
    channels: tuple[str, ...] = Field(min_length=1, max_length=256)
    band_hz: tuple[float, float] | None = None
    window_ms: float = Field(500.0, ge=50, le=10_000)
    """The window for the band power."""
    lag_ms: float = Field(50.0, ge=0, le=2000)
    """A decision uses the newest sample that is at least this much older than its EMG, and so has had time to come."""
    max_age_ms: float = Field(250.0, gt=0, le=2000)
    """If that sample is older by this much more, the stream is stale, and nothing may start to move."""

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.band_hz and not 0 < self.band_hz[0] < self.band_hz[1]:
            raise ValueError(f"band_hz must be [low, high], both above 0, got {list(self.band_hz)}")
        return self

    @property
    def names(self) -> list[str]:
        return [f"{self.stream}:{channel}" for channel in self.channels]

    def start(self, labels: Sequence[str], rate_hz: float) -> Step:
        """The step from the stream, whose channels are `labels`, to the values called `names`."""
        folded = [label.casefold() for label in labels]
        if absent := [channel for channel in self.channels if channel.casefold() not in folded]:
            raise MyogloveError(f"{self.stream} has no channel {absent[0]!r}. It has: {', '.join(labels):.300}.")
        columns = [folded.index(channel.casefold()) for channel in self.channels]
        measure = self._log_power(rate_hz, *self.band_hz) if self.band_hz else lambda chunk: chunk
        return lambda chunk: measure(chunk.with_values(chunk.values[:, columns].astype(float)))

    def _log_power(self, rate_hz: float, low_hz: float, high_hz: float) -> Step:
        length = max(1, round(self.window_ms * rate_hz / 1000))
        hz = np.arange(length) * rate_hz / length
        inside = hz[(hz >= low_hz) & (hz <= high_hz)]
        if high_hz >= rate_hz / 2 or not len(inside):
            raise MyogloveError(
                f"{self.stream} at {rate_hz:g} Hz cannot show {low_hz:g} to {high_hz:g} Hz in {self.window_ms:g} ms. "
                "Change band_hz or window_ms."
            )
        waves = np.hanning(length)[:, None] * np.exp(-2j * np.pi * np.outer(np.arange(length) / rate_hz, inside))
        windows = Windows(length, max(1, round(_POWER_STEP_S * rate_hz)), len(self.channels))

        def measure(chunk: Chunk) -> Chunk:
            newest, cut = windows(chunk)
            with np.errstate(invalid="ignore"):
                power = (np.abs((cut - cut.mean(axis=2, keepdims=True)) @ waves) ** 2).sum(axis=2)
            return Chunk(chunk.times[newest], np.log(np.where(np.ptp(cut, axis=2) > 0, power, np.nan)))

        return measure


class Gate(Join):
    """Opens while the power in `band_hz` is `drop` below its baseline, as the mu rhythm's is in an attempt to move.

    The baseline is the median of the last `baseline_s`, so attempts must take up less than half of the time.
    """

    stream: str = Field("EEG", min_length=1)
    band_hz: tuple[float, float] | None = (8.0, 13.0)
    window_ms: float = Field(1000.0, ge=50, le=10_000)
    drop: float = Field(0.3, gt=0, lt=0.95)
    baseline_s: float = Field(30.0, ge=_MIN_BASELINE_S, le=600)

    @property
    def names(self) -> list[str]:
        return ["gate"]

    def start(self, labels: Sequence[str], rate_hz: float) -> Step:
        measure = super().start(labels, rate_hz)
        history: deque[float] = deque(maxlen=round(self.baseline_s / _POWER_STEP_S))

        def is_open(power: float) -> float:
            if not np.isfinite(power):
                return np.nan
            history.append(power)
            known = len(history) >= _MIN_BASELINE_S / _POWER_STEP_S
            return float(known and _SILENT < power / median(history) <= 1 - self.drop)

        def gate(chunk: Chunk) -> Chunk:
            powers = measure(chunk)
            return powers.with_values(np.array([is_open(row.mean()) for row in np.exp(powers.values)]).reshape(-1, 1))

        return gate


class Held:
    """A joined stream's values, looked up by the times of the EMG. They are NaN where the stream is stale."""

    def __init__(self, join: Join, values: Chunk | None = None) -> None:
        self._lag_s, self._max_age_s = join.lag_ms / 1000, join.max_age_ms / 1000
        self._held = Chunk(np.array([-np.inf]), np.full((1, len(join.names)), np.nan))
        if values is not None:
            self.add(values)

    def add(self, chunk: Chunk) -> None:
        if len(chunk):
            held = Chunk.join([self._held, chunk])
            self._held = Chunk(np.maximum.accumulate(held.times), held.values)

    def reaches(self, time: float) -> bool:
        return time - self._lag_s - self._held.times[-1] <= self._max_age_s

    def __call__(self, times: Array) -> Array:
        """`times` is not empty, and goes on from the last call's."""
        held, wanted = self._held, times - self._lag_s
        rows = np.maximum(held.times.searchsorted(wanted, "right") - 1, 0)
        self._held = held[rows[-1] :]
        return np.where((np.abs(wanted - held.times[rows]) <= self._max_age_s)[:, None], held.values[rows], np.nan)
