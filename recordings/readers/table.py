"""Loads the columns of a table, block by block: by NumPy where a block is clean, and cell by cell where not."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from ...processors.chunk import Array
from ...processors.errors import MyogloveError
from .cells import clock_in, clocks_in, number_in, text_in
from .layout import Content, Layout, is_blank, is_comment, no_samples, split
from .limits import MAX_VALUES
from .text import Text

_DTYPES = {"text": "O", "clock": "O", "skipped": "U1"}
_GAP = "+nan"
_TOTAL = re.compile("total|sum|mean|average", re.IGNORECASE)


@dataclass
class Table:
    """Number and clock columns are floats, with NaN for an empty cell. Text columns hold `str` objects."""

    columns: list[Array]
    contents: list[Content]
    notes: list[str] = field(default_factory=list)


def load_table(text: Text, layout: Layout, lenient: bool = False, ragged: bool = False) -> Table:
    """`lenient` is for serial logs, where a garbled line is ordinary: it becomes a missing sample, with a note.

    With `ragged`, each column ends at its last number.
    """
    return _Loader(text, layout, lenient, ragged).load()


class _Loader:
    def __init__(self, text: Text, layout: Layout, lenient: bool, ragged: bool) -> None:
        self._text, self._layout, self._lenient, self._ragged = text, layout, lenient, ragged
        self._contents = list(layout.contents)
        self._room = text.most_lines()
        if self._room * len(self._contents) > 2 * MAX_VALUES:
            raise MyogloveError(f"{text.path} has over {MAX_VALUES:,} cells. Split it into shorter files.")
        self._columns = [np.empty(self._room, np.int32 if content == "text" else float) for content in self._contents]
        self._codes: dict[str, int] = {"": 0}
        self._rows = 0
        self._ends = [0] * len(self._contents)  # memory past a column's last number stays untouched
        self._skipped: list[int] = []
        self._garbled: list[int] = []

    def load(self) -> Table:
        number = 0
        for block in self._text.blocks():
            lines = block.split("\n")
            skip = max(self._layout.first_line - number, 0)
            whole, last = lines[skip:-1], lines[-1]
            if whole and not self._add_clean(whole, "\n".join(whole) if skip or last else block):
                self._add_each(whole, number + skip + 1)
            number += len(lines) - 1
            if last:
                self._add_each([last], number + 1, unfinished=True)
        if not self._rows:
            raise no_samples(self._text)
        texts = np.array(["" if cell == _GAP else text_in(cell) for cell in self._codes], object)
        columns = []
        for column, end, content in zip(self._columns, self._ends, self._contents, strict=True):
            if content != "text" and not self._ragged:
                column[end : self._rows] = math.nan
            columns.append(
                texts[column[: self._rows]] if content == "text" else column[: end if self._ragged else self._rows]
            )
        notes = [
            f"{self._text.path}: line {lines[0]} {what}" + (f", like {len(lines) - 1} more." if lines[1:] else ".")
            for lines, what in ((self._skipped, "is no whole sample and is left out"), (self._garbled, "is garbled"))
            if lines
        ]
        return Table(columns, self._contents, notes)

    def _add_clean(self, lines: list[str], block: str) -> bool:
        separator = self._layout.separator
        if block.isspace() or not block or (self._contents[0] in _DTYPES and any(map(is_comment, lines))):
            return False
        if self._layout.decimal == ",":
            if separator == "," or "." in block:
                return False
            block = block.replace(",", ".")
            lines = block.split("\n")
        dtype = [(str(i), _DTYPES.get(content, float)) for i, content in enumerate(self._contents)]
        for attempt in range(2):
            try:
                rows = np.loadtxt(lines, dtype, None, separator.strip(" ") or None, quotechar='"', ndmin=1)
                break
            except ValueError:
                if attempt or separator == " " or not (lines := _with_gaps_marked(block, separator)):
                    return False
        columns = [rows[name] for name, _ in dtype]  # pyright: ignore[reportPossiblyUnboundVariable]
        if '"' in block and len(columns[0]) != sum(map(bool, lines)):
            return False  # a stray quote has swallowed lines
        for i, content in enumerate(self._contents):
            if content == "clock":
                columns[i] = np.array(clocks_in(columns[i]), float)
                if np.isnan(columns[i]).any():
                    return False
            elif content == "text" and self._layout.decimal == ",":
                columns[i] = [cell.replace(".", ",") for cell in columns[i]]
        self._store(columns)
        return True

    def _add_each(self, lines: list[str], first_number: int, unfinished: bool = False) -> None:
        rows = []
        for number, line in enumerate(lines, first_number):
            if is_blank(line) or is_comment(line):
                continue
            cells = split(line, self._layout.separator)
            if cells not in self._layout.titles and (row := self._row(cells, number, unfinished, rows)):
                rows.append(row)
            else:
                self._skipped.append(number)
        if rows:
            self._store(list(zip(*rows, strict=True)))

    def _row(self, cells: list[str], number: int, unfinished: bool, earlier: list[list]) -> list | None:
        """The values of one line, or None for a line that is no sample."""
        width, decimal = len(self._contents), self._layout.decimal
        needed = max(i for i, content in enumerate(self._contents) if content == "number" or not i) + 1
        row: list = []
        for cell, content in zip(cells + [""] * (width - len(cells)), self._contents, strict=False):
            if content == "clock":
                row.append(clock_in(cell) if cell else math.nan)
            else:
                row.append(cell if content == "text" else number_in(cell, decimal))
        if None not in row and (len(cells) >= needed or (self._ragged and not unfinished)) and not any(cells[width:]):
            return row
        has_numbers = any(isinstance(value, float) and not math.isnan(value) for value in row)
        if unfinished or (row[0] is None and (not has_numbers or _TOTAL.match(cells[0]))):
            return None
        for i in (i for i, value in enumerate(row) if value is None and self._contents[i] == "empty"):
            if not self._ends[i] and all(math.isnan(before[i]) for before in earlier):
                self._contents[i], self._columns[i] = "text", np.zeros(self._room, np.int32)
                for before in earlier:
                    before[i] = ""
                return self._row(cells, number, unfinished, earlier)
        if self._lenient:
            self._garbled.append(number)
            return ["" if content == "text" else math.nan for content in self._contents]
        where = f"{self._text.path}, line {number}"
        if None in row:
            column = row.index(None)
            what = "time" if self._contents[column] == "clock" else "number"
            raise MyogloveError(f"{where}, column {column + 1}: {cells[column][:40]!r} is not a {what}. Correct it.")
        raise MyogloveError(f"{where} has {len(cells)} cells, where other lines have {width}. Correct or remove it.")

    def _store(self, columns: list) -> None:
        rows = slice(self._rows, self._rows + len(columns[0]))
        codes = self._codes
        for i, (store, cells, content) in enumerate(zip(self._columns, columns, self._contents, strict=True)):
            if content == "text":
                cells = np.asarray(cells, object)
                starts = np.flatnonzero(np.r_[True, cells[1:] != cells[:-1]])
                runs = [codes.setdefault(cell, len(codes)) for cell in cells[starts]]
                store[rows] = np.repeat(runs, np.diff(starts, append=len(cells)))
            elif content != "skipped":
                count = len(cells)
                if math.isnan(cells[-1]):
                    count = int(np.flatnonzero(~np.isnan(cells)).max(initial=-1)) + 1
                if count:
                    store[self._ends[i] : rows.start] = math.nan
                    self._ends[i] = rows.start + count
                    store[rows.start : self._ends[i]] = cells[:count]
        self._rows = rows.stop


def _with_gaps_marked(block: str, separator: str) -> list[str]:
    """The lines that are not blank, with NaN written into their empty cells."""
    block = "\n".join(line for line in block.split("\n") if not is_blank(line))
    block = f"\n{block}\n".replace(f"{separator} ", separator)
    for before, after in ((separator, separator), (separator, separator), (separator, "\n"), ("\n", separator)):
        block = block.replace(before + after, before + _GAP + after)
    return block.split("\n")[1:-1] if block.strip() else []
