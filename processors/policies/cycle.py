"""Training by flex-and-extend cycles: one for each attempt of the patient, or one after another."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar

from pydantic import Field

from ..errors import MyogloveError
from ..parts import REST, Evidence, Policy


class _Cycling(Policy):
    flex: str = "fist"
    extend: str = "open"
    flex_s: float = Field(5.0, ge=0.5, le=60)
    extend_s: float = Field(5.0, ge=0.5, le=60)
    rest_s: float = Field(2.0, ge=0.5, le=600)

    def commands(self, classes: Sequence[str]) -> Sequence[str]:
        return self.flex, self.extend

    def _movement(self, step_s: float) -> Iterator[str]:
        yield from _hold(self.flex, self.flex_s, step_s)
        yield from _hold(self.extend, self.extend_s, step_s)


class Trigger(_Cycling):
    """Runs one cycle when the probability of any class but rest passes `threshold` (Feng et al., 2021).

    The glove's own movement shows in the EMG, so nothing is heard during the cycle or for `rest_s` after it. The next
    cycle needs a new attempt: the arm must first be seen to relax. The cycle waits while an electrode is bad.
    """

    threshold: float = Field(0.98, gt=0.5, lt=1)

    def review(self, classes: Sequence[str], step_s: float) -> Sequence[str]:
        if REST not in classes:
            raise MyogloveError(f"A trigger tells attempts from rest, and nothing is labelled '{REST}'. Record some.")
        attempts = [name for name in classes if name != REST]
        return [f"Each of {', '.join(attempts)} is an attempt, and starts the same cycle."] * (len(attempts) > 1)

    def start(self, classes: Sequence[str], step_s: float) -> Callable[[Evidence], str]:
        self.review(classes, step_s)
        rest = classes.index(REST)
        cycle: Iterator[str] = iter(())
        command, ready = REST, True

        def decide(evidence: Evidence) -> str:
            nonlocal cycle, command, ready
            if not evidence.usable:
                return command
            if (due := next(cycle, None)) is not None:
                command = due
            elif (attempt := 1 - evidence.probabilities[rest]) < 0.5:
                ready = True
            elif ready and attempt > self.threshold:
                cycle, ready = itertools.chain(self._movement(step_s), _hold(REST, self.rest_s, step_s)), False
                command = next(cycle)
            return command

        return decide


class Passive(_Cycling):
    """Rests, flexes and extends, over and over, whatever the muscles do."""

    needs_emg: ClassVar[bool] = False

    cycles: int | None = Field(None, ge=1, le=100_000)
    """After this many the hand stays at rest."""

    def review(self, classes: Sequence[str], step_s: float) -> Sequence[str]:
        return ["Passive training ignores the EMG, so this accuracy does not matter. It runs without a model."]

    def start(self, classes: Sequence[str], step_s: float) -> Callable[[Evidence], str]:
        def script() -> Iterator[str]:
            for _ in itertools.islice(itertools.count(), self.cycles):
                yield from _hold(REST, self.rest_s, step_s)
                yield from self._movement(step_s)

        commands = script()
        return lambda evidence: next(commands, REST)


def _hold(command: str, duration_s: float, step_s: float) -> Iterator[str]:
    return itertools.repeat(command, max(1, round(duration_s / step_s)))
