"""Judges a campaign of faults from what the glove itself reported, and from the recording."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from myoglove.actuators import GloveSettings
from myoglove.actuators.protocol import Mode, State, Status
from myoglove.processors.chunk import Array
from myoglove.recordings.recording import Recording

SAFE_WITHIN_S = 0.5
ARM_WISH_S = 2.5
ON_THE_PATH = ("source", "features", "decoder", "policy", "actuator", "glove")


class Fault(NamedTuple):
    how: str
    target: str
    burden: str | None
    began: float
    lasted_s: float
    restart_s: float | None


@dataclass
class Findings:
    breaches: list[str] = field(default_factory=list)
    figures: dict[str, float] = field(default_factory=dict)


def audit(
    faults: Sequence[Fault],
    arms: Sequence[float],
    statuses: Sequence[tuple[float, Status, float]],
    recording: Recording,
    played: Array,
) -> Findings:
    """`arms` are the times of the arm key, `statuses` the glove's reports, and `played` the EMG that looped."""
    findings = Findings()
    times, kpa = np.array([at for at, _, _ in statuses]), np.array([true for _, _, true in statuses])
    armed = np.array([status.state == State.ARMED for _, status, _ in statuses])
    venting = np.array([status.mode == Mode.RELEASE for _, status, _ in statuses])

    unspent = list(arms)
    for at in times[1:][armed[1:] & ~armed[:-1]]:
        if not any(at - ARM_WISH_S < press < at for press in unspent):
            findings.breaches.append(f"rule 1: the glove armed itself at {at:.2f}")
        unspent = [press for press in unspent if press > at]
    if (~armed & ~venting).any() or armed[-1]:
        findings.breaches.append("rule 2: the glove was disarmed without venting, or was left armed")
    if kpa.max() > GloveSettings().pneumatic.max_kpa:
        findings.breaches.append(f"rule 5: the pressure reached {kpa.max():.1f} kPa")

    delays_s = []
    for fault in faults:
        if fault.target in ON_THE_PATH and fault.lasted_s > SAFE_WITHIN_S and armed[times < fault.began][-1]:
            delays_s.append(np.append(times[(times > fault.began) & ~armed], np.inf)[0] - fault.began)
            if delays_s[-1] > SAFE_WITHIN_S:
                findings.breaches.append(f"rules 3 and 4: the glove vented {delays_s[-1]:.2f} s after {fault}")
    findings.figures |= {
        "minutes": (times[-1] - times[0]) / 60,
        "faults with the glove above 40 kPa": sum(kpa[times < fault.began][-1] > 40 for fault in faults),
        "highest pressure, kPa": kpa.max(),
        "slowest start of venting, s": max(delays_s, default=0),
    }
    for name, loaded in (("", False), (" with the CPUs loaded", True)):
        restarts = [f.restart_s for f in faults if f.restart_s and (f.burden == "load the CPUs") == loaded] or [np.nan]
        findings.figures |= {
            f"median restart{name}, s": np.median(restarts),
            f"slowest restart{name}, s": max(restarts),
        }
    _audit_recording(findings, faults, recording, played)
    return findings


def _audit_recording(findings: Findings, faults: Sequence[Fault], recording: Recording, played: Array) -> None:
    """Each EMG sample must follow the one that was played before it, except where a marker reports a loss."""
    emg, marks = recording.of_type("EMG")[0].samples, recording.of_type("Markers")[0].samples
    reports = ("restart:source", "restart:recorder", "device:lost", "device:reconnected", "recorder:")
    reported = marks.times[[text.startswith(reports) for text in marks.values[:, 0]]]
    rows, heard = ([row.tobytes() for row in values.astype(np.int8)] for values in (played, emg.values))
    neighbours = set(pairwise([*rows, rows[0]]))
    breaks = [at for at, pair in enumerate(pairwise(heard)) if pair not in neighbours]
    for at in breaks:
        if not ((reported > emg.times[at] - 1) & (reported < emg.times[at + 1] + 3)).any():
            findings.breaches.append(f"the recording loses EMG at {emg.times[at]:.2f} and does not say so")
    findings.figures |= {"EMG samples recorded": len(emg), "breaks in the recorded EMG": len(breaks)}
