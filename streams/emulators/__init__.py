"""Devices in software, speaking their real wire protocols, to try a set-up and to test the drivers."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .emulator import Emulator

EMULATORS = {
    "cyton": "cyton:CytonEmulator",
    "daisy": "cyton:DaisyEmulator",
    "myo": "myo:MyoEmulator",
    "trigno": "trigno:TrignoEmulator",
    "myoware": "myoware:FirmwareEmulator",
    "myoware-text": "myoware:SketchEmulator",
}


def emulator_named(device: str) -> "type[Emulator]":
    module, name = EMULATORS[device].split(":")
    return getattr(importlib.import_module(f"{__name__}.{module}"), name)
