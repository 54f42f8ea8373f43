"""What an emulated device's electrodes pick up: a recording, or the simulated person."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from ...processors.chunk import Array
from ...processors.parts import REST
from ...recordings.readers.units import in_si
from ..devices.person import SyntheticPerson
from ..devices.settings import SyntheticSettings

_MAX_VOLTS = 5.5
_BLOCK_S = 0.25
_SAME_RATE = 0.002
_MAX_S = 600
"""How much of a recording is played."""


class Feed(ABC):
    channels: int
    rate_hz: float | None = None
    """Its own rate, if it has one."""
    calibrated = True
    """Whether its values are microvolts. If not, a device takes them as they are."""
    envelope = False

    @abstractmethod
    def blocks(self, rate_hz: float) -> Iterator[Array]:
        """The signal from its start and without end, in pieces of (samples, channels)."""


class Recorded(Feed):
    """Plays in a loop: sample for sample at its own rate, and resampled at any other."""

    def __init__(self, values: Array, rate_hz: float, unit: str = "") -> None:
        values = np.nan_to_num(np.asarray(values[: round(_MAX_S * rate_hz)], float), posinf=0, neginf=0)
        self.channels, self.rate_hz = values.shape[1], rate_hz
        self.envelope = bool(values.min() >= 0)
        if not unit and self.envelope and values.max() <= _MAX_VOLTS:
            unit = "volts"
        quantity, factor = in_si(unit)
        self.calibrated = quantity == "volts"
        self._versions = {rate_hz: values * (1e6 * factor if self.calibrated else 1)}

    def at(self, rate_hz: float) -> Array:
        assert self.rate_hz
        if rate_hz not in self._versions:
            ratio, values = rate_hz / self.rate_hz, self._versions[self.rate_hz]
            if abs(ratio - 1) > _SAME_RATE:
                values = _resampled(values, max(1, round(len(values) * ratio)))
            self._versions[rate_hz] = values
        return self._versions[rate_hz]

    def blocks(self, rate_hz: float) -> Iterator[Array]:
        return itertools.repeat(self.at(rate_hz))


def _resampled(values: Array, samples: int) -> Array:
    """By the spectrum, which is exact for a signal that repeats."""
    return np.fft.irfft(np.fft.rfft(values, axis=0), samples, axis=0) * (samples / len(values))


class Person(Feed):
    """Rests, makes a fist, rests and opens the hand, again and again."""

    def __init__(self, channels: int, envelope: bool = False) -> None:
        self.channels, self.envelope = channels, envelope

    def blocks(self, rate_hz: float) -> Iterator[Array]:
        table = {"rate_hz": rate_hz, "channels": self.channels, "envelope": self.envelope}
        settings = SyntheticSettings.parse(table, "the simulated person")
        return self._act(SyntheticPerson(settings, take=1), settings)

    def _act(self, person: SyntheticPerson, settings: SyntheticSettings) -> Iterator[Array]:
        for cue in itertools.cycle((REST, "fist", REST, "open")):
            person.cue(cue)
            for _ in range(round(settings.hold_s / _BLOCK_S)):
                yield person.emg(round(_BLOCK_S * settings.rate_hz)).values * (1e6 if self.envelope else 1)


class Player:
    """Hands out a feed's samples, `width` channels wide: inputs beyond the feed's read 0."""

    def __init__(self, feed: Feed, rate_hz: float, width: int) -> None:
        self._blocks, self._width = feed.blocks(rate_hz), width
        self._ready = np.empty((0, width))

    def take(self, count: int) -> Array:
        while len(self._ready) < count:
            block = next(self._blocks)[:, : self._width]
            self._ready = np.vstack([self._ready, np.pad(block, ((0, 0), (0, self._width - block.shape[1])))])
        taken, self._ready = self._ready[:count], self._ready[count:]
        return taken
