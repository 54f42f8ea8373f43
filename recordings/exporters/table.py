"""Writes CSV: a row for each EMG sample, with the other signals, the cue and the pose at that moment."""

from pathlib import Path

import numpy as np

from ...processors.chunk import Array
from ..files import replacing, spreadsheet_text
from ..markers import cue_in, is_event
from ..readers.cues import SAME_INSTANT_S, cues_of, markers_of
from ..readers.names import NUMBERED, channel_named
from ..readers.units import symbol_of
from ..recording import Channel, Recording
from .aligned import Aligned
from .annotations import poses_of
from .resampling import Source
from .texts import one_line


def write_csv(recording: Recording, path: Path) -> list[str]:
    """Numbers have the fewest digits that give the stored value back. A stream's cells are empty in its gaps."""
    aligned = Aligned(recording, ["EMG"], even=False)
    texts = {
        name: _cells(changes, aligned.times, lasting)
        for name, changes, lasting in (
            ("label", cues_of(recording), True),
            ("pose", poses_of(recording), True),
            ("remarks", _remarks(recording, aligned.times[-1] + 1 / aligned.rate_hz), False),
        )
        if any(text for _, text in changes)
    }
    with replacing(path) as draft, draft.open("wb") as file:
        names = b",".join(map(cell, ["time", *_headings(aligned.channels), *texts]))
        is_ascii = names.isascii() and all(b"".join(set(cells)).isascii() for cells in texts.values())
        file.write(b"" if is_ascii else "\ufeff".encode())  # without it, Excel takes UTF-8 for its own code page
        file.write(names + b"\n")
        for start, stop in aligned.spans():
            columns = [_rows(np.round(aligned.times[start:stop, None] - aligned.times[0], 7))]
            columns += [_rows(_values(aligned, source, start, stop)) for source in aligned.sources]
            columns += [cells[start:stop].tolist() for cells in texts.values()]
            file.write(b"\n".join(map(b",".join, zip(*columns, strict=True))) + b"\n")
    return aligned.notes


def cell(text: str) -> bytes:
    """One line of text that no spreadsheet takes for a formula, whichever separator it splits at."""
    text = spreadsheet_text(one_line(text).strip())
    first, *rest = text.split(";")
    text = ";".join([first, *(spreadsheet_text(part) if part[:1] != '"' else f" '{part}" for part in rest)])
    quoted = any(mark in text for mark in ',;"')
    return ('"' + text.replace('"', '""') + '"' if quoted else text).encode(errors="replace")


def _headings(channels: list[Channel]) -> list[str]:
    """A heading states its kind, as in `Pressure:thumb (kPa)`, unless it is plainly EMG."""
    plain = []
    for channel in channels:
        unit = symbol_of(channel.unit).replace("(", " ").replace(")", " ")
        plain.append(f"{channel.label} ({unit})" if unit or channel.label.endswith((")", "]")) else channel.label)
    emg = [
        (channel, channel_named(name)) for channel, name in zip(channels, plain, strict=True) if channel.type == "EMG"
    ]
    is_plain = {read.type for _, read in emg} in ({"EMG"}, {NUMBERED}) and all(a.label == b.label for a, b in emg)
    return [
        name if is_plain and channel.type == "EMG" else f"{channel.type}:{name}"
        for channel, name in zip(channels, plain, strict=True)
    ]


def _values(aligned: Aligned, source: Source, start: int, stop: int) -> Array:
    stored, times, clock = source.stream.samples.values, aligned.times[start:stop], source.clock
    if source is aligned.leader:
        return stored[start:stop, source.columns]
    with np.errstate(all="ignore"):
        values = source.at(times, aligned.rate_hz).T.astype(np.float32 if stored.itemsize < 8 else float)
    period_s = 1 / clock.rate_hz if clock.rate_hz else np.inf
    before = np.searchsorted(clock.times, times + SAME_INSTANT_S) - 1
    in_gap = (np.isin(before, source.gaps) | (before == len(clock.times) - 1)) & (
        times > clock.times[before] + period_s
    )
    values[in_gap | (times < clock.times[0] - period_s)] = np.nan
    return values


def _rows(values: Array) -> list[bytes]:
    """JSON's arrays are CSV's rows, and orjson writes them ten times as fast as Python's formatting does."""
    import orjson

    text = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
    return (text if np.isfinite(values).all() else text.replace(b"null", b""))[2:-2].split(b"],[")


def _remarks(recording: Recording, end: float) -> list[tuple[float, str]]:
    """The markers that are not in the label column."""
    cues = {time for time, _ in cues_of(recording)}
    named = any(cue_in(text) is not None for _, text in markers_of(recording))
    return [
        (time, text)
        for time, text in markers_of(recording)
        if text and time < end and cue_in(text) is None and (named or is_event(text) or time not in cues)
    ]


def _cells(changes: list[tuple[float, str]], times: Array, lasting: bool) -> Array:
    """A text on every row until the next change, or else only on the first row at or after its time."""
    rows = np.searchsorted(times, np.array([time for time, _ in changes]) - SAME_INSTANT_S)
    if lasting:
        texts = np.array([b"", *(cell(text) for _, text in changes)], object)
        return np.repeat(texts, np.diff(rows, prepend=0, append=len(times)))
    joined: dict[int, list[str]] = {}
    for row, (time, text) in zip(rows.tolist(), changes, strict=True):
        if time >= times[0] - SAME_INSTANT_S:
            joined.setdefault(min(row, len(times) - 1), []).append(text)
    cells = np.full(len(times), b"", object)
    for row, together in joined.items():
        cells[row] = cell(" / ".join(together))
    return cells
