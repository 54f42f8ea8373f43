"""The lines of numbers that Arduino sketches print."""

import re
from typing import NamedTuple

_MAX_LINE = 1000
_NUMBER = r"[-+]?(?:\d{1,9}(?:\.\d{0,12})?|\.\d{1,12})"
_FIELD = re.compile(rf"[\s,;|]*(?:>?([A-Za-z][\w ()-]{{0,39}}?)\s*[:=]\s*)?({_NUMBER})(?: ?(m?V))?(?=[\s,;|]|$)")
_REST = re.compile(r"[\s,;|]*")


class Line(NamedTuple):
    """One sample. `labels` has an empty text for each bare number; `unit` is V, mV or empty."""

    labels: tuple[str, ...]
    values: tuple[float, ...]
    unit: str
    whole_numbers: bool


def parse_line(line: bytes) -> Line | None:
    """Reads numbers, bare or as `label:number`, between spaces, tabs, commas or semicolons. Anything else is None."""
    text, at, fields = line.decode("ascii", "replace"), 0, []
    if not text.replace("\t", " ").isprintable():
        return None
    while field := _FIELD.match(text, at):
        fields.append(field.groups(""))
        at = field.end()
    if not fields or not _REST.fullmatch(text, at):
        return None
    labels, numbers, units = zip(*fields, strict=True)
    return Line(labels, tuple(map(float, numbers)), units[0], "." not in "".join(numbers))


class LineFinder:
    """Finds lines in bytes that arrive in any pieces. It drops the first, which began before anyone listened."""

    def __init__(self) -> None:
        self._pending, self._began = b"", False

    def __call__(self, data: bytes) -> list[Line | None]:
        """None stands for a line that is not a sample."""
        *lines, pending = (self._pending + data).replace(b"\r", b"\n").split(b"\n")
        self._pending = pending[: _MAX_LINE + 1]
        if lines and not self._began:
            lines, self._began = lines[1:], True
        return [parse_line(line) if len(line) <= _MAX_LINE else None for line in lines if line.strip()]
