"""Puts a step between an inlet and an outlet."""

import math
from collections.abc import Callable

from ..processors.chunk import Chunk, Step
from .lsl import give_way, now
from .outlet import Outlet
from .subscription import Subscription
from .warm_up import WarmUp

BACKLOG_S = 1.0
"""A shorter backlog is worked off in a few milliseconds, which keeps live decisions equal to offline ones."""

_WAIT_S = 0.1


class Runner:
    """Given more than `BACKLOG_S` of data at once, it skips to the present with a fresh step, and marks that.

    A step that gives output only every `stride` samples is not woken for the samples in between. While its input
    comes a stride at a time, the next is foreseeable, and `warm_up` prepares for it.
    """

    def __init__(
        self,
        make_step: Callable[[], Step],
        rate_hz: float,
        outlet: Outlet,
        mark: Callable[[str], None],
        first: int = 1,
        stride: int = 1,
        warm_up: WarmUp | None = None,
    ) -> None:
        self._make_step, self._outlet, self._mark = make_step, outlet, mark
        self._first, self._stride, self._warm_up = first, stride, warm_up
        self._backlog_s = BACKLOG_S + stride / (rate_hz or math.inf)
        self._step, self._fed = make_step(), 0

    def turn(self, inlet: Subscription) -> Chunk | None:
        """Waits briefly for input, and returns what it published."""
        return self.feed(inlet.pull(self.wait_s(), (self._first - self._fed - 1) % self._stride + 1))

    def wait_s(self) -> float:
        """Call it before each wait for input. It says how long that may last."""
        return self._warm_up.wait_s(now(), _WAIT_S) if self._warm_up else _WAIT_S

    def feed(self, chunk: Chunk) -> Chunk | None:
        if not (count := len(chunk)):
            return None
        if count > 1 and (behind_s := chunk.times.item(-1) - chunk.times.item(0)) > self._backlog_s:
            self._mark(f"skip:{self._outlet.spec.type} fell {behind_s:.1f} s behind and skipped to the present")
            count = (self._fed + count - 1) % self._stride + 1  # windows go on ending where the source's packets do
            self._step, self._fed, chunk = self._make_step(), 0, chunk[-count:]
        began = now()
        output = self._step(chunk)
        self._fed += len(chunk)
        if not len(output):
            return None
        took_s = now() - began
        self._outlet.push(output)
        give_way()
        if self._warm_up and count == self._stride:
            self._warm_up.follow(chunk, began, took_s)
        return output
