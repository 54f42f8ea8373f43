"""The therapies that a therapist chooses from. A preset belongs to one of them by its policy."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Therapy:
    """`arm` wears the electrodes. `policy` is None for the therapy that takes all other policies."""

    title: str
    summary: str
    arm: Literal["healthy", "affected"] | None
    policy: str | None


THERAPIES = (
    Therapy("Mirror", "The healthy hand leads, and the glove copies it.", "healthy", None),
    Therapy("Triggered", "Each attempt to move starts one assisted cycle.", "affected", "trigger"),
    Therapy("Grasp assistance", "The glove holds a grasp until the hand opens.", "affected", "vote"),
    Therapy("Passive", "The glove bends and stretches the hand by itself.", None, "passive"),
)


def therapy_of(policy: str) -> Therapy:
    return next((therapy for therapy in THERAPIES if therapy.policy == policy), THERAPIES[0])


def electrode_side(therapy: Therapy, affected: str) -> str:
    return affected if therapy.arm != "healthy" else "left" if affected == "right" else "right"
