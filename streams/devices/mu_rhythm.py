"""Simulated EEG over the motor cortex. It exercises the EEG gate, and shows nothing about real brains."""

import itertools
from collections.abc import Sequence

import numpy as np

from ...processors.chunk import Array
from ...processors.parts import REST
from ...recordings.recording import Channel, StreamSpec

_MU_HZ, _MU_UV, _NOISE_UV, _IN_ATTEMPT = 10.5, 10.0, 3.0, 0.4


class MuRhythm:
    """A rhythm in noise, which falls during a gesture. `attends` says, gesture after gesture, whether it does."""

    def __init__(self, rate_hz: float, attends: Sequence[bool]) -> None:
        channels = (Channel("C3", "EEG", "microvolts"), Channel("C4", "EEG", "microvolts"))
        self.spec = StreamSpec("EEG", "EEG", channels, rate_hz, "float32", {"simulated": "true"})
        self._attends, self._noise, self._level = itertools.cycle(attends), np.random.default_rng(0), 1.0

    def cue(self, name: str) -> None:
        self._level = _IN_ATTEMPT if name not in (REST, "") and next(self._attends) else 1.0

    def at(self, times: Array) -> Array:
        rhythm = self._level * _MU_UV * np.sin(2 * np.pi * _MU_HZ * times)[:, None]
        return rhythm + _NOISE_UV * self._noise.standard_normal((len(times), len(self.spec.channels)))
