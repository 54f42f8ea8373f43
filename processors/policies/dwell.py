"""Moves once a class has led for a while."""

from collections.abc import Callable, Sequence

from pydantic import Field

from ..parts import REST, Evidence, Policy


class Dwell(Policy):
    """Commands a class once it has been above `confidence` for `dwell_ms` without a break."""

    dwell_ms: float = Field(120.0, ge=0, le=5000)
    confidence: float = Field(0.7, ge=0, le=1)

    def start(self, classes: Sequence[str], step_s: float) -> Callable[[Evidence], str]:
        needed = max(1, round(self.dwell_ms / 1000 / step_s))
        command, candidate, steps = REST, None, 0

        def decide(evidence: Evidence) -> str:
            nonlocal command, candidate, steps
            best = int(evidence.probabilities.argmax())
            leader = classes[best] if evidence.probabilities[best] >= self.confidence else None
            candidate, steps = leader, steps + 1 if leader == candidate else 1
            if candidate is not None and steps >= needed:
                command = candidate
            return command

        return decide
