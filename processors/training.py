"""Trains a model on labelled recordings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .chunk import Array
from .decoding import in_blocks
from .errors import MyogloveError
from .model import Model
from .parts import MVIC, REST, Examples, Material, Take, Weights
from .recipe import Recipe
from .steps import CONTEXT, FeatureStep, feature_names


@dataclass(frozen=True)
class Trained:
    """A new model, and what the user should know about it."""

    model: Model
    notes: Sequence[str]


def train(
    recipe: Recipe,
    takes: Sequence[Take],
    rate_hz: float,
    channels: Sequence[str],
    progress: Callable[[float], None] = lambda _: None,
    validate: bool = True,
) -> Trained:
    names = {str(label) for take in takes for label in np.unique(take.labels)} - {"", MVIC}
    classes = tuple(sorted(names, key=lambda name: (name != REST, name)))
    if len(classes) < 2:
        raise MyogloveError(f"Training needs at least two classes, and the labels hold only: {', '.join(classes)}.")

    length, step = recipe.window.samples(rate_hz)
    weights: dict[str, Weights] = {}
    material = Material(
        [replace(t, samples=t.samples.with_values(t.samples.values.astype(float))) for t in takes],
        rate_hz,
        list(recipe.policy.review(classes, step / rate_hz)),
        length,
    )
    for place, part in enumerate(recipe.filters):
        learnt = weights[f"filters.{place}"] = part.fit(material)
        filtered = [replace(take, samples=part.start(rate_hz, learnt)(take.samples)) for take in material.takes]
        material = replace(material, takes=filtered)
    for place, feature in enumerate(recipe.features):
        weights[f"features.{place}"] = feature.fit(material)
    model = Model(recipe, rate_hz, tuple(channels), classes, weights)
    progress(0.2)

    examples, amplitude = _examples(model, takes)
    progress(0.6)
    weights["activation"] = {"range": np.percentile(amplitude, [5, 99])}
    if recipe.selection:
        weights["selection"] = {"columns": recipe.selection.select(examples)}
        examples = examples.columns(weights["selection"]["columns"])
    weights["decoder"] = recipe.decoder.fit(examples)
    return Trained(model, list(dict.fromkeys(material.notes)))


def _examples(model: Model, takes: Sequence[Take]) -> tuple[Examples, Array]:
    """The windows that lie in the steady part of a cue, and the amplitude of each."""
    length, step = model.recipe.window.samples(model.rate_hz)
    settle = round(model.recipe.training.settle_ms * model.rate_hz / 1000)
    rows, labels, repetitions = [], [], []
    for take in takes:
        features = in_blocks(FeatureStep(model), take.samples, model).values
        newest = length - 1 + step * np.arange(len(features))
        changes = np.flatnonzero(take.labels[1:] != take.labels[:-1]) + 1
        for start, stop in zip(np.r_[0, changes], np.r_[changes, len(take.labels)], strict=True):
            head, tail = settle if start else 0, model.recipe.training.trim_end_ms * model.rate_hz / 1000
            share = min(1, 0.6 * max(0, stop - start - length) / max(1, head + tail))
            steady = features[(newest >= start + share * head + length - 1) & (newest < stop - share * tail)]
            if take.labels[start] in model.classes and len(steady):
                label = model.classes.index(take.labels[start])
                repetitions.append(np.full(len(steady), sum(earlier[0] == label for earlier in labels)))
                labels.append(np.full(len(steady), label))
                rows.append(steady)
    if missing := [name for i, name in enumerate(model.classes) if not any(run[0] == i for run in labels)]:
        raise MyogloveError(f"Too little data to learn {', '.join(missing)}. Hold each gesture for 2 s or more.")
    table, count = np.vstack(rows), len(CONTEXT)
    names = feature_names(model)[:-count]
    examples = Examples(table[:, :-count], np.concatenate(labels), np.concatenate(repetitions), names, model.classes)
    return examples, table[:, -count]
