"""Each published system as a whole. The simulated person shows that it works, not how well."""

import functools
import itertools

import numpy as np
import pytest

from myoglove.app.config import PRESETS, load_config, passive_model
from myoglove.app.protocol import Cue
from myoglove.app.rehearsal import perform, synthetic_model
from myoglove.processors.chunk import Chunk
from myoglove.processors.decoding import decode
from myoglove.processors.evaluation import evaluate
from myoglove.processors.parts import Take
from myoglove.processors.steps import CONTEXT, PolicyStep
from myoglove.processors.training import train
from myoglove.streams.devices.person import SyntheticPerson
from tests.live import load
from tests.support import myoglove, real_recordings

SCRIPTS = {  # what the person does for 2 s each, and what the hand must then do
    "sexog": ("rest fist rest sphere fist sphere rest open rest", "sphere fist sphere rest open rest"),
    "trigger": ("rest fist fist rest fist rest fist fist rest fist", "fist open rest fist"),
    "mirror": ("rest thumb rest point rest open rest little", "thumb rest point rest open rest little"),
    "wavelet": ("rest ok rest eight rest open rest", "ok rest eight rest open rest"),
    "maestro": ("rest pinch rest volar rest open rest volar rest", "pinch open volar"),
}
BRIEF = {"rounds": 2, "hold_s": 3, "rest_s": 2, "between_rounds_s": 0}


@functools.cache
def model_of(name):
    return synthetic_model(load_config(name).changed({"calibration": BRIEF}, "test"))


def performed(name, script):
    person = SyntheticPerson(load_config(name).source.synthetic, take=1)
    return perform(person, [Cue(cue, 2) for cue in script.split()]).samples


def moves(model, emg):
    return [pose for pose, _ in itertools.groupby(["rest", *decode(model, emg).poses])][1:]


def trained(name, takes, rate_hz):
    channels = [f"ch{number}" for number in range(takes[0].samples.values.shape[1])]
    return train(load_config(name).recipe, takes, rate_hz, channels, validate=False)


@pytest.mark.parametrize(
    ("name", "rate_hz", "channels", "window", "classes"),
    [
        ("sexog", 250, 4, (125, 125), "rest fist open sphere"),
        ("trigger", 500, 2, (100, 25), "rest fist"),
        ("mirror", 200, 8, (40, 10), "rest fist index little middle open pinch point ring thumb"),
        ("wavelet", 1000, 4, (200, 50), "rest cylinder eight fist ok open sphere"),
        ("maestro", 2000, 3, (1, 1), "rest open pinch plate volar"),
    ],
)
def test_a_preset_learns_its_papers_classes_and_moves_by_its_rules(name, rate_hz, channels, window, classes):
    model, (script, expected) = model_of(name), SCRIPTS[name]
    assert (model.rate_hz, len(model.channels), model.recipe.window.samples(rate_hz)) == (rate_hz, channels, window)
    assert model.classes == tuple(classes.split())
    assert moves(model, performed(name, script)) == expected.split()


@pytest.mark.parametrize("name", SCRIPTS)
@pytest.mark.parametrize("fault", ["silent", "saturated", "missing"])
def test_a_bad_electrode_never_starts_a_movement(name, fault):
    emg = performed(name, "rest rest rest")
    rail = 3.3 if name == "trigger" else 187_500
    emg.values[len(emg) // 3 :, 0] = {"silent": 0, "saturated": rail, "missing": np.nan}[fault]
    assert moves(model_of(name), emg) == []


def test_a_grasp_that_relaxing_would_hold_is_let_go_when_an_electrode_dies():
    emg = performed("maestro", "rest pinch rest rest")
    emg.values[-5000:, 1] = 0
    assert moves(model_of("maestro"), emg) == ["pinch", "rest"]


@pytest.mark.parametrize(
    ("name", "notes"),
    [
        ("sexog", ["does not list flexion"]),
        ("trigger", ["raw EMG", "Each of fist, flexion is an attempt"]),
        ("mirror", []),
        ("wavelet", ["band-pass keeps 10 to 100 Hz", "A window holds 40 samples"]),
        ("maestro", ["no MVIC recording", "no class 'open'"]),
    ],
)
def test_a_preset_takes_real_data_of_another_rate_unit_and_classes_and_says_what_differs(name, notes):
    rate_hz, recordings = real_recordings("holds", "Female0")
    taught, tested = (
        [
            Take("real", Chunk.regular(1e-5 * emg + 0.01, rate_hz), labels)
            for group, emg, labels in recordings
            if group in groups and labels[0] in ("rest", "fist", "flexion")
        ]
        for groups in ((0, 1), (4,))
    )
    result = trained(name, taught, rate_hz)
    assert evaluate(result.model, tested).accuracy > 0.8  # chance is a third
    assert [note for note in notes if note not in " ".join(result.notes)] == []


def test_passive_training_cycles_with_no_model_and_no_usable_emg():
    model = passive_model(load_config("passive"))
    poses = PolicyStep(model)(Chunk.regular(np.zeros((400, 1 + len(CONTEXT))), 1 / model.step_s)).values[:, 0]
    held = [(model.poses[int(pose)], len(list(run)) * model.step_s) for pose, run in itertools.groupby(poses)]
    assert held == [("rest", 2), ("fist", 4), ("open", 4)] * 2


def test_every_preset_is_listed_in_the_docs():
    page = (PRESETS.parent / "docs" / "presets.md").read_text(encoding="utf-8")
    assert [path.stem for path in PRESETS.glob("*.toml") if f"`{path.stem}`" not in page] == []


@pytest.mark.parametrize(("name", "steps_per_s"), [("maestro", 2000), ("sexog", 2)])
def test_the_quickest_and_the_slowest_preset_run_live_at_their_papers_rate(name, steps_per_s, tmp_path):
    brief = "\n".join(f"{key} = {value}" for key, value in BRIEF.items())
    text = f'extends = "{name}"\n[source.synthetic]\nhold_s = 2\n[calibration]\n{brief}'
    (tmp_path / "brief.toml").write_text(text, encoding="utf-8")
    myoglove("demo", "--config", "brief.toml", "--headless", "--duration", 4, "--record", "out.xdf", cwd=tmp_path)
    pose = load(tmp_path / "out.xdf", dejitter_timestamps=False)["Pose"]
    assert (len(pose["time_stamps"]) - 1) / np.ptp(pose["time_stamps"]) == pytest.approx(steps_per_s, rel=0.01)
    assert pose["time_series"][:, 0].any()
