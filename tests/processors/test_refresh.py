import numpy as np
import pytest

from myoglove.processors.chunk import Chunk
from myoglove.processors.errors import MyogloveError
from myoglove.processors.evaluation import evaluate
from myoglove.processors.parts import Take
from myoglove.processors.refresh import refresh
from tests.processors.people import changed, model_of, moves, record, rounds, trained
from tests.support import real_recordings

GESTURES = ("fist", "open", "pinch", "little")
ONCE = rounds(GESTURES, 1)
RING = np.arange(8)


def worn(cues, order, take=1):
    return changed(record(cues, take=take), lambda values: values[:, order])


@pytest.mark.parametrize(
    ("order", "words"), [(np.roll(RING, 3), "turned by 3 electrodes"), (np.roll(RING[::-1], 2), "other way round")]
)
@pytest.mark.parametrize("shown", [GESTURES, GESTURES[:2]])
def test_a_turned_or_flipped_band_is_recognised_from_all_or_some_gestures(order, words, shown):
    model, later = model_of(GESTURES), worn(ONCE, order, take=2)
    result = refresh(model, [worn(rounds(shown, 1), order)])
    assert any(words in note for note in result.notes)
    assert moves(model, later) != ONCE
    assert moves(result.model, later) == ONCE


def test_a_band_that_has_not_moved_is_left_as_it_is_and_other_gestures_are_kept():
    result = refresh(model_of(GESTURES), [record(["fist"], 2)])
    assert not any("band" in note for note in result.notes)
    assert any("kept from before: rest, little, open, pinch" in note for note in result.notes)
    assert result.verdict.accuracy is None
    assert moves(result.model, record(ONCE, take=2)) == ONCE


def test_a_model_can_be_refreshed_again_and_again_without_growing():
    model, sizes = model_of(GESTURES), []
    for turn in (2, 5, 0):
        model = refresh(model, [worn(ONCE, np.roll(RING, turn), take=turn + 3)]).model
        assert moves(model, worn(ONCE, np.roll(RING, turn))) == ONCE
        sizes.append(np.count_nonzero(model.weights["memory"]["marks"][:, 2] == 0))
    assert len(set(sizes)) == 1


def test_a_new_gesture_is_added_and_two_repetitions_give_a_verdict():
    result = refresh(model_of(), [record(rounds(("little",), 2))])
    assert result.model.classes == ("rest", "fist", "open", "little")
    assert set(result.verdict.recall) == {"rest", "little"}
    assert moves(result.model, record(["rest", "little", "rest", "fist"], take=2)) == ["rest", "little", "rest", "fist"]


def test_any_decoder_can_be_refreshed():
    order = np.roll(RING, 4)
    model = refresh(model_of(preset="mirror"), [worn(rounds(count=1), order)]).model
    assert evaluate(model, [worn(rounds(count=1), order, take=2)]).accuracy > 0.95


def test_a_dead_electrode_is_named():
    with pytest.raises(MyogloveError, match="no signal on ch3"):
        refresh(model_of(), [changed(record(rounds(count=1)), lambda values: values * (RING != 2))])


def test_one_short_repetition_mends_a_real_band_that_was_put_on_anew_and_flipped():
    rate_hz, recordings = real_recordings("days", "sub1")

    def takes(groups, order=RING):
        return [Take("", Chunk.regular(x[:, order], rate_hz), cues) for group, x, cues in recordings if group in groups]

    model, later = trained(takes(range(4))).model, takes(range(17, 20), RING[::-1])
    assert evaluate(model, later).accuracy < 0.7
    assert evaluate(refresh(model, takes([16], RING[::-1])).model, later).accuracy > 0.95
