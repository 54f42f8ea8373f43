"""Shows a signal check and a calibration in the terminal."""

import math
import sys
from collections.abc import Callable
from typing import Any

from ...processors.errors import MyogloveError
from ...streams.lsl import now
from ..keyboard import keyboard
from ..live import ending_on_signals
from ..plan import Plan
from ..supervision.supervisor import Supervisor
from ..terminal import printable
from .gestures import instruction, title
from .protocols import Protocol
from .session import Session

_TURN_S = 0.1
_PATIENCE_S = 10.0
"""How long a missing signal is waited for when nobody is at the keyboard."""
_BAR = 20


def guide(plan: Plan, protocol: Protocol) -> bool:
    """Runs the calibration while `plan` records it. Returns whether it came to its end."""
    supervisor = Supervisor(plan)
    with ending_on_signals(supervisor.ended.set), supervisor, keyboard() as read_keys:
        session = Session(supervisor, plan)
        try:
            finished = _Prompter(session, lambda: not supervisor.ended.is_set(), read_keys).run(protocol)
        finally:
            session.close()
    if session.failure:
        raise MyogloveError(printable(session.failure))
    return finished


def verdict_text(verdict: dict[str, Any], patient_id: str) -> str:
    lines = [f"{verdict['title']}. {verdict['advice']}"]
    lines += [f"  {title(name):<16}{share:4.0%}" for name, share in verdict["recall"].items() if share is not None]
    lines += verdict["findings"]
    if verdict["drop"]:
        kept = [name for name in verdict["recall"] if name not in ("rest", *verdict["drop"])]
        lines.append(f"To leave out {', '.join(verdict['drop'])}, calibrate with: --gestures {','.join(kept)}")
    return "\n".join([*lines, f"It is model {verdict['model']} of {patient_id}, and the one in use."])


class _Prompter:
    """On a terminal the last line is redrawn. Elsewhere each cue is one line."""

    def __init__(self, session: Session, going: Callable[[], bool], read_keys: Callable[[float], str]) -> None:
        self._session, self._read_keys = session, read_keys
        self._going = lambda: going() and not session.failure
        self._attended = bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())
        self._notices: list[str] = []

    def run(self, protocol: Protocol) -> bool:
        if not self._check_signal():
            return False
        keys = " Space pauses, r repeats a trial, q stops." * self._attended
        self._say(f"Calibrating for {protocol.duration_s:.0f} s.{keys}")
        calibration, shown, paused_at = self._session.calibrate(protocol), None, math.inf
        while self._going() and not calibration.finished:
            view = self._look()
            script, effort = view["script"], (view["signal"] or {}).get("effort", 0.0)
            text = "Paused. Space goes on." if script["paused"] else instruction(script["cue"])
            if shown != (shown := (text, script["duration_s"], len(script["trials"]))):
                self._say(
                    text + (f"  (next: {title(script['next'])})" if script["cue"] == "rest" and script["next"] else "")
                )
            filled = round(_BAR * effort)
            self._status(f"{math.ceil(script['left_s']):3} s   effort [{'#' * filled}{'.' * (_BAR - filled)}]")
            keys = self._read_keys(_TURN_S).lower()
            if "q" in keys:
                return False
            with self._session.scripted():
                if " " in keys or (calibration.paused and view["signal"] and not self._attended):
                    (calibration.resume if calibration.paused else calibration.pause)(now())
                elif "r" in keys:
                    calibration.repeat(calibration.trial, now())
            paused_at = min(paused_at, now()) if calibration.paused else math.inf
            if not self._attended and now() - paused_at > _PATIENCE_S:
                raise MyogloveError("The signal was lost during the calibration. Check the device, and start again.")
        self._status("")
        return calibration.finished

    def _check_signal(self) -> bool:
        """With someone at the keyboard it waits for Enter. Otherwise it goes on once every electrode is of use."""
        self._say("Checking the signal.")
        deadline = math.inf
        while self._going():
            view = self._look()
            keys = self._read_keys(_TURN_S).lower()
            if "q" in keys:
                break
            verdicts = (view.get("signal") or {}).get("verdicts", [])
            good = f"{sum(verdict['state'] == 'good' for verdict in verdicts)} of {len(verdicts)} electrodes are good."
            usable = bool(verdicts) and all(verdict["usable"] for verdict in verdicts)
            if verdicts and ("\n" in keys or "\r" in keys if self._attended else usable):
                self._say(good)
                return True
            self._status(f"{good} Enter begins, q stops." if verdicts else "Connecting")
            deadline = min(deadline, now() + _PATIENCE_S) if view["ready"] or view["notices"] else deadline
            if not self._attended and now() > deadline:
                raise MyogloveError(printable(next(iter(self._notices), "There is no signal. Check the device.")))
        return False

    def _look(self) -> dict[str, Any]:
        view = self._session.view()
        notices = [f"{notice['title'].rstrip('.')}. {notice['remedy']}" for notice in view["notices"]]
        trials = (view.get("script") or {}).get("trials", ())
        notices += [f"{title(t['gesture'])} is repeated: {t['because']}." for t in trials if t["because"]]
        for text in notices:
            if text not in self._notices:
                self._say(f"! {text}")
        self._notices = notices
        return view

    def _say(self, text: str) -> None:
        self._status("")
        print(printable(text), flush=True)

    def _status(self, text: str) -> None:
        if self._attended:
            print(f"\r{text:<70}\r", end="", flush=True)
