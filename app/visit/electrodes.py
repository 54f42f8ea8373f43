"""The live EMG as a therapist sees it: traces, a verdict for each electrode, effort and fatigue."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...processors.chunk import Array, Chunk
from ...processors.envelopes import is_envelope
from ...processors.fatigue import Fatigue, Trend
from ...processors.parts import Material, Take
from ...processors.quality import ChannelQuality, assess
from ...recordings.recording import StreamSpec
from .notices import Notice

TRACE_S = 4.0
_JUDGED_S, _JUDGE_EVERY_S, _TREND_EVERY_S = 1.5, 0.5, 10.0
_LEVEL_S = 0.25
_LEVELS_KEPT = 1200
_TRACE_COLUMNS, _TRACE_POINTS = 400, 4000
_LEAST_SCALE = 15.0
"""Traces span at least this many times the resting level, so that rest looks like rest."""
_LEAST_PEAK = 4.0
"""Until a contraction has been seen, full effort is taken to be this many times the resting level."""


class Electrodes:
    """`levels` is each channel's present amplitude."""

    def __init__(self, spec: StreamSpec) -> None:
        self._spec = spec
        self.levels: Array | None = None
        self._qualities: list[ChannelQuality] = []
        self._states: list[str] = []
        self._fatigue = Fatigue(spec.rate_hz, len(spec.channels))
        self._trend: Trend | None = None
        self._judged = self._trended = -math.inf
        self._envelope = False
        self._totals: deque[float] = deque(maxlen=_LEVELS_KEPT)

    @property
    def bad(self) -> list[str]:
        """The electrodes that are of no use now."""
        return [label for label, quality in zip(self._spec.labels, self._qualities, strict=False) if not quality.usable]

    def add(self, new: Chunk, recent: Chunk) -> None:
        """`recent` is the last seconds, `new` included."""
        self._fatigue(new)
        newest = float(recent.times[-1])
        if newest - self._judged >= _JUDGE_EVERY_S and newest - recent.times[0] >= 1:
            self._judged = newest
            self._judge(recent)
        if newest - self._trended >= _TREND_EVERY_S:
            self._trended, self._trend = newest, self._fatigue.trend()
        values = _finite(recent.values[recent.times > newest - _LEVEL_S])
        if len(values) > 1:
            self.levels = levels = values.mean(axis=0) if self._envelope else values.std(axis=0)
            if any(usable := [quality.usable for quality in self._qualities]):
                self._totals.append(float(levels[usable].mean()))

    def notices(self) -> Iterator[Notice]:
        alike: dict[str, tuple[ChannelQuality, list[str]]] = {}
        for label, quality in zip(self._spec.labels, self._qualities, strict=False):
            if quality.state != "good":
                alike.setdefault(quality.state, (quality, []))[1].append(label)
        for quality, labels in alike.values():
            title = f"Electrode{'s' * (len(labels) > 1)} {', '.join(labels):.80}: {quality.verdict}"
            yield Notice("warning" if quality.usable else "fault", title, quality.remedy, "electrode")
        if self._trend and self._trend.tired:
            yield Notice("warning", "The muscles show signs of fatigue", "Take a break, or end the therapy for today.")

    def view(self, recent: Chunk, traces: bool) -> dict[str, Any]:
        verdicts = [
            {"state": q.state, "usable": q.usable, "text": q.verdict, "remedy": q.remedy} for q in self._qualities
        ]
        view = {"labels": self._spec.labels, "verdicts": verdicts, "effort": self._effort()}
        return view | ({"unit": self._spec.channels[0].unit, "traces": self._traces(recent)} if traces else {})

    def _judge(self, recent: Chunk) -> None:
        """A verdict changes once it has come twice in a row, so that the screen does not flicker."""
        spec = self._spec
        found = assess(recent[recent.times > recent.times[-1] - _JUDGED_S], spec.rate_hz, spec.channels[0].unit)
        before = zip(found, self._qualities or found, self._states or [q.state for q in found], strict=True)
        self._qualities = [new if new.state == state else old for new, old, state in before]
        self._states = [quality.state for quality in found]
        if not (self._envelope or self.bad) and np.isfinite(recent.values).all():
            take = Take("", recent.with_values(recent.values.astype(float)), np.empty(0))
            if is_envelope(Material([take], spec.rate_hz)):
                self._envelope = True
                self._totals.clear()

    def _effort(self) -> float:
        """From 0 at rest to 1 at the strongest contraction of the last minute. It needs no model."""
        if not self._totals:
            return 0.0
        rest, peak = np.percentile(self._totals, [5, 99]).tolist()
        span = max(peak, _LEAST_PEAK * abs(rest)) - rest
        return min(max((self._totals[-1] - rest) / span, 0.0), 1.0) if span > 0 else 0.0

    def _traces(self, recent: Chunk) -> dict[str, Any]:
        """Each column's lowest and highest value, in hundredths of `scale`. Columns stay put as time goes on."""
        columns = max(20, min(_TRACE_COLUMNS, _TRACE_POINTS // len(self._spec.channels)))
        places = (recent.times * columns / TRACE_S).astype(np.int64)
        shown = places > places[-1] - columns
        places, values = places[shown], _finite(recent.values[shown])
        values -= np.median(values, axis=0)
        starts = np.flatnonzero(np.diff(places, prepend=places[0] - 1))
        usable = [quality.usable for quality in self._qualities]
        least = _LEAST_SCALE * np.percentile(self._totals, 5) if self._totals and not self._envelope else 0.0
        scale = _round_up(float(max(least, np.abs(values[:, usable] if any(usable) else values).max())))
        low, high = (
            (100 * extreme.reduceat(values, starts) / scale).clip(-100, 100).round().astype(int).T.tolist()
            for extreme in (np.minimum, np.maximum)
        )
        at = (places[starts] - places[-1] + columns - 1).tolist()
        return {"scale": scale, "seconds": TRACE_S, "columns": columns, "at": at, "low": low, "high": high}


def _finite(values: Array) -> Array:
    """A missing sample is given its channel's mean, since zero would be a spike on a channel with an offset."""
    known = np.isfinite(values)
    values = np.where(known, values, 0).astype(float)
    return np.where(known, values, values.sum(axis=0) / np.maximum(known.sum(axis=0), 1))


def _round_up(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value)) if value > 0 else 1.0
    return next(step * power for step in (1, 2, 5, 10) if value <= step * power * 1.001)
