"""A recursive filter that keeps its state from chunk to chunk."""

import numpy as np

from .chunk import Array, Chunk


class Iir:
    """Runs second-order sections on each channel. It starts as if the first sample had always been there."""

    def __init__(self, sections: Array) -> None:
        from scipy import signal

        self._sections = sections
        self._run = signal.sosfilt
        self._steady = signal.sosfilt_zi(sections)
        self._state: Array | None = None

    def __call__(self, chunk: Chunk) -> Chunk:
        if not len(chunk):
            return chunk
        if self._state is None:
            self._state = self._steady[:, :, None] * chunk.values[0]
        values, self._state = self._run(self._sections, chunk.values, axis=0, zi=self._state)
        return chunk.with_values(np.asarray(values))
