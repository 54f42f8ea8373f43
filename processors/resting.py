"""What the training signal looks like while the arm is relaxed."""

import numpy as np

from .chunk import Array
from .errors import MyogloveError
from .parts import REST, Material

_BLOCK_S = 0.2


def resting_blocks(material: Material) -> Array:
    """Short stretches of rest, as (blocks, channels, samples).

    They are the quieter half of what is labelled rest, since a muscle lags its cue. With no such label they are the
    quietest tenth of everything.
    """
    size = max(2, round(_BLOCK_S * material.rate_hz))
    cut, cued = [], []
    for take in material.takes:
        count, channels = len(take.labels) // size, take.samples.values.shape[1]
        cut.append(take.samples.values[: count * size].reshape(count, size, channels).transpose(0, 2, 1))
        cued.append((take.labels[: count * size] == REST).reshape(count, size).all(axis=1))
    blocks, at_rest = np.concatenate(cut), np.concatenate(cued)
    if not len(blocks):
        raise MyogloveError("The recordings are too short to learn from. Hold each gesture for 2 s or more.")
    if at_rest.any():
        blocks, share = blocks[at_rest], 0.5
    else:
        material.notes.append("Nothing is labelled rest, so the quietest tenth of the data stands in for it.")
        share = 0.1
    loudness = blocks.std(axis=2).sum(axis=1)
    return blocks[loudness <= np.quantile(loudness, share)]
