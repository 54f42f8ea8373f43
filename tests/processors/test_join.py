from dataclasses import replace

import numpy as np
import pytest

from myoglove.app.config import load_config
from myoglove.app.protocol import Cue
from myoglove.app.rehearsal import perform
from myoglove.processors.chunk import Chunk
from myoglove.processors.decoding import decode
from myoglove.processors.errors import MyogloveError
from myoglove.processors.join import Gate, Held, Join
from myoglove.recordings.model_file import load_model
from myoglove.streams.devices.person import SyntheticPerson
from tests.support import in_pieces

GATE = Gate(channels=("C3",))


def eeg(amplitudes, rate_hz=250):
    """A 10 Hz rhythm with the given amplitude in each second, on an offset."""
    times = np.arange(len(amplitudes) * rate_hz) / rate_hz
    return Chunk(times, 4000 + (np.repeat(amplitudes, rate_hz) * np.sin(20 * np.pi * times))[:, None])


def test_values_are_looked_up_from_the_past_and_go_stale():
    join = Join(stream="IMU", channels=("x",), lag_ms=50, max_age_ms=250)
    held = Held(join, Chunk(np.array([1.0, 1.1, 1.2]), np.array([[1.0], [2.0], [3.0]])))
    np.testing.assert_array_equal(held(np.array([1.0, 1.14, 1.16, 1.49, 1.51]))[:, 0], [np.nan, 1, 2, 3, np.nan])


def test_band_power_follows_the_square_of_the_rhythm_and_ignores_other_bands():
    mu, beta = (
        Join(stream="EEG", channels=("c3",), band_hz=band).start(["C3"], 250)(eeg([1, 3]))
        for band in [(8, 13), (20, 30)]
    )
    assert np.exp(mu.values[-1] - mu.values[0]) == pytest.approx(9, rel=0.01)
    assert beta.values[-1] < mu.values[-1] - np.log(1000)


@pytest.mark.parametrize(("amplitude", "expected"), [(10, 0), (9, 0), (6, 1), (0.1, 0), (0, np.nan)])
def test_gate_opens_on_a_drop_but_not_on_a_lost_electrode(amplitude, expected):
    gate = GATE.start(["C3"], 250)(eeg([10] * 6 + [amplitude] * 2))
    assert not gate.values[gate.times < 6].any()
    np.testing.assert_array_equal(gate.values[gate.times > 7.1], expected)


@pytest.mark.parametrize("seed", range(5))
def test_gate_is_the_same_for_any_split(seed):
    signal, rng = eeg([10, 10, 10, 10, 5, 10]), np.random.default_rng(seed)
    whole = GATE.start(["C3"], 250)(signal)
    np.testing.assert_array_equal(in_pieces(GATE.start(["C3"], 250), signal, rng).values, whole.values)


def test_missing_channel_and_impossible_band_are_named():
    with pytest.raises(MyogloveError, match=r"no channel 'C3'\. It has: Fz"):
        GATE.start(["Fz"], 250)
    with pytest.raises(MyogloveError, match="at 20 Hz cannot show 8 to 13 Hz"):
        GATE.start(["C3"], 20)


def test_shut_gate_starts_nothing_and_a_stale_one_lets_go_at_once(synthetic_model):
    model = load_model(synthetic_model)
    model = replace(model, recipe=model.recipe.model_copy(update={"gate": GATE}))
    emg = perform(SyntheticPerson(load_config().source.synthetic, 1), [Cue("fist", 8)]).samples
    times = np.arange(0, 6, 0.05)
    decisions = decode(model, emg, beside=[Chunk(times, (times[:, None] >= 3) * 1.0)])
    gripping = decisions.times[decisions.poses == "fist"]
    assert 3 < gripping[0] < 4 and 6 < gripping[-1] < 6.3
