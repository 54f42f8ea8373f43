"""Parts from outside the package, with the example of docs/extending.md as it stands."""

import re
import sys
import zipfile
from dataclasses import replace

import pytest

from myoglove import api
from myoglove.app.comparison import candidates
from myoglove.app.config import load_config
from myoglove.app.rehearsal import synthetic_model
from myoglove.processors.errors import MyogloveError
from myoglove.recordings.model_file import load_model, save_model
from tests.live import Running, load
from tests.processors.people import moves, record, rounds, trained
from tests.support import ROOT, myoglove, write_csv

PAGE = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8")
(CODE,), (CONFIG, _) = (re.findall(f"```{language}\n(.*?)```", PAGE, re.DOTALL) for language in ("python", "toml"))


@pytest.fixture
def example(tmp_path, monkeypatch):
    (tmp_path / "my_parts.py").write_text(CODE, encoding="utf-8")
    (tmp_path / "mine.toml").write_text(CONFIG, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", list(sys.path))
    monkeypatch.setenv("MYOGLOVE_PARTS", "my_parts.py")
    return tmp_path


def test_the_example_reaches_every_live_stage_and_moves_the_glove(example):
    myoglove("demo", "--config", "mine.toml", "--headless", "--duration", 5, "--record", "out.xdf")
    streams = load(example / "out.xdf")
    assert streams["Features"]["info"]["desc"][0]["channels"][0]["channel"][0]["label"] == ["power_mean:ch1"]
    assert streams["Pose"]["time_series"][:, 0].any()


def test_a_users_feature_sees_each_live_window_once(example):
    logging = """
from myoglove.api import Feature

class Logging(Feature):
    def compute(self, windows, rate_hz, weights):
        with open("windows.log", "a") as log:
            log.write("." * len(windows))
        return abs(windows).mean(axis=2)

KINDS = {"logging": Logging}
"""
    (example / "my_parts.py").write_text(logging, encoding="utf-8")
    save_model(synthetic_model(load_config().changed({"features": ["logging"]}, "test")), "mine.model")
    (example / "windows.log").unlink()
    words = ["--source", "synthetic", "--glove", "none", "--model", "mine.model", "--record", "out.xdf"]
    myoglove("run", *words, "--headless", "--duration", 2)
    assert (example / "windows.log").stat().st_size == len(load(example / "out.xdf")["Features"]["time_stamps"])


def test_a_part_that_crashes_live_ends_the_run_with_its_file_and_line(example):
    fragile = """
import sys
from myoglove.api import Policy

class Fragile(Policy):
    def start(self, classes, step_s):
        return lambda evidence: 1 / 0 if "myoglove" in sys.orig_argv else "rest"

KINDS = {"fragile": Fragile}
"""
    (example / "my_parts.py").write_text(fragile, encoding="utf-8")
    save_model(synthetic_model(load_config().changed({"policy": "fragile"}, "test")), "mine.model")
    with Running("run", "--source", "synthetic", "--glove", "sim", "--model", "mine.model", "--headless") as run:
        run.end(None, code=1)
    assert "keeps failing, so the run was stopped: ZeroDivisionError: division by zero (my_parts.py:7)" in run.output


def test_an_installed_package_provides_parts_through_entry_points(example, monkeypatch):
    monkeypatch.delenv("MYOGLOVE_PARTS")
    (metadata := example / "my_parts-1.0.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: my_parts\nVersion: 1.0\n", encoding="utf-8")
    entries = "power_mean = my_parts:PowerMean\nnearest_mean = my_parts:NearestMean\nconfident = my_parts:Confident"
    (metadata / "entry_points.txt").write_text(f"[myoglove.parts]\n{entries}\nbroken = gone:Part\n", encoding="utf-8")
    monkeypatch.syspath_prepend(example)
    config = load_config("mine.toml")
    assert (type(config.decoder).__module__, config.features[0].power) == ("my_parts", 0.7)
    with pytest.raises(MyogloveError, match=r"broken .* does not load"):
        config.changed({"decoder": "broken"}, "test")


def test_a_model_names_its_parts_by_kind_and_cannot_choose_code(example, monkeypatch):
    model = synthetic_model(load_config("mine.toml"))
    save_model(model, "mine.model")
    assert load_model("mine.model").learnt("decoder")["means"].shape == (3, 8)
    monkeypatch.delenv("MYOGLOVE_PARTS")
    with pytest.raises(MyogloveError, match=r"(?s)unknown kind 'power_mean'.*set MYOGLOVE_PARTS"):
        load_model("mine.model")

    with zipfile.ZipFile("mine.model") as archive:
        assert b"my_parts" not in archive.read("model.json")
    monkeypatch.syspath_prepend(example)
    for kind in ("my_parts:PowerMean", "my_parts.py"):
        feature = model.recipe.features[0].model_copy(update={"kind": kind})
        save_model(replace(model, recipe=model.recipe.model_copy(update={"features": (feature,)})), "edited.model")
        with pytest.raises(MyogloveError, match=f"unknown kind '{kind}'"):
            load_model("edited.model")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("import numpy as np", "\nimport numpi", r"my_parts.py, line 2: ModuleNotFoundError"),
        ("class Confident(Policy):", "class Confident(Policy)", r"my_parts.py.*SyntaxError.*line \d+"),
        ("KINDS =", "PARTS =", "must list its parts"),
        ('"power_mean": PowerMean', '"power_mean": Confident', "not a subclass of Feature"),
        ("def compute", "def calculate", "must define compute"),
        ('"confident":', '"sure":', "from outside: power_mean, nearest_mean, sure"),
    ],
)
def test_a_mistake_in_the_file_is_named(example, old, new, words):
    (example / "my_parts.py").write_text(CODE.replace(old, new), encoding="utf-8")
    with pytest.raises(MyogloveError, match=words):
        load_config("mine.toml")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"means": means', '"means": object()', "'nearest_mean'.*only plain arrays.*object as 'means'"),
        ('return {"means"', 'weights = {"means"', "must return a dictionary"),
        ("closeness / closeness.sum(axis=1, keepdims=True)", "closeness.argmax(axis=1)", r"\(windows, classes\)"),
        ("closeness / closeness.sum(axis=1, keepdims=True)", "distances", "must predict probabilities"),
        ("self.power, axis=2)", "self.power, axis=1)", r"'power_mean'.*here \(5, 8\), and gave \(5, 40\)"),
        ('"means": means', "labels[0]: means", "keys of what fit returns must be strings"),
        ("features[:, None] -", "(features - features.mean(axis=0))[:, None] -", "'nearest_mean'.*same result alone"),
        ("np.abs(windows) **", "np.abs(windows / windows.std()) **", "'power_mean'.*same result alone"),
        ("np.abs(windows) **", "np.abs(windows, out=windows) **", "must not change the windows"),
        ("self.power, axis=2)", "self.power, axis=2) * np.nan", "gave none for power_mean:ch1"),
        ("classes[best] if", "int(best) if", "'confident'.*one of rest, fist, open, and gave 0"),
    ],
)
def test_a_part_that_breaks_its_contract_is_named_in_training(example, old, new, words):
    (example / "my_parts.py").write_text(CODE.replace(old, new), encoding="utf-8")
    with pytest.raises(MyogloveError, match=words):
        trained([record(rounds(count=1))], preset="mine.toml")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ("chunk.values - chunk.values.mean(axis=0)", "must be causal and keep its state"),
        ("np.cumsum(chunk.values, axis=0)", "must be causal and keep its state"),
        ("chunk.values + 0 * chunk.values[0]", "must take an empty chunk too"),
        ("chunk.values[::2]", "samples and channels of the one that it got"),
    ],
)
def test_a_filter_that_would_fail_only_live_is_named_in_training(example, values, words):
    code = f"""{CODE}
from myoglove.api import Filter

class Mine(Filter):
    def start(self, rate_hz, weights):
        return lambda chunk: chunk.with_values({values})

KINDS["mine"] = Mine
"""
    (example / "my_parts.py").write_text(code, encoding="utf-8")
    with pytest.raises(MyogloveError, match=f"'mine'.*{words}"):
        trained([record(rounds(count=1))], preset={"filters": ["mine"]})


@pytest.mark.parametrize("command", ['"pinch"', "None", '["fist"]'])
def test_a_policy_that_later_commands_what_it_did_not_declare_is_named(example, command):
    late = f"{command} if evidence.activation < 0.5 else classes[best] if"
    (example / "my_parts.py").write_text(CODE.replace("classes[best] if", late), encoding="utf-8")
    take = record(rounds(count=1))
    model = trained([take], preset="mine.toml").model
    with pytest.raises(MyogloveError, match=r"'confident'.*one of rest, fist, open, and gave .*Define commands"):
        moves(model, take)


def test_a_decoder_that_scales_its_examples_in_place_leaves_the_kept_ones_alone(example, monkeypatch):
    take = record(rounds(count=1))
    kept = trained([take], preset="mine.toml").model.learnt("memory")["features"]
    code = CODE.replace("        means = ", "        features *= 2\n        means = ")
    assert code != CODE
    (example / "other.py").write_text(code, encoding="utf-8")
    monkeypatch.setenv("MYOGLOVE_PARTS", "other.py")
    assert (trained([take], preset="mine.toml").model.learnt("memory")["features"] == kept).all()


def test_a_file_imports_its_neighbours_and_its_kinds_keep_their_case(example):
    (example / "my_own_helpers.py").write_text("KIND = 'MyMean'", encoding="utf-8")
    code = CODE.replace('"nearest_mean":', "my_own_helpers.KIND:")
    (example / "my_parts.py").write_text(f"import my_own_helpers\n{code}", encoding="utf-8")
    assert [c.recipe.decoder.kind for c in candidates(["mirror"], ["MyMean", "LDA"], [], [])] == ["MyMean", "lda"]


def test_a_part_that_a_built_in_kind_hides_is_noted(example):
    (example / "my_parts.py").write_text(CODE.replace('"nearest_mean":', '"lda":'), encoding="utf-8")
    take = record(rounds(count=1))
    notes = api.train(write_csv(example / "a.csv", take.samples.values, take.labels), rate_hz=200).notes
    assert "'lda' is built in" in notes[0]


def test_a_missing_file_is_named_and_does_not_stop_the_built_in_parts(example):
    (example / "my_parts.py").unlink()
    assert load_config("mirror").decoder.kind == "tanh_network"
    with pytest.raises(MyogloveError, match="not a Python file"):
        load_config("mine.toml")
