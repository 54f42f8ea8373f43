"""The rows of floats on a Trigno data port."""

import numpy as np

from ...processors.chunk import Array, Chunk
from .clock import DeviceClock

_BAD_ROWS, _AMONG_ROWS = 4, 50


class Rows:
    """Cuts bytes into rows of `width` floats, however TCP divided them, and keeps `columns`, times `scale`.

    Nothing marks a row's start. A row is lost if a value is beyond `limit`, or if a reading has moved from a sensor's
    column to an empty one. Several such mean that the rows are out of step, which only a new connection mends.
    """

    def __init__(self, width: int, columns: list[int], rate_hz: float, limit: float, scale: float) -> None:
        self.clock = DeviceClock(rate_hz)
        self._width, self._columns, self._limit, self._scale = width, columns, limit, scale
        self._pending, self._rows = b"", 0
        self._empty = np.zeros(width, bool)
        self._bad: Array = np.empty(0)

    def __call__(self, data: bytes, arrived: float) -> Chunk:
        data = self._pending + data
        count = len(data) // (4 * self._width)
        self._pending = data[4 * self._width * count :]
        rows = np.frombuffer(data, "<f4", count * self._width).reshape(count, self._width)
        numbers, kept = np.arange(self._rows, self._rows + count), rows[:, self._columns]
        if count:
            good = self._plausible(rows, kept)
            self._rows += count
            if not good.all():
                self._count_bad(numbers[~good])
                numbers, kept = numbers[good], kept[good]
        return self.clock.stamp(numbers, kept.astype(float) * self._scale, arrived)

    def _plausible(self, rows: Array, kept: Array) -> Array:
        with np.errstate(invalid="ignore"):
            if not self._rows:
                self._empty = rows[0] == 0
                self._empty[self._columns] = False
            moved = rows[:, self._empty].any(axis=1) & ~kept.all(axis=1)
            return np.asarray((np.abs(kept) <= self._limit).all(axis=1) & ~moved)

    def _count_bad(self, numbers: Array) -> None:
        bad = np.r_[self._bad, numbers]
        if (bad[_BAD_ROWS - 1 :] - bad[: 1 - _BAD_ROWS] < _AMONG_ROWS).any():
            raise ConnectionError("its rows are out of step")
        self._bad = bad[1 - _BAD_ROWS :]
