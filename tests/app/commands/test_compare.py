import csv

import pytest

from myoglove.app.cli import main
from myoglove.app.comparison import FIFTEEN, candidates
from myoglove.app.protocol import CalibrationSettings
from myoglove.app.rehearsal import perform
from myoglove.streams.devices.person import SyntheticPerson
from myoglove.streams.devices.settings import SyntheticSettings
from tests.support import myoglove, write_csv


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, cues = tmp_path_factory.mktemp("compare"), CalibrationSettings(rounds=2, hold_s=2.5, rest_s=2.5).cues()
    takes = [perform(SyntheticPerson(SyntheticSettings(channels=4), take), cues) for take in range(2)]
    return [str(write_csv(folder / f"{n}.csv", take.samples.values, take.labels)) for n, take in enumerate(takes)]


def compare(capsys, *words):
    code = main(["compare", *map(str, words), "--rate", "200", "--jobs", "1"])
    return code, *capsys.readouterr()


def test_every_combination_is_scored_in_parallel_into_a_table_and_plots(files, tmp_path):
    grid = ["--decoders", "fine_knn,Cosine_kNN", "--features", "mav+wl,ar", "--windows", "20,200"]
    done = myoglove("compare", *files, "--rate", 200, "--config", "mirror", *grid, "--jobs", 2, "--out", tmp_path)
    rows = list(csv.DictReader((tmp_path / "comparison.csv").read_text(encoding="utf-8").splitlines()))
    accuracy = {(row["decoder"], row["features"], row["window_ms"]): float(row["accuracy_percent"]) for row in rows}
    assert len(accuracy) == 6 and list(accuracy.values()) == sorted(accuracy.values(), reverse=True)
    assert accuracy["fine_knn", "mav+wl", "200"] > 95 > accuracy["fine_knn", "ar", "200"]
    assert all(float(row["training_s"]) >= 0 and float(row["prediction_ms"]) > 0 for row in rows)
    assert "No score for cosine_knn, ar, 20 ms. The feature ar needs 8 samples" in done.stderr
    assert "held-out repetitions in 3 folds" in done.stdout and done.stdout.count("_knn ") == 6
    for name in ("comparison.png", "windows.png"):
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")


def test_a_changed_part_is_compared_with_the_original_and_names_stay_text(files, tmp_path, capsys):
    paths = [tmp_path / "=plain $x^$.toml", tmp_path / "denoised.toml"]
    for path, more in zip(paths, ("", 'filters = ["wavelet_denoise"]'), strict=True):
        path.write_text(f'extends = "mirror"\ndecoder = "fine_knn"\n{more}', encoding="utf-8")
    words = [*files, "--config", paths[0], "--config", paths[1], "--split", "recording", "--out", tmp_path]
    code, out, err = compare(capsys, *words)
    assert code == 0 and "held-out recordings in 2 folds" in out and "=plain $x^$ " in out
    assert "Note: denoised: wavelet_denoise delays" in err
    assert "\n'=plain" in (tmp_path / "comparison.csv").read_text(encoding="utf-8")
    assert "exists" in compare(capsys, *words)[2]


def test_listed_kinds_keep_the_settings_that_the_configuration_gives_them(tmp_path):
    text = 'extends = "trigger"\nfeatures = [{kind = "wamp", threshold = 5}]\n[decoder]\nhidden = 4'
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    own, *others = (
        c.recipe for c in candidates([str(tmp_path / "own.toml")], ["lm_network", "fifteen"], ["wamp+rms"], [])
    )
    assert (own.decoder.hidden, own.features[0].threshold, own.selection) == (4, 5, None)
    assert [recipe.decoder.kind for recipe in others] == list(FIFTEEN) and len(set(FIFTEEN)) == 15


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--decoders", "svm"], "unknown kind 'svm'; allowed:"),
        (["--features", "mav+"], "unknown kind ''"),
        (["--windows", "1e9"], "length_ms should be less than"),
        (["--windows", "10", "--features", "ar", "--config", "mirror"], "needs 8 samples"),
        (["--windows", ",".join(map(str, range(1, 200))), "--decoders", "fifteen"], "the limit is 2000"),
        (["--split", "recording"], "two or more recordings"),
    ],
)
def test_a_mistake_is_named(files, capsys, words, message):
    code, out, err = compare(capsys, files[0], files[0], *words)
    assert (code, out) == (1, "") and message in err and len(err.splitlines()) <= 2
