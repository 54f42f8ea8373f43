import numpy as np
import pytest

from myoglove.processors.chunk import Chunk
from myoglove.processors.fatigue import Fatigue
from myoglove.processors.iir import Iir, butterworth
from myoglove.processors.quality import assess, complaints
from tests.processors.people import record
from tests.support import real_recordings

FAULTS = [
    ("flat", lambda x, t: 0 * x),
    ("flat", lambda x, t: np.nan * x),
    ("saturated", lambda x, t: 0 * x + 187_500),
    ("saturated", lambda x, t: np.clip(1000 * x, -2000, 2000)),
    ("detached", lambda x, t: x + 20_000 * np.sin(2 * np.pi * 50 * t)),
    ("hum", lambda x, t: x + 2.5 * x.std() * np.sin(2 * np.pi * 60 * t)),
    ("dropouts", lambda x, t: np.where(t % 1 < 0.1, np.nan, x)),
    ("dropouts", lambda x, t: np.where(t % 1 < 0.2, 0, x)),
]


@pytest.mark.parametrize(("state", "spoil"), FAULTS)
@pytest.mark.parametrize(("rate_hz", "seconds", "scale"), [(250, 2, 1), (2000, 6, 1e-6)])
def test_each_fault_is_named_on_its_own_channel_with_a_remedy(state, spoil, rate_hz, seconds, scale):
    emg = record(["rest"], seconds, rate_hz=rate_hz, channels=4).samples
    emg.values[:, 2] = spoil(emg.values[:, 2], emg.times)
    found = assess(emg.with_values(scale * emg.values), rate_hz)
    assert [quality.state for quality in found] == ["good", "good", state, "good"]
    assert complaints(found, "abcd") == [f"c: {found[2].verdict} {found[2].remedy}"]


def test_lost_samples_show_in_the_stamps_and_late_ones_do_not():
    emg = record(["fist"], 4).samples
    assert [(q.state, round(q.lost, 1)) for q in assess(emg[np.arange(800) // 10 % 5 != 2], 200)] == [
        ("dropouts", 0.2)
    ] * 8
    assert {q.state for q in assess(Chunk(np.ceil(emg.times * 4) / 4, emg.values), 200)} == {"good"}


def test_a_good_envelope_is_good():
    assert {q.state for q in assess(record(["rest", "fist"] * 2, envelope=True).samples, 200, "volts")} == {"good"}


def test_real_emg_of_few_counts_is_good():
    rate_hz, recordings = real_recordings("holds", "Male0")
    assert {q.state for _, x, _ in recordings[:14] for q in assess(Chunk.regular(x, rate_hz), rate_hz)} == {"good"}


def contractions(top_hz):
    """Five seconds of work at each upper edge of the spectrum, with rest between and hum throughout."""
    rng, parts = np.random.default_rng(0), []
    for hz in top_hz:
        work = Iir(butterworth(4, 20, hz, 1000))(Chunk.regular(rng.standard_normal((5000, 2)), 1000))
        parts += [rng.standard_normal((2000, 2)), 100 * work.values]
    emg = Chunk.regular(np.vstack(parts), 1000)
    return emg.with_values(emg.values + 60 * np.sin(2 * np.pi * 50 * emg.times)[:, None])


@pytest.mark.parametrize(("last_hz", "change"), [(200, 0), (140, -0.2)])
def test_a_falling_median_frequency_is_a_sign_of_fatigue(last_hz, change):
    emg, live, offline = contractions(np.linspace(200, last_hz, 9)), Fatigue(1000, 2), Fatigue(1000, 2)
    offline(emg)
    for start in range(0, len(emg), 333):
        live(emg[start : start + 333])
    assert live.trend().change == offline.trend().change == pytest.approx(change, abs=0.04)
    assert live.trend().tired == (change < 0)
    assert live.trend().median_hz[:10].mean() == pytest.approx(112, abs=10)


def test_fatigue_is_not_judged_from_little_work_or_from_an_envelope():
    brief, envelope = Fatigue(1000, 2), Fatigue(500, 8)
    brief(contractions([200, 100]))
    envelope(record(["rest", "fist"] * 8, 3, rate_hz=500, envelope=True).samples)
    assert brief.trend().change is None
    assert envelope.trend() is None
