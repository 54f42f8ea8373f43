"""What features need of the data."""

from ..envelopes import is_envelope
from ..errors import MyogloveError
from ..parts import Material


def require_samples(kind: str, material: Material, least: int) -> None:
    if material.window < least:
        raise MyogloveError(
            f"The feature {kind} needs {least} samples in a window, and at {material.rate_hz:g} Hz it gets "
            f"{material.window}. Set window.length_ms to {-(-1000 * least // material.rate_hz):g} or more."
        )


def expect_raw(kind: str, material: Material) -> None:
    if is_envelope(material):
        material.notes.append(f"The feature {kind} describes raw EMG. On this envelope it will say little.")
