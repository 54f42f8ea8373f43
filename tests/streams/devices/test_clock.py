import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from myoglove.streams.devices.clock import AHEAD_S, Counter, DeviceClock
from myoglove.streams.emulators.emulator import Faults, Pacer
from tests.streams.devices.simulation import JITTER_S


def stamp_all(clock, numbers, arrivals):
    """Delivers samples that share a time of arrival together. Each sample's value is its place in `numbers`."""
    edges = np.r_[0, np.flatnonzero(np.diff(arrivals)) + 1, len(numbers)]
    places = np.arange(len(numbers))
    chunks = [clock.stamp(numbers[a:b], places[a:b], arrivals[a]) for a, b in itertools.pairwise(edges)]
    assert np.array_equal(np.concatenate([chunk.values for chunk in chunks]), places)
    return np.concatenate([chunk.times for chunk in chunks])


def bursts(times, apart_s):
    return np.ceil(times / apart_s) * apart_s


def test_timestamps_are_within_2_ms_for_an_hour_of_100_ppm_drift_and_16_ms_bursts():
    """At the pace of the emulated Cyton, which is the hardest: 16 ms is a whole number of its samples."""
    pacer, clock = Pacer(250, Faults(drift_ppm=100, burst_ms=16), start_s=0.001), DeviceClock(250, 256)
    rng = np.random.default_rng(0)
    sent_s = np.arange(1, 225_001) * 0.016
    delays_s = rng.exponential(JITTER_S, len(sent_s)) + 0.012 * (rng.random(len(sent_s)) < 0.01)
    numbers, times = np.arange(901_000), []
    for moment, delay_s in zip(sent_s.tolist(), delays_s.tolist(), strict=True):
        due = pacer.due(moment)
        times.append(clock.stamp(numbers[due.start : due.stop], numbers[:0], moment + delay_s).times)
    error_s = (times := np.concatenate(times)) - numbers[: len(times)] * pacer.period_s
    assert len(times) > 900_000 and np.ptp(error_s) / 2 < 0.002
    assert np.ptp(error_s[250 * 180 :]) / 2 < 0.0005


@pytest.mark.parametrize("drift_ppm", [-5000, 12, 5000])
def test_it_learns_the_real_rate_of_a_crystal_or_a_ceramic_resonator(drift_ppm):
    numbers = np.arange(120_000)
    taken = numbers / (1000 + drift_ppm / 1000)
    clock = DeviceClock(1000)
    times = stamp_all(clock, numbers, bursts(taken, 0.0493))
    assert clock.rate_hz == pytest.approx(1000 + drift_ppm / 1000, abs=0.005)
    assert np.ptp((times - taken)[30_000:]) < 0.001


def test_it_follows_a_device_that_is_much_slower_than_it_claims_and_calls_that_no_loss():
    numbers = np.arange(4000)
    clock = DeviceClock(250, 256)
    times = stamp_all(clock, numbers, numbers / 195)
    assert clock.rate_hz == pytest.approx(195, rel=0.001) and clock.lost == 0
    assert np.abs(times - numbers / 195)[2000:].max() < 0.005


def test_a_backlog_is_no_gap_even_if_it_is_read_in_pieces():
    numbers = np.arange(2500)
    taken = numbers / 250
    stalled = (taken > 3) & (taken < 6)
    arrivals = np.where(stalled, 6 + numbers // 124 * 1e-4, taken + 0.002)
    clock = DeviceClock(250, 256)
    times = stamp_all(clock, numbers, np.maximum.accumulate(arrivals))
    assert clock.lost == 0 and np.ptp(times - taken) < 0.001


@pytest.mark.parametrize(("wrap", "missing"), [(256, 256), (256, 700), (8, 8), (8, 42), (1, 100)])
def test_a_gap_that_the_counter_cannot_show_is_found_by_time(wrap, missing):
    true = np.r_[0:1000, 1000 + missing : 3000]
    counter = Counter(wrap)
    clock = DeviceClock(250, wrap)
    times = stamp_all(clock, np.array([counter(number % wrap) for number in true]), true / 250 + 0.001)
    assert clock.lost == missing
    assert np.ptp(times - true / 250) < 0.001


def test_loss_is_taken_back_when_a_congested_link_catches_up():
    numbers = np.arange(4000)
    taken = numbers / 200
    arrivals = np.maximum.accumulate(taken + 0.08 * ((taken > 5) & (taken < 5.5)))
    clock = DeviceClock(200, 8)
    times = stamp_all(clock, numbers, arrivals)
    assert clock.lost == 0 and np.abs(times - taken)[-1000:].max() < 0.001


def test_the_first_samples_come_out_even_if_no_more_follow():
    clock = DeviceClock(100)
    assert not len(clock.stamp(np.arange(5), np.arange(5), 7.0))
    assert clock.stamp(np.arange(0), np.arange(0), 7.2).times == pytest.approx([6.96, 6.97, 6.98, 6.99, 7.0])


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.integers(0, 300), st.integers(1, 50), st.floats(0, 2)), max_size=60),
    st.sampled_from([1, 8, 256]),
)
def test_whatever_arrives_time_moves_forward_and_stays_out_of_the_future(reads, wrap):
    clock, number, arrived, last = DeviceClock(250, wrap), 0, 0.0, -np.inf
    for skipped, count, pause_s in reads:
        numbers = np.arange(count) + number + skipped
        number, arrived = numbers[-1] + 1, arrived + pause_s
        times = clock.stamp(numbers, numbers, arrived).times
        assert (np.diff(np.r_[last, times]) > 0).all() and (times <= arrived + AHEAD_S + 0.002).all()
        assert clock.lost >= 0
        last = times[-1] if len(times) else last
