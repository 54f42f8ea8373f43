import numpy as np
import pytest

from myoglove.app.protocol import CalibrationSettings
from myoglove.app.rehearsal import perform
from myoglove.processors.envelopes import is_envelope
from myoglove.streams.devices.person import SyntheticPerson
from myoglove.streams.devices.settings import SyntheticSettings
from tests.processors.making import material
from tests.support import real_recordings, shared


def simulated(**settings):
    person = SyntheticPerson(SyntheticSettings(channels=2, **settings))
    return perform(person, CalibrationSettings(rounds=1).cues()).samples.values.astype(float)


@pytest.mark.parametrize("rate_hz", [100, 500, 2000])
@pytest.mark.parametrize("strength", [0.1, 1])
def test_an_envelope_is_told_from_raw_emg_with_any_offset_or_drift(rate_hz, strength):
    assert is_envelope(material(simulated(rate_hz=rate_hz, strength=strength, envelope=True), rate_hz=rate_hz))
    raw = simulated(rate_hz=rate_hz, strength=strength)
    drift = 30_000 + 200 * np.arange(len(raw))[:, None] / rate_hz
    for offset in (0, 5000, drift):
        assert not is_envelope(material(raw + offset, rate_hz=rate_hz))


def test_real_myoware_data_is_an_envelope_and_real_offset_emg_is_not():
    volts = np.loadtxt(shared("data/myoware/20_02_Protocol_light_tool_1.csv"), delimiter=",", skiprows=1)[:, 1:]
    assert is_envelope(material(volts, rate_hz=20))
    rate_hz, recordings = real_recordings("signs", "mg")
    assert not is_envelope(material(np.vstack([emg for _, emg, _ in recordings]), rate_hz=rate_hz))
