import numpy as np
import pytest

from myoglove.processors.errors import MyogloveError
from myoglove.recordings.readers import ReadOptions, emg_of, labels_of, read_recording
from tests.recordings.made import saved

COUNTS = np.random.default_rng(0).integers(0, 1024, (2000, 2))


def log(form, stamped):
    """At 500 Hz. The Serial Monitor stamps all lines that arrive together alike."""
    lines = []
    for number, (first, second) in enumerate(COUNTS):
        stamp = f"12:01:{2 + np.ceil(number / 500 / 0.033) * 0.033:06.3f} -> " if stamped else ""
        lines += [stamp + line for line in form.format(first, second, number * 2 + 700).split("\n")]
    return "\r\n".join([f"{'12:01:01.000 -> ' * stamped}MyoWare Example 01: ready!", *lines])


@pytest.mark.parametrize("stamped", [False, True], ids=["bare", "serial monitor"])
@pytest.mark.parametrize(
    ("form", "channels", "count"),
    [
        ("{}", None, 1),
        ("Raw Data: {}", None, 1),
        ("{},{}", ("1-2",), 2),
        ("{}\t{}", ("1-2",), 2),
        ("{} {}", ("1-2",), 2),
        ("flexor:{},extensor:{}", None, 2),
        ("A0 = {}\tA1 = {}", None, 2),
        ("Sensor 1: {}\nSensor 2: {}", None, 2),
        ("millis:{2} emg:{0} threshold:500", None, 1),
    ],
)
def test_every_way_of_printing_gives_the_samples(tmp_path, form, channels, count, stamped):
    options = ReadOptions(None if stamped or "millis" in form else 500, channels)
    emg = emg_of(read_recording(saved(tmp_path, log(form, stamped)), options), options)
    assert emg.spec.rate_hz == 500
    assert np.array_equal(emg.samples.values, COUNTS[:, :count])
    assert (np.diff(emg.samples.times) > 0).all()
    np.testing.assert_allclose(emg.samples.times, np.arange(2000) / 500, atol=0.035)


def test_a_header_in_a_serial_monitor_copy_names_the_columns(tmp_path):
    content = log("{},{},Fist", True).replace("MyoWare Example 01: ready!", "flexor,extensor,label")
    recording = read_recording(saved(tmp_path, content))
    assert emg_of(recording).spec.labels == ("flexor", "extensor")
    assert set(labels_of(recording, emg_of(recording))) == {"fist"}


def test_pairs_carry_units_and_labels(tmp_path):
    recording = read_recording(saved(tmp_path, log("EMG: {} mV, label: rest", True)))
    assert emg_of(recording).spec.channels[0].unit == "millivolts"
    assert set(labels_of(recording, emg_of(recording))) == {"rest"}


def test_other_messages_and_broken_lines_are_left_out_with_a_note(tmp_path):
    lines = log("Raw Data: {}", False).split("\r\n")
    lines[500:500] = ["Threshold: 300", "ta: 29", "Raw Data: 2Raw Data: 291"]
    recording = read_recording(saved(tmp_path, "\n".join(lines)), ReadOptions(500))
    assert np.array_equal(recording.streams[0].samples.values, COUNTS[:, :1])
    assert "4 in all" in recording.notes[0]


def test_a_garbled_line_is_a_missing_sample_and_a_broken_first_line_is_none(tmp_path):
    lines = ["17", *log("{},{}", False).split("\r\n")[1:]]
    lines[501] = "51,2,498"
    recording = read_recording(saved(tmp_path, "\n".join(lines)), ReadOptions(500))
    values = recording.streams[0].samples.values
    assert np.isnan(values[500]).all()
    assert np.array_equal(np.delete(values, 500, 0), np.delete(COUNTS, 500, 0))
    assert "line 502 is garbled" in recording.notes[0]


def test_a_log_without_times_needs_the_rate(tmp_path):
    with pytest.raises(MyogloveError, match="--rate"):
        read_recording(saved(tmp_path, log("Raw Data: {}", False)))
