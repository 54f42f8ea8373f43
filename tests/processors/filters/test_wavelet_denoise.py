import numpy as np
import pytest
import pywt

from myoglove.processors.chunk import Chunk
from myoglove.processors.errors import MyogloveError
from tests.processors.making import make_filter, material, rest_then_grip
from tests.support import in_pieces

RAW, LABELS = rest_then_grip(seconds=2)
DELAY = 21


def denoiser(**settings):
    part = make_filter("wavelet_denoise", **settings)
    weights = part.fit(material(RAW, LABELS))
    return part.start(1000, weights), weights


def test_it_is_pywavelets_stationary_transform_with_soft_thresholds_delayed():
    step, weights = denoiser()
    approximation, *details = pywt.swt(RAW[:, 0], "db2", 3, trim_approx=True, norm=True)
    limits = weights["thresholds"][2::-1, 0]
    shrunk = [pywt.threshold(detail, limit, "soft") for detail, limit in zip(details, limits, strict=True)]
    expected = pywt.iswt([approximation, *shrunk], "db2", norm=True)
    np.testing.assert_allclose(step(Chunk.regular(RAW, 1000)).values[50 + DELAY :, 0], expected[50:-DELAY], atol=1e-9)


def test_each_threshold_follows_its_bands_share_of_the_resting_noise():
    np.testing.assert_allclose(
        denoiser()[1]["thresholds"].mean(axis=1), 2 * np.sqrt([1 / 2, 1 / 4, 1 / 8, 0]), rtol=0.1
    )


def test_it_quiets_the_rest_and_keeps_the_contraction():
    clean = denoiser()[0](Chunk.regular(RAW, 1000)).values[DELAY:]
    assert clean[:1900].std() < 0.45
    assert (clean - RAW[:-DELAY])[2000:].std() < 0.1 * RAW[2000:].std()


def test_it_is_causal_however_the_signal_is_cut():
    whole = denoiser()[0](Chunk.regular(RAW, 1000)).values
    start = in_pieces(denoiser()[0], Chunk.regular(RAW[:2500], 1000), np.random.default_rng(0)).values
    np.testing.assert_array_equal(start, whole[:2500])


def test_a_long_delay_is_noted_and_an_absurd_one_refused():
    data = material(RAW, LABELS, rate_hz=200)
    make_filter("wavelet_denoise").fit(data)
    assert "by 105 ms" in data.notes[0]
    with pytest.raises(MyogloveError, match="fewer levels"):
        make_filter("wavelet_denoise", wavelet="db8", levels=6).fit(data)
    with pytest.raises(ValueError, match="allowed: haar"):
        make_filter("wavelet_denoise", wavelet="bior2.2")
