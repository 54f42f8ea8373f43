import numpy as np
import pytest

from myoglove.streams.devices.checkup import check_up
from myoglove.streams.emulators.feed import Recorded
from tests.streams.devices.simulation import connect, emulate, simulated


def examine(emulator, **settings):
    with simulated(emulator) as simulation, connect(simulation.source, **settings) as device:
        checkup = check_up(device, 4)
    return checkup, checkup.problems(emulator.kind)


def resting(channels=8):
    return np.random.default_rng(0).normal(0, 20, (2500, channels))


@pytest.mark.parametrize("device", ["cyton", "daisy", "myo", "trigno"])
def test_a_healthy_device_has_no_problem(device):
    checkup, problems = examine(emulate(device, Recorded(resting(16 if device == "daisy" else 8), 250, "microvolts")))
    assert problems == [] and checkup.loss == 0 and checkup.rate_hz == pytest.approx(checkup.spec.rate_hz, rel=0.001)


@pytest.mark.parametrize("burst_ms", [16, 500])
def test_a_cytons_bursts_are_traced_to_the_ftdi_latency_timer(burst_ms):
    _, (problem,) = examine(emulate("cyton", Recorded(resting(), 250, "microvolts"), burst_ms=burst_ms))
    assert f"bursts {burst_ms} ms apart" in problem and "latency timer to 1 ms" in problem


def test_the_loss_of_half_the_samples_is_shown_once_and_is_not_a_lower_rate():
    checkup, (problem,) = examine(emulate("cyton", Recorded(resting(), 250, "microvolts"), loss=0.5))
    assert checkup.loss == pytest.approx(0.5, abs=0.05) and checkup.rate_hz == pytest.approx(250, rel=0.001)
    assert "of the samples are lost. Bring the receiver" in problem


def test_a_wrong_rate_and_a_low_battery_are_problems():
    emulator = emulate("myo", Recorded(resting(), 200, "counts"), drift_ppm=-50_000)
    emulator.bands[0].battery_percent = 9
    _, (rate, battery) = examine(emulator)
    assert "190.0 samples a second, not 200" in rate and "9%. Charge it" in battery


def test_bad_electrodes_are_named_with_their_fix():
    signal = resting()
    signal[:, 1], signal[:, 4] = 0, signal[:, 4] + 100 * np.sin(2 * np.pi * 60 * np.arange(2500) / 250)
    checkup, (flat, hum) = examine(emulate("cyton", Recorded(signal, 250, "microvolts")))
    assert flat.startswith("ch2: There is no signal") and hum.startswith("ch5: Mains hum")
    assert checkup.qualities[4].mains_hz == 60


@pytest.mark.parametrize(("loss", "rate_hz"), [(0.2, 250), (0, 260)])
def test_a_source_that_keeps_no_count_of_its_own_is_measured(loss, rate_hz):
    emulator = emulate("cyton", loss=loss, drift_ppm=(rate_hz / 250 - 1) * 1e6)
    with simulated(emulator) as simulation, connect(simulation.source) as device:
        device.status = dict
        checkup = check_up(device, 8)
    assert checkup.loss == pytest.approx(loss, abs=0.02) and checkup.rate_hz == pytest.approx(rate_hz, rel=0.01)
