import pytest

from myoglove.actuators.exercise import Exercise
from myoglove.processors.errors import MyogloveError

SEXOG = [("rest", "open", 1), ("rest", "sphere", 5), ("sphere", "fist", 5)]


def exercise_on(bench):
    exercise = Exercise(bench.connect(), bench.settings.of(bench.kind), lambda: bench.now, bench.pause)
    exercise.arm()
    return exercise


@pytest.mark.parametrize("setup", ["simulated-pneumatic", "uno-pneumatic"])
@pytest.mark.parametrize(("first", "second", "tolerance_kpa"), SEXOG)
def test_each_sexog_sequence_completes_five_loops_of_five(bench, first, second, tolerance_kpa):
    exercise = exercise_on(bench)
    for _ in range(5):
        for step in exercise.loop([first, second], 5):
            assert step.reached_s < 1.5
            true_kpa = [kpa for (kpa,) in bench.trace[-round(3.5 / 0.004) :]]
            assert true_kpa == pytest.approx([step.target[0]] * len(true_kpa), abs=tolerance_kpa)


@pytest.mark.parametrize("setup", ["simulated-pneumatic"])
def test_a_step_that_is_too_short_to_reach_does_not_count(bench):
    assert exercise_on(bench).hold("fist", 0.6).reached_s is None


@pytest.mark.parametrize("setup", ["simulated-pneumatic", "simulated-tendon", "simulated-stepper", "simulated-joints"])
def test_a_sweep_goes_up_and_down_in_equal_steps(bench):
    steps = list(exercise_on(bench).sweep(2, 1))
    assert [step.pose for step in steps] == ["50%", "100%", "50%", "rest"]
    assert steps[1].target == bench.targets["fist"] and all(step.reached_s is not None for step in steps)


@pytest.mark.parametrize("setup", ["simulated-pneumatic"])
def test_whatever_disarms_the_glove_ends_the_exercise(bench):
    exercise = exercise_on(bench)
    bench.emergency = True
    with pytest.raises(MyogloveError, match="Stopped: the emergency stop"):
        exercise.hold("fist", 1)
