"""Turn finger measurements into the segments of each soft actuator, as a table and a true-to-scale SVG.

Lay a paper strip along the back of the finger from its tip. Mark where the DIP, PIP and MCP joints start and end (for
the thumb: IP and MCP), and where the actuator is to end. Example: myoglove fit --index 18 30 42 58 88 112 128
"""

import argparse
import re
from pathlib import Path

from ...processors.errors import MyogloveError
from .. import options

_FINGERS = ("thumb", "index", "middle", "ring", "little")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for finger in _FINGERS:
        parser.add_argument(f"--{finger}", nargs="+", metavar="MM", help="its marks, from the fingertip")
    parser.add_argument(
        "--chamber", type=options.positive, default=4.0, metavar="MM", help="a bending chamber's length (default: 4)"
    )
    parser.add_argument(
        "--width", type=options.positive, default=16.0, metavar="MM", help="an actuator's width (default: 16)"
    )
    parser.add_argument("--out", type=Path, metavar="OUT.svg", help="draw the actuators here")
    options.add_overwrite(parser)


def run(args: argparse.Namespace) -> int:
    from ...actuators import fitting
    from ...recordings.files import check_output, replacing

    if not (1 <= args.chamber <= 20 and 5 <= args.width <= 22):
        raise MyogloveError("--chamber must be 1 to 20 mm, and --width 5 to 22 mm.")
    actuators = {
        finger: fitting.segments(finger, _marks(finger, words), args.chamber)
        for finger in _FINGERS
        if (words := getattr(args, finger))
    }
    if not actuators:
        raise MyogloveError("Give at least one finger's marks, such as: --index 18 30 42 58 88 112 128")
    if args.out:
        if args.out.suffix.casefold() != ".svg":
            raise MyogloveError(f"The drawing is an SVG file, so its name must end in .svg; got {args.out.name}.")
        check_output(args.out, args.overwrite)
        with replacing(args.out) as draft:
            draft.write_text(fitting.drawing(actuators, args.width), encoding="utf-8")
    print(fitting.table(actuators))
    if args.out:
        print(f"Drawn in {args.out}. Print it at 100%.")
    return 0


def _marks(finger: str, words: list[str]) -> list[float]:
    """A comma is a decimal one where spaces or semicolons part the numbers."""
    parts = re.findall(r"[^\s;]+", " ".join(words))
    parts = parts[0].split(",") if len(parts) == 1 else [part.strip(",").replace(",", ".") for part in parts]
    try:
        return [float(part) for part in parts if part]
    except ValueError:
        raise MyogloveError(f"--{finger} takes numbers of millimetres, got {' '.join(words)!r:.80}.") from None
