"""What every source of EMG offers to the source stage."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...processors.chunk import Chunk
from ...recordings.recording import StreamSpec

PACKET_S = 0.005
_LONGEST_PACKET_S = 0.025


@dataclass(frozen=True)
class Packets:
    """How a source with no hardware behind it cuts its EMG: about every `PACKET_S`, or else where windows end.

    A window is complete at sample `first`, and every `stride` after it. Sending sooner would only wake the stages for
    nothing, and sending later would delay a decision.
    """

    rate_hz: float
    first: int = 1
    stride: int = 1

    def size(self, sent: int) -> int:
        """The number of samples in the packet that follows `sent` of them."""
        least = max(1, round(PACKET_S * self.rate_hz))
        if self.stride < least:
            return least
        return min((self.first - sent - 1) % self.stride + 1, max(1, round(_LONGEST_PACKET_S * self.rate_hz)))


@dataclass(frozen=True)
class Samples:
    """New samples of `device.streams[stream]`, stamped on the LSL clock."""

    stream: int
    chunk: Chunk


@dataclass(frozen=True)
class Marker:
    """A cue or an event for the Markers stream, stamped on the LSL clock."""

    time: float
    text: str


class EndOfData(Exception):
    """A source that has an end, such as a file, has reached it."""


class Device(ABC):
    """A source of EMG. Making one connects to it, or raises `MyogloveError` with the remedy; it sends after `start`."""

    streams: Sequence[StreamSpec]
    """What it sends. The first is the EMG."""

    chooses_channels = False
    """Whether it applies `SourceSettings.channels` itself. If not, that is done for it."""

    def prepare(self, elapsed_s: float, packets: Packets) -> None:  # noqa: B027
        """Hears, before `start`, how far into the run it is and how best to send. Hardware has no use for either."""

    @abstractmethod
    def start(self) -> None:
        """Begins sending."""

    @abstractmethod
    def read(self, timeout_s: float) -> Sequence[Samples | Marker]:
        """Returns as soon as something is new, and within about `timeout_s` even while it reconnects."""

    @abstractmethod
    def close(self) -> None:
        """Stops and disconnects. Closing twice is harmless."""

    def status(self) -> dict[str, float | str]:
        """Figures for the live view, such as `lost_samples` and `battery_percent`."""
        return {}

    def cue(self, name: str) -> None:  # noqa: B027
        """Hears what the person is asked to do. Only a simulated person needs to."""


def anonymous(spec: StreamSpec) -> StreamSpec:
    """Someone else's stream without the parts of its description that could name a person."""
    kept = ("acquisition", "simulated", "replayed")
    return replace(spec, desc={key: value for key, value in spec.desc.items() if key in kept})
