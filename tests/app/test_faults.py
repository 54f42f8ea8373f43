"""The short form of the campaign in benchmarks/faults.py, and proof that its audit can fail."""

import sys

import numpy as np
import pytest

from benchmarks.faults import campaign
from benchmarks.faults_audit import Fault, audit
from myoglove.actuators.protocol import Mode, State, Status
from myoglove.app.bench import wired
from myoglove.processors.chunk import Chunk
from myoglove.recordings.markers import MARKERS
from myoglove.recordings.recording import Channel, Recording, Stream, StreamSpec
from myoglove.streams.lsl import now
from tests.support import real_recordings, require, wait_for, write_csv


def test_no_rule_is_broken_in_a_short_campaign(tmp_path):
    require(sys.platform == "linux", "Linux")
    _, recordings = real_recordings("holds", "Male0")
    chosen = [(group, emg, labels) for group, emg, labels in recordings if labels[0] in ("rest", "open", "fist")]
    _, emgs, labels = zip(*(recording for recording in chosen if recording[0] < 4), strict=True)
    training = write_csv(tmp_path / "training.csv", np.vstack(emgs), np.concatenate(labels))
    played = write_csv(
        tmp_path / "played.csv", np.vstack([e for g, e, names in chosen if g >= 4 and names[0] == "fist"])
    )
    findings = campaign(training, played, faults=9, seconds=0, seed=1, folder=tmp_path)
    assert findings.breaches == []
    assert findings.figures["faults"] == 9 and findings.figures["highest pressure, kPa"] > 60


def test_reports_that_are_read_late_keep_the_gloves_own_times(tmp_path, monkeypatch):
    require(sys.platform != "win32", "pseudo-terminals")
    monkeypatch.setattr(wired, "_TURN_S", 0.2)
    began = now()
    with wired.WiredGlove(tmp_path) as glove:
        wait_for(lambda: len(glove.statuses) >= 10, "ten reports")
    times = [at for at, _, _ in glove.statuses]
    assert np.diff(times[:10]) == pytest.approx([0.016] * 9)
    assert began < times[0] < times[-1] <= now()


@pytest.mark.parametrize(
    ("flaw", "breach"),
    [
        (None, None),
        ("no key", "rule 1"),
        ("holds", "rule 2"),
        ("late", "rules 3"),
        ("bursts", "rule 5"),
        ("gap", "loses"),
    ],
)
def test_audit_finds_each_kind_of_breach(flaw, breach):
    def report(at):
        armed = 1 < at < (6 if flaw == "late" else 5.3)
        mode = Mode.HOLD if armed or flaw == "holds" else Mode.RELEASE
        status = Status(0, State.ARMED if armed else State.DISARMED, 0, 0, mode, 0, 0, 0, [0], [0], [0])
        return at, status, armed * (200 if flaw == "bursts" else 70)

    played = np.arange(100)[:, None]
    heard = np.delete(played, [50] * (flaw == "gap"), axis=0)
    emg = Stream(StreamSpec("emg", "EMG", (Channel("a"),), 10), Chunk.regular(heard, 10))
    markers = Stream(MARKERS, Chunk(np.array([1.0]), np.array([["arm"]], object)))
    faults, keys = [Fault("kill", "decoder", None, 5, 2, 2)], [0.9] * (flaw != "no key")
    found = audit(faults, keys, [report(at) for at in np.arange(0, 9, 0.02)], Recording("", (emg, markers)), played)
    assert [breach in text for text in found.breaches] == [True] * bool(flaw)
