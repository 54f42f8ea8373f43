"""The network that tells an attempt from rest, trained by Levenberg–Marquardt (Feng et al., 2021)."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..errors import MyogloveError
from ..parts import Decoder, Examples, Weights
from .inputs import balance, min_max_scale, scaled, split_for_validation, thinned
from .network import LOGISTIC, Network, logistic, shares
from .optimisers import best_on_validation, levenberg_marquardt

MAX_PARAMETERS = 3000


class LmNetwork(Decoder):
    """Min-max scaling, one hidden layer of logistic units, and one logistic output: 0 for rest, 1 for any other class.

    With several other classes, a second such network, which has an output for each, shares that probability among them.
    """

    hidden: int = Field(12, ge=1, le=1024)
    goal: float = Field(0.01, ge=0, lt=0.5)
    """Training stops once the mean absolute error is below this."""
    patience: int = Field(6, ge=1)
    """It also stops after this many epochs without a gain on the held-out quarter."""
    epochs: int = Field(200, ge=1, le=100_000)
    max_examples: int = Field(2000, ge=10)

    def fit(self, examples: Examples) -> Weights:
        examples = thinned(examples, self.max_examples)
        scale, others = min_max_scale(examples.features), len(examples.classes) - 1
        if (size := self.hidden * (examples.features.shape[1] + 1 + others) + others) > MAX_PARAMETERS:
            raise MyogloveError(
                f"Levenberg-Marquardt can train up to {MAX_PARAMETERS} weights, and this network has {size}. "
                "Use fewer features, channels or hidden units."
            )
        inputs, labels = scaled(examples.features, scale), examples.labels
        attempt = labels > 0
        weights = {**scale, "others": np.array(others), "attempt": self._train(inputs, attempt[:, None], labels)}
        if others > 1:
            weights["which"] = self._train(inputs[attempt], np.eye(others)[labels[attempt] - 1], labels[attempt])
        return weights

    def start(self, weights: Weights) -> Callable[[Array], Array]:
        inputs, others = len(weights["scale"]), int(weights["others"])
        detect, tell_apart = self._network(inputs, 1), self._network(inputs, others)

        def predict(features: Array) -> Array:
            features = scaled(features, weights)
            attempt = logistic(detect(weights["attempt"], features))
            which = shares(tell_apart(weights["which"], features)) if others > 1 else 1
            return np.hstack([1 - attempt, attempt * which])

        return predict

    def _network(self, inputs: int, outputs: int) -> Network:
        return Network([inputs, self.hidden, outputs], LOGISTIC)

    def _train(self, inputs: Array, targets: Array, labels: Array) -> Array:
        network = self._network(inputs.shape[1], targets.shape[1])
        groups = np.unique(targets, axis=0, return_inverse=True)[1]
        taught, held = (
            LeastSquares(network, inputs[rows], targets[rows], balance(groups[rows]))
            for rows in split_for_validation(labels)
        )

        def walk() -> Iterator[Array]:
            steps = levenberg_marquardt(taught.errors, taught.jacobians, network.initial(np.random.default_rng(0)))
            for parameters in itertools.islice(steps, self.epochs + 1):
                yield parameters
                if taught.mean_error(parameters) < self.goal:
                    return

        return best_on_validation(walk(), held.mean_error, self.patience)


class LeastSquares:
    """The errors of a network's logistic outputs on examples whose `weights` add up to 1."""

    def __init__(self, network: Network, inputs: Array, targets: Array, weights: Array) -> None:
        self._network, self._inputs, self._targets = network, inputs, targets.T
        self._roots = np.sqrt(weights)

    def errors(self, parameters: Array) -> Array:
        """(outputs, examples), scaled so that their squares add up to the weighted sum."""
        return (self._outputs(parameters) - self._targets) * self._roots

    def jacobians(self, parameters: Array) -> Iterator[Array]:
        for output, slopes in enumerate(LOGISTIC.slope(self._outputs(parameters)) * self._roots):
            yield slopes[:, None] * self._network.jacobian(parameters, self._inputs, output)

    def mean_error(self, parameters: Array) -> float:
        return float(np.abs(self.errors(parameters)).mean(axis=0) @ self._roots)

    def _outputs(self, parameters: Array) -> Array:
        return logistic(self._network(parameters, self._inputs)).T
