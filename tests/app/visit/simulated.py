"""The simulated person in simulated time, in the place of a run."""

from myoglove.app.visit.electrodes import Electrodes
from myoglove.processors.chunk import Chunk
from myoglove.recordings.markers import cue_marker
from myoglove.recordings.readers.cues import marker_stream
from myoglove.recordings.recording import Recording, Stream
from myoglove.recordings.xdf_writer import write_xdf
from myoglove.streams.devices.person import SyntheticPerson

TICK_S = 0.1


class Room:
    """`answer` turns a cue into what the person does, and `spoil` may change each chunk of EMG in place."""

    def __init__(self, settings, answer=lambda name: name, spoil=lambda chunk: None, take=0):
        self.person, self._answer, self._spoil = SyntheticPerson(settings, take), answer, spoil
        self.electrodes = Electrodes(self.person.spec)
        self.now, self.markers, self.chunks = 0.0, [], []

    def cue(self, name):
        self.mark(cue_marker(name))
        self.person.cue(self._answer(name))

    def mark(self, text):
        self.markers.append((self.now, text))

    @property
    def recent(self):
        return Chunk.join(self.chunks[-45:])

    def wait(self, duration_s, watched=True):
        for _ in range(round(duration_s / TICK_S)):
            self.chunks.append(self.person.emg(round(TICK_S * self.person.spec.rate_hz)))
            self._spoil(self.chunks[-1])
            self.now = float(self.chunks[-1].times[-1])
            if watched:
                self.electrodes.add(self.chunks[-1], self.recent)

    def play(self, script, until=lambda: False, watched=True):
        while not (script.finished or until()):
            script.tick(self.now)
            self.wait(TICK_S, watched)

    def record(self, path):
        streams = (
            Stream(self.person.spec, Chunk.join(self.chunks)),
            marker_stream(*map(list, zip(*self.markers, strict=True))),
        )
        write_xdf(Recording("", streams), path)
        return path
