"""Subscribes to a run's streams, and keeps what a person watching needs of them."""

import math
from collections import deque
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from ...processors.chunk import Chunk
from ...processors.parts import REST
from ...recordings.recording import StreamSpec
from ...streams import discovery
from ...streams.contracts import poses_of
from ...streams.inlet import StreamLost, as_text
from ...streams.subscription import Subscription
from .script import Marker

GLOVE = ("Pressure", "Joints")
_KEPT_S = {"EMG": 4.5, "Pressure": 20.0, "Joints": 20.0, "Pose": 0.5}
_MAX_EVENTS = 20_000


class Watch:
    """`recent` holds each numeric stream's last seconds, and `heard` when it last sent."""

    def __init__(self) -> None:
        self.specs: dict[str, StreamSpec] = {}
        self.recent: dict[str, Chunk] = {}
        self.heard: dict[str, float] = {}
        self.markers: deque[Marker] = deque(maxlen=_MAX_EVENTS)
        self.moves: deque[Marker] = deque(maxlen=_MAX_EVENTS)
        self._directory: Mapping[str, str] = {}
        self._subscriptions: dict[str, Subscription] = {}

    @property
    def pose(self) -> str:
        return self.moves[-1][1] if self.moves else REST

    @property
    def glove_role(self) -> str | None:
        return next((role for role in GLOVE if role in self.specs), None)

    def follow(self, directory: Mapping[str, str]) -> None:
        """Takes the uid of each role's stream. It may wait for a new one, so call it outside any lock."""
        self._directory = directory
        for role in directory.keys() & {"Markers", *_KEPT_S}:
            if subscription := self._subscriptions.get(role):
                if subscription.uid != directory[role]:
                    subscription.look_again()
                continue

            def locate(role: str = role) -> object | None:
                return discovery.by_uid(self._directory[role], 0.2)

            with suppress(StreamLost):
                if (info := locate()) is not None:
                    self._subscriptions[role] = Subscription(info, locate, foreign=False)

    def pull(self, now: float) -> dict[str, Chunk]:
        """Takes in and returns what has arrived."""
        news = {}
        for role, subscription in self._subscriptions.items():
            self.specs[role] = subscription.spec
            if not len(chunk := subscription.pull()):
                continue
            news[role], self.heard[role] = chunk, now
            if role == "Markers":
                self.markers.extend(as_text(chunk))
                continue
            if role == "Pose":
                self.moves.extend(moves_in(chunk, subscription.spec, self.pose))
            kept = Chunk.join([self.recent[role], chunk]) if role in self.recent else chunk
            self.recent[role] = kept[int(np.searchsorted(kept.times, chunk.times[-1] - _KEPT_S[role])) :]
        return news

    def silent_s(self, role: str, now: float) -> float:
        return now - self.heard.get(role, -math.inf)

    def close(self) -> None:
        for subscription in self._subscriptions.values():
            subscription.close()


def moves_in(poses: Chunk, spec: StreamSpec, before: str = REST) -> list[Marker]:
    """The time and name of each change of pose."""
    names = poses_of(spec)
    poses = poses[np.isin(poses.values[:, 0], np.arange(len(names)))]
    indices = poses.values[:, 0].astype(int)
    changes = np.flatnonzero(np.diff(indices, prepend=names.index(before) if before in names else -1))
    return [(float(poses.times[row]), names[indices[row]]) for row in changes]
