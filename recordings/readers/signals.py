"""Gathers single channels into streams, one for each kind of signal and time base."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...processors.chunk import Array, Chunk
from ..recording import Channel, Stream, StreamSpec

UNKNOWN = "Unknown"
"""The type of columns that may or may not be EMG."""


@dataclass(frozen=True)
class Signal:
    """One channel. Signals that were sampled together hold the very same `times` array."""

    channel: Channel
    rate_hz: float
    times: Array
    values: Array


def gather(signals: list[Signal]) -> list[Stream]:
    """Empties `signals` as it goes, so that a long recording is never in memory twice."""
    groups: dict[tuple[str, int], list[Signal]] = {}
    while signals:
        groups.setdefault((signals[0].channel.type, id(signals[0].times)), []).append(signals.pop(0))
    kinds = Counter(kind for kind, _ in groups)
    streams = []
    for (kind, _), group in groups.items():
        rate_hz, times = group[0].rate_hz, group[0].times
        labels = distinct([signal.channel.label for signal in group])
        channels = tuple(replace(signal.channel, label=label) for signal, label in zip(group, labels, strict=True))
        values = np.empty((len(group), len(times)))
        for row in values:
            row[:] = group.pop(0).values
        name = kind if kinds[kind] == 1 else f"{kind} {rate_hz:g} Hz"
        streams.append(Stream(StreamSpec(name, kind, channels, rate_hz, "double64"), Chunk(times, values.T)))
    return sorted(streams, key=lambda stream: stream.spec.type != "EMG")


def distinct(labels: Sequence[str], letters: int | None = None) -> list[str]:
    """`labels`, cut to `letters`, with `-2`, `-3` and so on after those that repeat."""
    taken: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for label in labels:
        name = label[:letters].rstrip()
        while name in taken:
            repeats[label] += 1
            suffix = f"-{repeats[label] + 1}"
            name = label[: letters and letters - len(suffix)] + suffix
        taken[name] = None
    return list(taken)


def columns_of(stream: Stream, columns: Sequence[int]) -> Stream:
    """Some of a stream's channels. Neighbouring ones are not copied."""
    run = slice(columns[0], columns[0] + len(columns))
    values = stream.samples.values[:, run if list(columns) == list(range(run.start, run.stop)) else columns]
    channels = tuple(stream.spec.channels[column] for column in columns)
    return Stream(replace(stream.spec, channels=channels), stream.samples.with_values(values))
