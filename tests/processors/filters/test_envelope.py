import numpy as np
import pytest
from scipy import signal

from myoglove.processors.chunk import Chunk
from tests.processors.making import make_filter, material, rest_then_grip
from tests.support import in_pieces

RAW, LABELS = rest_then_grip()


def started(kind, data):
    part = make_filter(kind)
    return part.start(data.rate_hz, part.fit(data))


def test_the_envelope_is_the_rectified_signal_without_its_offset_through_scipys_butterworth():
    data = material(RAW + 128, LABELS)
    envelope = in_pieces(started("envelope", data), data.takes[0].samples, np.random.default_rng(0)).values
    expected = signal.sosfilt(signal.butter(3, 4, fs=1000, output="sos"), np.abs(RAW), axis=0)
    np.testing.assert_allclose(envelope[1000:], expected[1000:], atol=0.02)
    assert not data.notes


def test_a_loud_first_sample_does_not_look_like_a_contraction():
    rest = np.vstack([[4, -4], RAW[:1000]])
    assert started("envelope", material(RAW, LABELS))(Chunk.regular(rest, 1000)).values.max() < 1.1


@pytest.mark.parametrize(("kind", "noted_for_envelope"), [("envelope", True), ("myoware", False)])
def test_a_sensors_envelope_passes_unchanged_and_the_unexpected_signal_is_noted(kind, noted_for_envelope):
    smooth, raw = material(1.5 + np.sin(np.arange(8000) / 500)[:, None], LABELS), material(RAW, LABELS)
    np.testing.assert_array_equal(started(kind, smooth)(smooth.takes[0].samples).values, smooth.takes[0].samples.values)
    assert started(kind, raw)(raw.takes[0].samples).values.min() > 0
    assert (bool(smooth.notes), bool(raw.notes)) == (noted_for_envelope, not noted_for_envelope)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (material(RAW, "fist"), "quietest tenth"),
        (material(RAW, LABELS, rate_hz=5), "so it is 2 Hz"),
        (material(RAW + np.linspace(0, 100, 8000)[:, None], LABELS), "offset drifts"),
    ],
)
def test_what_the_data_cannot_carry_is_noted(data, words):
    started("envelope", data)
    assert words in " ".join(data.notes)


@pytest.mark.parametrize(("labels", "offset"), [(LABELS, 50), ("fist", 128)])
def test_a_refresh_measures_the_offset_again_if_it_holds_rest(labels, offset):
    part = make_filter("envelope")
    weights = part.refit(material(RAW + 50, labels), part.fit(material(RAW + 128, LABELS)))
    np.testing.assert_allclose(weights["offset"], offset, atol=0.1)
