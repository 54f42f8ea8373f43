"""What the core asks of each kind's control loop, and the arithmetic that they share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..protocol import TICK_MS, UNKNOWN, Limits, Mode, Reason

PUMP, VACUUM_PUMP, SEAL, FILL, DRAW = 1, 2, 4, 8, 16
ENABLE = 1
FULL = 10_000


@dataclass(slots=True)
class Outputs:
    """All zero is unpowered. `motors` are duties in thousandths, or the steps of this tick; positive flexes."""

    switches: int = 0
    motors: list[int] = field(default_factory=lambda: [0] * 5)


class Drive(ABC):
    channels: int
    grip_above = 0
    """The hold time runs while a target is this far above its low limit, or above zero if that is higher."""
    limits: Limits

    def __init__(self) -> None:
        self.mode = Mode.RELEASE
        self.safe = self.ready = False
        self.measured = [UNKNOWN] * self.channels
        self.force = [UNKNOWN] * self.channels

    @abstractmethod
    def accepts(self, limits: Limits) -> bool:
        """Whether the limits are within the ceilings."""

    @abstractmethod
    def tick(self, sensors: Sequence[int], targets: Sequence[int] | None, out: Outputs) -> Reason | None:
        """Runs once configured, and returns any fault. `sensors` are of 4096, and no `targets` means go safe."""

    def idle(self, out: Outputs) -> None:  # noqa: B027
        """Runs in place of `tick` while there are no limits."""


class Progress:
    """Counts the ticks for which something has been driven without getting anywhere. Pauses do not reset it."""

    def __init__(self) -> None:
        self.ticks = self.anchor = 0

    def watch(self, driven: bool, position: int, enough: int) -> int:
        if not driven:
            self.anchor = min(self.anchor, position)
        elif position - self.anchor >= enough:
            self.anchor, self.ticks = position, 0
        else:
            self.ticks += 1
        return self.ticks


def ticks(ms: int) -> int:
    return ms // TICK_MS


def clamp(value: int, low: int, high: int) -> int:
    return low if value < low else high if value > high else value


def divide(dividend: int, divisor: int) -> int:
    """Rounds toward zero, as C does."""
    return int(dividend / divisor)


def per_tick(per_s: int) -> int:
    """Hundredths in a tick, from whole units in a second."""
    return per_s * TICK_MS // 10


def plausible(raw: int) -> bool:
    """An input that is unplugged or shorted lies at a supply rail."""
    return 40 <= raw <= 4055


def scaled(raw: int, at_zero: int, at_full: int) -> int:
    return clamp(divide((raw - at_zero) * FULL, at_full - at_zero), -15_000, 15_000)
