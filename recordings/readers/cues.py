"""The cues in a recording, and the cue shown at each sample."""

import re
from collections.abc import Iterable

import numpy as np

from ...processors.chunk import Array, Chunk
from ..markers import MARKERS, cue_in, cue_marker, is_event, kept_cues
from ..recording import Recording, Stream, StreamSpec

TEXT = "Text"
"""The type of a string stream that holds remarks, and never cues."""
MAX_CUE_LETTERS = 100
SAME_INSTANT_S = 1e-6
_TOUCHING_S = 1e-3
_REMARK = re.compile(r"bad([_ ]|$)|edge[_ ]|pose:|gap:|new segment|recording (starts|ends)", re.IGNORECASE)


def marker_stream(times: Array | list[float], texts: list[str], name: str = "Markers", kind: str = "Markers") -> Stream:
    values = np.array(texts, object).reshape(-1, 1)
    return Stream(StreamSpec(name, kind, MARKERS.channels, 0.0, "string"), Chunk(np.asarray(times, float), values))


def annotation_streams(annotations: Iterable[tuple[float, float, str]]) -> list[Stream]:
    """Markers for (onset, duration, text). Where a cue ends before the next begins, an empty one marks its end."""
    markers, remarks = [], []
    for annotation in sorted(annotations, key=lambda annotation: annotation[0]):
        (remarks if _REMARK.match(annotation[2]) else markers).append(annotation)
    named = any(cue_in(text) is not None for _, _, text in markers)
    cues = [mark for mark in markers if (cue_in(mark[2]) is not None if named else not is_event(mark[2]))]
    for (onset, duration, _), following in zip(cues, [*(cue[0] for cue in cues[1:]), np.inf], strict=False):
        if duration > 0 and onset + duration < following - _TOUCHING_S:
            markers.append((onset + duration, 0.0, cue_marker("") if named else ""))
    markers.sort(key=lambda marker: marker[0])
    return [
        marker_stream([onset for onset, _, _ in group], [text for _, _, text in group], name, kind)
        for group, name, kind in ((markers, "Markers", "Markers"), (remarks, "Remarks", TEXT))
        if group
    ]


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
    """The `cue:` markers that were not taken back, and otherwise all markers but myoglove's own events."""
    markers = markers_of(recording, remarks=False)
    return kept_cues(markers) or [(time, text.strip().casefold()) for time, text in markers if not is_event(text)]


def labels_of(recording: Recording, emg: Stream) -> Array | None:
    """The cue shown at each sample of `emg`, or "" where there is none. None for a recording without cues."""
    cues = cues_of(recording)
    if not any(name for _, name in cues):
        return None
    names, codes = np.unique(["", *(name[:MAX_CUE_LETTERS] for _, name in cues)], return_inverse=True)
    onsets = np.array([time for time, _ in cues]) - SAME_INSTANT_S
    return names[codes[np.searchsorted(onsets, emg.samples.times, side="right")]]
