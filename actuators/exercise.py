"""Moves a glove without EMG, through the same guard as ever, and judges how well it follows."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..processors.chunk import Array, Chunk
from ..processors.errors import MyogloveError
from .glove import Glove
from .kinds.kind import Kind

TURN_S = 0.016
_SETTLED_SHARE = 0.2
"""A step counts if the glove stayed within tolerance for this last part of it."""


class Step(NamedTuple):
    """`measured` is NaN where the glove has no sensor. `reached_s` is None if it did not settle within tolerance."""

    pose: str
    target: tuple[float, ...]
    measured: Array
    reached_s: float | None


class Exercise:
    """`wait` lets so many seconds pass. Whatever disarms the glove ends the exercise, with its reason."""

    def __init__(self, glove: Glove, kind: Kind, clock: Callable[[], float], wait: Callable[[float], object]) -> None:
        self.kind, self.targets = kind, kind.targets()
        self._glove, self._clock, self._wait = glove, clock, wait
        self._poses = list(self.targets)
        glove.expect(self._poses, TURN_S)

    def arm(self) -> None:
        """Returns when the glove is armed and, if it must, has homed."""
        self._glove.arm()
        while not self._glove.armed or self._glove.status()["mode"] == "home":
            self.turn("rest")

    def aim(self, pose: str, targets: Sequence[float]) -> None:
        self.targets[pose] = self.kind.limited(targets)
        self._glove.aim(pose, targets)

    def turn(self, pose: str | None) -> Chunk:
        """Commands `pose` once, or only listens, and returns the new measurements."""
        self._wait(TURN_S)
        if pose is not None:
            self._glove.command(self._poses.index(pose), 1.0, self._clock())
        samples, markers = self._glove.poll()
        for word, _, why in (marker.partition(":") for marker in markers):
            if word in ("stop", "fault", "device"):
                raise MyogloveError(f"{'Fault' if word == 'fault' else 'Stopped'}: {why}.")
        return samples.with_values(samples.values[:, : len(self.kind.channels)])

    def hold(self, pose: str, seconds: float) -> Step:
        start, chunks = self._clock(), []
        while self._clock() - start < seconds or not any(chunks):
            chunks.append(self.turn(pose))
        samples, target = Chunk.join(chunks), self.targets[pose]
        within = np.all(np.abs(samples.values - target) <= [self.kind.tolerance(value) for value in target], axis=1)
        reached_s = max([start, *samples.times[~within]]) - start
        settled = within[-1] and reached_s <= (1 - _SETTLED_SHARE) * seconds
        return Step(pose, target, samples.values[-1], float(reached_s) if settled else None)

    def loop(self, poses: Sequence[str], seconds: float) -> Iterator[Step]:
        return (self.hold(pose, seconds) for pose in poses)

    def sweep(self, steps: int, seconds: float) -> Iterator[Step]:
        """From rest to the fist in equal steps, and back."""
        rest, fist = np.array(self.targets["rest"]), np.array(self.targets["fist"])
        for step in [*range(1, steps + 1), *range(steps - 1, 0, -1)]:
            self.aim("fist", list(rest + (fist - rest) * step / steps))
            yield self.hold("fist", seconds)._replace(pose=f"{step / steps:.0%}")
        self.aim("fist", list(fist))
        yield self.hold("rest", seconds)
