"""Writes XDF, the one format that keeps every sample of every stream at its own time."""

from dataclasses import replace
from pathlib import Path

from ..files import replacing
from ..readers.cues import is_markers
from ..readers.rates import dropping, real_rate
from ..recording import Recording, Stream
from ..xdf_writer import write_xdf
from .clock import clock_of


def export_xdf(recording: Recording, path: Path) -> list[str]:
    with replacing(path) as draft:
        write_xdf(replace(recording, streams=tuple(map(_declaring_gaps, recording.streams))), draft)
    return []


def _declaring_gaps(stream: Stream) -> Stream:
    """Unless a stream says that it can drop samples, pyxdf smears its gaps over the whole recording."""
    is_regular = len(stream.samples) > 1 and not is_markers(stream) and stream.spec.rate_hz == real_rate(stream)
    return dropping(stream) if is_regular and stream.spec.rate_hz and len(clock_of(stream).gaps()) else stream
