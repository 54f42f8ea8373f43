"""A recording's cues, poses, other markers and gaps, as annotations on an even time base."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..description import as_list
from ..markers import cue_in, cue_marker
from ..readers.cues import markers_of
from ..recording import Recording
from .aligned import Aligned
from .resampling import BIOSIGNALS


class Annotation(NamedTuple):
    onset_s: float
    duration_s: float
    text: str


def annotations_of(aligned: Aligned) -> list[Annotation]:
    """A cue or a pose lasts until the next. Whatever lies outside the signals' span is cut off."""
    spans = [*_marked(aligned.recording), *_lasting(poses_of(aligned.recording), "pose:"), *_gaps(aligned)]
    end_s = len(aligned) / aligned.rate_hz
    starts, stops = (aligned.seconds(np.array([span[side] for span in spans], float)) for side in (0, 1))
    return sorted(
        Annotation(max(start, 0.0), max(min(stop, end_s) - max(start, 0.0), 0.0), text)
        for start, stop, (_, _, text) in zip(starts.tolist(), stops.tolist(), spans, strict=True)
        if start < end_s and (stop > 0 or start > -1e-6)
    )


def poses_of(recording: Recording) -> list[tuple[float, str]]:
    """The time and name of each change of pose."""
    changes = []
    for stream in recording.of_type("Pose"):
        if "pose" in stream.spec.labels and stream.spec.format != "string":
            listed = stream.spec.desc.get("poses")
            names = dict(enumerate(as_list(listed.get("pose")) if isinstance(listed, dict) else []))
            indices = np.nan_to_num(stream.samples.values[:, stream.spec.labels.index("pose")].astype(float), nan=-1)
            rows = np.flatnonzero(np.diff(indices, prepend=np.nan) != 0)
            for time, index in zip(stream.samples.times[rows].tolist(), indices[rows].tolist(), strict=True):
                changes.append((time, str(names.get(index, f"{index:g}" if index >= 0 else ""))))
    return sorted(changes, key=lambda change: change[0])


def _marked(recording: Recording) -> Iterator[tuple[float, float, str]]:
    markers = markers_of(recording)
    yield from _lasting([(time, name) for time, text in markers if (name := cue_in(text)) is not None], cue_marker(""))
    others = [(time, text) for time, text in markers if cue_in(text) is None]
    for (time, text), (later, following) in zip(others, [*others[1:], (0.0, "end")], strict=False):
        if text:
            yield time, time if following else later, text  # an empty marker ends the one before


def _lasting(changes: list[tuple[float, str]], prefix: str) -> Iterator[tuple[float, float, str]]:
    for (time, name), until in zip(changes, [*(time for time, _ in changes[1:]), np.inf], strict=False):
        if name:
            yield time, until, prefix + name


def _gaps(aligned: Aligned) -> Iterator[tuple[float, float, str]]:
    """Where a stream's values are filled in. MNE leaves spans that start with BAD out of epochs and spectra."""
    for source in aligned.sources:
        times, rate_hz = source.clock.times, source.clock.rate_hz
        text = f"{'BAD_gap' if set(source.kinds) & set(BIOSIGNALS) else 'gap'}:{source.stream.spec.name}"
        half_s = 0.5 / aligned.rate_hz
        yield from ((times.item(row) + half_s, times.item(row + 1) - half_s, text) for row in source.gaps.tolist())
        if rate_hz and (times[0] - aligned.times[0]) * rate_hz > 2:
            yield -np.inf, times[0], text
        if rate_hz and (aligned.times[-1] - times[-1]) * rate_hz > 2:
            yield times[-1], np.inf, text
