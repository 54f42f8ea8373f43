"""Trains or refreshes a model from labelled recordings, for the command line and the console alike."""

import zlib
from dataclasses import replace

import numpy as np

from ..processors.model import Model
from ..processors.parts import Take
from ..processors.quality import assess, complaints
from ..processors.refresh import refresh
from ..processors.training import Trained, train
from ..recordings.compatible import Layout, check_layout
from .config import Config, keeping
from .inputs import Labelled
from .terminal import Progress


def learn(
    config: Config, data: Labelled, previous: Model | None = None, progress: Progress = lambda _: None
) -> Trained:
    """A model that is ready to save. With `previous` it is that model refreshed, and keeps that model's recipe."""
    spec, unit = data.spec, data.spec.channels[0].unit
    if previous is None:
        trained = train(config.recipe, data.takes, spec.rate_hz, spec.labels, progress)
    else:
        check_layout(spec, data.takes[0].name, Layout.of(previous))
        trained = refresh(previous, data.takes, progress)
    old = previous.about if previous else {}
    about = {
        **trained.model.about,
        "unit": unit or old.get("unit", ""),
        "simulated": spec.simulated or old.get("simulated", False),
        "trained_on": [*old.get("trained_on", []), *map(_fingerprint, data.takes)],
    }
    model = keeping(replace(trained.model, about=about), config)
    return Trained(model, [*data.notes, *signal_notes(data), *trained.notes], trained.verdict)


def signal_notes(data: Labelled) -> list[str]:
    """What was wrong with the electrodes, with the recordings in which it was."""
    spec, found = data.spec, {}
    for take in data.takes:
        if len(take.samples) >= spec.rate_hz:
            for line in complaints(assess(take.samples, spec.rate_hz, spec.channels[0].unit), spec.labels):
                found.setdefault(line, []).append(take.name)
    return [f"In {_some(names)}, {line}" for line, names in found.items()]


def seen_notes(model: Model, data: Labelled) -> list[str]:
    """A warning if the model has learnt from any of these recordings."""
    seen = [take.name for take in data.takes if _fingerprint(take) in model.about.get("trained_on", [])]
    return [f"The model was trained on {_some(seen)}, so these figures flatter it."] if seen else []


def _fingerprint(take: Take) -> int:
    return zlib.crc32(np.ascontiguousarray(take.samples.values, np.float32).data)


def _some(names: list[str]) -> str:
    return names[0] + f" and {len(names) - 1} more" * (len(names) > 1)
