"""What is normal for each electrode, learnt from the raw training signal."""

from collections.abc import Sequence

import numpy as np

from .chunk import Array
from .mains import MAINS_HZ
from .parts import Weights

PURE_HUM = 0.9
"""A share of the power that EMG puts on one frequency only by rare chance."""

_CHECK_S, _LEAST_SAMPLES, _STUCK_S = 0.06, 12, 0.02


def learn_limits(signals: Sequence[Array], rate_hz: float, envelope: bool) -> Weights:
    """What is normal for each channel of these finite (samples, channels) signals, despite a few faults in them.

    `jump` bounds the step from one sample to the next, and `frozen` a run of equal samples. `low` and `high` are
    unusual values. `quiet`, `resting` and `loud` are levels of a short check, and `hum` and `slope` bound its power.
    """
    size = check_size(rate_hz, envelope)
    values = np.concatenate(signals)
    steps = np.abs(np.concatenate([np.diff(x, axis=0) for x in signals]))
    blocks = np.concatenate([x[: len(x) // size * size].reshape(-1, size, x.shape[1]) for x in signals])
    if not len(blocks):
        blocks = values[None]
    power, hum, slope = powers(blocks.transpose(0, 2, 1), check_basis(blocks.shape[1], rate_hz))
    runs = [np.diff(np.r_[-1, np.flatnonzero(column), len(column)]) for column in steps.T]
    usual_run = np.array([np.percentile(run, 99.9, method="lower") for run in runs])
    thin = 1 + len(values) // 50_000
    lowest, low, centre, high = np.percentile(values[::thin], [0.1, 1, 50, 90 if envelope else 99], axis=0)
    jump = np.percentile(steps[::thin], 99.9, axis=0)
    quietest, resting, loudest = np.array([_percentiles(level, [1, 20, 99]) for level in np.sqrt(power).T]).T
    # A channel that stood still for nearly all of training has nothing to teach, and could only mislead later.
    used = np.array([run[run > rate_hz].sum() < 0.9 * len(steps) and len(run) > 2 for run in runs])
    return {
        "envelope": np.array(envelope),
        "used": used,
        "centre": centre,
        "jump": 6 * np.maximum(jump, np.median(jump)),
        "frozen": np.clip(
            (4 if envelope else 1.5) * usual_run, stuck_samples(rate_hz), (10 if envelope else 1) * rate_hz
        ),
        "low": low,
        "high": high,
        "quiet": np.where(lowest > 0, lowest / 3, -np.inf) if envelope else quietest / 5,
        "resting": resting,
        "loud": loudest,
        "hum": 4 * np.percentile(np.where(hum > PURE_HUM * power, hum, 0), 95, axis=0),
        "slope": 9 * np.percentile(slope, 99, axis=0),
    }


def widened(limits: Weights, others: Weights) -> Weights:
    """Limits within which both sittings are normal."""
    upper = {
        key: np.maximum(limits[key], others[key])
        for key in ("jump", "frozen", "high", "resting", "loud", "hum", "slope")
    }
    lower = {key: np.minimum(limits[key], others[key]) for key in ("low", "quiet")}
    return {**limits, **upper, **lower, "centre": others["centre"]}


def check_size(rate_hz: float, envelope: bool) -> int:
    return 3 if envelope else max(_LEAST_SAMPLES, round(_CHECK_S * rate_hz))


def stuck_samples(rate_hz: float) -> int:
    return max(4, round(_STUCK_S * rate_hz))


def _percentiles(levels: Array, shares: list[float]) -> Array:
    """Of the levels above zero; 1 for a channel that has none."""
    alive = levels[levels > 1e-9 * levels.max()]
    return np.percentile(alive, shares) if len(alive) else np.ones(len(shares))


def check_basis(size: int, rate_hz: float) -> Array:
    """(size, 6): an orthonormal offset and slope, then for each mains frequency a pair that is orthonormal to those."""
    times = np.arange(size) / rate_hz
    basis = np.zeros((size, 2 + 2 * len(MAINS_HZ)))
    for number, hz in enumerate(MAINS_HZ):
        waves = [np.ones(size), times, np.sin(2 * np.pi * hz * times), np.cos(2 * np.pi * hz * times)]
        found = np.linalg.qr(np.transpose(waves))[0]
        basis[:, : min(2, size)] = found[:, :2]
        if size >= _LEAST_SAMPLES:
            basis[:, 2 + 2 * number : 4 + 2 * number] = found[:, 2:]
    return basis


def powers(windows: Array, basis: Array) -> tuple[Array, Array, Array]:
    """Each window's power without offset and slope, the stronger mains line's part of it, and the slope's power."""
    centred = windows - windows[:, :, :1]
    offset, slope, *waves = ((centred @ basis) ** 2 / len(basis)).transpose(2, 0, 1)
    power = np.maximum(np.vecdot(centred, centred) / len(basis) - offset - slope, 0)
    return power, np.maximum(waves[0] + waves[1], waves[2] + waves[3]), slope
