"""A cued exercise programme, and how attempts are scored, live and in reports alike."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from ...processors.errors import MyogloveError
from ...processors.parts import REST
from ...processors.settings import Settings
from ...recordings.markers import kept_cues
from ..protocol import Cue
from .rules import Rules
from .script import Marker, Trial

Outcome = Literal["reached", "wrong", "missed"]

_READY_S = 3.0
_TOO_SHORT_S = 0.9


class Programme(Settings):
    """Each set asks for every gesture `repetitions` times, in turn."""

    gestures: tuple[str, ...] = Field(min_length=1, max_length=64)
    sets: int = Field(3, ge=1, le=10)
    repetitions: int = Field(5, ge=1, le=30)
    hold_s: float = Field(4.0, ge=1, le=30)
    rest_s: float = Field(3.0, ge=1, le=60)
    break_s: float = Field(30.0, ge=1, le=600)

    def trials(self, rules: Rules, classes: Sequence[str]) -> list[Trial]:
        if unknown := [name for name in self.gestures if name not in rules.exercises(classes)]:
            raise MyogloveError(f"{unknown[0]!r:.40} is not among this model's exercises. Calibrate it first.")
        trials = [Trial("", [Cue(REST, min(_READY_S, self.rest_s))])]
        for number in range(self.sets):
            if number:
                trials.append(Trial("", [Cue("", self.break_s), *trials[0].cues], number))
            for gesture in self.gestures * self.repetitions:
                trials.append(Trial(gesture, rules.repetition(gesture, classes, self.hold_s, self.rest_s), number))
        return trials


@dataclass(frozen=True)
class Attempt:
    """`response_s` runs from the cue to the command of the right pose."""

    time: float
    gesture: str
    outcome: Outcome
    response_s: float | None = None


def attempts(markers: Sequence[Marker], moves: Sequence[Marker], rules: Rules) -> list[Attempt]:
    """One for each gesture that was asked for. `moves` are the times and names of the changes of pose.

    An attempt succeeds if the first move to any pose but rest is the right one, and comes while the cue is shown. A cue
    is not scored if the hand was already in its pose, or if it was taken away before a person could answer it.
    """
    cues, times, found = kept_cues(markers), [time for time, _ in moves], []
    for index, (start, gesture) in enumerate(cues):
        end = cues[index + 1][0] if index + 1 < len(cues) else None
        first, last = bisect.bisect(times, start), len(times) if end is None else bisect.bisect(times, end)
        wanted = rules.pose_for(gesture)
        if gesture in (REST, "") or (first and moves[first - 1][1] == wanted):
            continue
        if move := next((move for move in moves[first:last] if move[1] != REST), None):
            right = move[1] == wanted
            found.append(Attempt(start, gesture, "reached" if right else "wrong", move[0] - start if right else None))
        elif end is not None and end - start > _TOO_SHORT_S:
            found.append(Attempt(start, gesture, "missed"))
    return found
