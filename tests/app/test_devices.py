"""One person's real EMG, through each emulator, its real driver and the live pipeline, to the simulated glove."""

from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import pytest

from myoglove.app.cli import main
from myoglove.streams.emulators import EMULATORS
from myoglove.streams.emulators.feed import Recorded
from myoglove.streams.emulators.server import Server
from tests.live import Running, load
from tests.streams.devices.simulation import RATES_HZ, emulate
from tests.support import real_recordings, write_csv

CLASSES = ("rest", "fist", "open")
# For each: the feed's unit, how many of it a count of the recording is, the converter's step in it, and the channels.
DEVICES = {
    "cyton": ("microvolts", 5, 0.02236, range(8)),
    "daisy": ("microvolts", 5, 0.02236, range(4, 12)),
    "myo": ("counts", 1, 0, range(8)),
    "trigno": ("microvolts", 5, 0.3357, range(8)),
    "myoware": ("microvolts", 100, 24.42, range(4)),
    "myoware-text": ("counts", 3, 1, range(8)),
}


def feed_of(device, emg):
    unit, size, _, channels = DEVICES[device]
    values = np.zeros((len(emg), channels.stop))
    values[:, channels] = size * emg[:, :: 8 // len(channels)]
    return Recorded(values, 200, unit)


def as_read(device, feed):
    """What a perfect converter would deliver. A sketch prints counts round the middle of its range."""
    return feed.at(RATES_HZ[device])[:, DEVICES[device][3]] + 512 * (device == "myoware-text")


def prepare(device, folder, recordings):
    """Trains at the device's rate on the first repetitions. Returns a later rest and fist, and the run's options."""
    rate_hz, channels, files = RATES_HZ[device], DEVICES[device][3], []
    for number, (group, emg, labels) in enumerate(recordings):
        if group < 2 and labels[0] in CLASSES:
            values = as_read(device, feed_of(device, emg[:500]))
            files.append(str(write_csv(folder / f"{number}.csv", values, [labels[0]] * len(values))))
    assert main(["train", *files, "--rate", str(rate_hz), "--out", str(folder / "model")]) == 0
    (folder / "raw.toml").write_text('source.myoware.output = "raw"', encoding="utf-8")
    later = {labels[0]: emg for group, emg, labels in recordings if group == 4}
    options = ["--rate", rate_hz, "--channels", f"{channels.start + 1}-{channels.stop}", "--model", folder / "model"]
    feed = feed_of(device, np.vstack([later["rest"][:200], later["fist"][:800]]))
    return feed, [*options, "--config", folder / "raw.toml", "--record", folder / "out.xdf"]


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The runs overlap, since they mostly wait."""
    _, recordings = real_recordings("holds", "Male0")
    folders = {device: tmp_path_factory.mktemp(device) for device in EMULATORS}
    prepared = {device: prepare(device, folder, recordings) for device, folder in folders.items()}
    with ExitStack() as stack:
        running = []
        for device, (feed, options) in prepared.items():
            own = {"rate_hz": RATES_HZ[device]} if device == "myoware-text" else {}
            server = stack.enter_context(Server(emulate(device, feed, own)))
            words = ["run", "--source", server.source, "--glove", "sim", "--headless", "--duration", 4.5, *options]
            running.append(stack.enter_context(Running(*words)))
            running[-1].says("pose ")
        for run in running:
            run.end(None)
    return {d: SimpleNamespace(feed=prepared[d][0], streams=load(folders[d] / "out.xdf")) for d in EMULATORS}


@pytest.mark.parametrize("device", EMULATORS)
def test_the_recording_holds_the_emg_sample_for_sample_up_to_the_devices_resolution(runs, device):
    recorded, fed = runs[device].streams["EMG"]["time_series"], as_read(device, runs[device].feed)
    start = 0
    if device == "myoware-text":  # a sketch does not wait for the start
        start = min(range(len(fed)), key=lambda at: np.abs(np.roll(fed, -at, axis=0)[:20] - recorded[:20]).max())
    expected = fed[(start + np.arange(len(recorded))) % len(fed)]
    assert len(recorded) > 4 * RATES_HZ[device]
    assert np.abs(recorded - expected).max() <= DEVICES[device][2] / 2 + 1e-3


@pytest.mark.parametrize("device", EMULATORS)
def test_the_fist_closes_the_glove(runs, device):
    pose, pressure = runs[device].streams["Pose"], runs[device].streams["Pressure"]
    poses = pose["info"]["desc"][0]["poses"][0]["pose"]
    assert {poses[int(index)] for index in pose["time_series"][:, 0]} >= {"rest", "fist"}
    assert pressure["time_series"][:, 0].max() > 40


@pytest.mark.parametrize(("device", "kind"), [("myo", "IMU"), ("trigno", "ACC")])
def test_motion_is_recorded_as_a_second_stream(runs, device, kind):
    motion = runs[device].streams[kind]
    assert len(motion["time_stamps"]) > 4 * float(motion["info"]["nominal_srate"][0])
