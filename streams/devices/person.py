"""A simulated person's forearm. It exercises the software; accuracy on it says nothing about people."""

import zlib

import numpy as np

from ...processors.chunk import Array, Chunk
from ...processors.iir import Iir, butterworth
from ...processors.parts import REST
from ...recordings.recording import Channel, StreamSpec
from .settings import SyntheticSettings

# Muscles in order round the forearm: the flexors of thumb, index, middle, ring and little finger, then the extensors
# of little finger, fingers and thumb. A gesture is how hard each works, from 0 to 1.
_GESTURES = {
    REST: (0, 0, 0, 0, 0, 0, 0, 0),
    "mvic": (1, 1, 1, 1, 1, 1, 1, 1),
    "open": (0, 0, 0, 0, 0, 0.6, 0.7, 0.5),
    "fist": (0.6, 0.8, 0.8, 0.8, 0.7, 0.15, 0.15, 0.1),
    "sphere": (0.15, 0.3, 0.35, 0.3, 0.15, 0.35, 0.3, 0.1),
    "cylinder": (0.1, 0.2, 0.5, 0.6, 0.5, 0.05, 0.05, 0.05),
    "volar": (0.1, 0.3, 0.7, 0.7, 0.5, 0.05, 0.1, 0.05),
    "pinch": (0.7, 0.4, 0.05, 0, 0, 0, 0.05, 0.15),
    "plate": (0.35, 0.15, 0.2, 0.2, 0.15, 0.3, 0.4, 0.3),
    "ok": (0.45, 0.55, 0, 0, 0, 0.45, 0.2, 0),
    "eight": (0, 0, 0.4, 0.4, 0.3, 0, 0.3, 0.65),
    "point": (0.4, 0, 0.45, 0.45, 0.4, 0, 0.5, 0),
    **{
        finger: tuple(0.6 * (muscle == number) for muscle in range(8))
        for number, finger in enumerate(("thumb", "index", "middle", "ring", "little"))
    },
}
_MUSCLES = 8
_FULL_UV, _NOISE_UV, _HUM_UV = 400.0, 4.0, 3.0
_REACTION_S = (0.18, 0.32)
_RISE_S, _BURST_S, _BURST = 0.05, 0.25, 0.7
_ENVELOPE_VOLTS_PER_UV, _ENVELOPE_HZ, _SUPPLY_VOLTS = 0.005, 3.6, 3.3


class SyntheticPerson:
    """Band-limited noise from each muscle, shaped by its activation and picked up by a ring of electrodes.

    The person answers a cue after a reaction time, with a burst at the onset and a strength that differs from one
    repetition to the next. Every electrode hears its neighbours' muscles, and the mains. `take` counts sittings: each
    has other noise from the same muscles.
    """

    def __init__(self, settings: SyntheticSettings, take: int = 0) -> None:
        self._settings, rate_hz = settings, settings.rate_hz
        body = np.random.default_rng(settings.seed)
        self._noise = np.random.default_rng([settings.seed, take, 0])
        self._habit = np.random.default_rng([settings.seed, take, 1])

        places = np.arange(settings.channels)[None] / settings.channels + 1 / _MUSCLES
        distance = np.abs((np.arange(_MUSCLES)[:, None] / _MUSCLES - places + 0.5) % 1 - 0.5)
        reach = 0.5 / min(settings.channels, _MUSCLES)
        self._pickup = (np.exp(-0.5 * (distance / reach) ** 2) + 0.04) * body.uniform(0.8, 1.2, settings.channels)
        self._hum = _HUM_UV * body.uniform(0.3, 1.0, settings.channels)

        band = butterworth(2, min(20, rate_hz / 10), min(200, 0.45 * rate_hz), rate_hz)
        impulse = Chunk.regular(np.eye(round(rate_hz), 1, -1), rate_hz)
        self._band, self._band_gain = Iir(band), np.linalg.norm(Iir(band)(impulse).values)
        self._smooth = Iir(butterworth(1, None, _ENVELOPE_HZ, rate_hz))

        self._sample = 0
        self._moves: list[tuple[float, Array, Array]] = [(-1.0, np.zeros(_MUSCLES), np.zeros(_MUSCLES))]

    @property
    def spec(self) -> StreamSpec:
        unit = "volts" if self._settings.envelope else "microvolts"
        channels = tuple(Channel(f"ch{number + 1}", "EMG", unit) for number in range(self._settings.channels))
        desc = {"simulated": "true", "acquisition": {"manufacturer": "myoglove", "model": "simulated person"}}
        return StreamSpec("myoglove-EMG-simulated", "EMG", channels, self._settings.rate_hz, "float32", desc)

    def cue(self, name: str, ago_s: float = 0.0) -> None:
        """Shows a cue `ago_s` before the next sample. A name without a known muscle pattern gets one of its own."""
        shown_s = self._sample / self._settings.rate_hz - ago_s
        start_s = max(shown_s + self._habit.uniform(*_REACTION_S), self._moves[-1][0])
        pattern = _GESTURES.get(name or REST) or np.random.default_rng(zlib.crc32(name.encode())).random(_MUSCLES) ** 3
        target = np.array(pattern) * self._habit.uniform(0.88, 1.12) * self._habit.uniform(0.95, 1.05, _MUSCLES)
        self._moves.append((start_s, self._activation(np.array([start_s]))[0], target))

    def emg(self, samples: int) -> Chunk:
        """The next samples. Their times count from the person's first."""
        settings = self._settings
        times = (self._sample + np.arange(samples)) / settings.rate_hz
        self._sample += samples
        noise = self._band(Chunk(times, self._noise.standard_normal((samples, _MUSCLES + settings.channels)))).values
        muscles, sensors = np.split(noise / self._band_gain, [_MUSCLES], axis=1)
        values = settings.strength * _FULL_UV * (muscles * self._activation(times)) @ self._pickup
        values += _NOISE_UV * sensors + self._hum * np.sin(2 * np.pi * settings.mains_hz * times)[:, None]
        if settings.envelope:
            envelope = self._smooth(Chunk(times, np.abs(values))).values
            values = np.clip(0.1 + _ENVELOPE_VOLTS_PER_UV * envelope, 0, _SUPPLY_VOLTS)
        while len(self._moves) > 1 and self._moves[1][0] < self._sample / settings.rate_hz:
            del self._moves[0]
        return Chunk(times, values.astype(np.float32))

    def _activation(self, times: Array) -> Array:
        activation = np.zeros((len(times), _MUSCLES))
        for start_s, before, target in self._moves:
            begun = times >= start_s
            elapsed = (times[begun] - start_s)[:, None]
            rise = 1 - np.exp(-elapsed / _RISE_S)
            burst = _BURST * np.maximum(target - before, 0) * np.exp(-elapsed / _BURST_S)
            activation[begun] = before + rise * (target + burst - before)
        return activation
