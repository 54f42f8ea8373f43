"""The stretches of a recording in which one cue is shown, and folds that keep each of them whole."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .chunk import Array
from .errors import MyogloveError
from .parts import MVIC, REST, Take

_SHORTEST_S = 0.3


@dataclass(frozen=True)
class Hold:
    """Samples `start` to `stop` of a take carry the cue `name`, which is "" for none."""

    name: str
    start: int
    stop: int


def holds_of(labels: Array) -> list[Hold]:
    edges = [0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1).tolist(), len(labels)]
    return [Hold(str(labels[a]), a, b) for a, b in pairwise(edges) if b > a]


def classes_of(takes: Sequence[Take]) -> tuple[str, ...]:
    """Rest, if it is there, and then the gestures by name."""
    names = {hold.name for take in takes for hold in holds_of(take.labels)} - {"", MVIC}
    return tuple(sorted(names, key=lambda name: (name != REST, name)))


def folds(takes: Sequence[Take], rate_hz: float, count: int = 3) -> list[tuple[list[Take], list[Take]]]:
    """Up to `count` pairs of takes to train on and takes to test on. Each repetition is tested once, and whole.

    A repetition is a gesture with the rest before it, and is cut in the middle of the rest that follows. Maximum
    contractions and classes with a single repetition are always trained on.
    """
    pieces = [piece for take in takes for piece in _repetitions(take, round(_SHORTEST_S * rate_hz))]
    totals = Counter(name for name, _, _, _ in pieces if name != MVIC)
    count = min(count, max(totals.values(), default=0))
    if count < 2:
        raise MyogloveError("Testing on held-out repetitions needs two or more of each gesture. Record another round.")
    seen: Counter[str] = Counter()
    places = []
    for name, _, _, _ in pieces:
        places.append(seen[name] * count // totals[name] if totals[name] > 1 else -1)
        seen[name] += 1

    def gather(chosen: list[bool]) -> list[Take]:
        spans: list[tuple[Take, int, int]] = []
        for (_, take, start, stop), wanted in zip(pieces, chosen, strict=True):
            if wanted:
                joins = spans and spans[-1][0] is take and spans[-1][2] == start
                spans.append((take, spans.pop()[1] if joins else start, stop))
        return [Take(take.name, take.samples[a:b], take.labels[a:b], take.beside) for take, a, b in spans]

    return [
        (gather([place != fold for place in places]), gather([place == fold for place in places]))
        for fold in sorted(set(places) - {-1})
    ]


def _repetitions(take: Take, shortest: int) -> list[tuple[str, Take, int, int]]:
    holds = [hold for hold in holds_of(take.labels) if hold.name and hold.stop - hold.start >= shortest]
    gestures = [hold for hold in holds if hold.name != REST] or holds
    if not gestures:
        return []
    cuts = [0, *((a.stop + b.start) // 2 for a, b in pairwise(gestures)), len(take.labels)]
    return [(hold.name, take, start, stop) for hold, start, stop in zip(gestures, cuts, cuts[1:], strict=False)]
