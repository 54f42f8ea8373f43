"""Writing files so that nothing is lost: no silent overwriting, and no half-written result."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..processors.errors import MyogloveError


def check_output(path: Path, overwrite: bool) -> None:
    """Refuses a path that exists or cannot be written, before any work is spent on it. Makes its folder."""
    if path.is_dir():
        raise MyogloveError(f"{path} is a folder. Give a file name.")
    if path.exists() and not overwrite:
        raise MyogloveError(f"{path} exists. Choose another name, or pass --overwrite to replace it.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MyogloveError(f"Cannot make the folder {path.parent}: {error.strerror}.") from None
    if not os.access(path.parent, os.W_OK):
        raise MyogloveError(f"No permission to write in {path.parent}. Choose another folder.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a temporary path to write, which becomes `path` in one step if the block succeeds."""
    draft = path.with_name(f".{secrets.token_hex(4)}-{path.name}")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def spreadsheet_text(text: str) -> str:
    """`text` for a CSV cell, with an apostrophe before it if a spreadsheet would take it for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text
