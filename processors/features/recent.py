"""Features that look at the newest parts of a window."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..parts import Feature, Material


class Recent(Feature):
    also_last_ms: tuple[Annotated[float, Field(gt=0, le=20_000)], ...] = Field((), max_length=8)
    """It is computed on the whole window, and again on each of these ends of it, which show an onset sooner."""

    def lengths(self, material: Material, least: int) -> Array:
        """The samples in each part, the whole window first."""
        ends = [max(least, round(ms * material.rate_hz / 1000)) for ms in self.also_last_ms]
        return np.minimum([material.window, *ends], material.window)

    def titles(self) -> Sequence[str]:
        return [self.kind, *(f"{self.kind}_{ms:g}ms" for ms in self.also_last_ms)]
