import numpy as np
import pytest
from scipy.linalg import logm

from tests.processors.making import make_feature, material


def computed(kind, values, **settings):
    feature = make_feature(kind, **settings)
    weights = feature.fit(material(values, window=len(values)))
    names = feature.names("abcdefgh"[: values.shape[1]], weights)
    return dict(zip(names, feature.compute(values.T[None], 1000.0, weights)[0], strict=True))


def test_log_amplitude_is_named_after_its_channel_and_its_part_of_the_window():
    values = np.tile([[1.0, 10], [-1, -10]], (100, 1))
    values[-50:, 0] *= 5
    found = computed("log_amplitude", values, also_last_ms=[50])
    expected = {"log_amplitude:a": 2, "log_amplitude_50ms:a": 5, "log_amplitude:b": 10, "log_amplitude_50ms:b": 10}
    assert {name: np.exp(value) for name, value in found.items()} == pytest.approx(expected, rel=0.06)
    assert np.exp(computed("log_change", values)["log_change:b"]) == pytest.approx(20, rel=0.06)


def test_coupling_follows_the_logarithm_of_the_correlations_whatever_the_gains():
    values = np.random.default_rng(0).standard_normal((2000, 3)) @ np.array([[1, 0.3, 0], [0, 1, -0.2], [0, 0, 1]])
    found, exact = computed("coupling", values * [1, 1e3, 1e-3]), logm(np.corrcoef(values.T))
    got = [-4 * found[f"coupling:{pair}"] for pair in ("a*b", "a*c", "b*c")]
    np.testing.assert_allclose(got, exact[np.triu_indices(3, 1)], atol=0.015)


def test_coupling_is_finite_for_silent_and_identical_channels():
    values = np.random.default_rng(0).standard_normal((200, 1)) * [1, 1, 0]
    assert np.isfinite(list(computed("coupling", values, also_last_ms=[50]).values())).all()
