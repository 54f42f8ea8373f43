"""Runs a real driver against an emulator in simulated time: only the clock and the cable are replaced."""

import random
from contextlib import ExitStack, closing, contextmanager
from unittest import mock

import numpy as np

from myoglove.processors.chunk import Chunk
from myoglove.streams import lsl
from myoglove.streams.devices import open_device, trigno, wires
from myoglove.streams.devices.device import Marker, Samples
from myoglove.streams.devices.settings import SourceSettings
from myoglove.streams.emulators import emulator_named
from myoglove.streams.emulators.emulator import Faults
from myoglove.streams.emulators.feed import Recorded

RATES_HZ = {"cyton": 250, "daisy": 125, "myo": 200, "trigno": 2000, "myoware": 500, "myoware-text": 100}
JITTER_S = 0.0003
"""The mean of the random delay with which the computer notices data."""


def noise(device, channels=None, seed=0):
    """A feed that fills much of the device's range and does not repeat for 20 s."""
    rng = np.random.default_rng(seed)
    shape = (20 * RATES_HZ[device], channels or emulator_named(device).usual_inputs)
    if device == "myo":
        return Recorded(rng.integers(-128, 128, shape), 200, "counts")
    if device.startswith("myoware"):
        cells = rng.choice(1024**2, shape[0], replace=False)  # no two rows are alike
        rows = np.column_stack([cells // 1024, cells % 1024, rng.integers(0, 1024, shape)])
        return Recorded(rows[:, : shape[1]], RATES_HZ[device], "counts")
    return Recorded(rng.uniform(-5000, 5000, shape), RATES_HZ[device], "microvolts")


def emulate(device, feed=None, options=None, **faults):
    return emulator_named(device)(feed or noise(device), Faults(**faults), **options or {})


def connect(source, **settings):
    return closing(open_device(source, SourceSettings.parse(settings, "[source]")))


class Heard:
    """All that a started device has sent. `ahead_s` is the most by which a timestamp lay in the future."""

    def __init__(self, device):
        self.device, self.markers, self.ahead_s = device, [], -np.inf
        self._chunks = [[Chunk.empty(len(spec.channels))] for spec in device.streams]
        self.count = 0
        device.start()

    def read(self, timeout_s=0.05):
        for item in self.device.read(timeout_s):
            if isinstance(item, Marker):
                self.markers.append(item.text)
            elif isinstance(item, Samples):
                self._chunks[item.stream].append(item.chunk)
                self.count += len(item.chunk) * (item.stream == 0)
                self.ahead_s = max(self.ahead_s, item.chunk.times[-1] - lsl.now())

    def during(self, seconds):
        end = lsl.now() + seconds
        return self.until(lambda: lsl.now() >= end, seconds + 10)

    def until(self, condition, timeout_s=30):
        deadline = lsl.now() + timeout_s
        while not condition():
            assert lsl.now() < deadline, (self.markers, self.device.status())
            self.read()
        return self

    def samples(self, count):
        """Reads this many more."""
        wanted = self.count + count
        return self.until(lambda: self.count >= wanted)

    def stream(self, number=0):
        return Chunk.join(self._chunks[number])

    @property
    def emg(self):
        return self.stream(0)


class Simulation:
    def __init__(self, emulator, start_s):
        self.emulator, self.now_s, self._random = emulator, start_s, random.Random(0)
        self.source = "trigno:simulated" if emulator.ports else f"{emulator.kind}:simulated"

    def wait(self, cables, timeout_s):
        deadline = self.now_s + timeout_s
        while True:
            self.emulator.tick(self.now_s)
            if (ready := [cable for cable in cables if cable.inbox]) or self.now_s >= deadline:
                return ready
            moment = self.emulator.next_tick_s + self._random.expovariate(1 / JITTER_S)
            self.now_s = max(self.now_s, min(moment, deadline))


class _Cable(wires.Wire):
    baud = 115_200

    def __init__(self, simulation, port):
        self._simulation, self.port, self.inbox = simulation, port, b""
        simulation.emulator.join(self, simulation.now_s)

    def send(self, data):
        self.inbox += data

    def read(self, timeout_s):
        self._simulation.wait([self], timeout_s)
        data, self.inbox = self.inbox, b""
        return data

    def write(self, data):
        self._simulation.emulator.hear(self, data, self._simulation.now_s)

    def set_baud(self, baud):
        self.baud = baud

    def close(self):
        if self in self._simulation.emulator.peers:
            self._simulation.emulator.leave(self)


@contextmanager
def simulated(emulator, closed_ports=()):
    simulation = Simulation(emulator, 1000.0)

    def tcp(host, port):
        if port in closed_ports:
            raise ConnectionRefusedError
        return _Cable(simulation, port - 50040)

    tcp.wait = simulation.wait
    with ExitStack() as stack:
        stack.enter_context(mock.patch.object(lsl.library(), "local_clock", lambda: simulation.now_s))
        stack.enter_context(mock.patch.object(wires, "SerialWire", lambda *_: _Cable(simulation, 0)))
        stack.enter_context(mock.patch.object(trigno, "TcpWire", tcp))
        yield simulation


def listen(emulator, seconds, **settings):
    """What the driver makes of the emulator in so many simulated seconds."""
    with simulated(emulator) as simulation, connect(simulation.source, **settings) as device:
        heard = Heard(device).during(seconds)
        heard.status, heard.pacer = device.status(), emulator.pacer
        return heard


def timing_error_ms(device, seconds, drift_ppm=100, phase_s=0.001):
    """The largest error of any timestamp beyond a constant offset, with bursts 16 ms apart.

    Sampling starts `phase_s` after a burst.
    """
    emulator = emulate(device, drift_ppm=drift_ppm, burst_ms=16)
    with simulated(emulator) as simulation, connect(simulation.source, rate_hz=RATES_HZ[device]) as driver:
        simulation.now_s += 0.016 - simulation.now_s % 0.016 + phase_s
        emulator.tick(simulation.now_s)
        times = Heard(driver).during(seconds).emg.times
        assert driver.status()["lost_samples"] == 0
    rate_hz = RATES_HZ[device] * (1 + drift_ppm * 1e-6)
    assert len(times) > (seconds - 0.1) * rate_hz
    return 1000 * np.ptp(times - np.arange(len(times)) / rate_hz) / 2


def in_random_pieces(parser, data, rng):
    """What a parser finds in `data` when it comes in pieces of any size."""
    found, at = [], 0
    while at < len(data):
        size = rng.choice((0, 1, 2, 7, 33, 200))
        found += parser(data[at : at + size])
        at += size
    return found
