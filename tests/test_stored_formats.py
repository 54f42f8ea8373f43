"""What users stored with any released version opens whole.

Each folder in tests/fixtures is a patient library that one format version wrote, from the simulated person. Add one
for each new version, and never change an old one.
"""

import shutil

import numpy as np
import pytest

from myoglove import api
from myoglove.recordings.patients import Library
from myoglove.streams.contracts import poses_of
from tests.support import ROOT, myoglove


@pytest.fixture(params=sorted((ROOT / "tests/fixtures").iterdir()), ids=lambda path: path.name)
def patient(request, tmp_path):
    return Library(shutil.copytree(request.param, tmp_path / "library")).get("SIM-1")


def test_patient_keeps_their_details_visits_and_tests(patient, tmp_path):
    details = patient.details()
    assert (details.side, details.notes, details.glove) == (
        "left",
        "The simulated person.",
        {"pneumatic": {"max_kpa": 75}},
    )
    assert [len(visit.recordings()) for visit in patient.visits()] == [1, 1]
    assert patient.sollerman_tests()[1].results[1].time_s == 31.5
    myoglove("report", "--patient", "SIM-1", "--library", patient.folder.parent, "--out", tmp_path / "report.html")
    assert "SIM-1" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_model_still_makes_the_decisions_that_its_recording_holds(patient):
    (path,) = patient.visits()[1].recordings()
    recording, decisions = api.read_recording(path), api.decode(patient.model(), path)
    (pose,), (probabilities,) = recording.of_type("Pose"), recording.of_type("Probabilities")
    assert not recording.notes and "fist" in decisions.poses
    assert decisions.poses.tolist() == [poses_of(pose.spec)[int(index)] for index in pose.samples.values[:, 0]]
    np.testing.assert_allclose(decisions.probabilities, probabilities.samples.values, atol=1e-6)


def test_model_can_still_be_refreshed_from_its_calibration(patient):
    refreshed = api.train(patient.visits()[0].recordings(), previous=patient.model())
    assert refreshed.model.classes == ("rest", "fist", "open")
