"""Command-line options that several commands share."""

import argparse
import math


def positive(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise argparse.ArgumentTypeError(f"must be a number above 0, got {text!r}")
    return number


def names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def add_reading(parser: argparse.ArgumentParser) -> None:
    """What a file or a device may be unable to say for itself."""
    parser.add_argument("--rate", type=positive, metavar="HZ", help="the sampling rate, where the data does not say")
    parser.add_argument("--channels", type=names, metavar="A,B", help="the EMG channels, by name or number from 1")
    parser.add_argument("--unit", help="the EMG's unit (uV, mV, V or counts), where the data does not say")


def add_config(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", metavar="PRESET|FILE", help="a preset's name or a TOML file")


def add_overwrite(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace output that already exists")
