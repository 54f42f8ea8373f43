"""The NumPy trees, support vector machines and neighbours decide as scikit-learn's do."""

import numpy as np
import pytest
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from myoglove.processors.errors import MyogloveError
from tests.processors.making import clouds, examples_of, make_decoder


@pytest.fixture(params=[2, 4])
def overlapping(request):
    return clouds(request.param, spread=1), clouds(request.param, spread=1, seed=1).features


def reference(estimator, examples):
    return make_pipeline(StandardScaler(), estimator).fit(examples.features, examples.labels)


def predict(decoder, examples, features):
    return decoder.start(decoder.fit(examples))(features)


@pytest.mark.parametrize("kind", ["fine_tree", "bagged_trees"])
def test_trees_give_scikit_learns_probabilities(kind, overlapping):
    (taught, unseen), decoder = overlapping, make_decoder(kind)
    expected = reference(decoder.estimator(), taught).predict_proba(unseen)
    np.testing.assert_allclose(predict(decoder, taught, unseen), expected)


def test_boosted_trees_give_scikit_learns_vote(overlapping):
    (taught, unseen), decoder = overlapping, make_decoder("boosted_trees", splits=5)
    expected = reference(decoder.estimator(), taught).predict(unseen)
    np.testing.assert_array_equal(predict(decoder, taught, unseen).argmax(axis=1), expected)


@pytest.mark.parametrize("kind", ["linear_svm", "quadratic_svm", "cubic_svm", "gaussian_svm"])
def test_support_vector_machines_give_scikit_learns_margins(kind, overlapping):
    (taught, unseen), decoder = overlapping, make_decoder(kind)
    fitted = reference(decoder.estimator(4).set_params(decision_function_shape="ovo"), taught)
    expected = fitted.decision_function(unseen)
    margins = decoder.margins(unseen, decoder.fit(taught))
    np.testing.assert_allclose(margins, expected if expected.ndim == 2 else -expected[:, None], atol=1e-6)
    assert (predict(decoder, taught, unseen).argmax(axis=1) == fitted.predict(unseen)).mean() > 0.95


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("fine_knn", {"n_neighbors": 1}),
        ("cosine_knn", {"n_neighbors": 10, "metric": "cosine"}),
        ("cubic_knn", {"n_neighbors": 10, "p": 3}),
        ("weighted_knn", {"n_neighbors": 10, "weights": lambda distances: distances**-2}),
    ],
)
def test_neighbours_give_scikit_learns_probabilities(kind, settings, overlapping):
    taught, unseen = overlapping
    expected = reference(KNeighborsClassifier(**settings), taught).predict_proba(unseen)
    np.testing.assert_allclose(predict(make_decoder(kind), taught, unseen), expected, atol=1e-8)


@pytest.mark.parametrize(("kind", "learner"), [("subspace_knn", "fine_knn"), ("subspace_discriminant", "lda")])
def test_a_subspace_ensemble_is_the_mean_of_its_learners_on_half_of_the_features(kind, learner, overlapping):
    (taught, unseen), decoder = overlapping, make_decoder(kind, learners=6)
    seen = decoder.fit(taught)["seen"]
    assert (seen.sum(axis=1) == 2).all() and len(np.unique(seen, axis=0)) > 1
    each = [predict(make_decoder(learner), taught.columns(np.flatnonzero(half)), unseen[:, half]) for half in seen]
    np.testing.assert_allclose(predict(decoder, taught, unseen), np.mean(each, axis=0), atol=1e-6)


def test_a_tree_that_leads_round_in_a_circle_still_ends():
    decoder, taught = make_decoder("fine_tree"), clouds(spread=1)
    weights = decoder.fit(taught)
    weights["children"][1:] = 0
    assert decoder.start(weights)(taught.features).shape == (180, 3)


def test_boosting_on_features_that_say_nothing_is_refused_plainly():
    with pytest.raises(MyogloveError, match="better than chance"):
        make_decoder("boosted_trees").fit(examples_of(np.zeros((16, 2)), np.arange(16) % 2))
