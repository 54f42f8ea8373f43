"""Names a plain table's columns, and says what each holds."""

import re
from dataclasses import replace

import numpy as np

from ...processors.chunk import Array
from ..recording import Channel
from .cells import text_in
from .layout import Layout, content_of, is_blank, split
from .names import NUMBERED, channel_named, kind_named, words_of
from .signals import UNKNOWN
from .text import Text
from .timing import counter_steps
from .units import UNITS, unit_named

LABEL = "Label"
LABEL_NAMES = ("label", "labels", "cue", "gesture", "class", "restimulus", "stimulus")
_ENOUGH_ROWS = 30
"""With fewer rows, EMG can look like a counter or a clock by chance."""


def headed(text: Text, layout: Layout) -> tuple[list[Channel] | None, Layout]:
    """The columns as the header describes them, or None without a header, and the layout to load them by."""
    first = split(text.head[layout.first_line], layout.separator)
    filled = max(i for i, content in enumerate(layout.contents) if content != "empty") + 1
    if _names_by_digits(first, layout):
        layout = replace(layout, titles=[*layout.titles, first], first_line=layout.first_line + 1)
    else:
        layout = _ending_at_header(text, layout, filled)
    rows = [[text_in(cell) for cell in row] for row in layout.titles]
    rows = [_uncommented(row) for row in rows if not re.fullmatch(r"[-=_ ]*", "".join(row))]
    units = rows.pop() if len(rows) > 1 and are_units(rows[-1]) else []
    names = rows[-1] if rows else []
    if len(names) == filled - 1 and all(names) and filled > 2 and layout.separator != " ":
        names = ["index", *names]  # R leaves the row numbers without a heading
    if len(names) < filled or 2 * sum(map(bool, names[:filled])) < filled - 1 or _is_prose(names, layout):
        return None, layout
    width = max(len(layout.contents), max(i for i, name in enumerate(names) if name) + 1)
    channels = [channel_named(name) for name in (names + [""] * width)[:width]]
    for i, unit in enumerate(units[:width]):
        if unit := unit_named(unit.strip("()[]")):
            channels[i] = Channel(channels[i].label, kind_named(channels[i].label, unit), unit)
    contents = layout.contents + ["empty"] * (width - len(layout.contents))
    folded = ["" if channel.type else channel.label.casefold() for channel in channels]
    for rank, column in enumerate(i for name in LABEL_NAMES for i, label in enumerate(folded) if label == name):
        channels[column] = replace(channels[column], type="Text" if rank else LABEL)
    for column, channel in enumerate(channels):
        if channel.type in ("Text", LABEL):
            contents[column] = "text"
        elif channel.type in ("EMG", NUMBERED) and re.fullmatch(r"(?i)(emg|ch|channel)\W*\d*", channel.label):
            contents[column] = "number"  # anything else in it is a mistake to point out
    return channels, replace(layout, contents=contents)


def unnamed(count: int, first: int = 1) -> list[Channel]:
    return [Channel(f"col{number}") for number in range(first, first + count)]


def with_kinds(channels: list[Channel], columns: list[Array], has_header: bool) -> list[Channel]:
    """Settles the kind of each column of numbers that its name leaves open, as far as that takes no guess."""
    kinds = [channel.type or _kind_shown(column) for channel, column in zip(channels, columns, strict=True)]
    for i, (channel, column) in enumerate(zip(channels, columns, strict=True)):
        if kinds[i] == "Counter" and channel.label.casefold() == "index" and _falls_often(column):
            kinds[i] = "Misc" if "EMG" in kinds else UNKNOWN  # it does not count, so it may be the finger
    open_ones = [channel for channel, kind in zip(channels, kinds, strict=True) if not kind]
    if "EMG" in kinds:
        settled = {"": UNKNOWN if any(map(_is_muscle, open_ones)) else "Misc", NUMBERED: UNKNOWN}
    elif NUMBERED in kinds:
        settled = {"": UNKNOWN, NUMBERED: UNKNOWN if open_ones else "EMG"}
    else:
        named = has_header and all(channel.label for channel in open_ones)
        settled = {"": "EMG" if named or len(open_ones) == 1 else UNKNOWN}
    return [
        Channel(channel.label or f"col{number}", settled.get(kind, kind), channel.unit)
        for number, (channel, kind) in enumerate(zip(channels, kinds, strict=True), 1)
    ]


def time_unit(channel: Channel) -> str:
    named = (unit_named(word) for word in words_of(channel.label).split())
    return next((unit for unit in (channel.unit, *named) if unit in UNITS and unit.endswith("seconds")), "")


def _falls_often(column: Array) -> bool:
    return bool((np.diff(column) < 0).sum() > max(len(column) / 5, 2))


def _is_muscle(channel: Channel) -> bool:
    return channel.unit.endswith("volts") or bool(re.search(r"(?i)flex|exten|ceps|carpi|digit|brachi", channel.label))


def _kind_shown(column: Array) -> str:
    if column.dtype == object:
        return "Text"
    start = column[:5000]
    if np.isnan(start).all() and np.isnan(column).all():
        return "Misc"
    with np.errstate(invalid="ignore"):
        steps = np.diff(start[np.isfinite(start)])
    if len(start) > 2 and start[0] in (0, 1) and (steps == 1).all() and len(steps):
        return "Counter"
    if len(steps) < _ENOUGH_ROWS:
        return ""
    if (steps == 1).mean() > 0.8 and counter_steps(start) is not None:
        return "Counter"
    rising = (steps > 0).sum()
    return "Time" if rising > max(0.02 * len(steps), 10) and (steps < 0).sum() <= rising / 100 else ""


def _ending_at_header(text: Text, layout: Layout, filled: int) -> Layout:
    """Rows between an evident header and the first good sample are bad samples, not titles."""

    def known(row: list[str]) -> int:
        return sum(bool(channel_named(cell).type) or cell.casefold() in LABEL_NAMES for cell in row)

    def has_numbers(row: list[str]) -> bool:
        return any(content_of(cell, layout.decimal) == "number" for cell in row)

    titles = layout.titles
    if len(titles) < 2 or are_units(titles[-1]) or (known(titles[-1]) and not has_numbers(titles[-1])):
        return layout
    for count in range(len(titles) - 1, 0, -1):
        header, below = titles[count - 1], titles[count:]
        if len(header) >= filled and 2 * known(header) > filled and not has_numbers(header):
            if not all(len(row) == len(header) and re.search(r"(?i)\d|^(nan|n/?a)$", "".join(row)) for row in below):
                break
            numbers = [number for number, line in enumerate(text.head) if not is_blank(line)]
            return replace(layout, titles=titles[:count], first_line=numbers[count])
    return layout


def _uncommented(row: list[str]) -> list[str]:
    first = row[0].lstrip("#%/ ") if row[0] != "#" else ""
    return [first, *row[1:]]


def are_units(row: list[str]) -> bool:
    units = [unit_named(cell.strip("()[]")) for cell in row]
    return any(units) and 2 * sum(unit in UNITS for unit in units) > sum(map(bool, units)) and "A" not in row


def _is_prose(names: list[str], layout: Layout) -> bool:
    """A banner such as `Sensor ready!` above a log is not its header."""
    if layout.separator == " " and len(names) != len(layout.contents):
        return True
    return len(layout.contents) == 1 and (len(names[0].split()) > 2 or names[0].endswith((".", "!", ":")))


def _names_by_digits(row: list[str], layout: Layout) -> bool:
    """Whether a row such as `,0,1,2,3` is a header, as pandas writes one for unnamed columns."""
    digits = [cell for cell in row if content_of(cell, layout.decimal) == "number"]
    runs = ([str(n) for n in range(start, start + len(digits))] for start in (0, 1))
    if digits not in runs or (layout.titles and len(layout.titles[-1]) == len(row) and all(layout.titles[-1][1:])):
        return False
    return len(digits) >= 3 or (len(digits) < len(row) and not row[0])
