"""What every console offers, whether it owns its runs or is a stage of one: the live view, the glove and the cues."""

import threading
import time
from abc import ABC, abstractmethod
from typing import Any, Literal

from ...processors.errors import MyogloveError
from ...streams.lsl import now
from ..visit import gestures
from ..visit.exercise import Programme
from ..visit.session import Session
from .arming import Arming
from .requests import answer, request

_FRAME_S = 1 / 15
_IDLE_FRAME_S = 0.2


class Desk(ABC):
    """The page asks for one frame after another. A slow page asks less often, and nothing queues up for it."""

    def __init__(self, *helpers: object) -> None:
        self.session: Session | None = None
        self.arming = Arming(lambda: self.session)
        self.ended = threading.Event()
        self._owners = (self.arming, self, *helpers)

    def answer(self, name: str, arguments: dict[str, Any]) -> Any:
        return answer(self._owners, name, arguments)

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """Where the visit stands. It must not wait for anything."""

    @request
    def frame(self, page: str, traces: bool = False) -> dict[str, Any]:
        self.arming.seen(page)
        time.sleep(_FRAME_S if self.session else _IDLE_FRAME_S)
        state, session = self.state(), self.session
        return {**state, "ticket": self.arming.ticket, "live": session and session.view(traces)}

    @request
    def words(self) -> dict[str, Any]:
        return {"titles": gestures.TITLES, "instructions": gestures.INSTRUCTIONS}

    @request
    def exercise(self, programme: Programme) -> None:
        self._running().exercise(programme)

    @request
    def steer(self, action: Literal["pause", "resume", "skip_break", "end", "abandon"]) -> None:
        session = self._running()
        with session.scripted() as script:
            getattr(script, action)(now())
            if action == "abandon":
                session.drop_script()

    @request
    def repeat(self, trial: int) -> None:
        with self._running().scripted() as script:
            if not 0 <= trial < len(script.trials):
                raise MyogloveError(f"There is no trial {trial}.")
            script.repeat(script.trials[trial], now())

    @request
    def practise(self) -> None:
        self._running().drop_script()

    @request
    def quit(self) -> None:
        self.arming.stop()
        self.ended.set()

    def _running(self) -> Session:
        if (session := self.session) is None:
            raise MyogloveError("Nothing is running.")
        return session
