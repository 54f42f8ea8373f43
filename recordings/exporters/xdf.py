"""Writes XDF, the one format that keeps every sample of every stream at its own time."""

from dataclasses import replace
from pathlib import Path

from ..files import replacing
from ..readers.cues import is_markers
from ..recording import Recording, Stream
from ..xdf_writer import write_xdf
from .clock import clock_of


def export_xdf(recording: Recording, path: Path) -> list[str]:
    with replacing(path) as draft:
        write_xdf(replace(recording, streams=tuple(map(_declaring_gaps, recording.streams))), draft)
    return []


def _declaring_gaps(stream: Stream) -> Stream:
    """Unless a stream says that it can drop samples, pyxdf smears its gaps over the whole recording."""
    if is_markers(stream) or not (stream.spec.rate_hz and len(stream.samples) and len(clock_of(stream).gaps())):
        return stream
    known = stream.spec.desc.get("synchronization")
    synchronization = {**(known if isinstance(known, dict) else {}), "can_drop_samples": "true"}
    return replace(stream, spec=replace(stream.spec, desc={**stream.spec.desc, "synchronization": synchronization}))
