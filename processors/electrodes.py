"""Watches the raw signal for bad electrodes, quickly enough that none can start a movement.

`quality` takes a second or two and explains a fault to a person. This takes some tens of milliseconds, because it
compares each channel with what the same electrode gave in training.
"""

import numpy as np

from .chunk import Array, Chunk
from .electrode_limits import PURE_HUM, check_basis, check_size, powers, stuck_samples
from .parts import Weights
from .windows import Windows

_ABSURD = 1e15
_CHECK_STEP_S, _LASTING_S, _HUMMING_S = 0.025, 0.075, 0.35
_RINGING_S = 0.4  # that the filters need to forget a fault, or the start
_CLIPPED = 0.75  # share of the samples
_MUCH_HUM = 0.65  # a share of the power that EMG never keeps on one frequency for long


def repaired(values: Array, before: Array) -> tuple[Array, Array]:
    """`values` with each NaN, infinity or absurd number replaced by the channel's last good one, and where that was."""
    missing = ~(np.abs(values) < _ABSURD)
    if not np.count_nonzero(missing):
        return values, missing
    source = np.maximum.accumulate(np.where(missing, 0, np.arange(1, len(values) + 1)[:, None]), axis=0)
    return np.take_along_axis(np.vstack([before, values]), source, axis=0), missing


class ElectrodeWatch:
    """Says for each sample whether a decision that ends there may be trusted, and makes the signal safe to filter.

    A doubt blocks decisions while it lasts. A fault, which is a lasting doubt or an impossible jump, blocks them
    until it has left the filters and the decision's `window`. So does the start, unless `settled`.
    """

    def __init__(self, limits: Weights, rate_hz: float, window: int, step: int, settled: bool = False) -> None:
        self._limits, self._envelope, self._used = limits, bool(limits["envelope"]), limits["used"]
        self._step = step if 0.01 <= step / rate_hz <= 0.05 else max(1, round(_CHECK_STEP_S * rate_hz))
        size = check_size(rate_hz, self._envelope)
        size += (window - size) % self._step  # so that a check ends where a decision does
        self._checks, self._basis = Windows(size, self._step, len(self._used)), check_basis(size, rate_hz)
        self._stuck = stuck_samples(rate_hz)
        self._lasting = max(2, round(_LASTING_S * rate_hz / self._step))
        self._aftermath = window + round(_RINGING_S * rate_hz)
        self._humming = round(_HUMMING_S * rate_hz / self._step)
        self._usual_hum = np.maximum(limits["hum"], 3 * limits["resting"] ** 2)
        self._newest = np.where(self._used, limits["centre"], 0.0)[None]
        self._repeats, self._hum_runs = _Runs(), _Runs()
        self._count, self._doubts = 0, 0
        self._trusted_from = 0 if settled else self._aftermath

    def __call__(self, emg: Chunk) -> tuple[Chunk, Array]:
        """The signal with its gaps filled and its unused channels at 0, and for each sample whether it is usable."""
        if not len(emg):
            return emg, np.empty(0, bool)
        values, missing = repaired(np.where(self._used, emg.values, 0.0), self._newest)
        numbers = np.arange(self._count, self._count + len(values))
        steps = np.abs(values - np.concatenate([self._newest if self._count else values[:1], values[:-1]]))
        repeats = self._repeats(steps == 0)
        self._newest, self._count = values[-1:], self._count + len(values)

        trusted_from = np.full(len(values), self._trusted_from)

        def block(rows: Array | int, samples: int) -> None:
            trusted_from[rows] = np.maximum(trusted_from[rows], numbers[rows] + samples)

        for faults, samples in ((missing, self._step), (steps > self._limits["jump"], self._aftermath)):
            if np.count_nonzero(faults):  # as any(), in a fraction of its time on a live chunk
                block(faults.any(axis=1), samples)
        signal = emg.with_values(values)
        rows, windows = self._checks(signal)
        if len(rows):
            amiss = self._amiss(windows, repeats.take(rows, axis=0) + 1) @ self._used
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
        power, hum, slope = powers(windows, self._basis)
        level = np.sqrt(power)
        active = level > 4 * limits["resting"]
        amiss = (level < limits["quiet"]) | (slope > np.maximum(power, limits["slope"]))
        if np.count_nonzero(stuck):
            extreme = (newest >= limits["high"]) | (newest <= limits["low"])
            amiss |= (runs >= limits["frozen"]) | stuck & (extreme | active)
        humming = hum > np.maximum(_MUCH_HUM * power, self._usual_hum)
        amiss |= self._hum_runs(humming) >= self._humming
        if np.count_nonzero(active):
            ordered = np.sort(windows)
            railed = (windows == ordered[:, :, :1]) | (windows == ordered[:, :, -1:])
            clipped = railed.sum(axis=2) >= _CLIPPED * len(self._basis)
            clipped |= railed[:, :, -self._stuck - 1 :].all(axis=2)
            amiss |= active & (clipped | humming & (hum > PURE_HUM * power))
            loudness = level / limits["loud"]
            if len(self._used) > 1 and np.count_nonzero(loudness > 3):
                # An open input is loud on its own. A strong contraction is loud on its neighbours too.
                amiss |= loudness > 3 * np.maximum(np.sort(loudness)[:, -2:-1], 1)
        return amiss


class _Runs:
    """Counts down each column for how many rows a condition has held, from one call to the next."""

    def __init__(self) -> None:
        self._latest: Array | int = 0

    def __call__(self, holds: Array) -> Array:
        rows = np.arange(1, len(holds) + 1)[:, None]
        runs = rows - np.maximum.accumulate(np.where(holds, -self._latest, rows))
        self._latest = runs[-1]
        return runs
