"""Gloves: their drivers, the safety guard, the wire protocol, and simulated gloves that speak it."""

from .address import check_poses, is_simulated, open_glove
from .glove import Glove
from .poses import POSES
from .settings import GloveSettings

__all__ = ["POSES", "Glove", "GloveSettings", "check_poses", "is_simulated", "open_glove"]
