"""The features of the published systems, against values worked by hand and independent computations."""

import itertools
import math

import numpy as np
import pytest
import pywt
from scipy import linalg, signal

from myoglove.processors.errors import MyogloveError
from tests.processors.making import make_feature, material, rest_then_grip

RATE_HZ = 1000.0
WORKED = {  # for the window 1, -2, 3, 5, -1, 0, whose steps are -3, 5, 2, -6, 1
    "mav": 2,
    "rms": math.sqrt(40 / 6),
    "var": 6.8,
    "std": math.sqrt(6.8),
    "peak": 5,
    "form_factor": math.sqrt(40 / 6) / 2,
    "sample": 0,
    "wl": 17,
    "mean_wl": 3.4,
    "zc": 3,
    "ssc": 3,
}
KINDS = [
    *WORKED,
    *("wamp", "sample_entropy", "ar", "mean_frequency", "median_frequency", "wavelet_energy", "wavelet_packet_energy"),
]


def compute(kind, windows, learnt_from=None, **settings):
    windows = np.array(windows, float, ndmin=3)
    feature = make_feature(kind, **settings)
    if learnt_from is None:
        learnt_from = rest_then_grip(gains=[10.0] * windows.shape[1])[0]
    weights = feature.fit(material(learnt_from, window=windows.shape[2]))
    values = feature.compute(windows, RATE_HZ, weights)
    names = feature.names([f"ch{number}" for number in range(windows.shape[1])], weights)
    assert values.shape == (len(windows), len(set(names)))
    return values


def noise(*shape):
    return np.random.default_rng(1).standard_normal(shape)


def tone(hz, samples=256):
    return np.sin(2 * np.pi * hz * np.arange(samples) / RATE_HZ)


@pytest.mark.parametrize(("kind", "expected"), WORKED.items())
def test_a_time_domain_feature_gives_the_worked_value(kind, expected):
    assert compute(kind, [1, -2, 3, 5, -1, 0]).item() == pytest.approx(expected)


@pytest.mark.parametrize(("kind", "threshold", "expected"), [("wamp", 2.5, 3), ("zc", 4, 2), ("ssc", 5.5, 2)])
def test_counts_ignore_steps_within_a_multiple_of_the_resting_step(kind, threshold, expected):
    for unit in (1e-6, 1e3):
        steps_of_one = unit * (np.arange(2000) % 2 - 0.5)[:, None]
        assert compute(kind, unit * np.array([1, -2, 3, 5, -1, 0]), steps_of_one, threshold=threshold) == expected


@pytest.mark.parametrize("kind", KINDS)
def test_a_window_gives_the_same_alone_as_among_others(kind):
    windows = noise(7, 3, 101)
    alone = np.vstack([np.hstack([compute(kind, channel, noise(2000, 1)) for channel in one]) for one in windows])
    np.testing.assert_allclose(compute(kind, windows, np.tile(noise(2000, 1), 3)), alone, rtol=1e-10)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("level", [0.0, 0.1, 128.0])
def test_a_constant_gives_finite_values(kind, level):
    assert np.isfinite(compute(kind, np.full(100, level))).all()


@pytest.mark.parametrize(("m", "r"), [(2, 0.18), (1, 0.3), (3, 0.6)])
def test_sample_entropy_matches_its_definition(m, r):
    x = noise(120)

    def matching(length):
        pairs = itertools.combinations(range(len(x) - m), 2)
        return sum(max(abs(x[i : i + length] - x[j : j + length])) <= r * x.std() for i, j in pairs)

    assert compute("sample_entropy", x, m=m, r=r).item() == pytest.approx(-math.log(matching(m + 1) / matching(m)))


def test_sample_entropy_of_white_noise_is_the_theoretical_value():
    expected = -math.log(math.erf(0.18 / 2))  # the chance that two normal samples lie within r of each other
    assert compute("sample_entropy", noise(4, 1, 1500)).mean() == pytest.approx(expected, abs=0.04)


def test_sample_entropy_without_a_match_is_the_largest_that_the_window_can_show():
    assert compute("sample_entropy", [0, 1, 2, 3, 4, 5]).item() == pytest.approx(math.log(6))


def test_autoregression_solves_the_yule_walker_equations():
    x = noise(200) + 3
    covariance = np.correlate(x - x.mean(), x - x.mean(), "full")[199:]
    np.testing.assert_allclose(compute("ar", x)[0], linalg.solve_toeplitz(covariance[:4], covariance[1:5]))


def test_autoregression_recovers_a_known_process():
    x = signal.lfilter([1], [1, -0.6, 0.3], noise(20_000))
    np.testing.assert_allclose(compute("ar", x, order=2)[0], [0.6, -0.3], atol=0.02)


@pytest.mark.parametrize("samples", [200, 201])
def test_mean_and_median_frequency_match_scipys_periodogram(samples):
    x = noise(samples) + 100
    hz, power = signal.periodogram(x, RATE_HZ)
    assert compute("mean_frequency", x).item() == pytest.approx(np.average(hz, weights=power))
    assert compute("median_frequency", x).item() == np.quantile(hz, 0.5, weights=power, method="inverted_cdf")


def test_the_mean_and_median_frequency_of_two_tones_differ_as_worked():
    x = 2 * tone(50, 200) + tone(300, 200)
    assert compute("mean_frequency", x).item() == pytest.approx((4 * 50 + 300) / 5)
    assert compute("median_frequency", x).item() == 50


def test_wavelet_energies_are_those_of_pywavelets_and_add_up_to_the_signals():
    x = noise(256)
    octaves = pywt.wavedec(x, "db4", "periodization", 3)
    packets = [node.data for node in pywt.WaveletPacket(x, "db4", "periodization").get_level(3, "freq")]
    for kind, bands in (("wavelet_energy", octaves), ("wavelet_packet_energy", packets)):
        energies = compute(kind, x, wavelet="db4")[0]
        np.testing.assert_allclose(energies, [band @ band for band in bands])
        assert energies.sum() == pytest.approx(x @ x)


def test_wavelet_packets_run_from_low_frequencies_to_high():
    tones = [[tone((band + 0.5) * RATE_HZ / 16)] for band in range(8)]
    assert compute("wavelet_packet_energy", tones, wavelet="db8").argmax(axis=1).tolist() == list(range(8))


@pytest.mark.parametrize(
    ("kind", "window", "words"),
    [("sample_entropy", 40, "noisy on fewer than 100"), ("wavelet_energy", 5, "carries 2 of the 3 levels")],
)
def test_a_short_window_is_noted(kind, window, words):
    data = material(noise(2000, 2), window=window)
    make_feature(kind).fit(data)
    assert words in " ".join(data.notes)


@pytest.mark.parametrize(
    ("kind", "window", "words"),
    [("std", 1, "length_ms to 2 or more"), ("ar", 7, "to 8 or more"), ("sample_entropy", 4001, "to 4000 or less")],
)
def test_an_impossible_window_is_refused_with_one_that_works(kind, window, words):
    with pytest.raises(MyogloveError, match=words):
        make_feature(kind).fit(material(noise(2000, 2), window=window))


def test_a_feature_of_raw_emg_says_so_when_it_gets_an_envelope():
    data = material(1.5 + tone(0.5, 4000)[:, None])
    make_feature("zc").fit(data)
    assert "describes raw EMG" in data.notes[0]
