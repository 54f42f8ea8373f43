"""Records LSL streams into an XDF file."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..processors.chunk import Chunk
from ..processors.errors import MyogloveError
from ..recordings.xdf_writer import XdfWriter
from . import discovery
from .inlet import Inlet, StreamLost
from .lsl import now

_OFFSET_EVERY_S = 2.0
_BOUNDARY_EVERY_S = 5.0
_HELD_PULLS = 100_000


class _Track:
    """One outlet being recorded."""

    def __init__(self, info: Any, foreign: bool) -> None:
        self.inlet = Inlet(info, keep_backlog=True)
        self.identity = (info.name(), info.type(), info.source_id())
        self.foreign = foreign
        self.stream: int | None = None
        self.offset_due = 0.0
        self.retired = False
        self._held: deque[Chunk] = deque(maxlen=_HELD_PULLS)
        # liblsl keeps no backlog for a stream without a source_id once it closes, so that one is pulled as it comes.
        self._puller = None if self.inlet.source_id else threading.Thread(target=self._pull_at_once, daemon=True)
        if self._puller:
            self._puller.start()
        if foreign:
            self.inlet.clock_offset()

    def take(self) -> Chunk:
        if self._puller is None and not self.retired:
            with suppress(StreamLost):
                self._held.append(self.inlet.pull())
        pieces = [self._held.popleft() for _ in range(len(self._held))]
        return Chunk.join(pieces) if pieces else Chunk.empty(len(self.inlet.spec.channels))

    def retire(self) -> None:
        """Stops receiving. What has arrived can still be taken."""
        if not self.retired and self._puller is None:
            with suppress(StreamLost):
                self._held.append(self.inlet.pull())
        self.retired = True
        if self._puller:
            self._puller.join()

    def _pull_at_once(self) -> None:
        with suppress(StreamLost):
            while not self.retired:
                if len(chunk := self.inlet.pull(0.1)):
                    self._held.append(chunk)


class Recorder:
    """Follows outlets, and moves what they sent into the file at each `write`.

    Between writes liblsl holds up to six minutes of each stream, so a slow disk loses nothing. A stream that returns
    goes on in the same XDF stream.
    """

    def __init__(self, mark: Callable[[str], None]) -> None:
        self._mark = mark
        self._tracks: list[_Track] = []
        self._lock = threading.Lock()
        self._boundary_due = 0.0
        self._seen: set[str] = set()
        self.samples = 0
        self.heard: dict[str, float] = {}
        """When each type of stream last sent something."""
        self.found: set[str] = set()
        """The names that some stream has answered to."""
        self.visible: list[str] = []
        """The names of all the streams that the last search met."""

    def follow(self, info: Any, foreign: bool) -> None:
        """Adds an outlet. It takes over from any like it that has gone."""
        new = _Track(info, foreign)
        alike = [old for old in list(self._tracks) if old.identity == new.identity]
        gone = [old for old in alike if not foreign or discovery.by_uid(old.inlet.uid, discovery.SCAN_S) is None]
        with self._lock:
            for old in gone:
                old.retire()
            self._tracks.append(new)
            self._seen.add(new.inlet.uid)

    def look_for(self, names: Sequence[str], id_prefix: str | None = None) -> None:
        """Follows every new stream that is called one of `names`, or whose source_id starts with `id_prefix`."""
        found = discovery.visible()
        self.visible = sorted({info.name() for info in found})
        self.found |= {name for name in names if any(discovery.is_called(info, name) for info in found)}
        for info in found:
            named = any(discovery.is_called(info, name) for name in names)
            if (named or (id_prefix and info.source_id().startswith(id_prefix))) and info.uid() not in self._seen:
                try:
                    self.follow(info, foreign=True)
                    self._mark(f"recorder:found {info.name()}")
                except StreamLost:
                    continue
                except MyogloveError as error:
                    self._seen.add(info.uid())
                    self._mark(f"recorder:cannot record {info.name()}: {error}")

    def write(self, writer: XdfWriter, last: bool = False) -> None:
        """Writes all that has arrived. Raises `OSError` if the disk refuses."""
        with self._lock:
            tracks = list(self._tracks)  # kept until after the flush, since closing an inlet can take a while
            for track in tracks:
                if last:
                    track.retire()
                self._add(track, writer)
                if track.retired:
                    self._tracks.remove(track)
        if now() >= self._boundary_due:
            self._boundary_due = now() + _BOUNDARY_EVERY_S
            writer.add_boundary()
        if last:
            writer.add_footers()
        writer.flush()

    def _add(self, track: _Track, writer: XdfWriter) -> None:
        inlet = track.inlet
        chunk = track.take()
        if track.stream is None:
            taken = [other.stream for other in self._tracks if other.stream is not None]
            track.stream = writer.continue_stream(inlet.header, taken)
            # The inlet that this one takes over from may have found the new outlet too, and written its first samples.
            written = np.flatnonzero(chunk.times == writer.last_time(track.stream))
            chunk = chunk[written[-1] + 1 :] if len(written) else chunk
        if len(chunk):
            writer.add_samples(track.stream, chunk)
            self.samples += len(chunk)
            self.heard[inlet.spec.type] = now()
        if now() >= track.offset_due or track.retired:
            # Our own stages share this machine's clock.
            offset_s = inlet.clock_offset(1.0 * (track.retired and not track.offset_due)) if track.foreign else 0.0
            if offset_s is not None:
                writer.add_clock_offset(track.stream, now() - offset_s, offset_s)
                track.offset_due = now() + _OFFSET_EVERY_S
