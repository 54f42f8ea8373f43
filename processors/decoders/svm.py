"""Support vector machines, one for each pair of classes. scikit-learn fits them, and NumPy runs them."""

import functools
import itertools
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..parts import Decoder, Examples, Weights
from .inputs import by_blocks, scaled, squared_distances, standard_scale, thinned

_ODDS_SLOPE = 3.0  # a window on the margin has odds of e³, which is 95%


class LinearSvm(Decoder):
    """The kernel is (1 + x·y / s²)^degree on standardised features, where s is `kernel_scale` times √features.

    The pairs' margins become probabilities by the rule of Price et al. (1994).
    """

    degree: ClassVar[int] = 1

    box: float = Field(1.0, gt=0, le=1e4)
    """The cost of a window on the wrong side of the margin."""
    kernel_scale: float = Field(1.0, ge=0.01, le=100)
    max_examples: int = Field(6000, ge=10)

    def estimator(self, features: int) -> Any:
        """The scikit-learn classifier to fit."""
        from sklearn.svm import SVC

        return SVC(C=self.box, kernel="poly", degree=self.degree, coef0=1).set_params(gamma=self._gamma(features))

    def fit(self, examples: Examples) -> Weights:
        examples = thinned(examples, self.max_examples)
        scale = standard_scale(examples.features)
        fitted = self.estimator(examples.features.shape[1]).fit(scaled(examples.features, scale), examples.labels)
        count = len(examples.classes)
        pairs = np.array(list(itertools.combinations(range(count), 2)))
        owners = np.repeat(np.arange(count), fitted.n_support_)
        duals = np.zeros((len(owners), len(pairs)))
        for column, (first, second) in enumerate(pairs):
            duals[owners == first, column] = fitted.dual_coef_[second - 1, owners == first]
            duals[owners == second, column] = fitted.dual_coef_[first, owners == second]
        sign = -1 if count == 2 else 1  # with two classes scikit-learn scores the second against the first
        offsets = sign * fitted.intercept_
        return {**scale, "vectors": fitted.support_vectors_, "duals": sign * duals, "offsets": offsets, "pairs": pairs}

    def margins(self, features: Array, weights: Weights) -> Array:
        """For each pair of classes, how far each window lies on the side of the first."""
        return self._kernel(scaled(features, weights), weights["vectors"]) @ weights["duals"] + weights["offsets"]

    def start(self, weights: Weights) -> Callable[[Array], Array]:
        first, second = np.eye(weights["pairs"].max() + 1)[weights["pairs"].T]

        def predict(features: Array) -> Array:
            odds = np.exp(np.clip(_ODDS_SLOPE * self.margins(features, weights), -100, 100))
            support = 1 / (1 + (1 / odds) @ first + odds @ second)
            return support / support.sum(axis=1, keepdims=True)

        return by_blocks(predict, len(weights["vectors"]))

    def _gamma(self, features: int) -> float:
        return 1 / (self.kernel_scale**2 * features)

    def _kernel(self, inputs: Array, vectors: Array) -> Array:
        linear = 1 + self._gamma(inputs.shape[1]) * (inputs @ vectors.T)
        return functools.reduce(np.multiply, [linear] * self.degree)  # much quicker than a power


class QuadraticSvm(LinearSvm):
    degree: ClassVar[int] = 2


class CubicSvm(LinearSvm):
    degree: ClassVar[int] = 3


class GaussianSvm(LinearSvm):
    """The kernel is exp(−|x − y|² / s²). The default scale is the one called fine."""

    kernel_scale: float = Field(0.25, ge=0.01, le=100)

    def estimator(self, features: int) -> Any:
        return super().estimator(features).set_params(kernel="rbf")

    def _kernel(self, inputs: Array, vectors: Array) -> Array:
        return np.exp(-self._gamma(inputs.shape[1]) * squared_distances(inputs, vectors))
