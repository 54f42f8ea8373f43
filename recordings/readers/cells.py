"""Numbers and times of day, as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date

MISSING = frozenset(("", "nan", "+nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "?", "ovf"))
_PLAIN = re.compile(r"-?[0-9]+\.?[0-9]*")
_CLOCK = re.compile(
    r"(?:(?P<date>\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?[- ][a-z]{3,9}[- ]\d{2,4}|[a-z]{3,9} \d\d?,? \d{4})"
    r"[T _,]+)?"
    r"(?:(?P<h>\d\d?):)?(?P<m>\d\d?):(?P<s>\d\d?)(?:[.,:](?P<part>\d+))?"
    r" ?(?P<half>[AP]M)? ?(?P<zone>Z|[-+]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+(?:[{mark}]\d*)?") for mark, other in (".,", ",.")
}


def number_in(cell: str, decimal: str) -> float | None:
    """The cell's number, NaN if it is marked as missing, or None if it holds anything else."""
    if decimal == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    cell = cell.strip()
    if cell.casefold() in MISSING:
        return math.nan
    cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").removeprefix("'")
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-\d{decimal}]", "", cell)
    if "_" in cell or (decimal == "," and "." in cell):
        return None
    try:
        return float(cell.replace(decimal, "."))
    except ValueError:
        return None


def clock_in(cell: str) -> float | None:
    """Seconds for a time of day, or None. A date counts only if its year comes first, which leaves no doubt."""
    if not (found := _CLOCK.fullmatch(cell.strip())):
        return None
    day, hour, minute, second, part, half, zone = found.groups()
    hours = int(hour or 0) % 12 + 12 * (half.upper() == "PM") if half else int(hour or 0)
    seconds = hours * 3600 + int(minute) * 60 + float(f"{second}.{part or 0}")
    if zone and zone[1:]:
        seconds -= int(zone[0] + "1") * (int(zone[1:3]) * 3600 + int(zone[-2:]) * 60)
    if day and day[:4].isdecimal():
        try:
            seconds += (date(*map(int, re.split("[-/.]", day))) - date(2020, 1, 1)).days * 86400
        except ValueError:
            return None
    return seconds


def clocks_in(cells: Iterable[str]) -> list[float | None]:
    """`clock_in` for a column, in which most cells differ from the one before only in the fraction."""
    seconds, last_whole, last_s = [], None, None
    for cell in cells:
        whole, _, part = cell.rpartition("." if "." in cell or cell.count(":") < 3 else ":")
        if whole != last_whole:
            last_whole, last_s = whole, clock_in(f"{whole}.0")
        seconds.append(last_s + int(part) / 10 ** len(part) if last_s and part.isdecimal() else clock_in(cell))
    return seconds


def text_in(cell: str) -> str:
    """The cell's text, without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    cell = unicodedata.normalize("NFKC", cell).strip()
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell
