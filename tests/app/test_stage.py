"""Stages started by hand, wired by their run name or to other programs' streams."""

from contextlib import ExitStack

import numpy as np

from myoglove.processors.chunk import Chunk
from myoglove.recordings.recording import Channel, Recording, Stream, StreamSpec
from myoglove.recordings.xdf_writer import write_xdf
from tests.live import Listener, Running, Sender, load
from tests.support import myoglove

POSES = {"poses": {"pose": ["rest", "fist"]}}


def test_six_stages_started_by_hand_move_the_glove_and_record_it(tmp_path, synthetic_model):
    stages = {
        "recorder": ["--out", tmp_path / "out.xdf"],
        "source": ["--source", "synthetic"],
        **{name: ["--model", synthetic_model, "--wait", 60] for name in ("features", "decoder", "policy")},
        "actuator": ["--glove", "sim", "--wait", 60],
    }
    with ExitStack() as stack:
        running = [
            stack.enter_context(Running("stage", name, "--run", "mine", *words)) for name, words in stages.items()
        ]
        running[0].says("found myoglove-Pressure")
        Listener("myoglove-mine-Pressure").until(lambda row: row[0] > 65, "a closed glove")
        for stage in reversed(running):
            stage.end()
    streams = load(tmp_path / "out.xdf")
    assert {"EMG", "Features", "Probabilities", "Pose", "Pressure"} <= set(streams)
    assert streams["Pressure"]["time_series"][:, 0].max() > 65


def test_another_programs_poses_drive_the_actuator():
    def fist(times):
        return np.ones((len(times), 2))

    with (
        Sender("their-poses", ("pose", "effort"), 100, fist, "Pose", desc=POSES),
        Running("stage", "actuator", "--glove", "sim", "--input", "their-poses", "--run", "theirs") as actuator,
    ):
        pressure = Listener("myoglove-theirs-Pressure")
        pressure.until(lambda row: row[0] > 65, "a closed glove")
        print("stop", file=actuator.process.stdin, flush=True)
        pressure.until(lambda row: row[0] < 3, "a vented glove")
        actuator.end()


def test_replayed_poses_do_not_drive_a_glove_by_accident(tmp_path):
    spec = StreamSpec("old-poses", "Pose", (Channel("pose"), Channel("effort")), 50.0, desc=POSES)
    write_xdf(Recording("old", (Stream(spec, Chunk.regular(np.ones((100, 2)), 50)),)), tmp_path / "old.xdf")
    with Running("replay", tmp_path / "old.xdf", "--loop") as replay:
        replay.says("Replaying")
        refused = myoglove("stage", "actuator", "--glove", "sim", "--input", "old-poses", ok=False)
        assert "--follow-replay" in refused.stderr and "arm" not in refused.stdout.splitlines()


def test_stage_without_its_input_says_so(synthetic_model):
    done = myoglove("stage", "decoder", "--model", synthetic_model, "--run", "lonely", "--wait", 0.1, ok=False)
    assert "myoglove-lonely-Features" in done.stderr
