"""Lays out the report's charts. Its template draws them as SVG."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

Point = Sequence[float | None]

_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 14, 10, 24


@dataclass(frozen=True)
class Axis:
    ticks: list[float]
    start: float
    end: float
    low: float
    high: float

    def at(self, value: float) -> float:
        return round(self.start + (self.end - self.start) * (value - self.low) / (self.high - self.low), 1)


class Chart:
    """Each series is points of x and y. A y of None is a gap. `counted` says that x counts things, such as visits."""

    def __init__(
        self, series: Sequence[Sequence[Point]], width: int, height: int, top: float = 0.0, counted: bool = False
    ) -> None:
        self.width, self.height = width, height
        xs = [x for points in series for x, _ in points if x is not None]
        ys = [y for points in series for _, y in points if y is not None]
        self.empty = not ys
        low, high = min(xs, default=0.0) - counted / 2, max(xs, default=1.0) + counted / 2
        high = max(high, low + 1)
        step = _step((high - low) / (width // 70), counted)
        ticks = [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
        self.x = Axis(ticks, _LEFT, width - _RIGHT, low, high)

        low, high = min([0.0, *ys]), max([top, *ys]) or 1.0
        step = _step((high - low) / 4, all(float(y).is_integer() for y in ys))
        ticks = [step * n for n in range(math.ceil(low / step), math.ceil(high / step - 1e-9) + 1)]
        self.y = Axis(ticks, height - _BOTTOM, _TOP, low, ticks[-1])
        self._series = series

    def points(self, number: int = 0) -> list[tuple[float, float]]:
        return [point for run in self._runs(number) for point in run]

    def path(self, number: int = 0) -> str:
        return "".join("M" + "L".join(f"{x:g} {y:g}" for x, y in run) for run in self._runs(number))

    def _runs(self, number: int) -> list[list[tuple[float, float]]]:
        runs = itertools.groupby(self._series[number], key=lambda point: None not in point)
        return [[(self.x.at(x or 0), self.y.at(y or 0)) for x, y in run] for known, run in runs if known]


def _step(least: float, whole: bool) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return max(
        next(step * power for step in (1, 2, 2.5, 5, 10) if step * power >= least and (step != 2.5 or power > 1)), whole
    )
