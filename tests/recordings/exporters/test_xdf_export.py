import numpy as np
import pyxdf

from myoglove.recordings.exporters import WRITERS
from tests.recordings.made import noise, recording, stream


def test_plain_pyxdf_does_not_smear_a_short_gap(tmp_path):
    times = np.r_[0:1000, 1050:2000] / 250
    WRITERS[".xdf"](recording(stream("EMG", noise(len(times), 1), 250, times)), tmp_path / "a.xdf")
    np.testing.assert_allclose(pyxdf.load_xdf(tmp_path / "a.xdf")[0][0]["time_stamps"], times, atol=1e-9)
