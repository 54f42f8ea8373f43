"""Watches the raw signal for bad electrodes, quickly enough that none can start a movement.

`quality` takes a second or two and explains a fault to a person. This takes some tens of milliseconds, because it
compares each channel with what the same electrode gave in training.
"""

from collections.abc import Sequence

import numpy as np

from .chunk import Array, Chunk
from .mains import MAINS_HZ
from .parts import Weights
from .windows import Windows

_ABSURD = 1e15
_CHECK_S, _CHECK_STEP_S, _LEAST_SAMPLES = 0.06, 0.025, 12
_STUCK_S, _LASTING_S = 0.02, 0.075
_RINGING_S = 0.4  # that the filters need to forget a fault, or the start
_CLIPPED, _HUM = 0.75, 0.9  # shares of the samples, and of the power


def repaired(values: Array, before: Array) -> tuple[Array, Array]:
    """`values` with each NaN, infinity or absurd number replaced by the channel's last good one, and where that was."""
    missing = ~(np.abs(values) < _ABSURD)
    if not np.count_nonzero(missing):
        return values, missing
    source = np.maximum.accumulate(np.where(missing, 0, np.arange(1, len(values) + 1)[:, None]), axis=0)
    return np.take_along_axis(np.vstack([before, values]), source, axis=0), missing


def learn_limits(signals: Sequence[Array], rate_hz: float, envelope: bool) -> Weights:
    """What is normal for each channel of these finite (samples, channels) signals, despite a few faults in them."""
    size = _check_size(rate_hz, envelope)
    values = np.concatenate(signals)
    steps = np.abs(np.concatenate([np.diff(x, axis=0) for x in signals]))
    blocks = np.concatenate([x[: len(x) // size * size].reshape(-1, size, x.shape[1]) for x in signals])
    if not len(blocks):
        blocks = values[None]
    power, hum = _power(blocks.transpose(0, 2, 1), _basis(blocks.shape[1], rate_hz))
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
        "frozen": np.clip((4 if envelope else 1.5) * usual_run, _stuck(rate_hz), (10 if envelope else 1) * rate_hz),
        "low": low,
        "high": high,
        "quiet": np.where(lowest > 0, lowest / 3, -np.inf) if envelope else quietest / 5,
        "resting": resting,
        "loud": loudest,
        "hum": 4 * np.percentile(np.where(hum > _HUM * power, hum, 0), 95, axis=0),
    }


def widened(limits: Weights, others: Weights) -> Weights:
    """Limits within which both sittings are normal."""
    upper = {key: np.maximum(limits[key], others[key]) for key in ("jump", "frozen", "high", "resting", "loud", "hum")}
    lower = {key: np.minimum(limits[key], others[key]) for key in ("low", "quiet")}
    return {**limits, **upper, **lower, "centre": others["centre"]}


class ElectrodeWatch:
    """Says for each sample whether a decision that ends there may be trusted, and makes the signal safe to filter.

    A doubt blocks decisions while it lasts. A fault, which is a lasting doubt or an impossible jump, blocks them
    until it has left the filters and the decision's `window`. So does the start, unless `settled`.
    """

    def __init__(self, limits: Weights, rate_hz: float, window: int, step: int, settled: bool = False) -> None:
        self._limits, self._envelope, self._used = limits, bool(limits["envelope"]), limits["used"]
        self._step = step if 0.01 <= step / rate_hz <= 0.05 else max(1, round(_CHECK_STEP_S * rate_hz))
        size = _check_size(rate_hz, self._envelope)
        size += (window - size) % self._step  # so that a check ends where a decision does
        self._checks, self._basis = Windows(size, self._step, len(self._used)), _basis(size, rate_hz)
        self._stuck = _stuck(rate_hz)
        self._lasting = max(2, round(_LASTING_S * rate_hz / self._step))
        self._aftermath = window + round(_RINGING_S * rate_hz)
        self._newest = np.where(self._used, limits["centre"], 0.0)[None]
        self._changed = np.zeros((1, len(self._used)), int)  # the number of the sample at which each last changed
        self._count, self._doubts = 0, 0
        self._trusted_from = 0 if settled else self._aftermath

    def __call__(self, emg: Chunk) -> tuple[Chunk, Array]:
        """The signal with its gaps filled and its unused channels at 0, and for each sample whether it is usable."""
        if not len(emg):
            return emg, np.empty(0, bool)
        values, missing = repaired(np.where(self._used, emg.values, 0.0), self._newest)
        numbers = np.arange(self._count, self._count + len(values))
        steps = np.abs(values - np.concatenate([self._newest if self._count else values[:1], values[:-1]]))
        changed = np.where(steps, numbers[:, None], self._changed)
        np.maximum.accumulate(changed, axis=0, out=changed)
        self._newest, self._changed, self._count = values[-1:], changed[-1:], self._count + len(values)

        trusted_from = np.full(len(values), self._trusted_from)

        def block(rows: Array | int, samples: int) -> None:
            trusted_from[rows] = np.maximum(trusted_from[rows], numbers[rows] + samples)

        for faults, samples in ((missing, self._step), (steps > self._limits["jump"], self._aftermath)):
            if np.count_nonzero(faults):  # as any(), in a fraction of its time on a live chunk
                block(faults.any(axis=1), samples)
        signal = emg.with_values(values)
        rows, windows = self._checks(signal)
        if len(rows):
            amiss = self._amiss(windows, (numbers[:, None] - changed).take(rows, axis=0) + 1) @ self._used
            for row, doubt in zip(rows.tolist(), amiss.tolist(), strict=True):
                self._doubts = self._doubts + 1 if doubt else 0
                if doubt:
                    block(row, self._aftermath if self._doubts >= self._lasting else self._step)
        np.maximum.accumulate(trusted_from, out=trusted_from)
        self._trusted_from = trusted_from[-1]
        return signal, numbers >= trusted_from

    def _amiss(self, windows: Array, runs: Array) -> Array:
        """Which of these (checks, channels, samples) are in doubt. `runs` counts the equal values that end each."""
        limits, newest, stuck = self._limits, windows[:, :, -1], runs >= self._stuck
        if self._envelope:
            return (runs >= limits["frozen"]) | stuck & (newest >= limits["high"]) | (newest < limits["quiet"])
        power, hum = _power(windows, self._basis)
        level = np.sqrt(power)
        active, amiss = level > 4 * limits["resting"], level < limits["quiet"]
        if np.count_nonzero(stuck):
            extreme = (newest >= limits["high"]) | (newest <= limits["low"])
            amiss |= (runs >= limits["frozen"]) | stuck & (extreme | active)
        if np.count_nonzero(active):
            ordered = np.sort(windows)
            railed = (ordered == ordered[:, :, :1]) | (ordered == ordered[:, :, -1:])
            humming = hum > np.maximum(_HUM * power, limits["hum"])
            amiss |= active & (humming | (railed.sum(axis=2) >= _CLIPPED * len(self._basis)))
            loudness = level / limits["loud"]
            if len(self._used) > 1 and np.count_nonzero(loudness > 3):
                # An open input is loud on its own. A strong contraction is loud on its neighbours too.
                amiss |= loudness > 3 * np.maximum(np.sort(loudness)[:, -2:-1], 1)
        return amiss


def _check_size(rate_hz: float, envelope: bool) -> int:
    return 3 if envelope else max(_LEAST_SAMPLES, round(_CHECK_S * rate_hz))


def _stuck(rate_hz: float) -> int:
    return max(4, round(_STUCK_S * rate_hz))


def _percentiles(levels: Array, shares: list[float]) -> Array:
    """Of the levels above zero; 1 for a channel that has none."""
    alive = levels[levels > 1e-9 * levels.max()]
    return np.percentile(alive, shares) if len(alive) else np.ones(len(shares))


def _basis(size: int, rate_hz: float) -> Array:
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


def _power(windows: Array, basis: Array) -> tuple[Array, Array]:
    """Each window's power without offset and slope, and the part of it that is the stronger mains frequency."""
    centred = windows - windows[:, :, :1]
    parts = (centred @ basis) ** 2
    parts = (parts[:, :, ::2] + parts[:, :, 1::2]) / len(basis)
    power = np.maximum(np.vecdot(centred, centred) / len(basis) - parts[:, :, 0], 0)
    return power, np.maximum(parts[:, :, 1], parts[:, :, 2])
