"""myoglove's public Python interface, which docs/python.md describes. Every other module is private.

Wherever a file is read, `rate_hz`, `channels` and `unit` say what it cannot say for itself, as on the command line.
"""

import warnings
from collections.abc import Sequence
from pathlib import Path

from .app.config import configure, load_config
from .app.inputs import read_labelled
from .app.learning import learn
from .app.offline import decode_file
from .processors.chunk import Chunk
from .processors.decoding import Decisions
from .processors.errors import MyogloveError
from .processors.model import Model
from .processors.parts import REST, Decoder, Evidence, Examples, Feature, Filter, Material, Policy, Selector
from .processors.training import Trained
from .recordings import readers
from .recordings.exporters import read_raw
from .recordings.model_file import load_model, save_model
from .recordings.recording import Recording

__all__ = [
    "REST",
    "Chunk",
    "Decisions",
    "Decoder",
    "Evidence",
    "Examples",
    "Feature",
    "Filter",
    "Material",
    "Model",
    "MyogloveError",
    "Policy",
    "Recording",
    "Selector",
    "Trained",
    "decode",
    "load_model",
    "read_raw",
    "read_recording",
    "save_model",
    "train",
]

File = str | Path
Channels = Sequence[str | int] | None


def read_recording(
    file: File, *, rate_hz: float | None = None, channels: Channels = None, unit: str | None = None
) -> Recording:
    """Every stream of a file of any supported format, on one clock and in the file's own units."""
    return readers.read_recording(Path(file), _options(rate_hz, channels, unit))


def train(
    files: File | Sequence[File],
    *,
    config: File | None = None,
    previous: Model | None = None,
    rate_hz: float | None = None,
    channels: Channels = None,
    unit: str | None = None,
) -> Trained:
    """Trains on labelled recordings with a preset or a TOML file, or refreshes the model `previous`."""
    paths = [Path(file) for file in ([files] if isinstance(files, File) else files)]
    if not paths:
        raise MyogloveError("Training needs at least one recording.")
    previous, settings = configure(previous, config) if previous else (None, load_config(config))
    return learn(settings, read_labelled(paths, _options(rate_hz, channels, unit), settings.join), previous)


def decode(
    model: Model, file: File, *, rate_hz: float | None = None, channels: Channels = None, unit: str | None = None
) -> Decisions:
    """The decisions that a live run would make, timed from the first sample. What the file lacks is a warning."""
    decisions, notes = decode_file(model, Path(file), _options(rate_hz, channels, unit))
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return decisions


def _options(rate_hz: float | None, channels: Channels, unit: str | None) -> readers.ReadOptions:
    chosen = channels.split(",") if isinstance(channels, str) else channels
    return readers.ReadOptions(rate_hz, tuple(map(str, chosen)) if chosen else None, unit)
