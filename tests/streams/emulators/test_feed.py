import numpy as np
import pytest

from myoglove.streams.emulators.feed import Person, Player, Recorded


def test_a_recording_loops_sample_for_sample_and_unused_inputs_read_zero():
    player = Player(Recorded(np.array([[1.0], [-2], [3]]), 200, "mV"), 200, width=2)
    assert np.vstack([player.take(2), player.take(3)]).T.tolist() == [[1e3, -2e3, 3e3, 1e3, -2e3], [0] * 5]


@pytest.mark.parametrize("rate_hz", [125, 2000])
def test_at_another_rate_a_signal_keeps_its_pitch_and_size(rate_hz):
    def tone(rate_hz):
        return np.sin(2 * np.pi * 30 * np.arange(rate_hz) / rate_hz)[:, None]

    assert Recorded(tone(200), 200, "microvolts").at(rate_hz) == pytest.approx(tone(rate_hz), abs=1e-9)


def test_an_envelope_without_a_unit_is_volts_if_it_is_small_and_counts_if_not():
    volts, counts = Recorded(np.array([[0.2], [3.1]]), 20), Recorded(np.array([[40], [900]]), 20)
    assert volts.envelope and volts.calibrated and counts.envelope and not counts.calibrated


def test_the_person_rests_and_then_makes_a_fist():
    emg = Player(Person(8), 250, 8).take(6 * 250)
    assert emg[1000:].std() > 10 * emg[:700].std() > 0
