"""How a signal is cut into chunks never changes what comes out."""

import numpy as np
import pytest

from myoglove.app.config import load_config
from myoglove.app.protocol import Cue
from myoglove.app.rehearsal import perform
from myoglove.processors.chunk import Chunk
from myoglove.processors.steps import CONTEXT, DecoderStep, FeatureStep, PolicyStep
from myoglove.processors.windows import Windows
from myoglove.recordings.model_file import load_model
from myoglove.streams.devices.person import SyntheticPerson
from tests.support import in_pieces


@pytest.mark.parametrize("seed", range(20))
def test_any_split_gives_the_same_features_probabilities_and_poses(synthetic_model, seed):
    rng, model = np.random.default_rng(seed), load_model(synthetic_model)
    person = SyntheticPerson(load_config().source.synthetic, take=seed + 1)
    emg = perform(person, [Cue(name, 1.5) for name in ("rest", "fist", "open")]).samples

    def chain(feed):
        features = feed(FeatureStep(model), emg)
        probabilities = feed(DecoderStep(model), features)
        evidence = np.hstack([probabilities.values, features.values[:, -len(CONTEXT) :]])
        return features, probabilities, feed(PolicyStep(model), features.with_values(evidence))

    whole, pieces = chain(lambda step, chunk: step(chunk)), chain(lambda step, chunk: in_pieces(step, chunk, rng))
    assert len(set(whole[-1].values[:, 0])) == 3
    for expected, got in zip(whole, pieces, strict=True):
        np.testing.assert_array_equal(got.times, expected.times)
        np.testing.assert_allclose(got.values, expected.values, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize(("length", "step"), [(1, 1), (7, 3), (5, 5), (3, 8)])
def test_windows_end_every_step_however_the_signal_arrives(length, step):
    signal, windows = Chunk.regular(np.arange(100.0)[:, None], 1), Windows(length, step, 1)

    def cut(chunk):
        newest, found = windows(chunk)
        return Chunk(chunk.times[newest], found[:, 0])

    got = in_pieces(cut, signal, np.random.default_rng(length))
    ends = np.arange(length - 1, 100, step)
    np.testing.assert_array_equal(got.times, ends)
    np.testing.assert_array_equal(got.values, ends[:, None] + np.arange(1 - length, 1))
