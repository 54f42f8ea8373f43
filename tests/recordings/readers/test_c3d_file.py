import warnings

import c3d
import numpy as np
import pytest

from myoglove.processors.errors import MyogloveError
from myoglove.recordings.readers import emg_of, read_recording
from tests.recordings.made import noise, saved, texts
from tests.support import shared

ANALOG = noise(1000, 2).astype("f4")


@pytest.fixture
def trial(tmp_path):
    writer = c3d.Writer(point_rate=100, analog_rate=1000, point_scale=-1)
    for frame in range(100):
        points = np.array([[frame, 2, 3, -1 if frame == 7 else 0, 0]], "f4")
        writer.add_frames([(points, ANALOG[frame * 10 : frame * 10 + 10].T)])
    writer.set_point_labels(["wrist"])
    writer.set_analog_labels(["Sensor 1.EMG1", "Sensor 1.ACCX1"])
    with warnings.catch_warnings(action="ignore"), (tmp_path / "a.c3d").open("wb") as file:
        writer.write(file)
    return (tmp_path / "a.c3d").read_bytes()


def test_emg_is_told_from_other_analogs_and_a_hidden_marker_is_missing(tmp_path, trial):
    recording = read_recording(saved(tmp_path, trial))
    assert [stream.spec.type for stream in recording.streams] == ["EMG", "Accelerometer", "MoCap"]
    assert np.array_equal(emg_of(recording).samples.values, ANALOG[:, :1])
    positions = recording.streams[2].samples.values[6:9]
    assert np.array_equal(positions, [[6, 2, 3], [np.nan] * 3, [8, 2, 3]], equal_nan=True)


def test_a_file_that_was_cut_gives_its_whole_frames(tmp_path, trial):
    recording = read_recording(saved(tmp_path, trial[:-3000]))
    frames = len(recording.streams[2].samples)
    assert 60 < frames < 80
    assert np.array_equal(emg_of(recording).samples.values, ANALOG[: frames * 10, :1])
    assert f"{frames} of its 100 frames" in recording.notes[0]


def test_absurd_sizes_in_the_header_are_refused(tmp_path, trial):
    with pytest.raises(MyogloveError, match="damaged"):
        read_recording(saved(tmp_path, trial[:2] + b"\xff\xff\xff\xff" + trial[6:]))


def test_a_cropped_trial_has_its_events_on_its_signals_clock():
    recording = read_recording(shared("files/c3d/qualisys_gait_emg.c3d"))
    emg = emg_of(recording)
    assert (len(emg.spec.channels), emg.samples.times[0]) == (16, 704 / 200)
    assert texts(recording.streams[-1])[:2] == [(3.59, "LHS"), (3.685, "RTO")]
