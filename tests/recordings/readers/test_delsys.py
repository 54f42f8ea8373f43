from itertools import zip_longest

import numpy as np
import pytest

from myoglove.processors.errors import MyogloveError
from myoglove.recordings.readers import ReadOptions, emg_of, read_recording
from myoglove.recordings.readers.emg import with_options
from tests.recordings.made import noise, saved, table

EMG, ACC = noise(2600, 2), noise(200, 1, seed=1)
FAST, SLOW = np.round(np.arange(2600) * 0.0135 / 26, 7), np.round(np.arange(200) * 0.0135 / 2, 7)


def rows(*columns, padding=""):
    return list(zip_longest(*columns, fillvalue=padding))


PLAIN = rows(EMG[:, 0], ACC[:, 0], EMG[:, 1])
TIMED = (FAST, EMG[:, 0], SLOW, ACC[:, 0], FAST, EMG[:, 1])
API = [["(1)Avanti", "", "(2)Avanti"], ["EMG 1 (1925.926)", "ACC X (148.148)", "EMG 1 (1925.926)"], *PLAIN]
DISCOVER = [
    ["Application:", "Trigno Discover (1.6.4)"],
    ["Collection Length (seconds):", "1.35"],
    ["Flexor (10001)", "", "Extensor (10002)"],
    ["sensor mode: 65", "", "sensor mode: 40"],
    ["EMG 1 (mV)", "ACC X (G)", "EMG 1 (mV)"],
    ["1925.9259 Hz", "148.1481 Hz", "1925.9259 Hz"],
    *PLAIN,
]
WORKS = ["X[s]", "Sensor 1: EMG 1", "X[s]", "Sensor 1: Acc 1.X", "X[s]", "Sensor 2: EMG 2"]
API_TIMED = ["EMG 1 Time Series", "EMG 1 (1925.926)", "ACC X Time Series", "ACC X (148.148)"]
LAYOUTS = {
    "api": table(API),
    "api with times": table([["(1)A", "", "", "", "(2)A"], API_TIMED + API_TIMED[:2], *rows(*TIMED)]),
    "discover": table(DISCOVER, ", "),
    "discover in dutch": table(DISCOVER, "; ").replace(".", ","),
    "emgworks without a preamble": table([WORKS, *rows(*TIMED)]),
    "emgworks padded with zeros": table([WORKS, *rows(*TIMED, padding=0)]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_column_keeps_its_own_rate_and_length_on_one_clock(tmp_path, layout):
    recording = read_recording(saved(tmp_path, LAYOUTS[layout]))
    emg, accelerometer = emg_of(recording), recording.of_type("Accelerometer")[0]
    assert len(recording.streams) == len(set(emg.spec.labels)) == 2
    for stream, values, times, rate_hz in ((emg, EMG, FAST, 1925.926), (accelerometer, ACC, SLOW, 148.148)):
        assert stream.spec.rate_hz == pytest.approx(rate_hz, abs=1e-3)
        assert np.array_equal(stream.samples.values, values)
        np.testing.assert_allclose(stream.samples.times, times, rtol=0, atol=1e-7)


def test_a_slow_channel_that_comes_last_may_have_its_empty_cells_left_off(tmp_path):
    lines = table([["(1)Avanti"], ["EMG 1 (1925.926)", "ACC X (148.148)"], *rows(EMG[:, 0], ACC[:, 0])])
    recording = read_recording(saved(tmp_path, lines.replace(",\n", "\n")))
    assert [len(stream.samples) for stream in recording.streams] == [2600, 200]


def test_the_unit_option_fills_in_what_the_api_leaves_out(tmp_path):
    recording = with_options(read_recording(saved(tmp_path, LAYOUTS["api"])), ReadOptions(unit="mV"))
    assert [stream.spec.channels[0].unit for stream in recording.streams] == ["millivolts", ""]


def test_an_absurd_rate_is_refused(tmp_path):
    with pytest.raises(MyogloveError, match="claims 1e\\+30 Hz"):
        read_recording(saved(tmp_path, LAYOUTS["discover"].replace("148.1481", "1e30")))
