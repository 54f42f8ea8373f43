import pytest

from myoglove.processors.errors import MyogloveError
from tests.streams.devices.simulation import connect


def test_names_numbers_and_ranges_mix():
    with connect("synthetic", channels=["Ch8", "2-3", 1]) as device:
        assert device.streams[0].labels == ("ch8", "ch2", "ch3", "ch1")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"channels": [9]}, "no channel '9'.*ch1, ch2"),
        ({"channels": ["3-2"]}, "no channel '3-2'"),
        ({"channels": ["1-2", "ch2"]}, "ch2 is chosen twice"),
        ({"channels": [1], "names": ["a", "b"]}, "2 names for 1 channels"),
        ({"channels": [1, 2], "names": ["a", "A"]}, "must differ"),
    ],
)
def test_a_wrong_choice_is_refused(settings, message):
    with pytest.raises(MyogloveError, match=message):
        connect("synthetic", **settings)


def test_an_unknown_source_lists_the_known_ones():
    with pytest.raises(MyogloveError, match=r"cyton:PORT.*trigno:HOST"):
        connect("ganglion:COM3")
