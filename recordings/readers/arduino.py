"""Reads logs from an Arduino: copies of the Serial Monitor, and lines of `name: value` pairs."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ..recording import Channel, Recording
from .cells import clocks_in
from .headings import LABEL, LABEL_NAMES
from .layout import Content, no_samples
from .names import channel_named
from .options import ReadOptions
from .plain import read_plain, read_table
from .table import Table
from .text import Text
from .units import unit_named

_CLOCK = r"\d\d?:\d\d:\d\d[.,:]\d+"
_STAMP = re.compile(rf"^[ \t]*\[?({_CLOCK})(?:\]| *->) *", re.MULTILINE)
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?(?:[eE][-+]?\d+)?|\.\d+|nan|inf)"
_UNIT = r"(?:[mµu]?V|[mu]?s)\b(?! *[:=])"
_PAIR = re.compile(rf"(?<!\w)([^\W\d][^:=,;|\t]{{0,40}}?) *[:=][ \t]*(?:({_NUMBER}) ?({_UNIT})?(?![\w:])|(\w+))")
_WORD = r"[^,;|:=\s]*"
_BETWEEN = r"[ \t,;|]*"


def is_serial_log(text: Text) -> bool:
    lines = _late_lines(text)
    return 2 * sum(bool(_STAMP.match(line) or _is_pairs(line)) for line in lines[-9:]) > len(lines[-9:])


def read_serial_log(text: Text, options: ReadOptions) -> Recording:
    lines = _late_lines(text)
    bodies = [_STAMP.sub("", line).strip() for line in lines]
    if 2 * sum(map(_is_pairs, bodies)) > len(bodies):
        return _read_pairs(text, bodies, bool(_STAMP.search("\n".join(lines))), options)
    marks = (mark for mark in "\t;, " if 2 * sum(mark in body for body in bodies) > len(bodies))
    separator = next(marks, ",")

    def as_column(stamp: re.Match[str]) -> str:
        if stamp.string[stamp.end() : stamp.end() + 1].isalpha():  # a header or a banner
            line = stamp.string[stamp.end() : stamp.end() + 2000].partition("\n")[0]
            return f"time{separator}" if separator != " " and separator in line else "# "
        return stamp[1].replace(",", ".") + separator

    return read_plain(replace(text, rewrite=lambda block: _STAMP.sub(as_column, block)), options, stamped=True)


def _late_lines(text: Text) -> list[str]:
    """Lines from after any banner."""
    return [line[:2000] for line in text.head if line.strip()][-200:]


def _is_pairs(line: str) -> bool:
    pairs = _PAIR.findall(line) if ":" in line or "=" in line else []
    return any(number for _, number, _, _ in pairs) and not _PAIR.sub("", line).strip(' \t,;|"')


def _read_pairs(text: Text, bodies: list[str], stamped: bool, options: ReadOptions) -> Recording:
    """A sample is one value for each of the usual names, on one line or on several."""
    counts = Counter(pair[0] for body in bodies if _is_pairs(body) for pair in _PAIR.findall(body))
    pairs = [pair for line in text.head for pair in _PAIR.findall(_STAMP.sub("", line[:2000]))]
    usual = [pair for pair in pairs if 2 * counts[pair[0]] > max(counts.values())]
    channels: list[Channel] = [Channel("time")] if stamped else []
    contents: list[Content] = ["clock"] if stamped else []
    patterns = []
    for name, (_, number, unit, _) in {pair[0]: pair for pair in usual}.items():
        is_label = name.casefold() in LABEL_NAMES
        channels.append(
            Channel(name, LABEL) if is_label else channel_named(f"{name} ({unit_named(unit)})" if unit else name)
        )
        contents.append("number" if number and not is_label else "text")
        patterns.append(rf"{re.escape(name)} *[:=][ \t]*({_NUMBER if contents[-1] == 'number' else _WORD})")
    stamp = rf"\[?({_CLOCK})(?:\]| *->) *" if stamped else ""
    after = rf"(?: ?{_UNIT})?{_BETWEEN}"
    joined = rf"{after}(?:\n[ \t]*{stamp.replace('(' + _CLOCK + ')', _CLOCK)})?".join(patterns)
    sample = re.compile(rf'^[ \t"]*{stamp}{joined}{after}"?$', re.MULTILINE)
    parts, skipped, rest = [], 0, ""
    for block in text.blocks():
        *pieces, rest = sample.split(rest + block)
        cells = [pieces[i :: len(contents) + 1] for i in range(len(contents) + 1)]
        skipped += sum(len(re.findall(r"\S.*", between)) for between in cells[0] if len(between) > 1)
        parts.append(list(map(_column, cells[1:], contents)))
        rest = rest[-10_000:]
    table = Table([np.concatenate(columns) for columns in zip(*parts, strict=True)], contents)
    if not len(table.columns[0]):
        raise no_samples(text)
    if skipped := skipped + len(re.findall(r"\S.*", rest)):
        table.notes.append(f"{text.path}: lines without a whole sample were left out, {skipped} in all.")
    return read_table(table, channels, str(text.path), options, has_header=True)


def _column(cells: list[str], content: Content) -> np.ndarray:
    return np.array(clocks_in(cells) if content == "clock" else cells, object if content == "text" else float)
