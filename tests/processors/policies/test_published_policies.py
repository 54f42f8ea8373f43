"""Each policy's rules: by example, and as properties of any evidence whatever."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from myoglove.processors.errors import MyogloveError
from myoglove.processors.parts import Evidence
from tests.processors.making import follow, make_policy, sure

SEXOG = ("rest", "fist", "open", "sphere")
MAESTRO = ("rest", "open", "pinch", "plate", "volar")
CYCLE = {"flex_s": 0.5, "extend_s": 0.7, "rest_s": 0.6}
MOVEMENT = ["fist"] * 5 + ["open"] * 7


def anything(classes):
    """Runs of evidence: certain, doubtful, and from bad electrodes."""
    rng = np.random.default_rng(0)
    pool = [sure(classes, name, level) for name in (*classes, None) for level in (0.0, 0.08, 0.11, 1.0)]
    for odds in rng.dirichlet(np.full(len(classes), 0.3), 24):
        pool.append(Evidence(odds, rng.uniform(-0.1, 0.4), usable=rng.random() > 0.25))
    runs = st.binary(min_size=20, max_size=100).map(lambda codes: zip(codes[::2], codes[1::2], strict=False))
    return runs.map(lambda runs: [pool[code % len(pool)] for code, count in runs for _ in range(1 + count % 12)])


def changes(policy, classes, stream):
    """The step, the command before and the command after, for each change."""
    commands = ["rest", *map(policy.start(classes, 0.1), stream)]
    return [(step, *pair) for step, pair in enumerate(itertools.pairwise(commands)) if pair[0] != pair[1]]


def choice(classes, evidence):
    return classes[evidence.probabilities.argmax()] if evidence.usable else None


@pytest.mark.parametrize(
    "policy",
    [
        make_policy("exclusion"),
        make_policy("onset_gate"),
        make_policy("vote", window_ms=500),
        make_policy("trigger", **CYCLE),
    ],
    ids=lambda policy: policy.kind,
)
@given(stream=anything(SEXOG))
def test_a_bad_electrode_never_starts_a_movement(policy, stream):
    assert all(stream[step].usable or after == "rest" for step, _, after in changes(policy, SEXOG, stream))


@given(anything(SEXOG))
def test_state_exclusion_takes_only_the_papers_six_steps(stream):
    allowed = [{"open", "rest"}, {"rest", "sphere"}, {"sphere", "fist"}]
    assert all({before, after} in allowed for _, before, after in changes(make_policy("exclusion"), SEXOG, stream))


@pytest.mark.parametrize(
    ("classes", "decoded", "commanded", "noted"),
    [
        (
            SEXOG,
            "fist open sphere rest sphere fist rest sphere rest",
            "rest open open rest sphere fist fist sphere rest",
            "",
        ),
        (("rest", "fist", "open"), "fist open rest open", "fist fist rest open", "follows open - rest - fist"),
        ((*SEXOG, "wave"), "wave sphere rest sphere wave", "wave wave rest sphere sphere", "does not list wave"),
        (SEXOG[1:], "fist open fist sphere fist open", "rest open open sphere fist fist", "no rest class"),
    ],
)
def test_state_exclusion_follows_neighbours_among_the_classes_that_there_are(classes, decoded, commanded, noted):
    policy = make_policy("exclusion")
    assert follow(policy, classes, decoded.split()) == commanded.split()
    notes = " ".join(policy.review(classes, 0.5))
    assert noted in notes and bool(notes) == bool(noted)


def test_an_order_without_rest_is_refused():
    with pytest.raises(ValueError, match="must hold 'rest'"):
        make_policy("exclusion", order=["open", "fist"])


@given(anything(MAESTRO), st.sampled_from([0.6, 0.7, 0.8]))
def test_the_vote_needs_its_share_passes_through_extension_and_never_lets_go_on_relaxing(stream, share):
    for step, before, after in changes(make_policy("vote", window_ms=1000, share=share), MAESTRO, stream):
        votes = [choice(MAESTRO, evidence) for evidence in stream[max(0, step - 9) : step + 1]]
        assert votes.count(after) > round(10 * share)
        assert after != "rest"
        assert before in ("rest", "open") or after == "open"


def test_the_vote_moves_on_the_81st_of_100_decisions_at_2_khz():
    assert follow(make_policy("vote"), MAESTRO, ["pinch"] * 100, step_s=0.0005).index("pinch") == 80


@pytest.mark.parametrize(
    ("classes", "decoded", "commanded", "noted"),
    [
        (MAESTRO, "pinch rest volar open rest volar", "pinch pinch pinch open open volar", ""),
        (("rest", "pinch", "volar"), "pinch volar rest volar", "pinch pinch rest volar", "relaxing ends a grasp"),
        (("pinch", "volar"), "pinch volar", "pinch volar", "one grasp may follow another"),
    ],
)
def test_a_grasp_can_always_be_left(classes, decoded, commanded, noted):
    policy = make_policy("vote", window_ms=500)
    assert follow(policy, classes, np.repeat(decoded.split(), 5))[4::5] == commanded.split()
    notes = " ".join(policy.review(classes, 0.1))
    assert noted in notes and bool(notes) == bool(noted)


def test_a_vote_of_very_few_decisions_is_noted():
    assert "counts only 1" in make_policy("vote").review(MAESTRO, 0.05)[0]


@given(anything(SEXOG))
def test_the_onset_gate_passes_only_the_decoders_choice_and_only_after_an_onset(stream):
    decide, onset = make_policy("onset_gate", threshold=0.1, onset_ms=300).start(SEXOG, 0.1), False
    expected = "rest"
    for step, evidence in enumerate(stream):
        loud = step >= 2 and all(recent.usable and recent.activation > 0.1 for recent in stream[step - 2 : step + 1])
        onset = loud or (onset and (evidence.activation > 0.1 * 0.7 if evidence.usable else expected != "rest"))
        if evidence.usable:  # bad input changes nothing here; the policy step lets go if it lasts
            expected = choice(SEXOG, evidence) if onset else "rest"
        assert decide(evidence) == expected


def test_the_onset_gate_ignores_a_twitch_and_does_not_chatter():
    decide = make_policy("onset_gate", threshold=0.1, onset_ms=200).start(SEXOG, 0.1)
    commands = [decide(sure(SEXOG, "fist", level)) for level in (0.5, 0.09, 0.11, 0.11, 0.09, 0.11, 0.05)]
    assert commands == ["rest"] * 3 + ["fist"] * 3 + ["rest"]


@given(anything(SEXOG))
def test_a_trigger_runs_whole_cycles_each_on_a_new_attempt_and_is_deaf_until_it_has_rested(stream):
    commands = map(make_policy("trigger", **CYCLE).start(SEXOG, 0.1), stream)
    relaxed, expected = True, []
    for evidence, command in zip(stream, commands, strict=True):
        if not evidence.usable:
            continue
        if not expected and command != "rest":
            assert relaxed and evidence.probabilities[0] < 0.02
            relaxed, expected = False, MOVEMENT + ["rest"] * 6
        if expected:
            assert command == expected.pop(0)
        else:
            relaxed |= evidence.probabilities[0] > 0.5


def test_the_emg_that_a_cycle_causes_does_not_start_another():
    decoded = ["rest", *["sphere"] * 30, "rest", "open"]
    assert follow(make_policy("trigger", **CYCLE), SEXOG, decoded) == ["rest", *MOVEMENT, *["rest"] * 19, "fist"]


@pytest.mark.parametrize(("attempt", "command"), [(0.979, "rest"), (0.981, "fist")])
def test_a_trigger_needs_more_than_98_percent_for_all_attempts_together(attempt, command):
    evidence = Evidence(np.array([1 - attempt, *[attempt / 3] * 3]), 1.0)
    assert make_policy("trigger").start(SEXOG, 0.1)(evidence) == command


def test_a_trigger_without_rest_is_refused():
    with pytest.raises(MyogloveError, match="nothing is labelled 'rest'"):
        make_policy("trigger").review(("fist", "open"), 0.1)


@given(anything(SEXOG))
def test_passive_training_keeps_its_time_whatever_the_muscles_do_and_then_rests(stream):
    commands = list(map(make_policy("passive", cycles=2, **CYCLE).start(SEXOG, 0.1), stream))
    assert commands == ((["rest"] * 6 + MOVEMENT) * 2 + ["rest"] * len(stream))[: len(stream)]


def test_passive_training_goes_on_unless_a_number_of_cycles_is_set():
    assert follow(make_policy("passive", **CYCLE), ("rest",), [None] * 1800) == (["rest"] * 6 + MOVEMENT) * 100
