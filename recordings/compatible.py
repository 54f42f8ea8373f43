"""Whether a signal is what a model was trained on."""

import math
import re
from dataclasses import dataclass, replace

from ..processors.chunk import Step
from ..processors.errors import MyogloveError
from ..processors.model import Model
from .readers.units import in_si
from .recording import StreamSpec

RATE_TOLERANCE = 0.02
_NUMBERED = re.compile(r"(ch|chan|channel|emg|exg|exg channel|sensor|col|column|a)?[ _.-]*\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    rate_hz: float
    channels: tuple[str, ...]
    unit: str = ""

    @staticmethod
    def of(source: StreamSpec | Model) -> "Layout":
        if isinstance(source, Model):
            return Layout(source.rate_hz, source.channels, source.about.get("unit", ""))
        return Layout(source.rate_hz, source.labels, source.channels[0].unit)


def check_layout(spec: StreamSpec, what: str, expected: Layout, whose: str = "the model") -> None:
    """Refuses another rate, unit or set of channels. Names that only number the channels, such as ch1, match any."""
    found = Layout.of(spec)
    if len(found.channels) != len(expected.channels):
        raise MyogloveError(
            f"{what} has {len(found.channels)} channels, but {whose} has {len(expected.channels)}. "
            "Choose the same channels with --channels, or train on these."
        )
    if not math.isclose(found.rate_hz, expected.rate_hz, rel_tol=RATE_TOLERANCE):
        raise MyogloveError(
            f"{what} has a rate of {found.rate_hz:g} Hz, but {whose} has {expected.rate_hz:g} Hz. "
            "Check --rate, or train at this rate."
        )
    if found.unit and expected.unit and found.unit != expected.unit:
        raise MyogloveError(f"{what} is in {found.unit}, but {whose} is in {expected.unit}. Train on this unit.")
    ours, theirs = ([name.casefold() for name in layout.channels] for layout in (found, expected))
    numbered = any(all(map(_NUMBERED.fullmatch, names)) for names in (ours, theirs))
    if ours != theirs and (sorted(ours) == sorted(theirs) or not numbered):
        raise MyogloveError(
            f"{what} has the channels {', '.join(found.channels)}, but {whose} has {', '.join(expected.channels)}. "
            "Put them in that order with --channels, or train on these."
        )


def adapt(spec: StreamSpec, what: str, model: Model) -> Step:
    """Checks a signal against a model, and returns the step that brings it from one unit of voltage to the model's."""
    expected = Layout.of(model)
    (ours, our_factor), (theirs, their_factor) = in_si(spec.channels[0].unit), in_si(expected.unit)
    if ours == theirs == "volts" and our_factor != their_factor:
        check_layout(spec, what, replace(expected, unit=""))
        return lambda chunk: chunk.with_values(chunk.values.astype(float) * (our_factor / their_factor))
    check_layout(spec, what, expected)
    return lambda chunk: chunk
