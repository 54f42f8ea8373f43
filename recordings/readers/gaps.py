"""Tells lost samples from late ones."""

import numpy as np

from ...processors.chunk import Array
from .rates import lost_samples, measured_rate


def gaps_in(lateness_s: Array, rate_hz: float, least_s: float) -> tuple[Array, Array]:
    """The rows after which samples were lost, and the time lost at each.

    `lateness_s` is each stamp minus the time that counting samples gives. Samples that were only delayed catch up,
    so a gap is a rise in lateness that stays, and that stands out from its usual spread.
    """
    reach = max(round(rate_hz), 8)
    edges = np.arange(0, len(lateness_s), min(reach, len(lateness_s) // 4 + 1))
    spread = np.quantile(np.maximum.reduceat(lateness_s, edges) - np.minimum.reduceat(lateness_s, edges), 0.25)
    rises = np.diff(lateness_s)
    rows = np.flatnonzero(rises > least_s + spread)
    stays = [
        lateness_s[row + 1 : row + 1 + reach].min() - lateness_s[max(row - reach, 0) : row + 1].min() for row in rows
    ]
    lost_s = np.minimum(stays, rises[rows])
    real = lost_s > least_s + spread / 2
    return rows[real], lost_s[real]


def places_of(times: Array, rate_hz: float, lossy: bool) -> Array:
    """Each sample's number among all that were taken, the lost ones included. `lossy`: losses may be frequent."""
    steps = np.ones(len(times) - 1)
    if lost_samples(times, rate_hz) is not None:
        steps = np.maximum(np.rint(np.diff(times) * rate_hz), 1)
        if steps.sum() <= (times[-1] - times[0]) * rate_hz * 1.001 + 1:
            return np.r_[0, np.cumsum(steps)]
        steps[:] = 1  # some long steps were made up for
    lateness_s = times - np.arange(len(times)) / rate_hz
    if lossy and measured_rate(times) < 0.98 * rate_hz:
        never_made_up_s = np.minimum.accumulate(lateness_s[::-1])[::-1]
        return np.arange(len(times)) + np.floor((never_made_up_s - never_made_up_s[0]) * rate_hz + 1e-6)
    rows, lost_s = gaps_in(lateness_s, rate_hz, 0.75 / rate_hz)
    steps[rows] += np.rint(lost_s * rate_hz)
    return np.r_[0, np.cumsum(steps)]
