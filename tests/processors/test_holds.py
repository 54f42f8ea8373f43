import numpy as np
import pytest

from myoglove.processors.errors import MyogloveError
from myoglove.processors.holds import Hold, folds, holds_of
from myoglove.processors.transitions import envelopes, moment_of_change
from tests.processors.people import RATE_HZ, record, rounds


def test_folds_test_each_sample_once_and_keep_gestures_whole():
    take = record(rounds())
    pairs = folds([take], RATE_HZ)
    tested = np.concatenate([piece.samples.times for _, test in pairs for piece in test])
    np.testing.assert_array_equal(np.sort(tested), take.samples.times)
    for taught, test in pairs:
        assert not np.isin(*(np.concatenate([t.samples.times for t in side]) for side in (taught, test))).any()
        gestures = [hold for piece in test for hold in holds_of(piece.labels) if hold.name != "rest"]
        assert [(hold.name, hold.stop - hold.start) for hold in gestures] == [("fist", 500), ("open", 500)]


def test_one_repetition_cannot_be_held_out():
    with pytest.raises(MyogloveError, match="two or more"):
        folds([record(rounds(count=1))], RATE_HZ)


@pytest.mark.parametrize("onset", [930, 1080, 1350])
def test_the_muscles_onset_is_found_before_or_after_the_cue_despite_a_twitch(onset):
    values = np.random.default_rng(0).standard_normal((2000, 3))
    values[onset:, 1] *= 8
    values[905:910, 1] *= 8
    found = moment_of_change(envelopes(values, 200), Hold("rest", 0, 1000), Hold("fist", 1000, 2000), 200, 0.3)
    assert 0 <= found - onset <= 10


def test_no_onset_is_made_up_where_nothing_changes():
    envelope = envelopes(np.random.default_rng(0).standard_normal((2000, 3)), 200)
    assert moment_of_change(envelope, Hold("rest", 0, 1000), Hold("fist", 1000, 2000), 200, 0.3) is None
