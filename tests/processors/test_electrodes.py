"""Safety rule 7: a detached, saturated or silent electrode never starts a movement."""

from dataclasses import replace

import numpy as np
import pytest

from myoglove.processors.chunk import Chunk
from myoglove.processors.decoding import decode
from myoglove.processors.parts import Policy, Take
from myoglove.processors.steps import CONTEXT, FeatureStep, PolicyStep
from tests.processors.people import RATE_HZ, changed, model_of, moves, record, rounds, trained
from tests.support import in_pieces, real_recordings

FAULTS = {
    "silent": lambda x, t, rail: 0 * x,
    "frozen": lambda x, t, rail: 0 * x + x[0],
    "faint": lambda x, t, rail: 1e-3 * x,
    "nan": lambda x, t, rail: x + np.nan,
    "infinite": lambda x, t, rail: x + np.inf,
    "absurd": lambda x, t, rail: x + 1e300,
    "at the rail": lambda x, t, rail: 0 * x + rail,
    "rail to rail": lambda x, t, rail: 0 * x + rail * np.sign(np.sin(2 * np.pi * 37 * t + 1)),
    "detached at 50 Hz": lambda x, t, rail: x + 0.9 * rail * np.sin(2 * np.pi * 50 * t + 1),
    "detached at 60 Hz": lambda x, t, rail: x + 0.9 * rail * np.sin(2 * np.pi * 60 * t + 1),
}


def spoilt(take, fault, channels, start_s, stop_s, rail=5000.0, rate_hz=RATE_HZ):
    def spoil(values):
        rows = slice(round(start_s * rate_hz), round(stop_s * rate_hz))
        values[rows, channels] = FAULTS[fault](values[rows, channels], take.samples.times[rows, None], rail)
        return values

    return changed(take, spoil)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("preset", ["default", "mirror"])
def test_rule_7_a_bad_electrode_never_starts_a_movement(preset, fault):
    model, rest = model_of(preset=preset), record(["rest"], 3)
    for channels, start_s in ((slice(1, 2), 1.0), (slice(6, 7), 1.015), (slice(None), 1.04)):
        assert moves(model, spoilt(rest, fault, channels, start_s, 1.8)) == ["rest"]


@pytest.mark.parametrize("fault", FAULTS)
def test_rule_7_a_gesture_waits_until_the_electrode_is_good_again(fault):
    take = spoilt(record(["rest", "fist", "fist"], 2), fault, slice(6, 7), 1.5, 4)
    decisions = decode(model_of(), take.samples)
    assert set(decisions.poses[decisions.times < 4]) == {"rest"}
    assert set(decisions.poses[decisions.times > 5.2]) == {"fist"}


@pytest.mark.parametrize("fault", FAULTS)
def test_rule_7_holds_on_real_emg(fault, real):
    model, rest = real
    for channel in range(8):
        assert moves(model, spoilt(rest, fault, slice(channel, channel + 1), 1 + channel / 200, 1.7, 127)) == ["rest"]


@pytest.fixture(scope="module")
def real():
    rate_hz, recordings = real_recordings("holds", "Male2")
    takes = [(group, Take("", Chunk.regular(emg, rate_hz), labels)) for group, emg, labels in recordings]
    rest = next(take for group, take in takes if group == 5 and take.labels[0] == "rest")
    return trained([take for group, take in takes if group < 2]).model, replace(rest, samples=rest.samples[:500])


@pytest.mark.parametrize("fault", ["silent", "frozen", "nan", "at the rail"])
def test_rule_7_holds_for_an_envelope_sensor(fault):
    person = {"channels": 2, "envelope": True}
    take = spoilt(record(["rest", "rest", "fist", "rest"], 1.5, **person), fault, slice(0, 1), 1, 5.5, 3.3)
    assert moves(model_of(**person), take) == ["rest"]


class Reckless(Policy):
    def start(self, classes, step_s):
        return lambda evidence: "open" if evidence.usable else "fist"


def test_rule_7_binds_every_policy_and_rests_the_hand_after_a_second():
    model = model_of()
    model = replace(model, recipe=model.recipe.model_copy(update={"policy": Reckless(kind="reckless")}))
    rows = np.ones((70, len(model.classes) + len(CONTEXT)))
    rows[:5, -1] = rows[10:60, -1] = 0
    poses = np.array(model.poses)[PolicyStep(model)(Chunk.regular(rows, 40)).values[:, 0].astype(int)]
    assert poses.tolist() == ["rest"] * 5 + ["open"] * 44 + ["rest"] * 11 + ["open"] * 10


def test_a_lost_packet_does_not_drop_what_the_hand_holds():
    take = spoilt(record(["rest", "fist", "fist"], 2), "nan", slice(None), 4, 4.1)
    assert moves(model_of(), take) == ["rest", "fist"]


def test_good_electrodes_are_trusted_even_at_twice_the_strength():
    features = FeatureStep(model_of(), settled=True)(record(rounds(count=2), strength=2).samples)
    assert features.values[:, -1].mean() > 0.99


def test_a_channel_that_was_dead_in_training_is_ignored_whatever_it_does_later():
    result = trained([spoilt(record(rounds(), take=0), "at the rail", slice(3, 4), 0, 99)])
    assert any("ignores ch4" in note for note in result.notes)
    take = spoilt(record(rounds(count=1)), "rail to rail", slice(3, 4), 0, 99)
    assert moves(result.model, take) == rounds(count=1)


@pytest.mark.parametrize("fault", FAULTS)
def test_faults_are_judged_alike_however_the_signal_is_cut(fault):
    emg = spoilt(record(["rest", "fist"], 1.5), fault, slice(2, 3), 1, 1.6).samples
    whole, pieces = FeatureStep(model_of())(emg), in_pieces(FeatureStep(model_of()), emg, np.random.default_rng(1))
    assert set(whole.values[whole.times > 0.8, -1]) == {0, 1}
    np.testing.assert_allclose(pieces.values, whole.values, rtol=1e-9, atol=1e-9)
