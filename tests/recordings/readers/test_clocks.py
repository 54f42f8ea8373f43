import numpy as np
import pytest

from myoglove.recordings.readers.clocks import synchronise


def worst_error_s(sender_clock, duration_s, spoil=lambda offsets: None):
    true, measured_at = np.arange(0, duration_s, 0.1), np.arange(5, duration_s, 5.0)
    jitter = np.random.default_rng(0).normal(0, 1e-4, len(measured_at))
    offsets = np.column_stack([sender_clock(measured_at), measured_at - sender_clock(measured_at) + jitter])
    spoil(offsets)
    times = sender_clock(true)
    synchronise(times, offsets)
    return np.abs(times - true).max()


def drifting(time):
    return 86_000 + time * (1 + 200e-6)


def test_an_offset_and_drifting_clock_is_followed_for_an_hour():
    assert worst_error_s(drifting, 3600) < 3e-4


def test_drift_that_wanders_with_the_temperature_is_followed():
    assert worst_error_s(lambda time: drifting(time) + 0.005 * np.sin(time / 600), 3600) < 1e-3


@pytest.mark.parametrize("rows", [[0], [4], [-1], [4, 5]])
@pytest.mark.parametrize("error_s", [0.05, 500, -86_000, np.nan])
def test_bad_measurements_move_nothing(rows, error_s):
    def spoil(offsets):
        offsets[rows] += [-error_s, error_s]

    assert worst_error_s(drifting, 100, spoil) < 3e-4


@pytest.mark.parametrize("step_s", [-86_040, -20, -3, 3, 5000])
def test_a_clock_that_is_reset_is_followed_on_both_sides(step_s):
    assert worst_error_s(lambda time: drifting(time) + step_s * (time > 51.23), 100) < 3e-4
