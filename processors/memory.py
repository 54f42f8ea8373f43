"""The few training examples that a model keeps, so that a refresh need not have the old recordings."""

from collections.abc import Sequence

import numpy as np

from .chunk import Array
from .parts import Examples, Weights

_KEPT = 240  # of each class and phase


def evenly(rows: Array, most: int) -> Array:
    """At most `most` of `rows`, evenly spaced."""
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(int)]


def groups(examples: Examples) -> list[Array]:
    """The rows of each phase of each class, in order of class and then of phase."""
    keys = examples.labels * (examples.phases.max() + 1) + examples.phases
    return [np.flatnonzero(keys == key) for key in np.unique(keys)]


def remember(examples: Examples) -> Weights:
    kept = examples[np.sort(np.concatenate([evenly(rows, _KEPT) for rows in groups(examples)]))]
    marks = np.column_stack([kept.labels, kept.repetitions, kept.phases]).astype(np.int32)
    return {"features": kept.features.astype(np.float32), "marks": marks}


def recall(memory: Weights, names: Sequence[str], classes: Sequence[str]) -> Examples:
    labels, repetitions, phases = memory["marks"].astype(int).T
    return Examples(memory["features"].astype(float), labels, repetitions, names, classes, phases)
