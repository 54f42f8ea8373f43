"""The table that `myoglove decode` writes."""

import csv
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..processors.decoding import Decisions
from .files import replacing, spreadsheet_text


def write_decisions(decisions: Decisions, classes: Sequence[str], path: Path) -> None:
    """Writes one row per step."""
    texts = {name: spreadsheet_text(name) for name in map(str, {*classes, *np.unique(decisions.poses)})}
    times = np.round(decisions.times, 6).tolist()
    figures = np.round(np.column_stack([decisions.effort, decisions.probabilities]), 4).tolist()
    rows = zip(times, decisions.classes.tolist(), decisions.poses.tolist(), figures, strict=True)
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["time", "class", "pose", "effort", *(f"p_{name}" for name in classes)])
        table.writerows([time, texts[choice], texts[pose], *rest] for time, choice, pose, rest in rows)
