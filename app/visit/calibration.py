"""A guided calibration. It notices a bad trial, and asks for it again."""

import numpy as np

from ...processors.chunk import Array
from ...processors.parts import REST
from .electrodes import Electrodes
from .protocols import Protocol
from .script import Audience, Script, Trial

MAX_REPEATS = 3
"""More would tire a person whose muscles cannot do better. The therapist can still repeat any trial."""

_REACTING_S = 0.8
_ABOVE_REST = 1.25


class Calibration(Script):
    def __init__(self, protocol: Protocol, audience: Audience, electrodes: Electrodes) -> None:
        super().__init__(protocol.trials(), audience)
        self.protocol, self._electrodes = protocol, electrodes
        self._resting: list[Array] = []
        self._holding: list[Array] = []
        self._bad_before = set(electrodes.bad)
        self._failed: set[str] = set()
        self._repeats = 0

    def tick(self, now: float) -> None:
        if self.paused or self.finished:
            return
        trial = self.trial
        holding = bool(trial.gesture) and len(trial.shown) == 1
        if trial.shown and now - trial.shown[-1] > _REACTING_S and (levels := self._electrodes.levels) is not None:
            if holding:
                self._holding.append(levels)
            elif self.cue.name == REST:
                self._resting.append(levels)
        if holding:
            self._failed |= set(self._electrodes.bad) - self._bad_before
        else:
            self._holding, self._failed = [], set()
        super().tick(now)
        if holding and len(trial.shown) > 1 and (flaw := self._flaw(trial)):
            self._repeats += 1
            self.repeat(trial, now, flaw)

    def _flaw(self, trial: Trial) -> str:
        if trial.repeated_because or self._repeats >= MAX_REPEATS:
            return ""
        if self._failed:
            return f"electrode {', '.join(sorted(self._failed))} gave a bad signal"
        if self._holding and self._resting:
            held, rest = np.percentile(self._holding, 75, axis=0), np.percentile(self._resting, 25, axis=0)
            return "no effort was seen" * bool((held <= _ABOVE_REST * rest).all())
        return ""
