"""The settings that parts built on PyWavelets share."""

from pydantic import Field, field_validator

from .parts import Part


class WaveletPart(Part):
    wavelet: str = "db2"
    """The name of an orthogonal wavelet in PyWavelets."""
    levels: int = Field(3, ge=1, le=8)

    @field_validator("wavelet")
    @classmethod
    def _is_orthogonal(cls, name: str) -> str:
        import pywt

        if name not in [known for family in ("haar", "db", "sym", "coif") for known in pywt.wavelist(family)]:
            raise ValueError(f"unknown wavelet {name!r}; allowed: haar, db1 to db38, sym2 to sym20, coif1 to coif17")
        return name
