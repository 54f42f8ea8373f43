"""Cuts a signal into sliding windows."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .chunk import Array, Chunk


class Windows:
    """The first window ends at sample `length`, and another every `step` samples after it."""

    def __init__(self, length: int, step: int, channels: int) -> None:
        self._length, self._step = length, step
        self._held = np.empty((channels, 0))
        self._due = length  # how many more samples complete the next window

    def __call__(self, chunk: Chunk) -> tuple[Array, Array]:
        """The row in `chunk` of each window's newest sample, and the windows as (windows, channels, samples)."""
        signal = np.concatenate([self._held, chunk.values.T], axis=1)
        newest = np.arange(self._due - 1, len(chunk), self._step)
        first = self._held.shape[1] + self._due - self._length
        self._due += len(newest) * self._step - len(chunk)
        self._held = signal[:, -self._length :]
        if not len(newest):
            return newest, np.empty((0, len(signal), self._length))
        if len(newest) == 1:  # the live case, for which a sliding view would take longer than the features
            return newest, signal[None, :, first : first + self._length].copy()
        windows = sliding_window_view(signal[:, first:], self._length, axis=1)[:, :: self._step]
        return newest, np.ascontiguousarray(windows.transpose(1, 0, 2))
