import edfio
import mne
import numpy as np
import pytest

from myoglove.processors.errors import MyogloveError
from myoglove.recordings.readers import emg_of, labels_of, read_recording
from tests.recordings.made import noise, saved, table, texts
from tests.support import shared


def edf(annotations=(), bdf=False):
    file, signal = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(noise(400, 1)[:, 0], 100, label="EMG FDS", physical_dimension="uV"),
        signal(noise(40, 1)[:, 0], 10, label="Acc X", physical_dimension="g"),
    ]
    return file(signals, annotations=[edfio.EdfAnnotation(*annotation) for annotation in annotations])


@pytest.mark.parametrize("bdf", [False, True])
def test_each_signal_keeps_its_own_rate_unit_and_values(tmp_path, bdf):
    written = edf(bdf=bdf)
    streams = read_recording(saved(tmp_path, written.to_bytes())).streams
    found = [(stream.spec.type, stream.spec.rate_hz, stream.spec.channels[0].unit) for stream in streams]
    assert found == [("EMG", 100, "microvolts"), ("Accelerometer", 10, "g")]
    for stream, signal in zip(streams, written.signals, strict=True):
        np.testing.assert_allclose(stream.samples.values[:, 0], signal.data, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", ["biosemi_73ch.bdf", "persyst_duplicate_labels.edf"])
def test_real_files_agree_with_mne(name):
    path = shared(f"files/edf-bdf/{name}")
    theirs = mne.io.read_raw(path, verbose="error").get_data("eeg", units="uV")
    np.testing.assert_allclose(read_recording(path).streams[0].samples.values.T, theirs, rtol=0, atol=1e-6)


def test_annotations_are_cues_for_their_duration_but_remarks_are_not(tmp_path):
    annotations = [(0, None, "Rest"), (0.5, 0.2, "BAD_motion"), (1, 1, "Öffnen"), (2, 0.5, "fist")]
    recording = read_recording(saved(tmp_path, edf(annotations).to_bytes()))
    expected = ["rest"] * 100 + ["öffnen"] * 100 + ["fist"] * 50 + [""] * 150
    assert labels_of(recording, emg_of(recording)).tolist() == expected


def test_the_gaps_of_a_discontinuous_file_are_kept(tmp_path):
    data = edf().to_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+3\x14\x14", b"+9\x14\x14")
    times = emg_of(read_recording(saved(tmp_path, data))).samples.times
    assert times[[299, 300, 399]] == pytest.approx([2.99, 9, 9.99])


@pytest.mark.parametrize("stated", [b"4 ", b"-1"])
def test_a_file_that_was_cut_gives_its_whole_records(tmp_path, stated):
    data = edf().to_bytes()
    recording = read_recording(saved(tmp_path, data[:236] + stated + data[238:-5]))
    assert len(emg_of(recording).samples) == 300
    assert ("3 of its 4 records" in "".join(recording.notes)) == (stated == b"4 ")


@pytest.mark.parametrize(
    ("at", "field"),
    [(184, "99999999"), (236, "99999999"), (244, "1e-9    "), (244, "0       "), (252, "9999"), (904, "99999999")],
)
def test_absurd_sizes_in_the_header_are_refused(tmp_path, at, field):
    data = edf().to_bytes()
    with pytest.raises(MyogloveError, match="damaged"):
        read_recording(saved(tmp_path, data[:at] + field.encode() + data[at + len(field) :]))


def test_bids_sidecars_give_names_types_and_events_also_from_a_folder_above(tmp_path):
    (folder := tmp_path / "sub-7" / "emg").mkdir(parents=True)
    saved(folder, edf().to_bytes(), "sub-7_task-grip_emg.edf")
    channels = [["name", "type", "units"], ["flexor", "EMG", "microV"], ["tilt", "MISC", "n/a"]]
    saved(tmp_path, table(channels, "\t").encode("utf-8-sig"), "task-grip_channels.tsv")
    events = [["onset", "duration", "trial_type"], [0, "n/a", "rest"], [1.5, 2, "fist"]]
    saved(folder.parent, table(events, "\t"), "sub-7_task-grip_events.tsv")
    saved(folder, table([events[0], [0, 0, "other"]], "\t"), "sub-7_task-walk_events.tsv")
    recording = read_recording(tmp_path)
    assert [stream.spec.labels for stream in recording.streams[:2]] == [("flexor",), ("tilt",)]
    assert texts(recording.streams[2]) == [(0, "rest"), (1.5, "fist"), (3.5, "")]
    saved(folder, edf().to_bytes(), "sub-7_task-walk_emg.edf")
    with pytest.raises(MyogloveError, match=r"2 recordings.*task-grip.*task-walk"):
        read_recording(tmp_path)


def test_bids_events_are_never_lost_in_silence(tmp_path):
    path = saved(tmp_path, edf().to_bytes(), "sub-7_emg.edf")
    events = [["onset", "duration", "trial_type"], ["n/a", 0, "rest"], [1, 0, "fist"]]
    saved(tmp_path, table(events, "\t"), "sub-7_events.tsv")
    assert "left out, 1 in all" in read_recording(path).notes[0]
    saved(tmp_path, table(events, ";"), "sub-7_events.tsv")
    with pytest.raises(MyogloveError, match="no 'onset' column"):
        read_recording(path)
