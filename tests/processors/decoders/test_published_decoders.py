"""What holds for every decoder of the published systems."""

import numpy as np
import pytest

from myoglove.processors.decoders.inputs import split_for_validation, thinned
from myoglove.processors.model import Model
from myoglove.processors.recipe import Recipe
from myoglove.recordings.model_file import load_model, save_model
from tests.processors.making import clouds, examples_of, make_decoder

QUICK = {
    **{kind: {} for kind in ("fine_tree", "linear_svm", "quadratic_svm", "cubic_svm", "gaussian_svm", "lm_network")},
    **{kind: {} for kind in ("fine_knn", "cosine_knn", "cubic_knn", "weighted_knn")},
    **{kind: {"learners": 7} for kind in ("boosted_trees", "bagged_trees", "subspace_discriminant", "subspace_knn")},
    **{kind: {"epochs": 40} for kind in ("tanh_network", "sigmoid_network")},
    **{kind: {"updates": 250} for kind in ("dropout_network", "wavelet_network")},
}


@pytest.mark.parametrize("kind", QUICK)
@pytest.mark.parametrize("classes", [2, 5])
def test_it_learns_and_predicts_the_same_after_saving_and_loading(kind, classes, tmp_path):
    decoder, taught, unseen = (
        make_decoder(kind, **QUICK[kind]),
        clouds(classes, features=8),
        clouds(classes, features=8, seed=1),
    )
    weights = decoder.fit(taught)
    probabilities = decoder.start(weights)(unseen.features)
    assert (probabilities.argmax(axis=1) == unseen.labels).mean() > 0.9
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)

    recipe = Recipe.parse({"features": ["mav"], "decoder": decoder, "policy": "vote"}, "test")
    save_model(Model(recipe, 200, ("ch1",), tuple(taught.classes), {"decoder": weights}), tmp_path / "m")
    loaded = load_model(tmp_path / "m")
    predict = loaded.recipe.decoder.start(loaded.learnt("decoder"))
    np.testing.assert_array_equal(predict(unseen.features), probabilities)
    np.testing.assert_allclose(predict(unseen.features[7:8]), probabilities[7:8], atol=1e-9)
    wild = predict(np.array([[0, 0] * 4, [1e12, -1e12] * 4]))
    assert (wild >= 0).all() and np.allclose(wild.sum(axis=1), 1)


@pytest.mark.parametrize("kind", QUICK)
def test_it_copes_with_three_examples_of_a_class_and_a_constant_feature(kind):
    few = clouds(each=3, spread=0.05)
    few = examples_of(np.column_stack([few.features, np.full(9, 0.1)]), few.labels)
    decoder = make_decoder(kind, **QUICK[kind], **({"neighbours": 3} if kind in ("cosine_knn", "cubic_knn") else {}))
    assert decoder.start(decoder.fit(few))(few.features).argmax(axis=1).tolist() == few.labels.tolist()


def test_thinning_spans_each_class_and_spares_a_small_one():
    examples = examples_of(np.arange(1010.0)[:, None], np.repeat([0, 1], [1000, 10]))
    kept = thinned(examples, 100)
    assert np.bincount(kept.labels).tolist() == [50, 10]
    assert kept.features[[0, 49], 0].tolist() == [0, 999]


def test_validation_takes_the_last_quarter_of_each_class():
    taught, held = split_for_validation(np.array([0, 0, 1, 1, 1, 1, 0, 0, 2]))
    assert (taught.tolist(), held.tolist()) == ([0, 1, 6, 2, 3, 4, 8], [7, 5, 8])
