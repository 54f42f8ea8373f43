import numpy as np
from scipy.signal import welch

from myoglove.streams.devices.person import SyntheticPerson
from myoglove.streams.devices.settings import SyntheticSettings

RATE = 2000


def doing(gesture, seconds=3, **settings):
    person = SyntheticPerson(SyntheticSettings(rate_hz=RATE, **settings))
    person.cue(gesture)
    return person.emg(seconds * RATE).values


def amplitude(values, start_s, stop_s):
    return values[round(start_s * RATE) : round(stop_s * RATE)].std()


def test_person_reacts_late_and_with_a_burst():
    fist, rest = doing("fist"), doing("rest")
    assert amplitude(fist, 0, 0.17) < 1.2 * amplitude(rest, 0, 3)
    assert amplitude(fist, 1.5, 3) > 10 * amplitude(rest, 0, 3)
    assert max(amplitude(fist, at, at + 0.2) for at in (0.25, 0.3, 0.35, 0.4)) > 1.15 * amplitude(fist, 1.5, 3)


def test_muscle_noise_is_band_limited():
    hz, power = welch(doing("fist")[RATE:, 0], RATE, nperseg=1024)
    assert power[(hz > 40) & (hz < 150)].mean() > 30 * max(power[(hz > 1) & (hz < 6)].mean(), power[hz > 600].mean())


def test_resting_electrodes_hum_at_the_mains_frequency():
    hz, power = welch(doing("rest", 10, mains_hz=60), RATE, nperseg=RATE, axis=0)
    assert hz[power.mean(axis=1).argmax()] == 60


def test_one_muscle_is_heard_by_its_neighbours():
    finger = doing("index")[RATE:]
    nearest = finger.std(axis=0).argmax()
    assert np.corrcoef(finger[:, nearest], finger[:, nearest + 1])[0, 1] > 0.8
    assert finger[:, nearest + 1].std() < 0.5 * finger[:, nearest].std()


def test_signal_does_not_depend_on_how_it_is_fetched():
    person = SyntheticPerson(SyntheticSettings(rate_hz=RATE))
    person.cue("fist")
    pieces = np.vstack([person.emg(count).values for count in (1, 0, 999, 5000)])
    np.testing.assert_allclose(pieces, doing("fist"), atol=1e-3)


def test_person_is_labelled_as_simulated():
    spec = SyntheticPerson(SyntheticSettings()).spec
    assert spec.simulated and "simulated" in spec.name
