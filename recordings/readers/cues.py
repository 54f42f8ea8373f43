"""The cues in a recording, and the cue shown at each sample."""

import numpy as np

from ...processors.chunk import Array, Chunk
from ..markers import MARKERS, cue_in, is_event
from ..recording import Recording, Stream, StreamSpec

TEXT = "Text"
"""The type of a string stream that holds remarks, and never cues."""
MAX_CUE_LETTERS = 100
_SAME_INSTANT_S = 1e-6


def marker_stream(times: Array | list[float], texts: list[str], name: str = "Markers", kind: str = "Markers") -> Stream:
    values = np.array(texts, object).reshape(-1, 1)
    return Stream(StreamSpec(name, kind, MARKERS.channels, 0.0, "string"), Chunk(np.asarray(times, float), values))


def is_markers(stream: Stream) -> bool:
    return stream.spec.format == "string" or ("marker" in stream.spec.type.casefold() and not stream.spec.rate_hz)


def markers_of(recording: Recording, remarks: bool = True) -> list[tuple[float, str]]:
    """Every marker as its time and text, in order of time. Several channels are joined by a slash."""
    found = [
        (time, "/".join(text if isinstance(text, str) else f"{text:.15g}" for text in row))
        for stream in recording.streams
        if is_markers(stream) and (remarks or stream.spec.type != TEXT)
        for time, row in zip(stream.samples.times.tolist(), stream.samples.values.tolist(), strict=True)
    ]
    return sorted(found, key=lambda marker: marker[0])


def cues_of(recording: Recording) -> list[tuple[float, str]]:
    """The `cue:` markers if there are any, and otherwise all markers but myoglove's own events."""
    markers = markers_of(recording, remarks=False)
    cues = [(time, name) for time, text in markers if (name := cue_in(text)) is not None]
    return cues or [(time, text.strip().casefold()) for time, text in markers if not is_event(text)]


def labels_of(recording: Recording, emg: Stream) -> Array | None:
    """The cue shown at each sample of `emg`, or "" where there is none. None for a recording without cues."""
    cues = cues_of(recording)
    if not any(name for _, name in cues):
        return None
    names, codes = np.unique(["", *(name[:MAX_CUE_LETTERS] for _, name in cues)], return_inverse=True)
    onsets = np.array([time for time, _ in cues]) - _SAME_INSTANT_S
    return names[codes[np.searchsorted(onsets, emg.samples.times, side="right")]]
