from dataclasses import replace

import numpy as np
import pytest

from myoglove.processors.chunk import Chunk
from myoglove.processors.errors import MyogloveError
from myoglove.recordings.compatible import adapt
from myoglove.recordings.model_file import load_model
from myoglove.recordings.recording import Channel, StreamSpec


def adapted(path, model_channels=("flexor", "extensor"), labels=("flexor", "extensor"), unit="microvolts", rate_hz=200):
    spec = StreamSpec("emg", "EMG", tuple(Channel(label, "EMG", unit) for label in labels), rate_hz)
    step = adapt(spec, "The file", replace(load_model(path), channels=model_channels))
    return step(Chunk.regular(np.ones((1, len(labels))), rate_hz)).values[0, 0]


@pytest.mark.parametrize(
    ("change", "value"),
    [({"unit": "volts"}, 1e6), ({"unit": ""}, 1), ({"labels": ("EMG 1", "EMG 2")}, 1), ({"rate_hz": 201}, 1)],
)
def test_same_signal_under_another_description_is_taken(synthetic_model, change, value):
    assert adapted(synthetic_model, **change) == pytest.approx(value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"unit": "counts"}, "is in counts"),
        ({"labels": ("extensor", "flexor")}, "in that order"),
        ({"labels": ("ch2", "ch1"), "model_channels": ("ch1", "ch2")}, "in that order"),
        ({"unit": "volts", "rate_hz": 250}, "250 Hz"),
    ],
)
def test_another_signal_is_refused(synthetic_model, change, message):
    with pytest.raises(MyogloveError, match=message):
        adapted(synthetic_model, **change)
