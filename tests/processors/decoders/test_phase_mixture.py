from dataclasses import replace

import numpy as np

from tests.processors.making import clouds, examples_of, make_decoder


def fitted(examples, **settings):
    decoder = make_decoder("phase_mixture", **settings)
    return decoder.start(decoder.fit(examples))


def test_classes_are_told_apart_whatever_the_features_sizes():
    later = clouds(seed=1)
    probabilities = fitted(clouds())(later.features)
    assert (probabilities.argmax(axis=1) == later.labels).mean() > 0.98
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)


def test_a_release_that_lies_beyond_a_gesture_is_still_rest():
    features = np.repeat([0.0, 10, 20], 50)[:, None] + np.random.default_rng(0).standard_normal((150, 2))
    examples = replace(examples_of(features, np.repeat([0, 1, 0], 50)), phases=np.repeat([0, 0, 4], 50))
    assert fitted(examples)(np.array([[0.0, 0], [10, 10], [20, 20]])).argmax(axis=1).tolist() == [0, 1, 0]


def test_what_is_far_from_a_gesture_gets_flat_probabilities_in_the_same_order_but_rest_is_never_doubted():
    features = np.repeat([[0.0, 0], [10, 0]], 50, axis=0) + np.random.default_rng(0).standard_normal((100, 2))
    examples, far = examples_of(features, np.repeat([0, 1], 50)), np.array([[20.0, 30], [-20, 30]])
    unknown, relaxed = fitted(examples)(far)
    assert 0.5 < unknown[1] < 0.51
    assert relaxed[0] > 0.99
    assert fitted(examples, tolerance=1000)(far)[0, 1] > 0.99
