"""Drives real runs from outside, as a user and another LSL program would."""

import signal
import subprocess
import threading
import time
from contextlib import suppress

import numpy as np
import psutil
import pyxdf

from myoglove.processors.chunk import Chunk
from myoglove.recordings.recording import Channel, StreamSpec
from myoglove.streams import discovery
from myoglove.streams.inlet import Inlet, StreamLost
from myoglove.streams.lsl import now
from myoglove.streams.outlet import Outlet
from tests.support import COMMAND, wait_for


class Running:
    """A `myoglove` command in the background. Leaving the block ends it and all that it started."""

    def __init__(self, *words, prefix=(), **options):
        pipe = subprocess.PIPE
        command = [*map(str, [*prefix, *COMMAND, *words])]
        self.process = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, encoding="utf-8", **options
        )
        self.lines, self._known = [], set()
        self._reader = threading.Thread(target=lambda: [self.lines.append(line) for line in self.process.stdout])
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.descendants():
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.kill()
        self.process.wait()
        self._reader.join()
        self.process.stdout.close()
        with suppress(OSError):
            self.process.stdin.close()

    @property
    def output(self):
        return "".join(self.lines)

    def says(self, text, times=1, timeout=60):
        """Waits until the output holds `text` so many times."""

        def said():
            ended = not self._reader.is_alive()
            assert self.output.count(text) >= times or not ended, f"ended without {text!r}:\n{self.output}"
            return self.output.count(text) >= times

        try:
            wait_for(said, repr(text), timeout)
        except AssertionError as error:
            raise AssertionError(f"{error}\n{self.output}") from None
        self.descendants()

    def descendants(self):
        """Every live process that it has been seen to start."""
        with suppress(psutil.NoSuchProcess):
            self._known |= set(psutil.Process(self.process.pid).children(recursive=True))
        return [process for process in self._known if _alive(process)]

    def stage(self, name):
        def find():
            with suppress(psutil.NoSuchProcess):
                return next((p for p in self.descendants() if f"stage {name} " in " ".join(p.cmdline()) + " "), None)

        return wait_for(find, f"the {name} stage")

    def end(self, how=signal.SIGINT, code=0):
        """Sends a signal, or with None just waits, and checks the exit code."""
        self.descendants()
        if how:
            self.process.send_signal(how)
        self.process.wait(90)
        self._reader.join()
        assert self.process.returncode == code and "Traceback" not in self.output, self.output


def _alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Listener:
    """An outside subscriber to the one visible stream of a type or name."""

    def __init__(self, what):
        found = wait_for(
            lambda: [i for i in discovery.visible(0.2) if what in (i.type(), i.name(), i.source_id())], what
        )
        assert len(found) == 1, [info.source_id() for info in found]
        self.inlet = Inlet(found[0], keep_backlog=True)
        self.spec = self.inlet.spec
        self.heard = Chunk.empty(len(self.spec.channels))

    def until(self, condition, what, timeout=30):
        """Waits for a new sample that meets `condition`, and returns its time."""

        def met():
            with suppress(StreamLost):
                new = self.inlet.pull(0.05)
                self.heard = Chunk.join([self.heard, new])
                return next((t for t, row in zip(new.times, new.values, strict=True) if condition(row)), None)

        return wait_for(met, what, timeout)


class Sender:
    """Another program's stream, sent in real time. `signal` maps sample times to values."""

    def __init__(self, name, channels=2, rate_hz=100, signal=None, kind="EEG", source_id=None, **spec):
        labels = channels if isinstance(channels, tuple) else [f"ch{n + 1}" for n in range(channels)]
        spec = StreamSpec(name, kind, tuple(map(Channel, labels)), rate_hz, **spec)
        self.outlet = Outlet(spec, name if source_id is None else source_id)
        self.sent, self.paused = 0, False
        self._signal = signal or (lambda times: np.tile(self.sent + np.arange(len(times))[:, None], len(labels)))
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._send, args=[rate_hz])
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._done.set()
        self._thread.join()
        time.sleep(0.05)
        self.outlet.close()

    def _send(self, rate_hz):
        start = now()
        while not self._done.wait(0.01):
            times = start + np.arange(self.sent, int((now() - start) * rate_hz)) / rate_hz
            if not self.paused:
                self.outlet.push(Chunk(times, self._signal(times)))
            self.sent += len(times)


def load(path, **options):
    """A recording as plain pyxdf reads it, by stream type (or by name, for types that occur twice)."""
    streams, _ = pyxdf.load_xdf(str(path), **options)
    kinds = [stream["info"]["type"][0] for stream in streams]
    return {kind if kinds.count(kind) == 1 else s["info"]["name"][0]: s for kind, s in zip(kinds, streams, strict=True)}


def markers(streams):
    return [row[0] for row in streams["Markers"]["time_series"]]
