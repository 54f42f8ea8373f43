import json
import math

import numpy as np
import pytest
from sklearn.metrics import precision_recall_fscore_support

from myoglove.processors.chunk import Chunk
from myoglove.processors.decoding import Decisions
from myoglove.processors.evaluation import Evaluation, evaluate
from myoglove.processors.metrics import answers, confusion_matrix, steady_cues
from myoglove.processors.parts import Take
from tests.processors.people import model_of, record


def cued_fist():
    """A fist is cued from 5 to 10 s, and the muscle works from 5.3 s."""
    values = np.tile([[1.0], [-1.0]], (1500, 1))
    values[1060:2000] *= 10
    return Take("", Chunk.regular(values, 200), np.repeat(["rest", "fist", "rest"], 1000))


@pytest.mark.parametrize(
    ("script", "clean", "wrong", "delay_s"),
    [
        ({5.5: "fist", 10.4: "rest"}, [True, True], [0, 0], 0.2),
        ({5.4: "open", 5.9: "fist", 10.4: "rest"}, [False, True], [1, 0], 0.6),
        ({5.5: "fist", 7: "rest", 7.5: "fist", 10.2: "open", 11: "rest"}, [False, False], [0, 1], 0.2),
        ({}, [False, False], [0, 0], math.inf),
    ],
)
def test_moves_are_scored_as_the_wearer_feels_them(script, clean, wrong, delay_s):
    times = np.arange(600) / 40
    poses = np.array(["rest", *script.values()])[np.searchsorted(list(script), times + 1e-9)]
    found = answers(cued_fist(), Decisions(times, times, poses, poses, times), 200)
    assert [answer.clean for answer in found] == clean
    assert [answer.wrong for answer in found] == wrong
    assert [answer.delay_s for answer in found] == [pytest.approx(delay_s, abs=0.015), None]


def test_accuracy_leaves_out_reaction_and_anticipation():
    cues = steady_cues(cued_fist(), np.array([0.2, 0.4, 4.4, 4.6, 5.9, 6.1, 9.6, 14.99]))
    assert cues.tolist() == ["", "rest", "rest", "", "", "fist", "", "rest"]


def test_precision_recall_and_f1_agree_with_scikit_learn():
    truth, guesses = np.random.default_rng(0).integers(0, 3, (2, 200))
    result = Evaluation(("rest", "a", "b"), confusion_matrix(truth, guesses, 3), [], [])
    expected = precision_recall_fscore_support(truth, guesses)[:3]
    np.testing.assert_allclose([result.precision, result.recall, result.f1], expected)
    assert result.accuracy == pytest.approx(expected[1].mean())


def test_a_class_that_was_not_cued_and_a_cue_that_is_no_class_do_not_count():
    result = evaluate(model_of(), [record(["rest", "fist", "rest", "thumb"])])
    figures = json.loads(json.dumps(result.as_json(), allow_nan=False))
    assert figures["recall"] == {"rest": 1, "fist": 1, "open": None}
    assert (figures["accuracy"], figures["cues"], figures["unknown"], figures["unknown_moved"]) == (1, 2, ["thumb"], 0)
