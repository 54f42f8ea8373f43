import numpy as np
import pytest

from myoglove.processors.chunk import Chunk
from tests.processors.making import make_filter, material


def fitted(kind, rate_hz, hum_hz=0.0, **settings):
    """The filter's gain at a frequency, and its notes, after training on noise with that hum."""
    times = np.arange(10 * rate_hz)[:, None] / rate_hz
    values = np.random.default_rng(0).standard_normal((len(times), 2)) + np.sin(2 * np.pi * hum_hz * times)
    part, data = make_filter(kind, **settings), material(values, rate_hz=rate_hz)
    weights = part.fit(data)

    def gain(hz):
        wave = Chunk.regular(np.sin(2 * np.pi * hz * times[: 2 * rate_hz]), rate_hz)
        return part.start(rate_hz, weights)(wave).values[rate_hz:].std() * np.sqrt(2)

    return gain, data.notes


@pytest.mark.parametrize("rate_hz", [200, 1000, 4000])
def test_bandpass_suits_the_rate(rate_hz):
    gain, notes = fitted("bandpass", rate_hz)
    assert gain(2) < 0.02
    assert gain(80) > 0.95
    assert rate_hz <= 1000 or gain(1500) < 0.05
    assert not notes


def test_an_edge_that_the_rate_cannot_carry_is_noted():
    assert fitted("bandpass", 200, high_hz=450)[1] == ["At a rate of 200 Hz the band-pass keeps 20 to 100 Hz."]
    assert "left out" in fitted("notch", 100, hz=60)[1][0]


@pytest.mark.parametrize(("hum_hz", "other_hz"), [(50, 60), (60, 50)])
def test_notch_finds_the_mains_and_removes_its_harmonics(hum_hz, other_hz):
    gain, notes = fitted("notch", 1000, hum_hz)
    assert max(gain(hum_hz * multiple) for multiple in (1, 2, 3, 7)) < 0.01
    assert gain(other_hz) > 0.9
    assert f"{hum_hz} Hz" in notes[0]


def test_notch_is_idle_without_hum():
    gain, notes = fitted("notch", 1000)
    assert (gain(50), gain(60), notes) == (pytest.approx(1), pytest.approx(1), [])
