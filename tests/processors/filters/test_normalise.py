import numpy as np

from myoglove.processors.chunk import Chunk
from tests.processors.making import make_filter, material

LEVELS = np.repeat([[0.1, 1, 0], [2, 10, 0], [4, 50, 0]], 1000, axis=0)


def scale(kind, data, row):
    part = make_filter(kind)
    return part.start(data.rate_hz, part.fit(data))(Chunk.regular(np.array([row], float), 1)).values[0].tolist()


def test_the_maximum_contraction_becomes_one_even_if_a_grasp_was_stronger():
    data = material(LEVELS, np.repeat(["rest", "mvic", "fist"], 1000))
    assert scale("mvic", data, [1, 10, 0]) == [0.5, 1, 0]
    assert not data.notes


def test_without_a_maximum_contraction_the_training_peak_is_used_and_noted():
    data = material(LEVELS, np.repeat(["rest", "open", "fist"], 1000))
    assert scale("mvic", data, [1, 10, 0]) == [0.25, 0.2, 0]
    assert "no MVIC recording" in data.notes[0]


def test_a_knock_on_an_electrode_does_not_set_the_peak():
    knocked = LEVELS.copy()
    knocked[500:505] = 1e4
    assert scale("percent_of_peak", material(knocked), [4, 25, 0]) == [100, 50, 0]


def test_a_refresh_replaces_only_maximum_contractions_and_only_with_new_ones():
    part, cues = make_filter("mvic"), [np.repeat(["rest", cue, "fist"], 1000) for cue in ("mvic", "open")]
    scales = [
        part.refit(material(3 * LEVELS, new), part.fit(material(LEVELS, old)))["scale"][0]
        for old in cues
        for new in cues
    ]
    assert scales == [6, 2, 4, 4]
