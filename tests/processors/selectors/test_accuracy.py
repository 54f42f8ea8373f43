import numpy as np

from tests.processors.making import examples_of, make_selector


def test_the_kinds_that_tell_the_classes_apart_alone_are_kept():
    labels = np.repeat([0, 1, 2], 80)
    noise = np.random.default_rng(0).standard_normal((240, 4))
    features = labels[:, None] * [0, 1, 0.2, 0.001] + noise * [100, 0.3, 1, 0.0001]
    examples = examples_of(features, labels)
    assert make_selector("accuracy", keep=2).select(examples).tolist() == [1, 3]
    assert make_selector("accuracy", keep=1, decoders=["fine_knn"]).select(examples).tolist() == [3]


def test_a_kind_that_only_drifts_with_time_does_not_win_through_overlapping_windows():
    labels = np.repeat([0, 1], 200)
    clock, useful = np.arange(400.0), labels + 0.3 * np.random.default_rng(0).standard_normal(400)
    examples = examples_of(np.column_stack([clock, useful]), labels)
    assert make_selector("accuracy", keep=1, decoders=["fine_knn"]).select(examples).tolist() == [1]
