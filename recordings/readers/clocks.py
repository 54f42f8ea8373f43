"""Brings a stream's timestamps to the recorder's clock, by the offsets measured between the two."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...processors.chunk import Array

RESET_S = 1.0
"""An offset that steps by more than this means another clock, or a bad measurement."""
MAX_DRIFT = 0.01
_WANDER_OFFSETS = 15


def synchronise(times: Array, offsets: Array) -> None:
    """Corrects `times` in place. `offsets` has a row for each measurement: the stream's time, and what to add to it."""
    offsets = offsets[(np.abs(offsets) < 1e12).all(axis=1)]
    if not (len(times) and len(offsets)):
        return
    clocks = _clocks(offsets)
    if len(clocks) > 1 and not (np.abs(np.diff(times)) > RESET_S).any():
        # The samples show no reset, so a lone measurement that disagrees is a bad one.
        clocks = _clocks(np.concatenate([clock for clock in clocks if len(clock) > 1] or clocks[:1]))
    for clock, following in zip(clocks, [*clocks[1:], None], strict=True):
        count = len(times) if following is None else _samples_on(clock, following, times)
        times[:count] += _offset_at(times[:count], clock)
        times = times[count:]


def _clocks(offsets: Array) -> list[Array]:
    """The measurements, split where the stream's clock was reset, without the stray ones."""
    steps = np.abs(np.diff(offsets[:, 1])) > RESET_S
    stray = steps[:-1] & steps[1:] & (np.abs(offsets[2:, 1] - offsets[:-2, 1]) <= RESET_S)
    offsets = np.delete(offsets, np.flatnonzero(stray) + 1, axis=0)
    passed, stepped = np.diff(offsets, axis=0).T
    return np.split(offsets, np.flatnonzero(np.abs(stepped) > RESET_S + np.abs(passed) * MAX_DRIFT / 10) + 1)


def _samples_on(clock: Array, following: Array, times: Array) -> int:
    """How many of `times` were stamped before the reset."""
    if following[0, 1] > clock[-1, 1] and len(back := np.flatnonzero(np.diff(times) < -RESET_S / 2)):
        return int(back[0]) + 1

    def distance(measurements: Array) -> Array:
        return np.abs(times - times.clip(measurements[0, 0], measurements[-1, 0]))

    later = distance(following) < distance(clock)
    return int(later.argmax()) if later.any() else len(times)


def _offset_at(times: Array, clock: Array) -> Array:
    """A Theil-Sen line through the offsets, plus the running median of what is left, since drift itself wanders."""
    origin = clock[0, 0]
    at, offset = clock[:, 0] - origin, clock[:, 1]
    some = slice(None, None, len(at) // 300 + 1)
    passed, grown = (np.subtract.outer(column[some], column[some]) for column in (at, offset))
    apart = passed > 0.5
    drift = float(np.median(grown[apart] / passed[apart])) if apart.any() else 0.0
    if abs(drift) > MAX_DRIFT:
        return np.full(len(times), offset[0] if len(offset) == 2 else np.median(offset))
    left = offset - drift * at
    if len(at) < 2 * _WANDER_OFFSETS or (np.diff(at) < 0).any():
        return np.median(left) + drift * (times - origin)
    middle = at[_WANDER_OFFSETS // 2 : -(_WANDER_OFFSETS // 2)]
    wander = np.median(sliding_window_view(left, _WANDER_OFFSETS), axis=1)
    return np.interp(times - origin, middle, wander) + drift * (times - origin)
