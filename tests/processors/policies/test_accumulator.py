import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from myoglove.processors.parts import Evidence
from tests.processors.making import make_policy, sure

CLASSES = ["rest", "fist", "open"]
RELAXED = sure(CLASSES, "rest", 0.0)


def after(history, step_s=0.025):
    decide = make_policy("accumulator").start(CLASSES, step_s)
    for evidence in history:
        decide(evidence)
    return decide


def ms_until(decide, evidence, name, step_s=0.025):
    return next((1000 * step_s * step for step in range(1, round(5 / step_s)) if decide(evidence) == name), None)


@pytest.mark.parametrize("step_s", [0.005, 0.025])
def test_starting_is_quick_and_letting_go_and_switching_are_slower(step_s):
    holding = [RELAXED] + [sure(CLASSES, "fist")] * 200
    assert 38 <= ms_until(after([RELAXED], step_s), sure(CLASSES, "fist"), "fist", step_s) <= 50
    assert ms_until(after(holding, step_s), RELAXED, "rest", step_s) == pytest.approx(350)
    assert ms_until(after(holding, step_s), sure(CLASSES, "open"), "open", step_s) == pytest.approx(500)


def test_less_certainty_or_no_rise_takes_longer_and_low_confidence_never_moves():
    def wait(probability, activation=1.0):
        return ms_until(after([RELAXED]), Evidence(np.array([1 - probability, probability, 0]), activation), "fist")

    assert wait(0.999) < wait(0.9) < wait(0.75)
    assert wait(0.999) < wait(0.999, activation=0.0)
    assert wait(0.69) is None


def test_the_opposing_burst_of_letting_go_is_no_gesture():
    decide = after([RELAXED] + [sure(CLASSES, "fist")] * 40 + [RELAXED] * 15)
    assert {decide(evidence) for evidence in [sure(CLASSES, "open")] * 8 + [RELAXED] * 8} == {"rest"}


def test_doubt_keeps_the_pose():
    decide = after([RELAXED] + [sure(CLASSES, "fist")] * 10)
    assert {decide(Evidence(np.full(3, 1 / 3), 0.5)) for _ in range(400)} == {"fist"}


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from([*CLASSES, None]), st.integers(1, 30))), st.sampled_from(CLASSES))
def test_no_history_locks_a_gesture_out(history, wanted):
    decide = after([sure(CLASSES, name) for name, steps in history for _ in range(steps)])
    assert ms_until(decide, sure(CLASSES, wanted, 0.0), wanted) <= 800
