import edfio
import numpy as np
import pytest

from myoglove.recordings.exporters import WRITERS
from myoglove.recordings.exporters.edf import record_size
from myoglove.recordings.readers import emg_of, read_recording
from tests.recordings.made import markers, noise, recording, stream


def written(folder, *streams, suffix=".bdf"):
    notes = WRITERS[suffix](recording(*streams), path := folder / f"a{suffix}")
    return (edfio.read_bdf if suffix == ".bdf" else edfio.read_edf)(path.read_bytes()), notes


@pytest.mark.parametrize(("suffix", "bits"), [(".edf", 16), (".bdf", 24)])
@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1e-4, 0), (1, -187_500), (3e9, 0), (0, 0.25)])
def test_values_of_any_size_come_back_within_a_step(tmp_path, suffix, bits, scale, offset):
    values = noise(200, 1, 1) * scale + offset
    file, _ = written(tmp_path, stream("EMG", values, 100), suffix=suffix)
    np.testing.assert_allclose(file.signals[0].data, values[:, 0], rtol=0, atol=(np.ptp(values) or 1) / 2**bits)


def test_counts_are_stored_exactly(tmp_path):
    values = np.array([[0, -128], [65_000, 127]] * 50, "i4")
    file, _ = written(tmp_path, stream("EMG", values, 100), suffix=".edf")
    assert np.array_equal([signal.data for signal in file.signals], values.T)


@pytest.mark.parametrize("rate_hz", [0.05, 12.8, 200, 1000.012, 1259.259, 26 / 0.0135, 2048, 44_100])
def test_the_records_keep_the_rate_over_an_hour(rate_hz):
    samples, duration = record_size(round(3600 * rate_hz), rate_hz)
    assert len(duration) <= 8
    assert abs(samples / float(duration) / rate_hz - 1) * 3600 <= 1e-4


def test_padding_is_marked_and_is_not_read_back_as_samples(tmp_path):
    file, _ = written(tmp_path, stream("EMG", noise(2003, 1), 250))
    assert [(mark.text, mark.onset) for mark in file.annotations] == [("BAD_padding", 2003 / 250)]
    assert len(emg_of(read_recording(tmp_path / "a.bdf")).samples) == 2003


def test_awkward_labels_and_crowded_annotations_leave_a_valid_file(tmp_path):
    labels = ["Größe µ\n", "Avanti Sensor 1 (10001): EMG 1", "Avanti Sensor 2 (10002): EMG 1"]
    marks = markers(*((0.001 * number, f"größe\x14\0{number}") for number in range(300)))
    file, _ = written(tmp_path, stream("EMG", noise(400, 3), 100, labels=labels), marks)
    assert len(set(file.labels)) == 3
    assert [mark.text for mark in file.annotations] == [f"größe  {number}" for number in range(300)]


def test_missing_values_become_zero_with_a_note(tmp_path):
    file, notes = written(tmp_path, stream("EMG", np.array([[1.0], [np.nan], [np.inf], [2]]), 4))
    assert file.signals[0].data.tolist() == [1, 0, 0, 2]
    assert "emg1 are 0" in notes[0]
