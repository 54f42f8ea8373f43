"""Has a step's code in the processor's caches when its input comes."""

import math

from ..processors.chunk import Chunk, Step

_SLOWEST_S, _MOST_SHARE = 0.002, 0.1  # of the time between steps
_MARGIN_S = 0.001


class WarmUp:
    """Runs `double`, a second copy of a step, on the last input just before the next is due, and drops the result.

    A processor that has idled for a few milliseconds has lost its caches, and then takes two or three times as long
    over a short step. A slow step would gain little for twice the work, and gets no warm-up.
    """

    def __init__(self, double: Step, step_s: float) -> None:
        self._double, self._step_s = double, step_s
        self._slowest_s = min(_SLOWEST_S, _MOST_SHARE * step_s)
        self._input, self._due = Chunk.empty(0), math.inf

    def follow(self, chunk: Chunk, began: float, took_s: float) -> None:
        """Hears what the real step was given, and when."""
        self._input = chunk
        self._due = began + self._step_s - 2 * took_s - _MARGIN_S if took_s < self._slowest_s else math.inf

    def wait_s(self, moment: float, longest_s: float) -> float:
        """Warms up if this is the moment. Returns how long to wait for input before asking again."""
        if moment < self._due:
            return min(self._due - moment, longest_s)
        if moment < self._due + _MARGIN_S:  # any later, it would keep the real input waiting
            self._double(self._input)
        self._due = math.inf
        return longest_s
