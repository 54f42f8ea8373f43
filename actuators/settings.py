"""The `[glove]` table of a configuration. A patient's own values are part of such a table."""

from typing import Literal

from pydantic import Field

from ..processors.settings import Settings
from .kinds.joints import Joints
from .kinds.kind import Kind, Number
from .kinds.pneumatic import Pneumatic
from .kinds.stepper import Stepper
from .kinds.tendon import Tendon

Mishap = Literal["leak", "stuck", "unplugged", "stall", "spastic", "cable"]


class Simulation(Settings):
    """What goes wrong with a simulated glove, and when."""

    fault: Mishap | None = None
    after_s: Number = Field(default=5, ge=0)


class GloveSettings(Settings):
    max_hold_s: int = Field(default=90, ge=2, le=300)
    """A grip that has lasted this long is let go."""
    assistance: Literal["full", "proportional", "as_needed"] = "full"
    """Whether a grip goes all the way, further with more effort, or further with less."""
    min_assistance: Number = Field(default=0.4, ge=0, le=1)
    """The least share of the way from rest to a grip that effort can leave."""
    pneumatic: Pneumatic = Field(default_factory=Pneumatic)
    tendon: Tendon = Field(default_factory=Tendon)
    stepper: Stepper = Field(default_factory=Stepper)
    joints: Joints = Field(default_factory=Joints)
    simulation: Simulation = Field(default_factory=Simulation)

    def of(self, kind: str) -> Kind:
        return getattr(self, kind)
