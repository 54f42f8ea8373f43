"""Reads the text of the OpenBCI GUI, of every version, and BrainFlow's files from OpenBCI's boards."""

import math
import re
from dataclasses import replace

import numpy as np

from ...processors.chunk import Array
from ..recording import Channel, Recording
from .cells import number_in
from .cues import TEXT
from .gaps import gaps_in
from .headings import LABEL, headed
from .layout import Layout, layout_of, split
from .limits import check_claims, damaged
from .options import ReadOptions
from .plain import recording_of
from .rates import STATED_TOLERANCE, UNEVEN_TOLERANCE, contradiction, measured_rate, usual_rate
from .table import Table, load_table
from .text import Text
from .timing import Timing, counter_steps, rate_needed

BOARDS = {15: (4, 200.0), 24: (8, 250.0), 32: (16, 125.0)}
"""Ganglion, Cyton and Daisy, by the columns that BrainFlow writes: their channels and usual rate."""


def is_gui_text(text: Text) -> bool:
    return any(re.match(r'[\s"]*%\s*OpenBCI|[\s"]*Sample Index\W+EXG Channel 0', line, re.I) for line in text.head[:20])


def is_brainflow(text: Text) -> bool:
    """No header, a board's number of columns, a packet counter first, and Unix seconds last but one."""
    cells = re.split(r"\s*[\t;]\s*|,(?!.*[\t;])", next((line for line in text.head if line.strip()), "").strip())
    if len(cells) not in BOARDS:
        return False
    counter, stamp = (number_in(cells[i].strip('"').replace(",", "."), ".") for i in (0, -2))
    return counter in range(256) and stamp is not None and 1e9 < stamp < 4e9


def read_brainflow(text: Text, options: ReadOptions) -> Recording:
    layout = layout_of(text)
    if len(layout.contents) not in BOARDS:
        raise damaged(text.path, "its lines differ in their number of columns")
    count, rate_hz = BOARDS[len(layout.contents)]
    return _recording(load_table(text, layout), None, count, rate_hz, str(text.path), options)


def read_gui_text(text: Text, options: ReadOptions) -> Recording:
    layout = layout_of(text)
    first = split(text.head[layout.first_line], layout.separator)
    if all(number_in(cell, layout.decimal) == 0 for cell in first) and "clock" in layout.contents:
        layout = replace(layout, first_line=layout.first_line + 1)  # zeros where the names belong
    header = "\n".join(text.head[: layout.first_line])
    stated = (re.search(rf"{key}\s*=\s*([\d.]+)", header, re.I) for key in ("Number of channels", "Sample Rate"))
    count, rate_hz = (number_in(found[1], ".") if found else None for found in stated)
    count = int(count) if count else len(re.findall("(?i)EXG Channel", header)) or _channels_by_width(first, layout)
    check_claims(text.path, count, rate_hz or 1.0)
    named, named_layout = headed(text, layout) if "exg channel" in header.casefold() else (None, layout)
    if "text" in named_layout.contents[: count + 1] or len(layout.contents) <= count:
        raise damaged(text.path, f"its header says {count} channels, but its lines do not hold that many")
    return _recording(load_table(text, named_layout), named, count, rate_hz, str(text.path), options)


def _channels_by_width(first: list[str], layout: Layout) -> int:
    """The oldest files say no count. After the index come 4, 8 or 16 channels, and mostly three auxiliary values."""
    numbers = sum(abs(number_in(cell, layout.decimal) or 0) < 1e9 for cell in first[1:]) - layout.contents.count(
        "clock"
    )
    return next((count for count in (numbers - 3, numbers) if count in (4, 8, 16)), 16 if numbers > 16 else 8)


def _recording(
    table: Table, named: list[Channel] | None, count: int, rate_hz: float | None, file: str, options: ReadOptions
) -> Recording:
    channels = [Channel("index", "Counter"), *(Channel(f"EXG Channel {n}", "EMG", "microvolts") for n in range(count))]
    stamps = None
    for i in range(count + 1, len(table.columns)):
        column, content, name = table.columns[i], table.contents[i], named[i] if named else Channel(f"col{i + 1}")
        if content == "text":
            channels.append(Channel(name.label, LABEL if name.type == LABEL else TEXT))
        elif content == "clock" or 1e9 < column[-1] < 4e12:
            channels.append(Channel(name.label, "Time"))
            if stamps is None or content != "clock":
                stamps = column / 1000 if column[-1] > 1e12 else column
        elif i <= count + 3 and (not named or name.type == "Accelerometer"):
            channels.append(Channel(f"Accel Channel {i - count - 1}", "Accelerometer", "g"))
        elif channels[-1].type == "Time":  # BrainFlow's marker follows its timestamp, and is 0 for none
            channels.append(Channel("Markers", "Trigger"))
            table.contents[i], table.columns[i] = "text", np.full(len(column), "", object)
            marked = np.flatnonzero(np.nan_to_num(column))
            table.columns[i][marked] = [f"{code:g}" for code in column[marked]]
        else:
            channels.append(Channel(name.label, "Misc"))
            if not column.any():
                column[:] = math.nan  # unused, and left out like an empty column
    return recording_of(table, channels, _timing(table.columns[0], stamps, rate_hz, file, options), file)


def _timing(counter: Array, stamps: Array | None, rate_hz: float | None, file: str, options: ReadOptions) -> Timing:
    """The board's counter gives even times. The computer's stamps come in bursts, but show long gaps and the rate."""
    steps, notes = counter_steps(counter), ()
    counted = np.arange(len(counter), dtype=float) if steps is None else np.r_[0, np.cumsum(steps)]
    if stamps is not None and not (np.isfinite(stamps).all() and stamps[-1] - stamps[0] > 2):
        stamps = None
    if stamps is not None:
        shown_hz = measured_rate(np.interp(np.arange(min(counted[-1], 1e6)), counted, stamps))
        if shown_hz and not (rate_hz and (0.9 if steps is not None else 0.55) < shown_hz / rate_hz < 1.1):
            shown_hz = usual_rate(shown_hz, 0.03) or float(f"{shown_hz:.3g}")
            if options.rate_hz and math.isclose(options.rate_hz, shown_hz, rel_tol=UNEVEN_TOLERANCE):
                shown_hz = options.rate_hz
            notes = (f"The timestamps in {file} show {shown_hz:g} Hz, not {rate_hz:g} Hz.",) if rate_hz else ()
            rate_hz = shown_hz
    if not (rate_hz := rate_hz or options.rate_hz):
        raise rate_needed(file)
    if options.rate_hz and not math.isclose(options.rate_hz, rate_hz, rel_tol=STATED_TOLERANCE):
        raise contradiction(file, rate_hz, options.rate_hz)
    if stamps is not None:
        rows, lost_s = gaps_in(stamps - counted / rate_hz, rate_hz, 1.5 / rate_hz if steps is None else 0.5)
        lost = np.zeros(len(counted))
        lost[rows + 1] = np.rint(lost_s * rate_hz)
        counted += np.cumsum(lost)
    return Timing(counted / rate_hz, rate_hz, notes)
