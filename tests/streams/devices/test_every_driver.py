"""What all drivers promise, each against its emulator."""

import time

import numpy as np
import pytest
from scipy.spatial import KDTree

from myoglove.processors.errors import MyogloveError
from myoglove.recordings.description import header_of, spec_from
from myoglove.streams.emulators import EMULATORS
from myoglove.streams.emulators.server import Server
from myoglove.streams.lsl import now
from tests.streams.devices.simulation import RATES_HZ, Heard, connect, emulate, listen, simulated, timing_error_ms

every_device = pytest.mark.parametrize("device", EMULATORS)
# For each: the unit, the size of the feed's unit in it, and the converter's step.
SCALES = {
    "cyton": ("microvolts", 1, 0.02236),
    "daisy": ("microvolts", 1, 0.02236),
    "myo": ("counts", 1, 0),
    "trigno": ("microvolts", 1, 0.3357),
    "myoware": ("volts", 5 / 1024, 0),
    "myoware-text": ("counts", 1, 0),
}


def places_in_feed(device, emulator, values):
    """Which sample of the feed each row is, or -1 for none."""
    _, scale, step = SCALES[device]
    fed = scale * emulator.feed.at(RATES_HZ[device])
    places = KDTree(fed).query(values, distance_upper_bound=1)[1] % len(fed)
    return np.where((np.abs(values - fed[places]) <= step / 2 + 1e-3).all(axis=1), places, -1)


@every_device
def test_samples_arrive_one_for_one_evenly_spaced_and_described(device):
    emulator = emulate(device, burst_ms=16)
    heard = listen(emulator, 1.2)
    spec = heard.device.streams[0]
    assert (np.diff(places_in_feed(device, emulator, heard.emg.values)) == 1).all() and heard.count > spec.rate_hz
    assert np.diff(heard.emg.times) == pytest.approx(1 / RATES_HZ[device], rel=0.002)
    assert heard.ahead_s <= 0.003 and heard.status["lost_samples"] == 0
    assert (spec.type, spec.rate_hz) == ("EMG", RATES_HZ[device])
    assert {(channel.type, channel.unit) for channel in spec.channels} == {("EMG", SCALES[device][0])}
    assert spec.desc["acquisition"].keys() >= {"manufacturer", "model"} and spec_from(header_of(spec)) == spec


@every_device
def test_channels_can_be_chosen_and_named(device):
    whole = listen(emulate(device), 0.5, rate_hz=RATES_HZ[device])
    chosen = listen(emulate(device), 0.5, rate_hz=RATES_HZ[device], channels=["CH2", 1], names=["extensor", "flexor"])
    assert chosen.device.streams[0].labels == ("extensor", "flexor")
    assert np.array_equal(chosen.emg.values[:30], whole.emg.values[:30, [1, 0]])


@every_device
def test_timestamps_are_within_2_ms_while_the_drift_is_still_unknown(device):
    """benchmarks/device_clock.py runs this for an hour, which takes minutes."""
    assert timing_error_ms(device, 45, drift_ppm=-100) < 2


@pytest.mark.parametrize("device", ["cyton", "daisy", "myo", "myoware"])
def test_when_half_the_packets_are_lost_that_is_counted_and_time_does_not_shrink(device):
    emulator = emulate(device, loss=0.5, burst_ms=8)
    heard = listen(emulator, 10)
    places = places_in_feed(device, emulator, heard.emg.values)
    assert places.min() >= 0 and (np.diff(places) > 0).all()
    assert heard.status["lost_samples"] == pytest.approx(places[-1] + 1 - len(places), rel=0.02)
    assert heard.status["lost_percent"] == pytest.approx(75 if device == "daisy" else 50, abs=4)
    error_s = heard.emg.times - places / RATES_HZ[device]
    assert np.percentile(np.abs(error_s - np.median(error_s)), 95) < 0.003


@pytest.mark.parametrize("device", ["cyton", "daisy", "myo", "myoware"])
@pytest.mark.parametrize("fault", ["garbage", "cut"])
def test_garbage_and_cut_packets_invent_no_sample_and_cost_only_the_cut_ones(device, fault):
    emulator = emulate(device, burst_ms=16, **{fault: 0.05})
    spoil, cut = emulator._spoil, []

    def watched(packet):
        sent = spoil(packet)
        if device != "myo" or len(packet) == 25:
            cut.append(len(sent) < len(packet) - (device == "myoware"))  # a frame can do without its last zero
        return sent

    emulator._spoil = watched
    heard = listen(emulator, 6)
    places = places_in_feed(device, emulator, heard.emg.values)
    assert places.min() >= 0 and (np.diff(places) > 0).all() and not heard.markers
    spoiled = np.reshape(cut[: len(cut) // 2 * 2], (-1, 2)).any(axis=1) if device == "daisy" else cut
    assert heard.status["lost_percent"] == pytest.approx(100 * np.mean(spoiled), abs=0.3)


@every_device
def test_a_long_dropout_stays_a_gap(device):
    emulator = emulate(device)
    with simulated(emulator) as simulation, connect(simulation.source) as driver:
        heard = Heard(driver).during(1)
        emulator.faults = type(emulator.faults)(loss=1)
        began_s = now()
        heard.during(1.5)
        silent_s = now() - began_s
        emulator.faults = type(emulator.faults)()
        heard.during(1)
        assert driver.status()["lost_samples"] == pytest.approx(silent_s * RATES_HZ[device], rel=0.01)
    steps = np.sort(np.diff(heard.emg.times))
    assert steps[-1] == pytest.approx(silent_s, abs=0.02) and steps[-2] == pytest.approx(1 / RATES_HZ[device], rel=0.01)


@every_device
def test_a_reader_that_was_frozen_gets_its_backlog_with_the_right_times(device):
    with simulated(emulate(device)) as simulation, connect(simulation.source) as driver:
        heard = Heard(driver).during(1)
        simulation.now_s += 3
        heard.during(1)
    assert np.diff(heard.emg.times) == pytest.approx(1 / RATES_HZ[device], rel=0.01) and not heard.markers


@pytest.mark.parametrize(
    ("device", "remedy"),
    [
        ("cyton", "Switch the board on"),
        ("myo", "asleep"),
        ("trigno", "switch it on"),
        ("myoware", "myoglove flash"),
        ("myoware-text", "a sketch that prints"),
    ],
)
def test_a_device_that_is_off_gets_its_remedy_within_5_s(device, remedy):
    with simulated(emulate(device, off=True)) as simulation:
        start = now()
        with pytest.raises(MyogloveError, match=remedy):
            connect(simulation.source)
        assert now() - start < 5 and not simulation.emulator.peers


@pytest.mark.parametrize("kind", ["cyton", "myo", "myoware"])
@pytest.mark.parametrize("device", ["cyton", "myo", "myoware", "myoware-text"])
def test_the_port_of_another_device_gets_a_remedy_within_5_s(kind, device):
    with simulated(emulate(device)) as simulation:
        start = now()
        if kind == simulation.emulator.kind:
            with connect(simulation.source):
                assert now() - start < 5
        else:
            with pytest.raises(MyogloveError, match=r"[Cc]heck the port"):
                connect(f"{kind}:simulated")
            assert now() - start < 5


@pytest.mark.parametrize("device", ["cyton", "myo", "trigno", "myoware"])
def test_a_device_that_answers_but_never_sends_is_an_error_and_no_endless_wait(device):
    with (
        simulated(emulate(device, loss=1)) as simulation,
        connect(simulation.source) as driver,
        pytest.raises(MyogloveError, match="sends no"),
    ):
        Heard(driver).during(5)


@pytest.mark.parametrize("device", ["cyton", "myo", "trigno", "myoware", "myoware-text"])
def test_it_reconnects_after_an_unplug_and_marks_both(device):
    with Server(emulate(device)) as server, connect(server.source, rate_hz=RATES_HZ[device]) as driver:
        heard = Heard(driver).samples(10)
        server.unplug()
        heard.until(lambda: heard.markers)
        start = time.monotonic()
        assert driver.read(0.01) == [] and time.monotonic() - start < 1
        heard.until(lambda: any(word in driver.status()["connection"] for word in ("no such", "Nothing answers")))
        server.plug()
        heard.samples(10)
        status = driver.status()
    assert [marker.split()[0] for marker in heard.markers] == ["device:lost", "device:reconnected"]
    steps = np.diff(heard.emg.times)
    assert steps.min() > 0 and steps.max() > 0.25 and status["connection"] == "connected"
    assert status["lost_samples"] == pytest.approx(steps.max() * RATES_HZ[device], abs=2)


def test_closing_twice_and_while_reconnecting_is_harmless():
    with Server(emulate("myoware")) as server, connect(server.source) as driver:
        heard = Heard(driver).samples(1)
        server.unplug()
        heard.until(lambda: heard.markers)
        driver.close()
        server.plug()
        with connect(server.source) as second:
            assert Heard(second).samples(1).count
