"""Writes recordings in other programs' formats, and hands them to MNE."""

from collections.abc import Callable
from pathlib import Path

from ..recording import Recording
from .bids import Entities, write_bids
from .edf import write_bdf, write_edf
from .raw import read_raw, to_raw, write_fif
from .table import write_csv
from .xdf import export_xdf

__all__ = ["WRITERS", "Entities", "read_raw", "to_raw", "write_bids"]

WRITERS: dict[str, Callable[[Recording, Path], list[str]]] = {
    ".xdf": export_xdf,
    ".fif": write_fif,
    ".edf": write_edf,
    ".bdf": write_bdf,
    ".csv": write_csv,
}
"""By extension. A writer replaces its file in one step, and returns notes on what the format could not hold."""
