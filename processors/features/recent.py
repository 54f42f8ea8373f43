"""Features that can look at the newest part of a window alone."""

from pydantic import Field

from ..chunk import Array
from ..parts import Feature


class Recent(Feature):
    last_ms: float | None = Field(None, gt=0, le=20_000)
    """Only so much of the window is used. A short look shows an onset sooner, and a long one is steadier."""

    @property
    def title(self) -> str:
        return self.kind if self.last_ms is None else f"{self.kind}_{self.last_ms:g}ms"

    def recent(self, windows: Array, rate_hz: float, least: int = 1) -> Array:
        return windows if self.last_ms is None else windows[:, :, -max(least, round(self.last_ms * rate_hz / 1000)) :]
