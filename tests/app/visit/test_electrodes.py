import json

import numpy as np
import pytest

from myoglove.streams.devices.settings import SyntheticSettings
from tests.app.visit.simulated import Room


@pytest.mark.parametrize("person", [{}, {"rate_hz": 500, "channels": 2, "envelope": True}, {"strength": 0.2}])
def test_effort_follows_the_muscles_without_a_model(person):
    room, efforts = Room(SyntheticSettings(**person)), []
    for name in ["rest", "fist"] * 2:
        room.cue(name)
        room.wait(3)
        efforts.append(room.electrodes.view(room.recent, False)["effort"])
    assert max(efforts[::2]) < 0.2
    assert min(efforts[1::2]) > 0.4


def test_a_dead_electrode_is_named_with_its_remedy_and_the_others_keep_their_scale():
    def spoil(chunk):
        chunk.values[:, 1] = np.nan

    room = Room(SyntheticSettings(), spoil=spoil)
    room.wait(3)
    (notice,) = room.electrodes.notices()
    assert (notice.level, notice.title[:13], bool(notice.remedy)) == ("fault", "Electrode ch2", True)
    view = room.electrodes.view(room.recent, True)
    json.dumps(view, allow_nan=False)
    assert [verdict["usable"] for verdict in view["verdicts"]] == [True, False, *[True] * 6]
    assert 0 < max(view["traces"]["high"][0]) <= 100


def test_a_falling_median_frequency_warns_of_fatigue():
    def tire(chunk):
        if chunk.times[0] > 25:
            chunk.values[1:-1] = (chunk.values[:-2] + chunk.values[1:-1] + chunk.values[2:]) / 3

    room, warned = Room(SyntheticSettings(rate_hz=500, channels=2), spoil=tire), []
    for _ in range(11):
        room.cue("rest")
        room.wait(1.5)
        room.cue("fist")
        room.wait(4)
        warned.append(any("fatigue" in notice.title for notice in room.electrodes.notices()))
    assert not any(warned[:4])
    assert warned[-1]
