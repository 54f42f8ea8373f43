"""Finds when the muscles really followed a cue."""

import numpy as np

from .chunk import Array
from .holds import Hold

ANTICIPATION_S, REACTION_S = 0.5, 1.0
"""A person may move so long before a cue, and has usually answered it so long after."""

_LATEST_S, _ENVELOPE_S, _BEFORE_S = 2.5, 0.05, 1.5
_CLEAR = 1.5  # standard deviations between the two holds, below which no moment can be told


def envelopes(values: Array, rate_hz: float) -> Array:
    """Each channel's mean absolute value over the 50 ms up to each sample."""
    size = max(1, round(_ENVELOPE_S * rate_hz))
    sums = np.cumsum(np.abs(values), axis=0)
    sums[size:] -= sums[:-size].copy()
    return sums / np.minimum(np.arange(1, len(sums) + 1), size)[:, None]


def moment_of_change(envelope: Array, before: Hold, after: Hold, rate_hz: float, share: float) -> int | None:
    """The sample at which `envelope` has gone `share` of the way from one hold's pattern to the next one's, to stay.

    None if the holds are too short or too much alike to tell.
    """
    first = after.start - min(round(ANTICIPATION_S * rate_hz), (before.stop - before.start) // 3)
    settled = after.start + min(round(REACTION_S * rate_hz), (after.stop - after.start) // 2)
    last = min(after.start + round(_LATEST_S * rate_hz), after.stop - (after.stop - after.start) // 4)
    old, new = envelope[max(before.start, first - round(_BEFORE_S * rate_hz)) : first], envelope[settled : after.stop]
    if min(len(old), len(new)) < max(3, 0.3 * rate_hz):
        return None
    origin = np.median(old, axis=0)
    way = np.median(new, axis=0) - origin
    spread = old.var(axis=0) + new.var(axis=0)
    weights = np.divide(way, spread, out=np.zeros_like(way), where=spread > 0)
    if not way @ weights > _CLEAR * np.sqrt(((old @ weights).var() + (new @ weights).var()) / 2):
        return None
    progress = (envelope[first:last] - origin) @ weights / (way @ weights)
    margin = min(share, 1 - share)
    return first + int(np.argmin(np.cumsum(np.clip(progress - share, -margin, margin)))) + 1
