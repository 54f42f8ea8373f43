"""What is normal for each electrode, learnt from the raw training signal, and the signs that it no longer is."""

from collections.abc import Sequence

import numpy as np

from .chunk import Array
from .mains import MAINS_HZ
from .parts import Weights

_CHECK_S, _LEAST_SAMPLES, _STUCK_S, _HUMMING_S = 0.06, 12, 0.02, 0.35
_PURE_HUM, _MUCH_HUM = 0.9, 0.65  # shares of the power: EMG reaches the first by rare chance, the second never for long
_CLIPPED = 0.75  # share of the samples
_ACTIVE = 16  # times the resting power
_FAR_LOUDER = 9  # times a power


def learn_limits(signals: Sequence[Array], rate_hz: float, envelope: bool) -> Weights:
    """What is normal for each channel of these finite (samples, channels) signals, despite a few faults in them.

    `jump` bounds the step from one sample to the next, and `frozen` a run of equal samples. `low` and `high` are
    unusual values of an envelope. The others are powers in a short check.
    """
    size = min(check_size(rate_hz, envelope), max(map(len, signals)))
    values = np.concatenate(signals)
    steps = np.abs(np.concatenate([np.diff(x, axis=0) for x in signals]))
    blocks = np.concatenate([x[: len(x) // size * size].reshape(-1, size, x.shape[1]) for x in signals]).mT
    measures = _Measures(size, rate_hz)
    forms = np.transpose([measures.power, measures.slope, *measures.hums])
    power, slope, *hums = (measures.squares(blocks[:: 1 + len(blocks) // 5000]) @ forms).transpose(2, 0, 1)
    hum = np.max(hums, axis=0)
    runs = [np.diff(np.r_[-1, np.flatnonzero(column), len(column)]) for column in steps.T]
    usual_run = np.array([np.percentile(run, 99.9, method="lower") for run in runs])
    thin = 1 + len(values) // 50_000
    lowest, centre, high = np.percentile(values[::thin], [0.1, 50, 90], axis=0)
    jump = np.percentile(steps[::thin], 99.9, axis=0)
    quietest, resting, loudest = np.array([_percentiles(column, [1, 20, 99]) for column in power.T]).T
    return {
        "envelope": np.array(envelope),
        # A channel that stood still for nearly all of training has nothing to teach, and could only mislead later.
        "used": np.array([run[run > rate_hz].sum() < 0.9 * len(steps) and len(run) > 2 for run in runs]),
        "centre": centre,
        "jump": 6 * np.maximum(jump, np.median(jump) or steps.max()),
        "frozen": np.clip((4 if envelope else 1.5) * usual_run, _stuck(rate_hz), (10 if envelope else 1) * rate_hz),
        "low": np.maximum(lowest, 0) / 3,
        "high": high,
        "quiet": quietest / 25,
        "resting": resting,
        "loud": loudest,
        # Hum that training had is notched out, and passes from one electrode to another as the arm moves.
        "hum": 4 * np.percentile(np.where(hum > _PURE_HUM * power, hum, 0), 95, axis=0).max(),
        "slope": 9 * np.percentile(slope, 99, axis=0),
    }


def widened(limits: Weights, others: Weights) -> Weights:
    """Limits within which both sittings are normal."""
    upper = {k: np.maximum(limits[k], others[k]) for k in ("jump", "frozen", "high", "resting", "loud", "hum", "slope")}
    lower = {k: np.minimum(limits[k], others[k]) for k in ("low", "quiet")}
    return {**limits, **upper, **lower, "centre": others["centre"]}


def check_size(rate_hz: float, envelope: bool) -> int:
    return _stuck(rate_hz) if envelope else max(_LEAST_SAMPLES, round(_CHECK_S * rate_hz))


class Signs:
    """Looks for the signs of a fault in checks of `size` samples, `step` apart.

    A sign is two inequalities that are linear in the same squares, so one matrix product tests them all. It counts
    once it has shown in `needs` checks in a row. The last three only call for a closer look: a loud channel, a far
    too loud one, and large steps.
    """

    def __init__(self, limits: Weights, rate_hz: float, size: int, step: int) -> None:
        self._limits, self._step, self._stuck = limits, step, _stuck(rate_hz)
        measure = self._measure = _Measures(size, rate_hz)
        used, power = limits["used"], measure.power
        still = min(size, round(limits["frozen"][used].max()))
        always, never = (0 * power, 0.0), (0 * power, np.inf)
        stuck, active = (-measure.changes(self._stuck - 1), 0.0), _ACTIVE * limits["resting"]
        signs = [((-measure.changes(still - 1), 0.0), always, 1 + np.maximum(limits["frozen"] - still, 0) // step)]
        if limits["envelope"]:
            signs += [(stuck, (measure.newest, limits["high"] ** 2), 1)]
            signs += [((-measure.newest, np.where(limits["low"] > 0, -(limits["low"] ** 2), np.inf)), always, 1)]
        else:
            signs += [(stuck, (power, active), 1), ((-power, -limits["quiet"]), always, 1)]
            signs += [((measure.slope - power, 0.0), (measure.slope, limits["slope"]), 1)]
            for share, needs in ((_PURE_HUM, 1), (_MUCH_HUM, round(_HUMMING_S * rate_hz / step))):
                signs += [
                    ((h - share * power, 0.0), (h, np.maximum(active, limits["hum"])), needs) for h in measure.hums
                ]
        for least in (np.maximum(0.8 * limits["loud"], active), _FAR_LOUDER * limits["loud"]):
            signs += [(never if limits["envelope"] else (power, least), always, 1)]
        signs += [((measure.changes(step), limits["jump"] ** 2), always, 1)]
        first, second, needs = zip(*signs, strict=True)
        self._forms = np.transpose([form for form, _ in first + second])
        self._least = np.transpose([np.where(used, least, np.inf) for _, least in first + second])
        self.needs = np.transpose([np.broadcast_to(count, len(used)) for count in needs])

    def __call__(self, checks: Array) -> Array:
        """From (checks, channels, samples) to (checks, channels, signs)."""
        holds, count = self._measure.squares(checks) @ self._forms >= self._least, self.needs.shape[1]
        return holds[:, :, :count] & holds[:, :, count:]

    def is_clipped(self, check: Array, loud: Array) -> bool:
        """Whether any of the `loud` channels of one check keeps to two extreme values."""
        for values in check[loud].tolist():
            rails = {min(values), max(values)}
            if sum(map(values.count, rails)) >= _CLIPPED * len(values) or rails >= set(values[-self._stuck - 1 :]):
                return True
        return False

    def is_too_loud(self, check: Array) -> bool:
        """Whether one channel alone, or all together, are far louder than in training, as open inputs are."""
        power, usual = check.var(axis=1), self._limits["loud"] * self._limits["used"]
        *others, loudest = sorted((power / self._limits["loud"]).tolist())
        return bool(power.sum() > _FAR_LOUDER * usual.sum() or (others and loudest > _FAR_LOUDER * others[-1]))

    def has_jumped(self, check: Array) -> bool:
        return bool((np.abs(np.diff(check[:, -self._step - 1 :])) > self._limits["jump"][:, None]).any())


class _Measures:
    """The `squares` of a check, and the weights that sum them into each measure of it.

    `power` is without offset and slope, and `hums` are the parts of it at each mains frequency.
    """

    def __init__(self, size: int, rate_hz: float) -> None:
        times = np.arange(size) / rate_hz
        self._basis = np.zeros((size, 2 + 2 * len(MAINS_HZ)))  # offset, slope, and a sine and cosine for each
        for number, hz in enumerate(MAINS_HZ):
            waves = [np.ones(size), times, np.sin(2 * np.pi * hz * times), np.cos(2 * np.pi * hz * times)]
            orthonormal = np.linalg.qr(np.transpose(waves))[0]
            self._basis[:, :2] = orthonormal[:, :2]
            if size >= _LEAST_SAMPLES:
                self._basis[:, 2 + 2 * number : 4 + 2 * number] = orthonormal[:, 2:]
        parts = self._basis.shape[1]
        self._places = places = np.arange(parts + 2 * size)
        self.slope = (places == 1) / size
        self.power = ((places >= parts) & (places < parts + size)) / size - (places < 2) / size
        self.hums = [(places // 2 == 1 + number) / size for number in range(len(MAINS_HZ))]
        self.newest = 1.0 * (places == parts + size)

    def squares(self, checks: Array) -> Array:
        newest = checks[:, :, -1:]
        centred = checks - newest
        terms = np.concatenate([centred @ self._basis, centred, newest, checks[:, :, 1:] - checks[:, :, :-1]], axis=2)
        return np.square(terms, out=terms)

    def changes(self, count: int) -> Array:
        """The sum of the squares of the last `count` steps from sample to sample."""
        return 1.0 * (self._places >= len(self._places) - count)


def _stuck(rate_hz: float) -> int:
    return max(4, round(_STUCK_S * rate_hz))


def _percentiles(powers: Array, shares: list[float]) -> Array:
    """Of the powers above zero; 1 for a channel that has none."""
    alive = powers[powers > 1e-14 * powers.max()]
    return np.percentile(alive, shares) if len(alive) else np.ones(len(shares))
