"""No decoder at all, for a policy that does not listen to the muscles."""

from collections.abc import Callable

import numpy as np

from ..chunk import Array
from ..parts import Decoder, Examples, Weights


class Idle(Decoder):
    """Always gives the first class, which is rest."""

    def fit(self, examples: Examples) -> Weights:
        return {"probabilities": np.eye(len(examples.classes))[0]}

    def start(self, weights: Weights) -> Callable[[Array], Array]:
        return lambda features: np.tile(weights.get("probabilities", 1.0), (len(features), 1))
