"""Sources of EMG, by the name that `--source` gives them."""

import importlib
import re
from typing import TYPE_CHECKING

from ...processors.errors import MyogloveError

if TYPE_CHECKING:
    from .device import Device
    from .settings import SourceSettings

SOURCES = {
    "synthetic": ("synthetic", "synthetic:Synthetic"),
    "replay": ("replay:FILE", "replay:Replay"),
    "lsl": ("lsl:NAME", "relay:Relay"),
    "cyton": ("cyton:PORT", "cyton:Cyton"),
    "myo": ("myo[:PORT|ble][@ADDRESS]", "myo:Myo"),
    "trigno": ("trigno:HOST[:PORT]", "trigno:Trigno"),
    "myoware": ("myoware:PORT", "myoware:MyoWare"),
    "brainflow": ("brainflow:BOARD[:PORT]", "brainflow_board:BrainFlowBoard"),
}
"""For each kind, how users write it and its driver."""


def split_source(address: str) -> tuple[str, str]:
    """The kind of a source, and what follows its colon."""
    kind = re.split("[:@]", address, maxsplit=1)[0]
    argument = address[len(kind) :].removeprefix(":")
    if kind.casefold() not in SOURCES:
        raise MyogloveError(f"Unknown source {address!r}. Use one of: {', '.join(s[0] for s in SOURCES.values())}.")
    return kind.casefold(), argument


def open_device(address: str, settings: "SourceSettings") -> "Device":
    """Connects to a source, with the channels chosen and named as `settings` ask."""
    from .chosen import Chosen

    kind, argument = split_source(address)
    module, name = SOURCES[kind][1].split(":")
    device = getattr(importlib.import_module(f"{__name__}.{module}"), name)(argument, settings)
    try:
        return Chosen(device, settings)
    except MyogloveError:
        device.close()
        raise
