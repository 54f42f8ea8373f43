"""Other streams beside the EMG, from training files to the live glove."""

import csv

import numpy as np
import pytest

from myoglove.app.config import load_config
from myoglove.app.protocol import Cue
from myoglove.app.rehearsal import perform
from myoglove.processors.chunk import Chunk
from myoglove.recordings.markers import MARKERS
from myoglove.recordings.recording import Channel, Recording, Stream, StreamSpec
from myoglove.recordings.xdf_writer import write_xdf
from myoglove.streams.devices.person import SyntheticPerson
from tests.live import Listener, Running, Sender, load, markers
from tests.support import ROOT, myoglove

WRIST = {"rest": 0, "fist": 30, "open": -30}


def session(path, names, take, wrist=True):
    """Both gestures use the same muscles, so only the wrist's angle can tell them apart."""
    person = SyntheticPerson(load_config().source.synthetic, take)
    emg = perform(person, [Cue("rest" if name == "rest" else "fist", 2.5) for name in names]).samples
    angles = np.repeat([WRIST[name] for name in names], 150) + np.random.default_rng(take).normal(
        0, 2, 150 * len(names)
    )
    cues = Chunk(2.5 * np.arange(len(names)), np.array([[f"cue:{name}"] for name in names], object))
    motion = Stream(StreamSpec("vicon", "MoCap", (Channel("wrist"),), 60), Chunk.regular(angles[:, None], 60))
    write_xdf(Recording("", (Stream(person.spec, emg), Stream(MARKERS, cues), *[motion] * wrist)), path)
    return path


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("joined")
    (folder / "wrist.toml").write_text('[[join]]\nstream = "vicon"\nchannels = ["wrist"]\n')
    training = session(folder / "training.xdf", ["rest", "fist", "rest", "open"] * 4 + ["rest"], 0)
    myoglove("train", training, "--config", folder / "wrist.toml", "--out", folder / "wrist.model")
    return folder / "wrist.model"


def moves(poses):
    return [pose for before, pose in zip(["rest", *poses], poses, strict=False) if pose != before]


def test_joined_angle_decides_live_as_it_does_offline(model, tmp_path):
    later, out = session(tmp_path / "later.xdf", ["open", "rest", "fist"], 1), tmp_path / "out.xdf"
    myoglove("run", "--source", f"replay:{later}", "--glove", "none", "--model", model, "--record", out, "--headless")
    myoglove("decode", out, "--model", model, "--out", tmp_path)
    offline = [row["pose"] for row in csv.DictReader((tmp_path / "out.csv").read_text().splitlines())]
    pose = load(out)["Pose"]
    live = [pose["info"]["desc"][0]["poses"][0]["pose"][int(index)] for index in pose["time_series"][:, 0]]
    assert moves(live) == moves(offline) == ["open", "rest", "fist"]


def test_recording_without_the_joined_stream_is_refused(model, tmp_path):
    lacking = session(tmp_path / "lacking.xdf", ["rest"], 1, wrist=False)
    assert "no stream 'vicon'" in myoglove("decode", lacking, "--model", model, "--out", tmp_path, ok=False).stderr


def test_glove_lets_go_when_another_programs_joined_stream_goes_stale(model, tmp_path):
    (tmp_path / "fist.toml").write_text('[source.synthetic]\ngestures = ["fist"]\nrest_between = false\n')
    words = ["--source", "synthetic", "--glove", "sim", "--model", model, "--config", tmp_path / "fist.toml"]
    with (
        Sender("vicon", ("wrist",), 60, lambda times: np.full((len(times), 1), 30.0), "MoCap") as camera,
        Running("run", *words, "--record", tmp_path / "out.xdf", "--headless") as run,
    ):
        run.says("Running")
        pressure = Listener("Pressure")
        pressure.until(lambda row: row[0] > 60, "a closed glove")
        camera.paused = True
        let_go = pressure.until(lambda row: row[1] == 0, "the glove to let go")
        run.says("quality:vicon is stale")
        run.end()
    assert let_go - load(tmp_path / "out.xdf")["MoCap"]["time_stamps"][-1] < 0.5


def test_worked_example_assists_only_the_attempt_in_which_the_simulated_mu_rhythm_drops(tmp_path):
    example, out = ROOT / "docs/examples/eeg-gate.toml", tmp_path / "out.xdf"
    with Running("demo", "--config", example, "--record", out, "--headless") as demo:
        demo.says("pose fist")
        demo.end()
    streams = load(out)
    assert streams["EEG"]["info"]["desc"][0]["simulated"] == ["true"]
    marked = zip(streams["Markers"]["time_stamps"], markers(streams), strict=True)
    attempts = [time for time, text in marked if text.startswith("cue:") and text != "cue:rest"]
    assisted = streams["Pose"]["time_stamps"][streams["Pose"]["time_series"][:, 0] > 0][0]
    assert len(attempts) == 2 and assisted > attempts[1]
    unassisted = streams["Probabilities"]["time_stamps"] < attempts[1]
    assert streams["Probabilities"]["time_series"][unassisted, 1].max() > 0.98
