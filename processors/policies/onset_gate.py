"""Passes the decoder's choice on only while the muscles work (Chen, Gong, Zheng and Zou)."""

from collections.abc import Callable, Sequence

from pydantic import Field

from ..parts import REST, Evidence, Policy

_RELEASE = 0.7  # of the threshold, so that an amplitude close to it does not make the gate chatter


class OnsetGate(Policy):
    """Opens once the activation has been above `threshold` for `onset_ms`, and rests the hand while it is shut."""

    threshold: float = Field(0.05, gt=0, le=1)
    """0 is the person's rest and 1 their strongest."""
    onset_ms: float = Field(100.0, ge=0, le=5000)

    def start(self, classes: Sequence[str], step_s: float) -> Callable[[Evidence], str]:
        needed = max(1, round(self.onset_ms / 1000 / step_s))
        active, command = 0, REST

        def decide(evidence: Evidence) -> str:
            nonlocal active, command
            if not evidence.usable:  # one doubtful window must not drop what the hand holds
                active *= command != REST
                return command
            threshold = self.threshold * (_RELEASE if active >= needed else 1)
            active = active + 1 if evidence.activation > threshold else 0
            command = classes[int(evidence.probabilities.argmax())] if active >= needed else REST
            return command

        return decide
