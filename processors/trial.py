"""Trains and scores one recipe on folds, so that recipes can be compared."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .decoding import in_blocks
from .errors import MyogloveError
from .evaluation import Evaluation, evaluate
from .holds import classes_of
from .join import Held
from .model import Model
from .parts import Take
from .recipe import Recipe
from .steps import CONTEXT, FeatureStep
from .training import train

Fold = tuple[list[Take], list[Take]]
"""Takes to train on, and takes to test on."""

_TIMED_WINDOWS = 100


@dataclass(frozen=True)
class Score:
    """The figures of `Evaluation` over all folds together, and the accuracy of each.

    `training_s` is the processor time of one training, in the quickest fold, as the first also loads libraries.
    """

    accuracy: float
    fold_accuracies: Sequence[float]
    clean: float | None
    wrong_per_min: float | None
    training_s: float
    prediction_ms: float
    notes: Sequence[str]


def recording_folds(takes: Sequence[Take], count: int) -> list[Fold]:
    """Up to `count` folds that keep each recording whole. Recordings of the same classes are spread over the folds.

    A recording is never tested if it holds a class that training would then lack.
    """
    alike: dict[tuple[str, ...], list[int]] = {}
    for number, take in enumerate(takes):
        alike.setdefault(classes_of([take]), []).append(number)
    alike.pop((), None)
    count, classes = min(count, len(takes)), classes_of(takes)
    folds = []
    for fold in range(count):
        tested: set[int] = set()
        for offset, group in enumerate(alike.values()):
            for place, number in enumerate(group):
                turn = place * count // len(group) if len(group) > 1 else offset % count
                others = [names for names, members in alike.items() if set(members) - tested - {number}]
                if turn == fold and len(set().union(*others)) == len(classes):
                    tested.add(number)
        if tested:
            folds.append(
                ([take for n, take in enumerate(takes) if n not in tested], [takes[n] for n in sorted(tested)])
            )
    if untested := set(classes) - {name for _, test in folds for name in classes_of(test)}:
        raise MyogloveError(
            f"Splitting by recording needs each class in two or more recordings, and cannot test "
            f"{', '.join(sorted(untested))}. Add recordings, or split by repetition."
        )
    return folds


def score(recipe: Recipe, folds: Sequence[Fold], rate_hz: float, channels: Sequence[str]) -> Score:
    """Everything that a model learns, its scales and thresholds too, comes from the training takes alone."""
    results, training_s, prediction_ms, notes = [], [], [], []
    for taught, tested in folds:
        start_s = time.process_time()
        trained = train(recipe, taught, rate_hz, channels, validate=False)
        training_s.append(time.process_time() - start_s)
        results.append(evaluate(trained.model, tested))
        prediction_ms.append(time_prediction(trained.model, max(tested, key=lambda take: len(take.labels))))
        notes += trained.notes
    pooled = Evaluation(
        results[0].classes,
        np.sum([result.confusion for result in results], axis=0),
        [answer for result in results for answer in result.answers],
        (),
    )
    return Score(
        pooled.accuracy,
        [result.accuracy for result in results],
        pooled.clean,
        pooled.wrong_per_min,
        min(training_s),
        float(np.median(prediction_ms)),
        list(dict.fromkeys(notes)),
    )


def time_prediction(model: Model, take: Take) -> float:
    """The median milliseconds that the decoder takes for one window on its own, as it does live."""
    length, step = model.recipe.window.samples(model.rate_hz)
    emg = take.samples[: length + _TIMED_WINDOWS * step]
    extract = FeatureStep(model, beside=[*map(Held, model.recipe.beside, take.beside)])
    features = in_blocks(extract, emg, model).values[:, None, : -len(CONTEXT)]
    predict, spent_s = model.recipe.decoder.start(model.learnt("decoder")), []
    for window in features:
        start_s = time.perf_counter()
        predict(window)
        spent_s.append(time.perf_counter() - start_s)
    return 1000 * float(np.median(spent_s))
