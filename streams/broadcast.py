"""Publishes a recording's streams again."""

import secrets
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Self

from ..processors.errors import MyogloveError
from ..recordings.recording import Recording, Stream, StreamSpec
from .devices.device import EndOfData
from .devices.settings import ReplaySettings
from .lsl import now
from .outlet import Outlet
from .playback import Playback

_SETTLE_S = 1.0
_LAST_SAMPLES_S = 0.5


class Broadcast:
    """Each stream gets a new source_id, and `replayed` in its description. `names` choose streams by name or type."""

    def __init__(self, recording: Recording, names: Sequence[str], settings: ReplaySettings) -> None:
        streams = _chosen(recording, names)
        origin_s = min((stream.samples.times[0] for stream in recording.streams if len(stream.samples)), default=0.0)
        self._playback = Playback(streams, settings, origin_s)
        run = secrets.token_hex(4)
        self.published: list[tuple[StreamSpec, str]] = [
            (replace(stream.spec, desc={**stream.spec.desc, "replayed": "true"}), f"replay-{run}-{number}")
            for number, stream in enumerate(streams, 1)
        ]
        self._outlets = [Outlet(spec, source_id) for spec, source_id in self.published]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        time.sleep(_LAST_SAMPLES_S)  # a subscriber may lose what it has not pulled when the outlet goes
        for outlet in self._outlets:
            outlet.close()

    def wait_for_subscribers(self, timeout_s: float, stopped: threading.Event) -> None:
        deadline = now() + timeout_s
        while now() < deadline and not stopped.wait(0.02):
            if all(outlet.wait_for_subscriber(0.0) for outlet in self._outlets):
                stopped.wait(_SETTLE_S)  # subscribers need a moment to measure our clock
                return

    def play(self, duration_s: float, stopped: threading.Event, progress: Callable[[float], None]) -> None:
        self._playback.start()
        end = now() + duration_s
        with suppress(EndOfData):
            while now() < end and not stopped.is_set():
                for item in self._playback.read(0.1):
                    self._outlets[item.stream].push(item.chunk)
                progress(self._playback.position_s / self._playback.duration_s)


def _chosen(recording: Recording, names: Sequence[str]) -> list[Stream]:
    def answers(stream: Stream, name: str) -> bool:
        return name.casefold() in (stream.spec.name.casefold(), stream.spec.type.casefold())

    for name in names:
        if not any(answers(stream, name) for stream in recording.streams):
            held = ", ".join(f"{stream.spec.name} ({stream.spec.type})" for stream in recording.streams)
            raise MyogloveError(f"{recording.name} has no stream {name!r}. It holds: {held}.")
    return [stream for stream in recording.streams if not names or any(answers(stream, name) for name in names)]
