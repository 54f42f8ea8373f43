import itertools

import numpy as np
import pytest
from scipy.optimize import least_squares, rosen, rosen_der
from scipy.sparse.linalg import cg

from myoglove.processors.decoders import network, optimisers
from myoglove.processors.decoders.lm_network import LeastSquares
from myoglove.processors.decoders.wavelet_network import WAVELETS
from myoglove.processors.errors import MyogloveError
from tests.processors.making import clouds, examples_of, make_decoder

RNG = np.random.default_rng(0)
INPUTS, TARGETS, WEIGHTS = RNG.standard_normal((9, 4)), np.eye(3)[np.arange(9) % 3], RNG.random(9)
MASKS = [(RNG.random((9, size)) > 0.4) / 0.6 for size in (6, 5)]


def finite_differences(function, at):
    return np.stack([(function(at + nudge) - function(at - nudge)) / 2e-6 for nudge in 1e-6 * np.eye(len(at))], axis=-1)


@pytest.mark.parametrize(
    ("unit", "loss", "masks"),
    [
        (network.RELU, network.cross_entropy, MASKS),
        (network.LOGISTIC, network.cross_entropy, ()),
        (network.TANH, network.binary_cross_entropy, ()),
    ],
    ids=["dropout", "sigmoid", "tanh"],
)
def test_back_propagation_matches_finite_differences(unit, loss, masks):
    net = network.Network([4, 6, 5, 3], unit)
    at = net.initial(np.random.default_rng(1))
    expected = finite_differences(lambda p: net.gradient(p, INPUTS, TARGETS, WEIGHTS, loss, masks)[0], at)
    np.testing.assert_allclose(net.gradient(at, INPUTS, TARGETS, WEIGHTS, loss, masks)[1], expected, atol=1e-7)


def test_the_levenberg_marquardt_jacobian_matches_finite_differences():
    net = network.Network([4, 12, 3], network.LOGISTIC)
    at, problem = net.initial(np.random.default_rng(1)), LeastSquares(net, INPUTS, TARGETS, WEIGHTS)
    np.testing.assert_allclose(list(problem.jacobians(at)), finite_differences(problem.errors, at), atol=1e-8)


@pytest.mark.parametrize("wavelet", WAVELETS)
def test_the_wavelet_networks_gradient_matches_finite_differences(wavelet):
    decoder = make_decoder("wavelet_network", wavelet=wavelet, hidden=20)
    at = decoder.initial(4, 3, np.random.default_rng(1))
    expected = finite_differences(lambda p: decoder.gradient(p, INPUTS, TARGETS)[0], at)
    np.testing.assert_allclose(decoder.gradient(at, INPUTS, TARGETS)[1], expected, atol=1e-8)


@pytest.mark.parametrize(("wavelet", "at_two"), [("morlet", np.cos(10)), ("morlet1", np.cos(3.5)), ("mexican_hat", -3)])
def test_each_wavelet_has_its_published_shape(wavelet, at_two):
    np.testing.assert_allclose(WAVELETS[wavelet](np.array([0.0, 2]))[0], [1, at_two * np.exp(-2)])


def test_the_wavelet_network_learns_its_scales_and_shifts_from_the_published_ranges():
    decoder = make_decoder("wavelet_network", updates=100)
    before, after = decoder.named(decoder.initial(4, 3, np.random.default_rng(0)), 4), decoder.fit(clouds())
    assert 0 < before["scales"].min() < before["scales"].max() < 2
    assert 5 < np.abs(before["shifts"]).max() < 6
    for name in ("scales", "shifts"):
        assert 0.01 < np.abs(after[name] - before[name]).max() < 1.5


def test_on_a_quadratic_the_scaled_conjugate_gradient_takes_the_steps_of_scipys_conjugate_gradient():
    curvature, expected = np.arange(1.0, 7), [np.zeros(6)]
    cg(np.diag(curvature), np.ones(6), callback=lambda point: expected.append(point.copy()))
    walk = optimisers.scaled_conjugate_gradient(
        lambda p: (curvature @ p**2 / 2 - p.sum(), curvature * p - 1), np.zeros(6)
    )
    np.testing.assert_allclose(list(itertools.islice(walk, 7)), expected, atol=1e-5)


def test_the_scaled_conjugate_gradient_only_goes_down_rosenbrocks_valley_and_stops_at_its_end():
    path = list(optimisers.scaled_conjugate_gradient(lambda p: (rosen(p), rosen_der(p)), np.array([-1.2, 1.0])))
    assert len(path) < 200
    assert (np.diff([rosen(point) for point in path]) <= 0).all()
    np.testing.assert_allclose(path[-1], 1, atol=1e-4)


def test_levenberg_marquardt_finds_the_fit_that_minpack_finds():
    t = np.linspace(0, 2, 30)
    measured = 3 * np.exp(-1.5 * t) + 0.05 * np.random.default_rng(0).standard_normal(30)

    def errors(p):
        return p[0] * np.exp(p[1] * t) - measured

    walk = optimisers.levenberg_marquardt(
        lambda p: errors(p)[None], lambda p: [finite_differences(errors, p)], np.ones(2)
    )
    np.testing.assert_allclose(list(itertools.islice(walk, 15))[-1], least_squares(errors, [1, 1], method="lm").x, 1e-4)


def test_gradient_descent_applies_momentum_and_decay_as_worked():
    end = optimisers.gradient_descent(np.ones_like, np.zeros(1), steps=2, rate=0.1, momentum=0.9, decay=1)
    assert end.item() == pytest.approx(-0.1 - (0.09 + 0.05))


def test_a_learning_rate_that_diverges_is_named():
    with pytest.raises(MyogloveError, match="learning_rate"):
        optimisers.gradient_descent(lambda p: 1e3 * p, np.ones(1), steps=500, rate=1, momentum=0)


def test_training_stops_after_its_patience_and_keeps_the_best():
    walk = iter([5, 3, 4, 2, 6, 7, 8, 0])
    assert optimisers.best_on_validation(walk, float, patience=3) == 2
    assert list(walk) == [0]


def test_dropout_changes_training_and_is_off_in_prediction():
    examples = clouds()
    plain, dropping = (make_decoder("dropout_network", dropout=share, updates=20) for share in (0, 0.4))
    weights = dropping.fit(examples)
    assert weights["sizes"].tolist() == [4, 128, 32, 3]
    assert not np.allclose(weights["parameters"], plain.fit(examples)["parameters"])
    np.testing.assert_array_equal(dropping.start(weights)(examples.features), plain.start(weights)(examples.features))


def test_the_trigger_network_is_6_12_1_and_stops_at_its_goal():
    examples, errors = clouds(2, features=6), []
    for goal in (0.2, 0.01):
        decoder = make_decoder("lm_network", goal=goal)
        weights = decoder.fit(examples)
        errors.append(np.abs(decoder.start(weights)(examples.features)[:, 1] - examples.labels).mean())
    assert len(weights["attempt"]) == (6 + 1) * 12 + (12 + 1) * 1
    assert errors[1] < 0.01 < errors[0] < 0.2


def test_attempts_that_cannot_be_told_apart_are_still_surely_attempts():
    two = clouds(2, each=90)
    decoder = make_decoder("lm_network")
    weights = decoder.fit(examples_of(two.features, two.labels * (1 + np.arange(180) % 3)))
    assert np.median(decoder.start(weights)(two.features[90:])[:, 0]) < 0.02


def test_a_network_too_large_for_levenberg_marquardt_is_refused():
    with pytest.raises(MyogloveError, match="up to 3000 weights"):
        make_decoder("lm_network").fit(clouds(features=300))
