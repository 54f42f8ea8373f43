"""Looks up a second stream by timestamp."""

import math
from collections import deque

import numpy as np

from ..processors.chunk import Chunk
from .lsl import now
from .subscription import Subscription

_MAX_AGE_S = 0.25
_WAIT_S = 0.2


class Companion:
    """A step that gives each sample some more columns: those of the other stream's sample of that time, or NaN.

    It suits a stream that carries the same timestamps and was sent earlier, as Features is to Probabilities.
    """

    def __init__(self, stream: Subscription, columns: slice) -> None:
        self._stream, self._columns = stream, columns
        self._slack_s = min(0.001, 0.25 / (stream.spec.rate_hz or 1))  # two measurements of one clock differ a little
        self._missing = [math.nan] * len(stream.spec.channels[columns])
        self._held = deque([(-math.inf, self._missing)])
        self._asked = -math.inf

    def __call__(self, chunk: Chunk) -> Chunk:
        """`chunk` is not empty."""
        times = chunk.times.tolist()
        self._asked = times[-1]
        self._receive(self._asked - self._slack_s)
        rows = [row + self._at(time) for time, row in zip(times, chunk.values.tolist(), strict=True)]
        return Chunk(chunk.times, np.array(rows))

    def read_ahead(self) -> None:
        """Waits briefly for the next sample, unless it has one, so that the next call need not fetch it."""
        if self._held[-1][0] <= self._asked + self._slack_s:
            self._pull()

    def _receive(self, until: float) -> None:
        deadline = now() + _WAIT_S
        while self._held[-1][0] < until:
            self._pull()
            if not self._stream.connected or now() > deadline:
                break

    def _pull(self) -> None:
        new = self._stream.pull(_WAIT_S / 4 * self._stream.connected)
        self._held.extend(zip(new.times.tolist(), new.values[:, self._columns].tolist(), strict=True))

    def _at(self, time: float) -> list[float]:
        while len(self._held) > 1 and self._held[1][0] <= time + self._slack_s:
            self._held.popleft()
        sent, row = self._held[0]
        return row if abs(time - sent) <= _MAX_AGE_S else self._missing
