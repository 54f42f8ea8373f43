import numpy as np

from myoglove.processors.selectors.dispersion import dispersions, rank_sums
from tests.processors.making import examples_of, make_selector


def test_table_1_of_the_paper_gives_the_three_features_that_it_chose():
    names = np.array(["mav", "peak", "rms", "wamp", "form_factor", "mean_wl"])
    table = [  # Feng et al., PeerJ Computer Science 7:e448, 2021
        [12.1356, 33.2040, 12.6915, 66.0600, 0.0003, 0.0283],
        [13.3068, 24.6861, 14.0063, 31.0000, 0.0781, 0.7957],
        [1.0042, 3.0947, 1.3145, 5.0000, 0.0070, 0.1064],
        [0.0020, 0.0034, 0.0019, 0.1177, 0.0002, 0.0189],
    ]
    sums = rank_sums(np.array(table))
    assert sums.tolist() == [15, 10, 11, 9, 19, 20]
    assert names[np.argsort(sums)[:3]].tolist() == ["wamp", "peak", "rms"]


def test_the_four_measures_give_the_worked_values():
    np.testing.assert_allclose(dispersions(np.arange(1.0, 6)[:, None])[:, 0], [2, 4, 2, (34 / 5) / 11**2])


def test_the_most_dispersed_kinds_are_kept_on_every_channel_and_a_silent_one_comes_last():
    spreads = {"narrow": 0.1, "wide": 10, "silent": 0, "middling": 1}
    features = np.random.default_rng(0).random((100, 8)) * np.repeat(list(spreads.values()), 2)
    names = [f"{kind}:{channel}" for kind in spreads for channel in ("left:1", "right")]
    examples = examples_of(features, np.arange(100) % 2, names)
    assert make_selector("dispersion", keep=2).select(examples).tolist() == [2, 3, 6, 7]
    assert make_selector("dispersion", keep=3).select(examples).tolist() == [0, 1, 2, 3, 6, 7]
    assert make_selector("dispersion", keep=9).select(examples).tolist() == list(range(8))
