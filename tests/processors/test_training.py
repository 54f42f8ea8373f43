from dataclasses import replace

import numpy as np
import pytest

from myoglove.processors.chunk import Chunk
from myoglove.processors.decoding import decode
from myoglove.processors.errors import MyogloveError
from myoglove.processors.evaluation import evaluate
from myoglove.processors.parts import Take
from tests.processors.people import changed, model_of, moves, record, rounds, trained
from tests.support import real_recordings, shared

ONCE = rounds(count=1)


@pytest.mark.parametrize(
    ("rate_hz", "channels", "envelope"), [(200, 8, False), (250, 2, False), (2000, 3, False), (500, 2, True)]
)
def test_each_cue_gets_one_move_at_any_rate_and_number_of_channels(rate_hz, channels, envelope):
    person = {"rate_hz": rate_hz, "channels": channels, "envelope": envelope}
    assert moves(model_of(**person), record(ONCE, **person)) == ONCE


@pytest.mark.parametrize("channels", [1, 64])
def test_one_channel_is_enough_and_sixty_four_are_not_too_many(channels):
    cues = rounds(("fist",), 2)
    assert moves(trained([record(cues, take=0, channels=channels)]).model, record(cues, channels=channels)) == cues


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e4, 0), (1, 80_000)])
def test_neither_unit_nor_offset_changes_a_decision(scale, offset):
    def convert(take):
        return changed(take, lambda values: scale * values + offset)

    model, take = trained([convert(record(rounds(), take=0))]).model, record(ONCE)
    expected, got = decode(model_of(), take.samples), decode(model, convert(take).samples)
    np.testing.assert_allclose(got.probabilities, expected.probabilities, atol=1e-5)
    np.testing.assert_array_equal(got.poses, expected.poses)


def test_a_large_new_offset_and_hum_start_no_movement():
    def spoil(take, offset):
        return changed(take, lambda x: x + offset + 150 * np.sin(2 * np.pi * 60 * take.samples.times)[:, None])

    result = trained([spoil(record(rounds(), take=0, rate_hz=500), 20_000)], 500)
    assert any("60 Hz" in note for note in result.notes)
    assert moves(result.model, spoil(record(ONCE, rate_hz=500), -90_000)) == ONCE


def test_class_forgets_what_came_before_the_last_300_ms():
    model = trained([record(rounds(), take=0, mains_hz=60, rate_hz=110)], 110).model  # too slow to carry hum
    first, second, ending = (record([name], 2, rate_hz=110).samples.values for name in ("fist", "open", "rest"))
    one, other = (decode(model, Chunk.regular(np.vstack([x, ending]), 110)) for x in (first, second))
    np.testing.assert_array_equal(one.classes[one.times >= 2.3], other.classes[one.times >= 2.3])
    assert (one.classes != other.classes)[(one.times > 1) & (one.times < 2)].all()


def test_an_unknown_movement_moves_nothing_and_a_known_one_still_does():
    assert moves(model_of(), record(["rest", "thumb", "rest", "little", "rest", "fist"])) == ["rest", "fist"]


def test_one_gesture_can_follow_another_without_rest():
    assert moves(model_of(), record(["rest", "fist", "open", "fist"])) == ["rest", "fist", "open", "fist"]


def test_effort_follows_strength_between_rest_and_the_maximum():
    def effort(name, strength):
        decisions = decode(model_of(), record(["rest", name], 3, strength=strength).samples)
        return np.median(decisions.effort[decisions.times > 4])

    rest, weak, half, full = effort("rest", 1), *(effort("fist", strength) for strength in (0.25, 0.5, 1))
    assert rest < 0.01
    assert 0.6 < full <= 1
    assert (weak / full, half / full) == pytest.approx((0.25, 0.5), abs=0.05)
    assert effort("fist", 2) == 1


def test_a_maximum_contraction_sets_the_top_of_effort_and_is_no_class():
    model = trained([record(["rest", "mvic", *rounds()], take=0)]).model
    assert model.classes == ("rest", "fist", "open")
    assert model.weights["activation"]["range"][1] > 1.15 * model_of().weights["activation"]["range"][1]


def test_recordings_without_rest_train():
    model = trained([record(["fist", "open"] * 2, take=0)]).model
    assert moves(model, record(["fist", "open"])) == ["rest", "fist", "open"]


def test_missing_samples_in_training_are_left_out():
    def lose(values):
        values[:3] = values[600:900, 2] = np.nan
        return values

    assert moves(trained([changed(record(rounds(), take=0), lose)]).model, record(ONCE)) == ONCE


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: record(["rest"]), "at least two classes"),
        (lambda: changed(record(ONCE), lambda values: 0 * values), "Every channel is flat"),
        (lambda: changed(record(ONCE), lambda values: np.nan * values), "Every channel is flat"),
        (lambda: record(["rest", "fist"], 0.1), "too short"),
        (lambda: record(["rest"] * 20 + ["fist"], 0.1), "Too little good data to learn fist"),
        (lambda: record([f"cue{number}" for number in range(70)], 0.1), "70 classes"),
    ],
)
def test_data_that_cannot_be_learnt_from_is_refused_with_the_cause(make, message):
    with pytest.raises(MyogloveError, match=message):
        trained([make()])


def test_real_gestures_get_clean_and_early_moves():
    rate_hz, recordings = real_recordings("moves", "12378")
    takes = [Take("", Chunk.regular(emg, rate_hz), labels) for group, emg, labels in recordings if group == 0]
    first, second = (
        [Take("", take.samples[rows], take.labels[rows]) for take in takes] for rows in (slice(6300), slice(6300, None))
    )
    result = evaluate(trained(first).model, second)
    assert len(result.answers) == 35
    assert result.clean >= 0.94
    assert result.wrong_per_min <= 0.4
    assert result.delay_ms <= 240


def test_real_data_with_an_offset_is_learnt():
    rate_hz, recordings = real_recordings("signs", "rr")
    takes = [Take("", Chunk.regular(emg, rate_hz), labels) for group, emg, labels in recordings if group == 0]
    assert (
        trained([take for take in takes if len(take.labels) > 400][::3], rate_hz, validate=True).verdict.accuracy > 0.85
    )


def test_a_real_envelope_at_20_hz_is_learnt():
    table = np.loadtxt(shared("data/myoware/20_02_Protocol_light_tool_1.csv"), delimiter=",", skiprows=1)
    times = np.arange(80, table[-1, 0], 0.05)
    values = np.column_stack([np.interp(times, table[:, 0], column) for column in table.T[1:]])
    # The file has no cues, so a threshold stands in for them.
    level = np.convolve(values.sum(axis=1), np.ones(15) / 15, "same")
    labels, half = np.where(level > np.percentile(level, [15, 70]).mean(), "fist", "rest"), len(times) // 2
    take = Take("", Chunk(times, values), labels)
    first, second = (replace(take, samples=take.samples[r], labels=labels[r]) for r in (slice(half), slice(half, None)))
    result = trained([first], 20)
    assert any("envelope" in note for note in result.notes)
    assert evaluate(result.model, [second]).clean > 0.9
