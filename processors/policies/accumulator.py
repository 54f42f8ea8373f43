"""Moves once enough evidence has gathered: soon when the decoder is sure, later when it is not, never when in doubt."""

import math
from collections.abc import Callable, Sequence

from pydantic import Field

from ..parts import REST, Evidence, Policy

_SURE = 4.0  # log odds above the confidence, at which a gesture's evidence gathers at full speed
_FORGETTING = 2.0  # times full speed, at which evidence drains while a class is unlikely


class Accumulator(Policy):
    """Each class gathers evidence while its probability is above `confidence`, and loses it while it is below.

    The times are those that a sure decoder needs. Every pose can follow every other, so none is ever locked out.
    """

    confidence: float = Field(0.7, ge=0.55, le=0.99)
    onset_ms: float = Field(60.0, ge=0, le=5000)
    """From rest to a gesture."""
    release_ms: float = Field(300.0, ge=0, le=5000)
    """From a gesture to rest. A hold that weakens for a moment must not drop what the hand carries."""
    switch_ms: float = Field(500.0, ge=0, le=5000)
    """From one gesture to another. Letting go works the opposing muscles, which looks like their gesture."""
    recovery_ms: float = Field(800.0, ge=0, le=5000)
    """For the same reason, the time to start a gesture falls from `switch_ms` to `onset_ms` over this much rest."""

    def start(self, classes: Sequence[str], step_s: float) -> Callable[[Evidence], str]:
        step_ms, bar = 1000 * step_s, _log_odds(self.confidence)
        command, rested_ms = REST, math.inf
        gathered_ms: dict[int, float] = {}  # only the classes that have some

        def speed(name: str, probability: float) -> float:
            if probability < 0.02:
                return -_FORGETTING
            if name == REST:
                return 2 * probability - 1
            return min(1.0, (_log_odds(probability) - bar) / _SURE)

        def needed_ms(name: str) -> float:
            if name == REST:
                return self.release_ms
            recovered = min(1.0, (rested_ms + step_ms) / (self.recovery_ms + step_ms)) * (command == REST)
            return self.switch_ms + recovered * (self.onset_ms - self.switch_ms)

        def decide(evidence: Evidence) -> str:
            nonlocal command, rested_ms
            rested_ms += step_ms
            if not evidence.usable:
                gathered_ms.clear()
                return command
            probabilities = evidence.probabilities.tolist()
            best = probabilities.index(max(probabilities))
            if classes[best] != command:
                gathered_ms.setdefault(best, 0.0)
            for label, before_ms in list(gathered_ms.items()):
                now_ms = gathered_ms[label] = before_ms + step_ms * speed(classes[label], probabilities[label])
                if now_ms <= 0:
                    del gathered_ms[label]
                elif now_ms > before_ms and now_ms >= needed_ms(classes[label]) - 1e-6:
                    command, rested_ms = classes[label], 0.0
                    gathered_ms.clear()
                    break
            return command

        return decide


def _log_odds(probability: float) -> float:
    return math.log(probability / max(1 - probability, 1e-9))
