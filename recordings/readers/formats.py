"""Recognises a file by its content, and hands it to its reader."""

from pathlib import Path

from ...processors.errors import MyogloveError
from ..recording import Recording
from ..xdf_writer import MAGIC
from .options import NO_OPTIONS, ReadOptions
from .plain import read_plain
from .text import Text, encoding_of
from .xdf import read_xdf


def read_recording(path: Path | str, options: ReadOptions = NO_OPTIONS) -> Recording:
    """Every stream in a file, with its exact values in the file's own units."""
    path = Path(path)
    if not path.is_file():
        raise MyogloveError(f"There is no file {path}. Check its name.")
    with path.open("rb") as file:
        start = file.read(4096)
    if not start:
        raise MyogloveError(f"{path} is empty. Record or copy it again.")
    if MAGIC.startswith(start[:4]):
        return read_xdf(path, options)
    if not (encoding := encoding_of(start)):
        raise MyogloveError(f"{path} is not in a format that myoglove reads. Save it as CSV.")
    return read_plain(Text(path, encoding), options)
