import numpy as np

from myoglove.processors.chunk import Chunk
from myoglove.recordings.markers import discard_marker
from myoglove.recordings.readers import labels_of
from myoglove.recordings.readers.cues import marker_stream
from myoglove.recordings.recording import Channel, Recording, Stream, StreamSpec


def test_trial_that_was_taken_back_is_not_trained_on():
    emg = Stream(StreamSpec("emg", "EMG", (Channel("a"),), 1), Chunk.regular(np.zeros((4, 1)), 1))
    markers = marker_stream([0, 1, 2, 2.5, 3], ["cue:rest", "cue:fist", "cue:rest", discard_marker(1.5), "cue:fist"])
    assert labels_of(Recording("", (emg, markers)), emg).tolist() == ["rest", "", "", "fist"]
