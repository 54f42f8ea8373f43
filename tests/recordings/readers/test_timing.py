from datetime import datetime, timedelta

import numpy as np
import pytest

from myoglove.processors.errors import MyogloveError
from myoglove.recordings.compatible import Layout, check_layout
from myoglove.recordings.readers import ReadOptions, emg_of, read_recording
from tests.recordings.made import noise, saved, table
from tests.support import shared

ROWS = np.arange(600)


def timed(folder, name, stamps, rate_hz=None):
    rows = [[name, "emg"], *zip(stamps, noise(len(stamps), 1)[:, 0], strict=True)]
    options = ReadOptions(rate_hz)
    return emg_of(read_recording(saved(folder, table(rows)), options), options)


def clock(form):
    return [(datetime(2026, 3, 4, 23, 59, 59) + timedelta(seconds=row / 200)).strftime(form) for row in ROWS]


STAMPS = {
    "time": ROWS / 200,
    "Time (ms)": ROWS * 5,
    "TIME_US": ROWS * 5000 + 17,
    "millis": ROWS * 5 + 300,
    "timestamp": 1.7e9 + ROWS / 200,
    "ts": 1_700_000_000_000 + ROWS * 5,
    "epoch": 1_700_000_000_000_000_000 + ROWS * 5_000_000,
    "iso": clock("%Y-%m-%dT%H:%M:%S.%fZ"),
    "day first": clock("%d/%m/%Y %H:%M:%S.%f"),
    "month by name": clock("%d %b %Y %H:%M:%S.%f"),
    "half days": clock("%I:%M:%S.%f %p"),
    "colons": clock("%H:%M:%S:%f"),
    "as a spreadsheet shortens it": clock("%M:%S.%f"),
}


@pytest.mark.parametrize("name", STAMPS)
def test_a_time_column_gives_the_rate_in_any_notation_and_across_midnight(tmp_path, name):
    emg = timed(tmp_path, name, STAMPS[name])
    assert (emg.spec.rate_hz, emg.spec.labels) == (200, ("emg",))
    np.testing.assert_allclose(emg.samples.times, ROWS / 200, rtol=0, atol=1e-6)


@pytest.mark.parametrize(("rate_hz", "decimals"), [(2000, 3), (1925.926, 4), (256, 3), (800, 3), (250, 2)])
def test_times_that_were_rounded_give_the_rate_and_still_rise(tmp_path, rate_hz, decimals):
    emg = timed(tmp_path, "time", np.round(np.arange(5000) / rate_hz, decimals))
    assert emg.spec.rate_hz == pytest.approx(rate_hz, rel=1e-4)
    assert (np.diff(emg.samples.times) > 0).all()


def test_a_time_column_without_a_unit_needs_the_rate_to_settle_it(tmp_path):
    with pytest.raises(MyogloveError, match=r"in milliseconds it would be 200 Hz.*--rate"):
        timed(tmp_path, "time", ROWS * 5)
    assert timed(tmp_path, "time", ROWS * 5, 200).samples.times[-1] == pytest.approx(2.995)
    assert timed(tmp_path, "time", ROWS / 10, 10_000).samples.times[-1] == pytest.approx(0.0599)
    assert timed(tmp_path, "time", ROWS, 200).samples.times[-1] == pytest.approx(2.995)


@pytest.mark.parametrize("stamps", [ROWS / 200, ROWS * 5])
@pytest.mark.parametrize("rate_hz", [100, 210, 400, 1000])
def test_a_rate_that_contradicts_the_time_column_is_refused(tmp_path, stamps, rate_hz):
    with pytest.raises(MyogloveError, match=rf"--rate (says )?{rate_hz}"):
        timed(tmp_path, "time", stamps, rate_hz)


def test_without_a_time_column_the_rate_is_asked_for(tmp_path):
    with pytest.raises(MyogloveError, match="Pass --rate"):
        timed(tmp_path, "counter", ROWS)


@pytest.mark.parametrize(("name", "stamp"), [("time", lambda rows: rows / 250), ("counter", lambda rows: rows % 256)])
def test_dropped_samples_do_not_shrink_time(tmp_path, name, stamp):
    kept = np.flatnonzero(np.random.default_rng(0).random(3000) < 0.5)
    emg = timed(tmp_path, name, stamp(kept), 250)
    np.testing.assert_allclose(emg.samples.times, (kept - kept[0]) / 250, atol=1e-9)


def test_trials_whose_time_starts_again_follow_one_another(tmp_path):
    np.testing.assert_allclose(timed(tmp_path, "time", ROWS % 200 / 200).samples.times, ROWS / 200, atol=1e-9)


@pytest.mark.parametrize("loss", [0.0, 0.2])
def test_myo_data_capture_has_200_hz_with_its_pairs_spread_and_its_gaps_kept(tmp_path, loss):
    rng = np.random.default_rng(0)
    packets = np.r_[0:500, 700:1500]
    packets = packets[(rng.random(len(packets)) >= loss) | (packets == 0)]
    stamps = np.repeat(1_450_000_000_000_000 + packets * 10_000 + rng.integers(0, 4000, len(packets)), 2)
    values = rng.integers(-128, 128, (len(stamps), 8))
    rows = [["timestamp", *(f"emg{n}" for n in range(1, 9))], *np.column_stack([stamps, values])]
    emg = emg_of(read_recording(saved(tmp_path, table(rows))))
    assert emg.spec.rate_hz == 200
    assert np.array_equal(emg.samples.values, values)
    assert (np.diff(emg.samples.times) > 0).all()
    np.testing.assert_allclose(emg.samples.times[::2], packets / 100, atol=0.005)


def test_unevenly_timed_logs_keep_their_times_and_can_share_a_model():
    paths = sorted(shared("data/myoware").glob("*.csv"))
    emgs = [emg_of(read_recording(path)) for path in paths]
    for path, emg in zip(paths, emgs, strict=True):
        assert np.array_equal(emg.samples.times, np.loadtxt(path, delimiter=",", skiprows=1)[:, 0])
        check_layout(emg.spec, path.name, Layout.of(emgs[0].spec))
    assert emgs[0].spec.rate_hz == emg_of(read_recording(paths[0], ReadOptions(20)), ReadOptions(20)).spec.rate_hz == 20
