"""The rules of arming, against a run that only notes what it is told."""

import pytest

from myoglove.app.console.arming import Arming
from myoglove.app.plan import Plan
from myoglove.app.visit.session import Session
from myoglove.processors.errors import MyogloveError


class Noting(list):
    def snapshot(self):
        return {"streams": {}, "stages": {}}

    def arm(self):
        self.append("arm")

    def disarm(self, reason):
        self.append("disarm")


@pytest.fixture
def sessions():
    made = [Session(Noting(), Plan(glove="sim")) for _ in range(2)]
    yield list(made)
    for session in made:
        session.close()


@pytest.fixture
def arming(sessions):
    return Arming(lambda: sessions[0])


def test_an_arm_that_a_stop_has_overtaken_is_refused(arming, sessions):
    ticket = arming.ticket
    arming.stop()
    with pytest.raises(MyogloveError, match="stopped meanwhile"):
        arming.arm("page", ticket)
    assert sessions[0].run == ["disarm"]


def test_an_arm_from_a_page_that_has_left_is_refused(arming, sessions):
    ticket = arming.ticket
    arming.leave("page")
    with pytest.raises(MyogloveError):
        arming.arm("page", ticket)
    assert sessions[0].run == []


def test_an_arm_for_one_run_does_not_arm_the_next(arming, sessions):
    ticket = arming.ticket
    sessions.reverse()
    with pytest.raises(MyogloveError):
        arming.arm("page", ticket)


def test_only_the_page_that_armed_stops_the_glove_by_leaving(arming, sessions):
    arming.arm("page", arming.ticket)
    arming.leave("another")
    assert sessions[0].run == ["arm"]
    arming.leave("page")
    assert sessions[0].run == ["arm", "disarm"]
