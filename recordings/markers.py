"""The vocabulary of the Markers stream: `cue:NAME` for what the person is asked to do, and the system's own events."""

from .recording import Channel, StreamSpec

MARKERS = StreamSpec("myoglove-Markers", "Markers", (Channel("marker", "Marker"),), 0.0, "string")

EVENTS = ("arm", "stop", "fault", "restart", "skip", "device", "quality", "recorder", "replayed")
"""An event is one of these words, alone or followed by a colon and its detail."""


def cue_marker(name: str) -> str:
    return f"cue:{name}"


def cue_in(marker: str) -> str | None:
    """The name that a `cue:` marker asks for (empty: nothing is asked), or None for any other marker."""
    kind, colon, name = marker.partition(":")
    return name.strip().casefold() if colon and kind.strip().casefold() == "cue" else None


def is_event(marker: str) -> bool:
    return marker.partition(":")[0] in EVENTS
