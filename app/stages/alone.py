"""A stage that people start themselves, to wire their own pipeline."""

import math
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from ...recordings.markers import MARKERS
from ...streams.contracts import source_id
from ...streams.lsl import now
from ...streams.outlet import Outlet
from ...streams.subscription import Subscription, subscribe_to
from ..plan import Plan
from ..terminal import printable
from .link import Link, Status, Stopped

_SUBSCRIBER_S = 3.0


class Alone(Link):
    """Reads the streams of the stages with the same run name, or those that `inputs` names for a role.

    It has a Markers stream of its own. Its private channel is the keyboard: a line `arm` arms, and any other stops.
    """

    def __init__(self, name: str, plan: Plan, inputs: dict[str, str], wait_s: float, duration_s: float | None) -> None:
        super().__init__(name, plan)
        self._inputs, self._wait_s = inputs, wait_s
        self._duration_s, self._end = duration_s or math.inf, math.inf
        self._subscriptions: list[Subscription] = []
        self._markers: Outlet | None = None
        self._begun = False

    def subscribe(self, role: str) -> Subscription:
        name = self._inputs.get(role) or source_id(self.plan.run, role)
        self._subscriptions.append(subscribe_to(name, self._wait_s))
        return self._subscriptions[-1]

    def mark(self, text: str, time: float | None = None) -> None:
        print(printable(text), flush=True)
        if self._markers:
            self._markers.push_text(text, now() if time is None else time)

    def alert(self, text: str) -> None:
        print(f"myoglove: {printable(text)}", file=sys.stderr, flush=True)

    def report(self, status: Status) -> None:
        self.stopping |= now() >= self._end

    def close(self) -> None:
        for subscription in self._subscriptions:
            subscription.close()
        super().close()

    def _announce(self, role: str, outlet: Outlet) -> None:
        print(f"Publishing {printable(outlet.spec.name)}, source_id {source_id(self.plan.run, role)}", flush=True)

    def _wait_for_start(self, idle: Callable[[], object]) -> None:
        self._begun = True
        emg = self.outlets[-1] if self.name == "source" else None
        if self.name != "recorder":
            self._markers = self.publish(MARKERS, f"Markers-{self.name}")
        if emg and emg.wait_for_subscriber(_SUBSCRIBER_S):
            time.sleep(1.0)  # a subscriber needs a moment to measure our clock, and there may be more of them
        if self.name == "actuator" and sys.stdin:
            threading.Thread(target=self._read_keyboard, daemon=True).start()
        self._end = now() + self._duration_s

    def _on_signal(self, *_: object) -> None:
        self.stopping = True
        if not self._begun:
            raise Stopped  # it may be waiting for a stream or a device

    def _read_keyboard(self) -> None:
        with suppress(OSError), open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keyboard:
            for line in keyboard:
                self._orders.append({"do": "arm" if line.strip() == b"arm" else "disarm", "reason": "keyboard"})
