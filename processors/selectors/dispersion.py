"""Selection by dispersion (Feng et al., 2021): a feature that spreads widely is taken to follow the muscle best."""

from collections.abc import Sequence

import numpy as np

from ..chunk import Array
from ..parts import Examples
from .ranking import Ranking


class Dispersion(Ranking):
    """Sums each kind's ranks on four measures, each averaged over the channels. It does not look at the labels.

    Three of the measures carry the feature's unit, so put `percent_of_peak` last among the filters.
    """

    def scores(self, kinds: Sequence[Examples]) -> Array:
        return -rank_sums(np.column_stack([dispersions(kind.features).mean(axis=1) for kind in kinds]))


def dispersions(features: Array) -> Array:
    """Four rows: each column's variance, range, interquartile range, and mean (|s| − mean s)⁴ over (mean s²)²."""
    lower, upper = np.percentile(features, [25, 75], axis=0)
    fourth, power = ((np.abs(features) - features.mean(axis=0)) ** 4).mean(axis=0), np.square(features).mean(axis=0)
    moment = np.divide(fourth, power**2, out=np.full_like(power, np.inf), where=power**2 > 0)
    return np.array([features.var(axis=0), np.ptp(features, axis=0), upper - lower, moment])


def rank_sums(table: Array) -> Array:
    """For a table as from `dispersions`. Rank 1 is the largest in the first three rows, the smallest in the last."""
    merit = table * np.array([[1], [1], [1], [-1]])
    return (1 + (merit[:, None, :] > merit[:, :, None]).sum(axis=2)).sum(axis=0)
