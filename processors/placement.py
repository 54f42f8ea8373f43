"""Tells how a ring of electrodes has been turned or flipped since training."""

from collections.abc import Sequence

import numpy as np

from .chunk import Array
from .holds import holds_of
from .parts import REST, Material, Weights

_SMALLEST_RING = 4
_BETTER = {1: 0.12, 2: 0.55}  # by number of gestures: the share of the mismatch that a turn may leave
_BETTER_WITH_MORE = 0.75


def learn_profiles(material: Material, classes: Sequence[str]) -> Weights:
    """Each class's amplitude on each channel of the filtered `material`: NaN for a class that is not in it."""
    found: dict[str, list[Array]] = {}
    for take in material.takes:
        for hold in holds_of(take.labels):
            middle = take.samples.values[hold.start + (hold.stop - hold.start) // 3 : hold.stop]
            found.setdefault(hold.name, []).append(np.abs(middle).mean(axis=0))
    absent = np.full(material.takes[0].samples.values.shape[1], np.nan)
    return {"profiles": np.array([np.median(found[name], axis=0) if name in found else absent for name in classes])}


def find_order(trained: Array, today: Array, classes: Sequence[str]) -> Array | None:
    """The order of today's channels in which they lie where the trained ones lay, if it is clearly not their own.

    Both are profiles, (classes, channels). The fewer gestures they share, the clearer a turn must be: one pattern
    can match another place round the arm by chance.
    """
    shared = (np.array(classes) != REST) & np.isfinite(trained).all(axis=1) & np.isfinite(today).all(axis=1)
    count = trained.shape[1]
    if count < _SMALLEST_RING or not shared.any():
        return None
    ring = np.arange(count)
    orders = [(direction * ring + turn) % count for direction in (1, -1) for turn in ring]
    old, new = _shapes(trained[shared]), _shapes(today[shared])
    mismatch = np.array([np.mean((new[:, order] - old) ** 2) for order in orders])
    best = int(mismatch.argmin())
    return orders[best] if mismatch[best] < _BETTER.get(shared.sum(), _BETTER_WITH_MORE) * mismatch[0] else None


def describe(order: Array) -> str:
    """In words, what `order` undoes."""
    count = len(order)
    if (order[1] - order[0]) % count != 1:
        return "The band is the other way round from the first training"
    turn = min(int(order[0]), count - int(order[0]))
    if not turn:
        return "The band is back where it was at the first training"
    return f"The band is turned by {turn} electrode{'s' * (turn > 1)} from the first training"


def _shapes(profiles: Array) -> Array:
    """Log amplitudes without each gesture's overall strength."""
    logs = np.log(profiles + 0.05 * profiles.mean(axis=1, keepdims=True) + np.finfo(float).tiny)
    return logs - logs.mean(axis=1, keepdims=True)
