import numpy as np
import pytest
from scipy import signal

from myoglove.processors.chunk import Chunk
from myoglove.processors.iir import Iir, butterworth, notch
from tests.support import in_pieces

DESIGNS = {
    "band": (
        butterworth(4, 20, 450, 2000),
        [signal.butter(4, 20, "high", fs=2000, output="sos"), signal.butter(4, 450, fs=2000, output="sos")],
    ),
    "slow": (butterworth(3, None, 4, 2000), [signal.butter(3, 4, fs=2000, output="sos")]),
    "odd": (butterworth(1, 5, None, 200), [signal.butter(1, 5, "high", fs=200, output="sos")]),
    "notch": (notch(50, 30, 250), [signal.tf2sos(*signal.iirnotch(50, 30, 250))]),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_filter_matches_scipy_started_at_the_first_sample(name):
    ours, theirs = DESIGNS[name][0], np.vstack(DESIGNS[name][1])
    values = 5000 + np.random.default_rng(0).standard_normal((3000, 3))
    expected, _ = signal.sosfilt(theirs, values, axis=0, zi=signal.sosfilt_zi(theirs)[:, :, None] * values[0])
    np.testing.assert_allclose(Iir(ours)(Chunk.regular(values, 1)).values, expected, atol=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_any_split_gives_the_same_bits(seed):
    rng = np.random.default_rng(seed)
    chunk = Chunk.regular(rng.standard_normal((500, seed + 1)), 1)
    sections = DESIGNS["band"][0]
    np.testing.assert_array_equal(in_pieces(Iir(sections), chunk, rng).values, Iir(sections)(chunk).values)
