import numpy as np
import pytest

from myoglove.app.config import load_config, preset_names
from myoglove.app.visit.exercise import Programme, attempts
from myoglove.app.visit.rules import Rules
from myoglove.processors.errors import MyogloveError
from myoglove.processors.parts import Evidence

PLAIN = Rules({}, {})


@pytest.mark.parametrize("preset", [name for name in preset_names() if load_config(name).policy.needs_emg])
def test_a_person_who_follows_every_cue_scores_in_full_under_every_policy(preset):
    config, step_s = load_config(preset), 0.05
    rules, classes = Rules.of(config.model_dump(mode="json")), ["rest", *config.calibration.gestures]
    programme = Programme(gestures=rules.exercises(classes), sets=2, repetitions=2, break_s=5)
    cues = [cue for trial in programme.trials(rules, classes) for cue in trial.cues]
    decide, markers, moves, time = config.policy.start(classes, step_s), [], [(-1.0, "rest")], 0.0
    for cue in cues:
        markers.append((time, f"cue:{cue.name}"))
        working = cue.name not in ("rest", "")
        for _ in range(round(cue.duration_s / step_s)):
            time += step_s
            pose = decide(Evidence(np.eye(len(classes))[classes.index(cue.name or "rest")], float(working)))
            moves += [(time - 1e-3, pose)] * (pose != moves[-1][1])
    found = attempts(markers, moves, rules)
    assert [attempt.outcome for attempt in found] == ["reached"] * sum(cue.name not in ("rest", "") for cue in cues)


@pytest.mark.parametrize(
    ("moves", "outcomes"),
    [
        ([(1.4, "fist")], [("reached", pytest.approx(0.4))]),
        ([(1.4, "open"), (2, "fist")], [("wrong", None)]),
        ([(4.2, "fist")], [("missed", None)]),
        ([(0.5, "open"), (1.2, "rest"), (3, "fist")], [("reached", 2)]),
        ([(0.5, "fist")], []),
    ],
)
def test_an_attempt_succeeds_if_its_first_move_is_right_and_in_time(moves, outcomes):
    found = attempts([(0, "cue:rest"), (1, "cue:fist"), (4, "cue:rest")], moves, PLAIN)
    assert [(attempt.outcome, attempt.response_s) for attempt in found] == outcomes


def test_a_cue_that_was_stopped_or_is_still_shown_is_no_failure():
    stopped = [(1, "cue:fist"), (3, "cue:"), (3, "skip:the trial cued 2.00 s ago"), (9, "cue:fist")]
    assert attempts(stopped, [], PLAIN) == []


def test_a_class_is_scored_by_the_pose_that_it_is_mapped_to():
    (attempt,) = attempts([(1, "cue:squeeze")], [(2, "fist")], Rules({}, {"squeeze": "fist"}))
    assert attempt.outcome == "reached"


def test_a_cycle_is_one_repetition():
    rules = Rules.of(load_config("passive").model_dump(mode="json"))
    assert [rules.is_repetition(pose) for pose in ("fist", "open", "rest")] == [True, False, False]


def test_a_gesture_that_the_model_lacks_is_refused():
    with pytest.raises(MyogloveError, match="pinch"):
        Programme(gestures=["pinch"]).trials(PLAIN, ["rest", "fist"])
