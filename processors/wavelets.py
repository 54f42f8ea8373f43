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

        families = map(pywt.wavelist, ("haar", "db", "sym", "coif"))  # pyright: ignore[reportAttributeAccessIssue]
        if not any(name in family for family in families):
            raise ValueError(f"unknown wavelet {name!r}; allowed: haar, db1 to db38, sym2 to sym20, coif1 to coif17")
        return name
