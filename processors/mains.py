"""Finds mains hum in a signal."""

import numpy as np

from .chunk import Array

MAINS_HZ = (50.0, 60.0)
_TOP_HZ = 500.0
_LINE_HZ, _AROUND_HZ = 1.6, 9.0


def harmonics(mains_hz: float, rate_hz: float) -> Array:
    """The multiples of `mains_hz` that lie in the EMG's band and that the rate carries."""
    return np.arange(mains_hz, min(_TOP_HZ, rate_hz / 2 - _LINE_HZ), mains_hz)


def spectrum(blocks: Array, rate_hz: float) -> tuple[Array, Array]:
    """The frequencies, and the Hann-windowed power along the last axis of `blocks`, up to a factor."""
    length = blocks.shape[-1]
    centred = blocks - blocks.mean(axis=-1, keepdims=True)
    return np.fft.rfftfreq(length, 1 / rate_hz), np.abs(np.fft.rfft(centred * np.hanning(length))) ** 2


def lines(frequencies_hz: Array, power: Array, mains_hz: float, rate_hz: float) -> tuple[Array, Array]:
    """The power at each harmonic, and what the spectrum around it would put there. Both are (..., harmonics)."""
    centres_hz = harmonics(mains_hz, rate_hz)
    found, expected = np.zeros((2, *power.shape[:-1], len(centres_hz)))
    for number, centre_hz in enumerate(centres_hz):
        distance_hz = np.abs(frequencies_hz - centre_hz)
        line = distance_hz <= max(_LINE_HZ, 1.6 * frequencies_hz[1])
        around = ~line & (distance_hz <= max(_AROUND_HZ, 4 * frequencies_hz[1]))
        found[..., number] = power[..., line].sum(axis=-1)
        expected[..., number] = np.median(power[..., around], axis=-1) * line.sum()
    return found, expected


def detect_mains(signals: list[Array], rate_hz: float) -> float | None:
    """50 or 60, if a line of that family stands out on any channel of these (samples, channels) signals."""
    size = round(rate_hz)
    blocks = [x[at : at + size].T for x in signals for at in range(0, len(x) - size + 1, size)]
    if not blocks or size < 8:
        return None
    frequencies_hz, power = spectrum(np.array(blocks[:: 1 + len(blocks) // 120]), rate_hz)
    # Each second counts alike, so that contractions do not drown the hum that shows at rest.
    power = (power / np.maximum(power.sum(axis=2, keepdims=True), np.finfo(float).tiny)).mean(axis=0)
    needed = 2.5 + 12 / len(blocks)  # few blocks make a ragged spectrum
    excess = {}
    for mains_hz in MAINS_HZ:
        found, expected = lines(frequencies_hz, power, mains_hz, rate_hz)
        excess[mains_hz] = np.where((found > needed * expected) & (found > 0.02), found - expected, 0).sum()
    best_hz = max(MAINS_HZ, key=excess.__getitem__)
    return best_hz if excess[best_hz] else None
