"""Text files in whatever encoding and line ending they were saved."""

import codecs
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...processors.errors import MyogloveError

MAX_LINE_LETTERS = 1_000_000
_BLOCK_LETTERS = 1 << 21
_HEAD_LINES = 1000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_AS_WINDOWS = "myoglove-cp1252"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


def encoding_of(start: bytes) -> str | None:
    """The encoding of a file that starts with these bytes, or None if it is not text."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for zeros, letters, encoding in ((start[1::2], start[::2], "utf-16-le"), (start[::2], start[1::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
            return encoding
    start = start.rstrip(b"\0")
    return "utf-8" if start and len(re.findall(rb"[\0-\x08\x0e-\x19]", start)) <= len(start) // 50 else None


@dataclass(frozen=True)
class Text:
    """Bytes that are not UTF-8 are read as Windows-1252. `rewrite` changes each block of whole lines as it is read."""

    path: Path
    encoding: str
    rewrite: Callable[[str], str] = str

    @staticmethod
    def at(path: Path) -> "Text":
        with path.open("rb") as file:
            return Text(path, encoding_of(file.read(4096)) or "utf-8")

    def blocks(self) -> Iterator[str]:
        """Whole lines, each with its newline but perhaps the file's last."""
        errors = _AS_WINDOWS if self.encoding.startswith("utf-8") else "replace"
        with self.path.open(encoding=self.encoding, errors=errors) as file:
            while block := file.read(_BLOCK_LETTERS):
                rest = file.readline(MAX_LINE_LETTERS)
                if len(rest) == MAX_LINE_LETTERS:
                    raise MyogloveError(
                        f"{self.path} has a line of over {MAX_LINE_LETTERS:,} characters. Save one sample a line."
                    )
                yield self.rewrite((block + rest).replace("\0", "").replace("\ufeff", "").replace("\x1a", ""))

    @cached_property
    def head(self) -> list[str]:
        """The first lines, enough to tell the layout by."""
        return next(self.blocks(), "").split("\n", _HEAD_LINES)[:_HEAD_LINES]

    def most_lines(self) -> int:
        """A bound on the number of lines, found without decoding."""
        with self.path.open("rb") as file:
            blocks = iter(lambda: file.read(1 << 22), b"")
            return 1 + sum(block.count(b"\n") + (block.count(b"\r") if b"\r" in block else 0) for block in blocks)
