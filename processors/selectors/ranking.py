"""Selection that ranks whole kinds of feature, and keeps the best on every channel."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ..chunk import Array
from ..parts import Examples, Selector


class Ranking(Selector):
    keep: int = Field(3, ge=1)
    """How many kinds of feature to keep."""

    @abstractmethod
    def scores(self, kinds: Sequence[Examples]) -> Array:
        """The merit of each kind, given the examples with only its columns. Higher is better."""

    def select(self, examples: Examples) -> Array:
        columns: dict[str, list[int]] = {}
        for column, name in enumerate(examples.names):
            columns.setdefault(name.partition(":")[0], []).append(column)
        groups = [np.array(group) for group in columns.values()]
        if len(groups) > self.keep:
            scores = self.scores([examples.columns(group) for group in groups])
            groups = [groups[place] for place in np.argsort(-scores, kind="stable")[: self.keep]]
        return np.sort(np.concatenate(groups))
