"""What a policy makes of each gesture, as far as exercises and their scores need to know."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from ...processors.parts import REST
from ..protocol import Cue

_RELEASE_S = 2.0
_MARGIN_S = 0.5


@dataclass(frozen=True)
class Rules:
    """Read from a dumped configuration, which both a live plan and a recording's header hold."""

    policy: dict[str, Any]
    poses: dict[str, str]

    @classmethod
    def of(cls, config: dict[str, Any]) -> Self:
        return cls(config.get("policy") or {}, config.get("poses") or {})

    def pose_for(self, gesture: str) -> str:
        """The pose that shows that `gesture` was recognised."""
        command: str = self.policy.get("flex", gesture)
        return self.poses.get(command, command)

    def is_repetition(self, pose: str) -> bool:
        """A cycle's extension belongs to the repetition that its flexion began."""
        extension = self.policy.get("extend", REST)
        return pose not in (REST, self.poses.get(extension, extension))

    def exercises(self, classes: Sequence[str]) -> list[str]:
        """The gestures that can be practised. A grasp's release is practised with every grasp."""
        return [name for name in classes if name not in (REST, self.policy.get("release"))]

    def repetition(self, gesture: str, classes: Sequence[str], hold_s: float, rest_s: float) -> list[Cue]:
        """The cues that take the hand to `gesture` and leave it ready for the next one."""
        way = [gesture]
        if gesture in (order := [name for name in self.policy.get("order", ()) if name in (REST, *classes)]):
            start, end = order.index(REST), order.index(gesture)
            way = order[start + 1 : end + 1] if end > start else order[end:start][::-1]
        cues = [Cue(name, hold_s) for name in [*way, *way[-2::-1]]]
        if (release := self.policy.get("release", "")) in classes:
            cues += [Cue(REST, _RELEASE_S), Cue(release, hold_s)]
        if "flex" in self.policy:  # the attempt may succeed at the end of its cue, and the cycle then runs its course
            rest_s = max(rest_s, sum(self.policy[key] for key in ("flex_s", "extend_s", "rest_s")) + _MARGIN_S)
        return [*cues, Cue(REST, rest_s)]
