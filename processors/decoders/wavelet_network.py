"""The wavelet neural network of Guo, Wang and Guo."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..parts import Decoder, Examples, Weights
from .inputs import batches, scaled, standard_scale
from .network import shares, squared_error
from .optimisers import gradient_descent

_LEAST_INITIAL_SCALE = 0.2


def _morlet(t: Array, frequency: float) -> tuple[Array, Array]:
    bell, wave = np.exp(-0.5 * t * t), np.cos(frequency * t)
    return wave * bell, -(frequency * np.sin(frequency * t) + t * wave) * bell


def _mexican_hat(t: Array) -> tuple[Array, Array]:
    bell = np.exp(-0.5 * t * t)
    return (1 - t * t) * bell, t * (t * t - 3) * bell


WAVELETS: dict[str, Callable[[Array], tuple[Array, Array]]] = {
    "morlet": partial(_morlet, frequency=5.0),
    "morlet1": partial(_morlet, frequency=1.75),
    "mexican_hat": _mexican_hat,
}
"""Each gives ψ(t) and its slope."""


class WaveletNetwork(Decoder):
    """One hidden layer of ψ((net − b) / a) and logistic outputs, trained on squared error by gradient descent.

    Each unit learns its scale a and its shift b. The scale is learnt as its logarithm, so it never passes through 0.
    """

    wavelet: Literal["morlet", "morlet1", "mexican_hat"] = "morlet1"
    hidden: int = Field(48, ge=1, le=1024)
    learning_rate: float = Field(0.1, gt=0, le=10)
    momentum: float = Field(0.9, ge=0, lt=1)
    batch: int = Field(32, ge=1, le=4096)
    updates: int = Field(2000, ge=1, le=1_000_000)

    def fit(self, examples: Examples) -> Weights:
        rng, scale = np.random.default_rng(0), standard_scale(examples.features)
        inputs, targets = scaled(examples.features, scale), np.eye(len(examples.classes))[examples.labels]
        draws = batches(examples.labels, self.batch, rng)

        def gradient(parameters: Array) -> Array:
            rows = next(draws)
            return self.gradient(parameters, inputs[rows], targets[rows])[1]

        initial = self.initial(inputs.shape[1], targets.shape[1], rng)
        parameters = gradient_descent(gradient, initial, self.updates, self.learning_rate, self.momentum)
        return {**scale, **self.named(parameters, inputs.shape[1])}

    def start(self, weights: Weights) -> Callable[[Array], Array]:
        return lambda features: shares(self._forward(weights, scaled(features, weights))[0])

    def initial(self, inputs: int, outputs: int, rng: np.random.Generator) -> Array:
        into = rng.normal(0, inputs**-0.5, inputs * self.hidden)
        scales, shifts = rng.uniform(_LEAST_INITIAL_SCALE, 2, self.hidden), rng.uniform(-6, 6, self.hidden)
        return np.r_[into, np.log(scales), shifts, rng.normal(0, 0.1, (self.hidden + 1) * outputs)]

    def named(self, parameters: Array, inputs: int) -> Weights:
        """The parts of the flat `parameters`. The last row of `out` holds the outputs' biases."""
        first = parameters[: (inputs + 2) * self.hidden].reshape(-1, self.hidden)
        out = parameters[first.size :].reshape(self.hidden + 1, -1)
        return {"into": first[:-2], "scales": np.exp(first[-2]), "shifts": first[-1], "out": out}

    def gradient(self, parameters: Array, inputs: Array, targets: Array) -> tuple[float, Array]:
        """The mean loss, and its gradient."""
        weights = self.named(parameters, inputs.shape[1])
        net, t, hidden, slope = self._forward(weights, inputs)
        losses, delta = squared_error(net, targets)
        along_t = delta @ weights["out"][:-1].T * slope
        along_net = along_t / weights["scales"]
        first = [(inputs.T @ along_net).ravel(), -(along_t * t).sum(axis=0), -along_net.sum(axis=0)]
        return losses.mean(), np.concatenate([*first, (hidden.T @ delta).ravel(), delta.sum(axis=0)]) / len(inputs)

    def _forward(self, weights: Weights, inputs: Array) -> tuple[Array, Array, Array, Array]:
        t = (inputs @ weights["into"] - weights["shifts"]) / weights["scales"]
        hidden, slope = WAVELETS[self.wavelet](t)
        return hidden @ weights["out"][:-1] + weights["out"][-1], t, hidden, slope
