"""The steps of a visit, without a browser."""

from contextlib import closing

import pytest

from myoglove.app.console.visit_desk import VisitDesk
from myoglove.app.visit.jobs import Job
from myoglove.processors.errors import MyogloveError
from myoglove.recordings.patients import Library
from tests.support import wait_for


@pytest.fixture
def desk(tmp_path):
    Library(tmp_path).add("P-1", "left")
    with closing(VisitDesk(Library(tmp_path), [])) as desk:
        desk.answer("choose", {"id": "P-1"})
        yield desk


def test_every_therapy_is_offered_with_its_presets(desk):
    therapies = desk.answer("choices", {})["therapies"]
    offered = {therapy["title"]: [method["preset"] for method in therapy["methods"]] for therapy in therapies}
    assert offered == {
        "Mirror": ["default", "mirror", "sexog", "wavelet"],
        "Triggered": ["trigger"],
        "Grasp assistance": ["maestro"],
        "Passive": ["passive"],
    }


def test_a_sensor_that_cannot_be_opened_is_shown_and_the_patient_can_still_be_deleted(desk, tmp_path):
    desk.answer("begin", {"setup": {"preset": "default", "source": f"replay:{tmp_path / 'missing.csv'}"}})
    assert "missing.csv" in wait_for(lambda: desk.tick() or desk.state()["problem"], "the problem")
    assert desk.session is None
    desk.answer("delete_patient", {"id": "P-1"})
    assert (desk.state()["patient"], Library(tmp_path).patients()) == (None, ([], []))


@pytest.mark.parametrize(
    ("setup", "complaint"),
    [
        ({"preset": "passive", "glove": "none"}, "needs a glove"),
        ({"preset": "default", "source": "synthetic", "glove": "pneumatic"}, "not a glove"),
    ],
)
def test_a_setup_that_cannot_work_begins_no_visit(desk, setup, complaint):
    with pytest.raises(MyogloveError, match=complaint):
        desk.answer("begin", {"setup": setup})
    assert not desk.state()["steps"]["therapy"]


def test_slow_work_that_is_cut_short_says_so():
    (job := Job("learn")).cancel()
    with pytest.raises(MyogloveError, match="could not be finished"):
        job.result()
