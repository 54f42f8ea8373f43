"""Nearest neighbours among standardised examples. There is nothing to fit: the model keeps the examples."""

from collections.abc import Callable

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..parts import Decoder, Examples, Weights
from .inputs import by_blocks, scaled, squared_distances, standard_scale, thinned


class FineKnn(Decoder):
    """Euclidean distance. A class's probability is its share of the `neighbours` nearest examples."""

    neighbours: int = Field(1, ge=1, le=1000)
    max_examples: int = Field(6000, ge=10)

    def fit(self, examples: Examples) -> Weights:
        examples = thinned(examples, self.max_examples)
        scale = standard_scale(examples.features)
        return {**scale, "examples": scaled(examples.features, scale), "labels": examples.labels}

    def start(self, weights: Weights) -> Callable[[Array], Array]:
        examples, labels = weights["examples"], weights["labels"]
        ballots, count = np.eye(labels.max() + 1)[labels], min(self.neighbours, len(labels))

        def predict(features: Array) -> Array:
            distances = self._distances(scaled(features, weights), examples)
            nearest = np.argpartition(distances, count - 1, axis=1)[:, :count]
            say = self._say(np.take_along_axis(distances, nearest, axis=1))
            return (say[:, :, None] * ballots[nearest]).sum(axis=1) / say.sum(axis=1, keepdims=True)

        return by_blocks(predict, examples.size // 8 + 1)

    def _distances(self, inputs: Array, examples: Array) -> Array:
        """Any measure that rises with the distance."""
        return squared_distances(inputs, examples)

    def _say(self, distances: Array) -> Array:
        return np.ones_like(distances)


class WeightedKnn(FineKnn):
    """Each neighbour counts by the inverse square of its distance."""

    neighbours: int = Field(10, ge=1, le=1000)

    def _say(self, distances: Array) -> Array:
        return 1 / (distances + 1e-12)


class CosineKnn(FineKnn):
    """The distance is the angle between two windows' features."""

    neighbours: int = Field(10, ge=1, le=1000)

    def _distances(self, inputs: Array, examples: Array) -> Array:
        return -(inputs @ examples.T) / (np.sqrt(np.vecdot(examples, examples)) + 1e-12)


class CubicKnn(FineKnn):
    """The distance is Minkowski's, with an exponent of 3."""

    neighbours: int = Field(10, ge=1, le=1000)

    def _distances(self, inputs: Array, examples: Array) -> Array:
        gaps = np.abs(inputs[:, None] - examples)
        return np.einsum("wef,wef,wef->we", gaps, gaps, gaps)
