"""Shows cues by the clock, with pauses and repeats. Calibrations and exercises are both scripts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from ...processors.parts import REST
from ...recordings.markers import discard_marker
from ..protocol import Cue

Marker = tuple[float, str]

_READY_S = 2.0


class Audience(Protocol):
    def cue(self, name: str) -> None: ...
    def mark(self, text: str) -> None: ...


@dataclass(eq=False)
class Trial:
    """One repetition of a gesture, which ends with a rest. Without a gesture, it is a lead-in or a break."""

    gesture: str
    cues: Sequence[Cue]
    round: int = 0
    shown: list[float] = field(default_factory=list)
    """When each of the cues began, so far."""
    discarded: bool = False
    repeated_because: str = ""


class Script:
    """Times are on any one clock. The recording gets a marker for every cue, and for every trial that is discarded."""

    def __init__(self, trials: Iterable[Trial], audience: Audience) -> None:
        self.trials, self._audience = list(trials), audience
        self.paused = self.finished = False
        self._index, self._step, self._due = 0, -1, 0.0

    @property
    def trial(self) -> Trial:
        return self.trials[self._index]

    @property
    def cue(self) -> Cue:
        return self.trial.cues[max(self._step, 0)]

    def tick(self, now: float) -> None:
        if self.paused or self.finished or (self._step >= 0 and now < self._due):
            return
        if self._step + 1 < len(self.trial.cues):
            self._show(self._step + 1, now)
        elif self._index + 1 < len(self.trials):
            self._index += 1
            self._show(0, now)
        else:
            self.finished = True
            self._audience.cue("")

    def repeat(self, trial: Trial, now: float, because: str = "") -> None:
        """Discards a trial that has begun, and asks for it again next."""
        if not (trial.gesture and trial.shown) or trial.discarded or self.finished:
            return
        self._discard(trial, now, because)
        self.trials.insert(self._index + 1, Trial(trial.gesture, trial.cues, trial.round, repeated_because=because))
        if trial is self.trial and self._step < len(trial.cues) - 1 and not self.paused:
            self._show(len(trial.cues) - 1, now)

    def pause(self, now: float) -> None:
        """A trial that is cut short is done again after the pause."""
        if not (self.paused or self.finished):
            self.paused = True
            self._audience.cue("")
            if self._step < len(self.trial.cues) - 1:
                self.repeat(self.trial, now)

    def resume(self, now: float) -> None:
        if self.paused and not self.finished:
            self.paused = False
            self._index += 1
            self.trials.insert(self._index, Trial("", [Cue(REST, _READY_S)], self.trials[self._index - 1].round))
            self._show(0, now)

    def skip_break(self, now: float) -> None:
        if not self.cue.name:
            self._due = now

    def end(self, now: float) -> None:
        self.pause(now)
        self.finished = True

    def abandon(self, now: float) -> None:
        """Ends it, and discards all that was done."""
        self.end(now)
        for trial in self.trials:
            if not trial.discarded:
                self._discard(trial, now, "")

    def view(self, now: float) -> dict[str, Any]:
        ahead = [*self.trial.cues[self._step + 1 :], *(c for t in self.trials[self._index + 1 :] for c in t.cues)]
        left_s = 0.0 if self.paused or self.finished else min(max(self._due - now, 0.0), self.cue.duration_s)
        kept = [(index, trial) for index, trial in enumerate(self.trials) if trial.gesture and not trial.discarded]
        return {
            "paused": self.paused,
            "finished": self.finished,
            "cue": self.cue.name,
            "next": next((cue.name for cue in ahead if cue.name != REST), None),
            "duration_s": self.cue.duration_s,
            "left_s": left_s,
            "total_left_s": left_s + sum(cue.duration_s for cue in ahead),
            "round": self.trial.round + 1,
            "rounds": self.trials[-1].round + 1,
            "trials": [
                {
                    "index": index,
                    "gesture": trial.gesture,
                    "round": trial.round + 1,
                    "state": self._state(index),
                    "because": trial.repeated_because,
                }
                for index, trial in kept
            ],
        }

    def _state(self, index: int) -> str:
        trial = self.trials[index]
        return "done" if len(trial.shown) == len(trial.cues) else "now" if index == self._index else "ahead"

    def _show(self, step: int, now: float) -> None:
        self._step = step
        self._due = now + self.cue.duration_s
        self.trial.shown.append(now)
        self._audience.cue(self.cue.name)

    def _discard(self, trial: Trial, now: float, because: str) -> None:
        trial.discarded = True
        for cue, time in zip(trial.cues, trial.shown, strict=False):
            if cue.name not in (REST, ""):
                self._audience.mark(discard_marker(now - time, because))
