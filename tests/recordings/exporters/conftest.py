import numpy as np
import pytest

from tests.recordings.made import markers, noise, recording, stream


@pytest.fixture
def session():
    """Four seconds of a run with EEG and motion capture, on a clock that does not start at 0."""

    def times(rate_hz):
        return 5000 + np.arange(4 * rate_hz) / rate_hz

    poses = np.column_stack([times(20) >= 5001.5, np.full(80, 0.5)]).astype("f4")
    return recording(
        stream("EMG", noise(4000, 2).astype("f4"), 1000, times(1000), "microvolts", ["flexor", "extensor"]),
        stream("EEG", np.full((1000, 1), 20.0), 250, times(250), "uV", ["C3"]),
        stream("MoCap", np.full((400, 1), 250.0), 100, times(100), "mm", ["wrist_X"]),
        stream("Joints", np.full((200, 1), 90.0), 50, times(50), "degrees", ["thumb"]),
        stream("Pressure", np.full((200, 1), 40.0), 50, times(50), "kPa", ["measured"]),
        stream("Pose", poses, 20, times(20), labels=["pose", "effort"], desc={"poses": {"pose": ["rest", "fist"]}}),
        markers((4999, "cue:rest"), (5000.5, "arm"), (5001, "cue:fist"), (5003, "cue:")),
    )
