"""An exoskeleton's controller, doing the least that docs/firmware.md asks of one."""

from collections.abc import Sequence

from ..protocol import UNKNOWN, Limits, Mode, Reason
from .drive import ENABLE, Drive, Outputs


class JointsDrive(Drive):
    """Its sensors read hundredths of a degree, and its motors take them."""

    channels = 8
    grip_above = 20_000  # it cannot know which angles are a grip, so the hold time is the host's alone

    def accepts(self, limits: Limits) -> bool:
        return 5 <= limits.speed <= 180 and all(-2000 <= r.low <= r.high <= 10_000 for r in limits.ranges)

    def tick(self, sensors: Sequence[int], targets: Sequence[int] | None, out: Outputs) -> Reason | None:
        self.measured = list(sensors)
        self.safe = self.ready = targets is None
        self.mode = Mode.RELEASE if targets is None else Mode.HOLD
        if targets is not None:
            out.switches, out.motors = ENABLE, list(targets)
        return Reason.SENSOR if UNKNOWN in sensors else None
