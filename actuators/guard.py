"""Between the Pose stream and the glove: only fresh, sound commands become targets, and those stay within limits."""

import math
from collections.abc import Sequence

from .kinds.kind import Kind
from .poses import RELEASES
from .protocol import RELEASE_S, TIMEOUT_S
from .settings import GloveSettings

_FUTURE_S = 0.05
"""What clock correction between two machines may be off by."""
_TRANSIT_S = 0.1
"""The wait for the next command starts when this one arrives, but at most this long after its stamp."""
_LONGEST_STEP_S = 2.0
"""That of any configuration. A stream that declares a lower rate earns no more patience."""
_EFFORT_SMOOTHING_S = 0.3
_HOLD_MARGIN_S = 0.5
"""The guard lets go this much sooner and longer than the firmware demands, which would disarm the glove."""


class Guard:
    """Knows no port and no clock: every call is told the time."""

    def __init__(self, kind: Kind, settings: GloveSettings, poses: Sequence[str], step_s: float) -> None:
        self.pose = "rest"
        self.commanded_at: float | None = None
        self.letting_go = False
        """The hold time has run out, and the glove rests until a release has been commanded."""
        self._kind, self._settings = kind, settings
        self.expect(poses, step_s)
        self._targets = kind.targets()
        self._speed = kind.limits(1).speed if kind.host_ramps else None
        self._stamp = self._ramped_at = self._timed_at = -math.inf
        self._effort = 0.0
        self._gripped_at: float | None = None
        self._released_at: float | None = None
        self._ramp = self._targets["rest"]

    def expect(self, poses: Sequence[str], step_s: float) -> None:
        self._poses, self._patience_s = tuple(poses), min(step_s, _LONGEST_STEP_S) + TIMEOUT_S

    def aim(self, pose: str, targets: Sequence[float]) -> None:
        if not all(map(math.isfinite, targets)):
            raise ValueError(f"targets must be finite, got {targets}")
        self._targets[pose] = self._kind.limited(targets)

    def admit(self, pose: float, effort: float, stamp: float, now: float) -> str | None:
        """Takes a command, or says why not."""
        if not (math.isfinite(pose) and math.isfinite(effort) and math.isfinite(stamp)):
            return "not a number"
        if pose != int(pose) or not 0 <= pose < len(self._poses):
            return "no such pose"
        if now - stamp > TIMEOUT_S:
            return "too old"
        if stamp - now > _FUTURE_S:
            return "from the future"
        if stamp < self._stamp:
            return "out of order"
        share = 1 if self.commanded_at is None else 1 - math.exp((self.commanded_at - now) / _EFFORT_SMOOTHING_S)
        self._effort += share * (min(max(effort, 0), 1) - self._effort)
        self.pose, self._stamp, self.commanded_at = self._poses[int(pose)], stamp, now
        return None

    def overdue(self, now: float) -> bool:
        return self.commanded_at is None or now - min(self.commanded_at, self._stamp + _TRANSIT_S) > self._patience_s

    def start(self, measured: Sequence[float], now: float) -> None:
        """The glove is being armed, with the hand where it is."""
        self._ramp, self._ramped_at = tuple(measured), now

    def targets(self, now: float) -> tuple[float, ...]:
        """Where the armed glove is to go."""
        self.time_hold(self.pose not in RELEASES, now)
        goal = self._targets["rest"] if self.letting_go else self._assisted()
        if self._speed is None:
            return goal
        step = self._speed * min(now - self._ramped_at, TIMEOUT_S)
        self._ramp = tuple(at + min(max(to - at, -step), step) for at, to in zip(self._ramp, goal, strict=True))
        self._ramped_at = now
        return self._ramp

    def time_hold(self, gripping: bool, now: float) -> None:
        """A grip lasts until it has been let go for a while, so that a flicker does not start its time afresh."""
        if now - self._timed_at >= TIMEOUT_S + RELEASE_S + _HOLD_MARGIN_S:  # left alone, the glove let go by itself
            self._gripped_at, self.letting_go = None, False
        self._timed_at = now
        if gripping:
            self._released_at = None
            if self._gripped_at is None:
                self._gripped_at = now
            self.letting_go = now - self._gripped_at >= self._settings.max_hold_s - _HOLD_MARGIN_S
        elif self._released_at is None:
            self._released_at = now
        elif now - self._released_at >= RELEASE_S + _HOLD_MARGIN_S:
            self._gripped_at, self.letting_go = None, False

    def _assisted(self) -> tuple[float, ...]:
        target, settings = self._targets[self.pose], self._settings
        if settings.assistance == "full" or self.pose in RELEASES:
            return target
        need = self._effort if settings.assistance == "proportional" else 1 - self._effort
        share = settings.min_assistance + (1 - settings.min_assistance) * need
        return tuple(rest + share * (full - rest) for rest, full in zip(self._targets["rest"], target, strict=True))
