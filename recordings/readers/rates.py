"""The sampling rate that timestamps show."""

import math
from dataclasses import replace

import numpy as np

from ...processors.chunk import Array
from ...processors.errors import MyogloveError
from ..recording import Stream

USUAL_RATES_HZ = (10, 20, 25, 30, 40, 50, 60, 100, 120, 125, 128, 200, 250, 256, 300, 400, 500, 512, 1000, 1024, 2000)
STATED_TOLERANCE = 0.02
"""How far `--rate` may be from a rate that the file states."""
UNEVEN_TOLERANCE = 0.1
"""How far it may be from the rate of an unevenly timed log."""
FAR = 0.05
"""Beyond this, a declared rate is not the real one."""


def measured_rate(times: Array) -> float:
    """Samples per second, undisturbed by bursts and by the odd gap. 0 if the times do not advance."""
    steps = np.diff(times)
    if not len(steps):
        return 0.0
    block = min(max(len(steps) // 8, 1), 2048)
    longest = np.median(np.maximum.reduceat(np.abs(steps), np.arange(0, len(steps), block)))
    gaps = np.abs(steps) > 2.5 * longest
    if longest and gaps.any():
        steps[gaps] = steps[~gaps].mean()
    elapsed = np.r_[0, np.cumsum(steps)]
    half = len(elapsed) // 2
    period = (elapsed[-half:].mean() - elapsed[:half].mean()) / (len(elapsed) - half)
    return float(1 / period) if period > 1e-12 else 0.0


def usual_rate(rate_hz: float, tolerance: float) -> float | None:
    nearest = min(USUAL_RATES_HZ, key=lambda usual: abs(usual - rate_hz))
    return float(nearest) if abs(nearest - rate_hz) <= tolerance * nearest else None


def lost_samples(times: Array, rate_hz: float) -> int | None:
    """How many samples are missing from times that keep to a grid of `rate_hz`. None if they do not keep to it."""
    steps = np.diff(times) * rate_hz
    whole = np.rint(steps)
    fits = (np.abs(steps - whole) < 0.2) & (whole >= 1)
    single = fits & (whole == 1)
    if not len(steps) or single.mean() < 0.25 or (~fits).sum() > 0.2 * (~single).sum() + 3:
        return None
    return int((whole[whole > 1] - 1).sum())


def dropping(stream: Stream) -> Stream:
    """The stream, saying by the XDF convention that samples may be missing from it."""
    known = stream.spec.desc.get("synchronization")
    synchronization = {**(known if isinstance(known, dict) else {}), "can_drop_samples": "true"}
    return replace(stream, spec=replace(stream.spec, desc={**stream.spec.desc, "synchronization": synchronization}))


def can_drop(stream: Stream) -> bool:
    known = stream.spec.desc.get("synchronization")
    return isinstance(known, dict) and str(known.get("can_drop_samples")).casefold() == "true"


def real_rate(stream: Stream) -> float:
    """The declared rate, unless there is none or the timestamps show that it is far off. 0 if nothing shows it."""
    declared, times = stream.spec.rate_hz, stream.samples.times
    if declared and (len(times) < 50 or times[-1] - times[0] < 0.5):
        return declared
    measured = measured_rate(times)
    if declared and (not measured or abs(measured / declared - 1) <= FAR or lost_samples(times, declared)):
        return declared
    if can_drop(stream) and measured < declared:
        return declared
    # Below 100 Hz a log holds an envelope, paced by a loop's delay. One rounded rate lets such logs share a model.
    loose = not declared and measured < 100
    return usual_rate(measured, UNEVEN_TOLERANCE if loose else 0.01) or float(f"{measured:.4g}")


def settled_rate(stream: Stream, given_hz: float | None, file: str) -> float:
    """The rate to process `stream` at. `given_hz` must agree with what the file declares or shows."""
    declared, real = stream.spec.rate_hz, real_rate(stream)
    if given_hz is None:
        if not real:
            raise MyogloveError(f"{file} does not show the rate of {stream.spec.name}. Pass --rate HZ.")
        return real
    if math.isclose(given_hz, declared, rel_tol=STATED_TOLERANCE):
        return declared
    if real and (real == declared or not math.isclose(given_hz, real, rel_tol=UNEVEN_TOLERANCE)):
        raise contradiction(file, real, given_hz)
    return given_hz


def contradiction(file: str, rate_hz: float, given_hz: float) -> MyogloveError:
    return MyogloveError(
        f"{file} has a rate of {rate_hz:.6g} Hz, but --rate says {given_hz:g}. Leave --rate out, or correct it."
    )
