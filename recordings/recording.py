"""What a stream is and holds, whether it is live or in a file of any format."""

from dataclasses import dataclass, field
from typing import Any, Literal

from ..processors.chunk import Chunk

SampleFormat = Literal["float32", "double64", "int8", "int16", "int32", "int64", "string"]

MAX_CHANNELS = 4096
MAX_RATE_HZ = 200_000.0


@dataclass(frozen=True)
class Channel:
    """One channel by the XDF conventions. `unit` is spelled out (`microvolts`), or empty where it is unknown."""

    label: str
    type: str = ""
    unit: str = ""


@dataclass(frozen=True)
class StreamSpec:
    """A stream's description.

    `rate_hz` is 0 for an irregular stream. `desc` is the rest of the XDF description, beside `channels`: a value is
    text, a dict of such values, or a list of them for a repeated element.
    """

    name: str
    type: str
    channels: tuple[Channel, ...]
    rate_hz: float
    format: SampleFormat = "float32"
    desc: dict[str, Any] = field(default_factory=dict)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(channel.label for channel in self.channels)

    @property
    def simulated(self) -> bool:
        return self.desc.get("simulated") == "true"


@dataclass(frozen=True)
class Stream:
    """A recorded stream. The values of a string stream are an array of `str` objects."""

    spec: StreamSpec
    samples: Chunk


@dataclass(frozen=True)
class Recording:
    """A file's streams, on one clock. `notes` tell the user what was lost or assumed in reading it."""

    name: str
    streams: tuple[Stream, ...]
    header: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def of_type(self, kind: str) -> list[Stream]:
        return [stream for stream in self.streams if stream.spec.type.casefold() == kind.casefold()]
