import pytest

from myoglove.processors.chunk import Chunk
from myoglove.streams.warm_up import WarmUp

INPUT = Chunk.empty(1)


def after_a_step(took_s, step_s=0.025):
    calls = []
    warm_up = WarmUp(calls.append, step_s)
    warm_up.follow(INPUT, 100.0, took_s)
    return warm_up, calls


def test_double_runs_once_and_in_time_to_end_before_the_next_input():
    warm_up, calls = after_a_step(0.0005)
    assert warm_up.wait_s(100.001, 0.01) == 0.01
    assert warm_up.wait_s(100.011, 0.1) == pytest.approx(0.012)
    assert not calls
    assert [warm_up.wait_s(moment, 0.1) for moment in (100.0231, 100.0232)] == [0.1, 0.1]
    assert len(calls) == 1 and calls[0] is INPUT


def test_a_late_wake_up_goes_straight_back_to_waiting():
    warm_up, calls = after_a_step(0.0005)
    assert (warm_up.wait_s(100.0245, 0.1), calls) == (0.1, [])


@pytest.mark.parametrize(("took_s", "step_s"), [(0.003, 0.1), (0.001, 0.005)])
def test_a_slow_step_is_not_done_twice(took_s, step_s):
    warm_up, calls = after_a_step(took_s, step_s)
    assert {warm_up.wait_s(100 + tick / 2000, 1.0) for tick in range(400)} == {1.0}
    assert not calls
