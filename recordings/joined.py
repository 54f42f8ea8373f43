"""Finds in a recording the streams that a recipe joins to the EMG."""

from collections.abc import Sequence

from ..processors.chunk import Chunk
from ..processors.errors import MyogloveError
from ..processors.join import Join
from .recording import Recording, Stream

_ROWS = 4096


def stream_called(recording: Recording, name: str) -> Stream | None:
    """By its name, by the name under which it was replayed, or else by its type."""
    signals = [stream for stream in recording.streams if stream.spec.format != "string" and len(stream.samples)]
    named = [stream for stream in signals if name in (stream.spec.name, stream.spec.desc.get("role"))]
    found = named or [stream for stream in signals if stream.spec.type.casefold() == name.casefold()]
    if len(found) > 1:
        names = ", ".join(stream.spec.name for stream in found)
        raise MyogloveError(f"{recording.name} has {len(found)} streams called {name!r}: {names}. Name one of them.")
    return next(iter(found), None)


def joined_values(recording: Recording, joins: Sequence[Join]) -> tuple[Chunk, ...]:
    """What each of `joins` makes of its stream."""
    values = []
    for join in joins:
        if (stream := stream_called(recording, join.stream)) is None:
            raise MyogloveError(
                f"{recording.name} has no stream {join.stream!r}, which the configuration joins to the EMG. "
                "Record it with --also."
            )
        step, samples = join.start(stream.spec.labels, stream.spec.rate_hz), stream.samples
        values.append(Chunk.join([step(samples[at : at + _ROWS]) for at in range(0, len(samples), _ROWS)]))
    return tuple(values)
