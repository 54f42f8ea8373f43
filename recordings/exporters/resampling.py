"""A stream's values at other times, without shifting anything in time."""

import math
from collections.abc import Sequence

import numpy as np

from ...processors.chunk import Array
from ..readers.names import kind_of, words_of
from ..recording import Stream
from .clock import Clock

BIOSIGNALS = ("EMG", "EEG", "EOG", "ECG")
_CODES = {"pose", "state", "mode", "pump", "status"}
_MARGIN = 48
"""Samples, at the lower rate, after which a filter or a spline has forgotten the edge of its block."""


class Source:
    """Codes such as triggers are held, biosignals follow a spline, and the rest is linear. Ends are held."""

    def __init__(self, stream: Stream, columns: Sequence[int], clock: Clock) -> None:
        self.stream, self.columns, self.clock = stream, list(columns), clock
        self.gaps = clock.gaps()
        channels = [stream.spec.channels[column] for column in columns]
        self.kinds = [kind_of(stream.spec.type, channel) for channel in channels]
        counts = clock.places is None and stream.samples.values.dtype.kind == "i"
        self._held = [
            kind not in BIOSIGNALS and (counts or kind in ("Trigger", "Counter") or _is_code(channel.label))
            for kind, channel in zip(self.kinds, channels, strict=True)
        ]

    def at(self, times: Array, rate_hz: float) -> Array:
        """(channels, samples) at the rising `times`, which come at about `rate_hz`."""
        slower = self.clock.rate_hz / rate_hz if self.clock.places is not None else 0.0
        margin = _MARGIN * math.ceil(max(slower, 1))
        first, last = np.searchsorted(self.clock.times, times[[0, -1]])
        rows = slice(max(first - margin, 0), last + margin)
        known, values = self.clock.times[rows], self.stream.samples.values[rows][:, self.columns].T.astype(float)
        found = np.searchsorted(known, times).clip(max=len(known) - 1)
        if slower < 1.1 and np.array_equal(known[found], times):
            return values[:, found]
        places = np.interp(times, known, np.arange(len(known)))
        result = np.empty((len(values), len(times)))
        for row, signal, kind, held in zip(result, values, self.kinds, self._held, strict=True):
            if held:
                row[:] = signal[(places + 1e-6).astype(int)]
            else:
                row[:] = _between(signal, places, slower, curved=bool(slower) and kind in BIOSIGNALS)
        return result


def _is_code(label: str) -> bool:
    return bool(_CODES & set(words_of(label).split()))


def _between(signal: Array, places: Array, slower: float, curved: bool) -> Array:
    """`signal` at fractional `places`. A value that was missing stays missing, and does not spread."""
    rows, missing = np.arange(len(signal)), ~np.isfinite(signal)
    if missing.all():
        return np.full(len(places), np.nan)
    if missing.any():
        signal = np.interp(rows, rows[~missing], signal[~missing])
    if slower >= 1.1 and len(signal) > 30:
        from scipy.signal import butter, sosfiltfilt

        signal = sosfiltfilt(butter(8, 0.85 / slower, output="sos"), signal)
    whole = places == np.rint(places)
    result = np.interp(places, rows, signal)
    if curved and whole.mean() < 1:
        from scipy.ndimage import map_coordinates

        result[~whole] = map_coordinates(signal, [places[~whole]], order=5, mode="mirror")
    if missing.any():
        result[np.interp(places, rows, missing) > 0] = np.nan
    return result
