import csv

import numpy as np
import pytest

from myoglove.recordings.exporters import WRITERS
from myoglove.recordings.readers import emg_of, labels_of, read_recording
from tests.recordings.made import markers, noise, recording, stream

FORMULAS = ["=1+1", "+1", "-2+3", "@sum(a1)", " =1", "\t=1", "a\n=1", "a;=1", 'a;"=1', 'a",=1']


def exported(folder, made, separator=","):
    WRITERS[".csv"](made, folder / "a.csv")
    with (folder / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=separator))


def test_each_row_has_the_other_signals_the_cue_and_the_pose_of_its_moment(tmp_path, session):
    header, *rows = exported(tmp_path, session)
    assert ",".join(header) == (
        "time,EMG:flexor (uV),EMG:extensor (uV),EEG:C3 (uV),MoCap:wrist_X (mm),Joints:thumb (deg),"
        "Pressure:measured (kPa),Pose:effort,label,pose,remarks"
    )
    assert len(rows) == 4000
    assert [float(cell) for cell in rows[500][3:8]] == pytest.approx([20, 250, 90, 40, 0.5])
    assert [(rows[n][0], *rows[n][8:]) for n in (500, 1499, 1500, 3000)] == [
        ("0.5", "rest", "rest", "arm"),
        ("1.499", "fist", "rest", ""),
        ("1.5", "fist", "fist", ""),
        ("3.0", "", "fist", ""),
    ]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("text", FORMULAS)
def test_text_never_becomes_a_spreadsheet_formula(tmp_path, text, separator):
    emg = stream("EMG", np.ones((3, 1)), 100, labels=[text], unit=text)
    poses = stream("Pose", np.zeros((3, 1)), 100, labels=["pose"], desc={"poses": {"pose": text}})
    rows = exported(tmp_path, recording(emg, poses, markers((0, f"cue:{text}"), (0.01, text))), separator)
    assert len(rows) == 4
    assert not [cell for row in rows for cell in row if cell.lstrip().startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize("labels", [["ch1", "ch2"], ["time", "x"], ["label", "Größe, links (a)"], ["1", "=2"]])
@pytest.mark.parametrize("dtype", ["f4", "f8", "i2"])
def test_any_names_and_values_come_back(tmp_path, labels, dtype):
    values = (noise(100, 2) / 3).astype(dtype)
    cues = markers((0.1, "cue:-1"), (0.2, 'cue:say "ah", öffnen'))
    exported(tmp_path, recording(stream("EMG", values, 200, labels=labels), cues))
    again = read_recording(tmp_path / "a.csv")
    emg = emg_of(again)
    assert list(emg.spec.labels) == labels
    assert np.array_equal(emg.samples.values.astype(dtype), values)
    assert labels_of(again, emg).tolist() == [""] * 20 + ["-1"] * 20 + ['say "ah", öffnen'] * 60


def test_gaps_stay_gaps(tmp_path):
    kept, seen = np.r_[0:100, 150:400], np.r_[2:25, 30:40]
    glove = stream("Pressure", np.ones((len(seen), 1)), 10, seen / 10)
    _, *rows = exported(tmp_path, recording(stream("EMG", noise(350, 1), 100, kept / 100), glove))
    empty = [float(row[0]) for row in rows if not row[2]]
    assert all(time < 0.2 or 2.4 < time < 3 for time in empty)
    assert {0.0, 2.6, 2.99} <= set(empty)
    np.testing.assert_allclose(emg_of(read_recording(tmp_path / "a.csv")).samples.times, kept / 100)
