"""From marks on a paper strip laid along each finger to the segments of its soft actuator.

Joints get a row of short chambers, which bend. Phalanges get one long chamber, which stays straight.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..processors.errors import MyogloveError

_FINGER = ("distal phalanx", "DIP", "middle phalanx", "PIP", "proximal phalanx", "MCP", "base")
_THUMB = ("distal phalanx", "IP", "proximal phalanx", "MCP", "base")
LENGTH_MM = (40, 220)
SHORTEST_SEGMENT_MM = 2


class Segment(NamedTuple):
    """Distances are from the fingertip."""

    name: str
    bends: bool
    start_mm: float
    end_mm: float
    chambers: int

    @property
    def length_mm(self) -> float:
        return self.end_mm - self.start_mm


def segments(finger: str, marks_mm: Sequence[float], chamber_mm: float) -> list[Segment]:
    """`marks_mm` are where each joint starts and ends, from the fingertip on, and then where the actuator ends."""
    names = _THUMB if finger == "thumb" else _FINGER
    if len(marks_mm) != len(names):
        raise MyogloveError(
            f"The {finger} needs {len(names)} marks, got {len(marks_mm)}: from the fingertip, the start and end of "
            f"{', '.join(names[1::2])}, and the actuator's end."
        )
    if not all(map(math.isfinite, marks_mm)) or not LENGTH_MM[0] <= max(marks_mm) <= LENGTH_MM[1]:
        raise MyogloveError(
            f"The {finger}'s actuator would be {max(marks_mm):g} mm long, and must be {LENGTH_MM[0]} to "
            f"{LENGTH_MM[1]} mm. Give the marks in millimetres."
        )
    found = []
    for number, (name, (start, end)) in enumerate(zip(names, pairwise([0.0, *marks_mm]), strict=True)):
        if end - start < SHORTEST_SEGMENT_MM:
            raise MyogloveError(
                f"The {finger}'s {name} would run from {start:g} to {end:g} mm. Each mark is measured from the "
                f"fingertip, and lies at least {SHORTEST_SEGMENT_MM} mm beyond the last."
            )
        bends = bool(number % 2)
        found.append(Segment(name, bends, start, end, max(1, round((end - start) / chamber_mm)) if bends else 1))
    return found


def table(actuators: Mapping[str, Sequence[Segment]]) -> str:
    lines = [f"{'finger':8}{'segment':18}{'from mm':>8}{'to mm':>8}{'length mm':>11}  chambers"]
    for finger, parts in actuators.items():
        for part in parts:
            chambers = (
                f"{part.chambers} of {part.length_mm / part.chambers:.1f} mm, {'bending' if part.bends else 'stiff'}"
            )
            lines.append(
                f"{finger:8}{part.name:18}{part.start_mm:8.1f}{part.end_mm:8.1f}{part.length_mm:11.1f}  {chambers}"
            )
    return "\n".join(lines)


def drawing(actuators: Mapping[str, Sequence[Segment]], width_mm: float) -> str:
    """An SVG whose unit is the millimetre. It fits on A4 or Letter paper, turned sideways."""
    shapes, top = [], 14.0
    for finger, parts in actuators.items():
        shapes.append(f'<g id="{finger}" transform="translate(10 {top:g})">')
        shapes.append(_text(0, -2, f"{finger}, {parts[-1].end_mm:g} mm from the fingertip", "start"))
        for part in parts:
            fill = "#cfe3f5" if part.bends else "none"
            shapes.append(_box(part.start_mm, part.length_mm, width_mm, fill))
            walls = (part.start_mm + n * part.length_mm / part.chambers for n in range(1, part.chambers))
            shapes += [f'<path d="M{x:g} 0v{width_mm:g}" stroke="#000" stroke-width="0.1"/>' for x in walls]
            label = f"{part.name} " * part.bends + f"{part.length_mm:g}"
            shapes.append(_text(part.start_mm + part.length_mm / 2, width_mm + 3.5, label, "middle"))
        shapes.append("</g>")
        top += width_mm + 12
    note = _text(103, 2, "Print at 100%: this bar must measure 100 mm. Shaded segments bend.", "start")
    shapes.append(f'<g id="scale" transform="translate(10 {top - 3:g})">{_box(0, 100, 2, "#000", 0)}{note}</g>')
    size = f'width="240mm" height="{top + 6:g}mm" viewBox="0 0 240 {top + 6:g}"'
    style = 'font-family="sans-serif" font-size="3"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>', *shapes, "</svg>\n"])


def _box(x: float, length: float, width: float, fill: str, line: float = 0.25) -> str:
    return f'<rect x="{x:g}" width="{length:g}" height="{width:g}" fill="{fill}" stroke="#000" stroke-width="{line}"/>'


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{text}</text>'
