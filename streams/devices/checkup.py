"""Listens to a source for a few seconds, and names what is wrong with it and how to mend that."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...processors.chunk import Array, Chunk
from ...processors.errors import MyogloveError
from ...processors.quality import ChannelQuality, assess, complaints
from ...recordings.compatible import RATE_TOLERANCE
from ...recordings.recording import StreamSpec
from ..lsl import now
from .device import Device, EndOfData, Marker

_LOSS, _SLOW_BURST_S, _FTDI_BURST_S, _LOW_BATTERY_PERCENT = 0.005, 0.1, 0.012, 20
_FTDI = (
    "Set the dongle's FTDI latency timer to 1 ms. Windows: Device Manager, the COM port, Port Settings, Advanced. "
    "Linux: write 1 to /sys/bus/usb-serial/devices/ttyUSB0/latency_timer. macOS: see OpenBCI's FTDI buffer fix."
)
_BURST_FIXES = {
    "cyton": _FTDI,
    "myo": "Use the Myo's dongle, on a USB port of its own.",
    "trigno": "Reach the Control Utility by cable, not by Wi-Fi.",
    "lsl": "Make the sending program push smaller chunks.",
}
_LOSS_FIXES = {
    "myoware": "Use a short, good USB cable, and have the sketch print nothing but samples.",
    "trigno": "Close other programs on the Control Utility's computer, and reach it by cable.",
}
_RADIO = "Bring the receiver into sight of the device, away from USB 3 ports and Wi-Fi, and charge the device."


@dataclass(frozen=True)
class Checkup:
    """`rate_hz` counts lost samples too. `burst_s` is the usual time between deliveries."""

    spec: StreamSpec
    samples: int
    rate_hz: float
    lost_samples: int
    burst_s: float
    battery_percent: float | None
    qualities: list[ChannelQuality]
    events: list[str]

    @property
    def loss(self) -> float:
        return self.lost_samples / (self.lost_samples + self.samples)

    def problems(self, kind: str) -> list[str]:
        """Each with its fix, for a source of this kind."""
        found = [f"{event}. Check its cable and its battery." for event in self.events]
        if abs(self.rate_hz / self.spec.rate_hz - 1) > RATE_TOLERANCE:
            found.append(
                f"It sends {self.rate_hz:.1f} samples a second, not {self.spec.rate_hz:g}. Check --rate and the "
                "device's own settings; a device without a sample counter may also be losing samples."
            )
        if self.loss > _LOSS:
            found.append(f"{self.loss:.1%} of the samples are lost. {_LOSS_FIXES.get(kind, _RADIO)}")
        slow_s = max(_FTDI_BURST_S if kind == "cyton" else _SLOW_BURST_S, 1.6 / self.spec.rate_hz)
        if self.burst_s > slow_s:
            fix = _BURST_FIXES.get(kind, f"If it is on an FTDI adapter: {_FTDI}")
            found.append(f"Samples come in bursts {1000 * self.burst_s:.0f} ms apart, which delays the glove. {fix}")
        if self.battery_percent is not None and self.battery_percent < _LOW_BATTERY_PERCENT:
            found.append(f"The battery is at {self.battery_percent:.0f}%. Charge it.")
        named = [
            (quality, label)
            for quality, label in zip(self.qualities, self.spec.labels, strict=True)
            if quality.state != "dropouts" or self.loss <= _LOSS  # said once already
        ]
        return found + complaints([quality for quality, _ in named], [label for _, label in named])


def check_up(device: Device, seconds: float, progress: Callable[[float], None] = lambda _: None) -> Checkup:
    """Starts the device, and listens for `seconds` from its first samples."""
    spec, chunks, arrivals, events = device.streams[0], [], [], []
    device.start()
    end = now() + max(seconds, 5.0)
    with suppress(EndOfData):
        while now() < end:
            for item in device.read(0.05):
                if isinstance(item, Marker):
                    events += [item.text.replace("device:lost", "Lost")] if item.text.startswith("device:lost") else []
                elif item.stream == 0 and len(item.chunk):
                    end = end if chunks else now() + seconds
                    chunks.append(item.chunk)
                    arrivals.append(now())
            progress(1 - (end - now()) / seconds if chunks else 0)
    if len(chunks) < 2:
        raise MyogloveError("The source sent too little to judge. Check that it is sending, or raise --duration.")
    emg, status = Chunk.join(chunks), device.status()
    lost = int(status["lost_samples"]) if "lost_samples" in status else _missing(emg.times, spec.rate_hz)
    counts = np.cumsum([len(chunk) for chunk in chunks]) * (1 + lost / len(emg))
    rate_hz = float(status["real_rate_hz"]) if "real_rate_hz" in status else _slope(np.array(arrivals), counts)
    battery = float(status["battery_percent"]) if "battery_percent" in status else None
    qualities = assess(emg, spec.rate_hz, spec.channels[0].unit)
    return Checkup(
        spec, len(emg), rate_hz, lost, _burst_s(np.diff(arrivals), len(emg), lost), battery, qualities, events
    )


def _missing(times: Array, rate_hz: float) -> int:
    """By the gaps in the timestamps, but no more than the whole span lacks: uneven stamps lose nothing."""
    steps = np.diff(times) * rate_hz
    return max(0, round(min(float((steps[steps > 1.5] - 1).sum()), float(steps.sum()) - len(steps))))


def _slope(times: Array, counts: Array) -> float:
    return float(np.cov(times, counts)[0, 1] / np.var(times, ddof=1))


def _burst_s(pauses_s: Array, samples: int, lost: int) -> float:
    """The pause in which half the time is spent, so that a burst that is read in pieces counts as one."""
    pauses_s = np.sort(pauses_s)
    usual_s = pauses_s[np.searchsorted(np.cumsum(pauses_s), pauses_s.sum() / 2)]
    return float(usual_s * samples / (samples + lost))  # lost packets lengthen pauses too
