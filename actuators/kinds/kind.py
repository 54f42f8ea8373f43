"""What the driver needs to know about a kind of glove."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field

from ...processors.settings import Settings
from ...recordings.recording import Channel, StreamSpec
from ..poses import POSES
from ..protocol import STATUS_RATE_HZ, Limits, Range, Status, hundredths, units


class Kind(Settings):
    """A kind's table of the configuration. Its values are in the kind's `unit`, one for each of its `channels`."""

    channels: ClassVar[tuple[str, ...]]
    unit: ClassVar[str]
    targets_key: ClassVar[str]
    host_ramps: ClassVar[bool] = False
    """Whether the host must ramp the targets, because the glove's controller is not ours."""

    @abstractmethod
    def poses(self) -> Mapping[str, Sequence[float]]:
        """Every pose that this glove can make, before the patient's limits."""

    @abstractmethod
    def limits(self, hold_s: int) -> Limits: ...

    @abstractmethod
    def allowed_error(self) -> float:
        """A glove that stays further than this from its target has a fault."""

    def tolerance(self, target: float) -> float:
        """How near to a target counts as there."""
        return 5

    def measures(self) -> bool:
        return True

    def yields(self, status: Status, channel: int) -> bool:
        """Whether the channel has a good reason to be off its target."""
        return False

    def targets(self) -> dict[str, tuple[float, ...]]:
        """The poses within the patient's limits."""
        return {pose: self.limited(values) for pose, values in self.poses().items()}

    def limited(self, values: Sequence[float]) -> tuple[float, ...]:
        pairs = zip(values, self.limits(1).ranges, strict=True)
        return tuple(float(min(max(value, limit.low / 100), limit.high / 100)) for value, limit in pairs)

    def spec(self) -> StreamSpec:
        measured = [Channel(name, "Angle", self.unit) for name in self.channels]
        targets = [Channel(f"{name}_target", "Angle", self.unit) for name in self.channels]
        return StreamSpec("myoglove-Joints", "Joints", (*measured, *targets, *CONDITION), STATUS_RATE_HZ)

    def row(self, status: Status) -> list[float]:
        """A sample of `spec`."""
        return [*units(status.measured), *units(status.target), status.mode, status.state]


CONDITION = (Channel("mode", "Misc"), Channel("state", "Misc"))


def ranges(lows: Sequence[float], highs: Sequence[float]) -> tuple[Range, ...]:
    return tuple(Range(hundredths(low), hundredths(high)) for low, high in zip(lows, highs, strict=True))


def check_order(names: Sequence[str], lows: Sequence[float], highs: Sequence[float], suffix: str) -> None:
    for name, low, high in zip(names, lows, highs, strict=True):
        if low > high:
            raise ValueError(f"min_{suffix} ({low:g}) is above max_{suffix} ({high:g}) for {name}")


def each(names: Sequence[str]) -> BeforeValidator:
    """Takes one number for all of `names`, or a list with one for each."""

    def spread(value: Any) -> Any:
        if not isinstance(value, list | tuple):
            return (value,) * len(names)
        if len(value) != len(names):
            raise ValueError(f"give one number, or {len(names)} ({', '.join(names)}), not {len(value)}")
        return value

    return BeforeValidator(spread)


def _known_poses(table: dict[str, Any]) -> dict[str, Any]:
    for pose in table:
        if pose not in POSES:
            raise ValueError(f"unknown pose {pose!r}; allowed: {', '.join(POSES)}")
    return table


BY_POSE = AfterValidator(_known_poses)
Number = Annotated[float, Field(strict=True)]
"""Not `true`, which would pass for 1."""
Percent = Annotated[Number, Field(ge=0, le=100)]
