"""Looks up a second stream by timestamp."""

import numpy as np

from ..processors.chunk import Array, Chunk
from .lsl import now
from .subscription import Subscription

_MAX_AGE_S = 0.25
_WAIT_S = 0.2


class Companion:
    """Gives, for each time, some columns of the other stream's sample of that time: NaN where it has none so recent.

    It suits a stream that carries the same timestamps and was sent earlier, as Features is to Probabilities.
    """

    def __init__(self, stream: Subscription, columns: slice) -> None:
        self._stream, self._columns = stream, columns
        self._slack_s = min(0.001, 0.25 / (stream.spec.rate_hz or 1))  # two measurements of one clock differ a little
        self._held = Chunk(np.array([-np.inf]), np.full((1, len(stream.spec.channels)), np.nan)[:, columns])

    def at(self, times: Array) -> Array:
        """`times` is not empty, and goes on from the last call's."""
        held, deadline = self._held, now() + _WAIT_S
        while held.times[-1] < times[-1] - self._slack_s and now() < deadline:
            new = self._stream.pull(_WAIT_S / 4 * self._stream.connected)
            held = Chunk.join([held, new.with_values(new.values[:, self._columns])])
            if not self._stream.connected:
                break
        rows = np.maximum(held.times.searchsorted(times + self._slack_s, "right") - 1, 0)
        self._held = held[rows[-1] :]
        return np.where((np.abs(times - held.times[rows]) <= _MAX_AGE_S)[:, None], held.values[rows], np.nan)
