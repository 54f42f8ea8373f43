"""A Gaussian for each phase of each class, and doubt about whatever is far from all of them."""

from collections.abc import Callable

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..memory import evenly, groups
from ..parts import REST, STEADY, Decoder, Examples, Weights
from .lda import softmax

_MOST_ROWS, _LEAST_ROWS = 600, 4  # of one phase
_TRANSITION_SHARE = 0.3  # of the common covariance
_OWN_SHARE = 0.5  # of a phase's variance along its own directions
_SHARPNESS = 1.5


class PhaseMixture(Decoder):
    """Scores a class by its nearest phase: the hold, a stage of the onset or, for rest, letting go of a gesture.

    All phases share one shrunk covariance, as in LDA, and each is widened along the `directions` in which it varies
    most. Fitting is closed-form, so the same data always gives the same model.
    """

    shrinkage: float = Field(0.3, gt=0, le=1)
    directions: int = Field(10, ge=1, le=64)
    unknown_beyond: float = Field(3.0, ge=1, le=1e6)
    """A gesture this many times further than training's windows were from it is an unknown movement. Its probabilities
    are then flattened: their order stays, and none is high enough to move the hand."""

    def fit(self, examples: Examples) -> Weights:
        rows = [r for r in groups(examples) if len(r) >= _LEAST_ROWS or examples.phases[r[0]] == STEADY]
        owners, steady = examples.labels[[r[0] for r in rows]], examples.phases[[r[0] for r in rows]] == STEADY
        samples = [examples.features[evenly(r, _MOST_ROWS)] for r in rows]
        centres = np.array([sample.mean(axis=0) for sample in samples])
        deviations = [sample - centre for sample, centre in zip(samples, centres, strict=True)]
        whiten = self._whitening(deviations, steady)
        axes, volumes, distances = [], [], []
        for deviation in deviations:
            white = deviation @ whiten
            axis, volume = _own_directions(white, min(self.directions, max(1, len(whiten) // 2)))
            axes.append(axis)
            volumes.append(volume)
            distances.append(np.percentile(np.vecdot(white, white) - np.vecdot(white @ axis, white @ axis), 90))
        origin = centres.mean(axis=0)
        return {
            "origin": origin,
            "whiten": whiten,
            "centres": (centres - origin) @ whiten,
            "axes": np.array(axes),
            "volumes": np.array(volumes),
            "firsts": np.searchsorted(owners, np.arange(len(examples.classes))),
            "usual": np.array(max(np.mean(np.array(distances)[steady]), 1e-6)),
            "gestures": np.array(examples.classes) != REST,
        }

    def start(self, weights: Weights) -> Callable[[Array], Array]:
        measure = distances(weights)
        volumes, firsts, gestures = weights["volumes"], weights["firsts"], weights["gestures"]
        # Overlapping features repeat their evidence, so the plain likelihood would be far too sure.
        sharpness = min(0.5, _SHARPNESS / np.sqrt(len(weights["whiten"])))
        limit = self.unknown_beyond * weights["usual"]

        def predict(features: Array) -> Array:
            distance = measure(features)
            probabilities = softmax(-sharpness * np.minimum.reduceat(distance + volumes, firsts, axis=1))
            strangeness = np.minimum(distance.min(axis=1) / limit, 2) * gestures[probabilities.argmax(axis=1)]
            doubt = (1 - 1 / (1 + strangeness[:, None] ** 16)) * 0.999
            return probabilities + doubt * (1 / len(firsts) - probabilities)

        return predict

    def _whitening(self, deviations: list[Array], steady: Array) -> Array:
        covariances = np.array([deviation.T @ deviation / len(deviation) for deviation in deviations])
        common = covariances[steady].mean(axis=0)
        if not steady.all():
            sizes = np.array([len(deviation) for deviation in deviations])
            common += _TRANSITION_SHARE * (np.average(covariances[~steady], 0, sizes[~steady]) - common)
        spread = np.sqrt(common.diagonal())
        scale = np.divide(1, spread, out=np.zeros_like(spread), where=spread > 1e-9 * spread.max())
        shrunk = (1 - self.shrinkage) * common * np.outer(scale, scale) + self.shrinkage * np.eye(len(scale))
        return scale[:, None] * np.linalg.inv(np.linalg.cholesky(shrunk)).T


def distances(weights: Weights) -> Callable[[Array], Array]:
    """A function from (windows, features) to the squared Mahalanobis distance to each phase, (windows, phases)."""
    origin, whiten, centres = weights["origin"], weights["whiten"], weights["centres"]
    phases, _, rank = weights["axes"].shape
    axes = np.concatenate(weights["axes"], axis=1)
    offsets, lengths = np.einsum("pf,pfr->pr", centres, weights["axes"]), np.vecdot(centres, centres)

    def measure(features: Array) -> Array:
        white = (features - origin) @ whiten
        along = (white @ axes).reshape(-1, phases, rank) - offsets
        return np.vecdot(white, white)[:, None] - 2 * white @ centres.T + lengths - np.vecdot(along, along)

    return measure


def _own_directions(white: Array, count: int) -> tuple[Array, float]:
    """The main axes of these whitened deviations, and the log of the volume by which they widen the Gaussian.

    The axes are scaled so that a point's squared projections on them are what to take off its squared distance.
    """
    rows, size = white.shape
    if rows >= size:
        variances, axes = np.linalg.eigh(white.T @ white / rows)
    else:  # the same, from the smaller matrix
        variances, mixtures = np.linalg.eigh(white @ white.T / rows)
        axes = white.T @ mixtures / np.sqrt(rows * np.maximum(variances, 1e-12))
    widths = np.maximum(1, 1 + _OWN_SHARE * (variances[-count:] - 1))
    scaled = axes[:, -count:] * np.sqrt(1 - 1 / widths)
    return np.pad(scaled, ((0, 0), (0, count - scaled.shape[1]))), float(np.log(widths).sum())
