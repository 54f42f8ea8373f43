"""The calibrations on offer: a short one, the preset's own, and a refresh for a returning patient."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ...processors.errors import MyogloveError
from ...processors.parts import MVIC, REST
from ..config import Config
from ..protocol import CalibrationSettings
from .script import Trial

Kind = Literal["short", "full", "refresh"]

SHORT_S, REFRESH_S = 150.0, 22.0
"""The most that their cues take, which leaves time to train within three minutes and within 30 s."""

_HOLD_S = (3.0, 5.0)
_REFRESH_HOLD_S, _REFRESH_REST_S = 2.5, 1.5
_REST_S, _ROUNDS, _MVIC_TRIALS = 2.0, 3, 2


@dataclass(frozen=True)
class Protocol:
    kind: Kind
    settings: CalibrationSettings

    @property
    def duration_s(self) -> float:
        return sum(cue.duration_s for cue in self.settings.cues())

    def trials(self) -> list[Trial]:
        trials, done = [Trial("", [])], 0
        for cue in self.settings.cues():
            if cue.name == REST:
                trials[-1].cues = [*trials[-1].cues, cue]
            else:
                trials.append(Trial(cue.name, [cue], done // len(self.settings.gestures)))
                done += cue.name not in ("", MVIC)
        return trials


def protocol(kind: Kind, config: Config, gestures: Sequence[str] | None = None) -> Protocol:
    own = config.calibration
    table = own.model_dump() | {"gestures": own.gestures if gestures is None else tuple(dict.fromkeys(gestures))}
    settings = CalibrationSettings.parse(table, "The calibration")
    if odd := [name for name in settings.gestures if name in (REST, MVIC, "")]:
        raise MyogloveError(f"{odd[0]!r} is not a gesture to choose. Rests and maximum efforts are added as needed.")
    shorten = {"short": _short, "refresh": _refresh, "full": lambda settings: settings}[kind]
    return Protocol(kind, shorten(settings))


def _short(own: CalibrationSettings) -> CalibrationSettings:
    mvic_trials, count = min(own.mvic_trials, _MVIC_TRIALS), len(own.gestures)
    shortest_s, longest_s = _HOLD_S
    trials = (SHORT_S - _REST_S) // (shortest_s + _REST_S) - mvic_trials
    rounds = int(max(1, min(max(own.rounds, _ROUNDS), trials // count)))
    hold_s = min(
        own.hold_s, longest_s, max(shortest_s, (SHORT_S - _REST_S) // (rounds * count + mvic_trials) - _REST_S)
    )
    return _like(own, rounds=rounds, hold_s=hold_s, rest_s=min(own.rest_s, _REST_S), mvic_trials=mvic_trials)


def _refresh(own: CalibrationSettings) -> CalibrationSettings:
    """One repetition of as many gestures as fit, spread over the list."""
    mvic_trials, count = min(own.mvic_trials, 1), len(own.gestures)
    room = min(count, int((REFRESH_S - _REFRESH_REST_S) // (_REFRESH_HOLD_S + _REFRESH_REST_S)) - mvic_trials)
    gestures = tuple(own.gestures[place * count // room] for place in range(room))
    hold_s, rest_s = min(own.hold_s, _REFRESH_HOLD_S), min(own.rest_s, _REFRESH_REST_S)
    return _like(own, gestures=gestures, rounds=1, hold_s=hold_s, rest_s=rest_s, mvic_trials=mvic_trials)


def _like(own: CalibrationSettings, **changes: object) -> CalibrationSettings:
    return own.model_copy(update={"between_rounds_s": 0.0, **changes})
