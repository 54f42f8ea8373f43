import numpy as np
import pytest

from myoglove.processors.chunk import Chunk
from myoglove.processors.errors import MyogloveError
from myoglove.processors.parts import Take
from myoglove.processors.recipe import Recipe
from myoglove.processors.trial import recording_folds, score


def recordings(*contents):
    return [Take(str(n), Chunk.empty(1), np.array(names.split())) for n, names in enumerate(contents)]


@pytest.mark.parametrize(
    ("contents", "tested"),
    [
        (["rest fist open"] * 3, ["0", "1", "2"]),
        (["rest fist open"] * 6, ["01", "23", "45"]),
        (["rest fist", "rest open"] * 2, ["01", "23"]),
        (["rest", "fist", "mvic", "rest", "fist"], ["01", "34"]),
        (["rest fist", "rest open", "rest fist open"], ["0", "1", "2"]),
    ],
)
def test_each_recording_is_tested_once_and_never_in_the_fold_that_trained_on_it(contents, tested):
    folds = recording_folds(recordings(*contents), 3)
    assert ["".join(take.name for take in test) for _, test in folds] == tested
    for taught, test in folds:
        assert sorted(int(take.name) for take in taught + test) == list(range(len(contents)))


def test_a_class_in_a_single_recording_is_refused_by_name():
    with pytest.raises(MyogloveError, match=r"cannot test open\. "):
        recording_folds(recordings("rest fist", "rest fist", "rest open"), 3)


def test_the_score_comes_from_unseen_data_although_windows_overlap():
    rng, labels = np.random.default_rng(0), np.repeat(["rest", "fist"], 4000)
    takes = [Take(str(n), Chunk.regular(rng.standard_normal((8000, 8)), 200), labels) for n in range(2)]
    recipe = Recipe.parse({"features": ["mav"], "decoder": "fine_knn", "policy": "vote"}, "test")
    channels = list("abcdefgh")
    assert score(recipe, [(takes, takes)], 200, channels).accuracy > 0.99
    assert score(recipe, recording_folds(takes, 3), 200, channels).accuracy == pytest.approx(0.5, abs=0.1)
