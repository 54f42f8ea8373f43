"""The firmware in each form that it can run in here. All take one tick at a time: `tick` is given the glove's sensors
(of 4096), the emergency stop and the bytes from the host, and returns the outputs and the bytes for the host."""

import atexit
import ctypes
import io
import shutil
import struct
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from myoglove.actuators.images import image_path, read_image
from myoglove.actuators.protocol import TICK_MS
from myoglove.actuators.simulation.core import Core
from myoglove.actuators.simulation.drive import ENABLE, Outputs
from myoglove.actuators.simulation.port import KINDS
from myoglove.streams.devices.frames import GLOVES
from tests.support import ROOT, require

HERE = Path(__file__).parent
CORE = ROOT / "firmware" / "glove" / "src"
SANITIZERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all")
NO_HEAP = {"ASAN_OPTIONS": "detect_leaks=0"}
"""The core allocates nothing, and the leak checker does not run in every container."""


@cache
def scratch():
    folder = tempfile.mkdtemp(prefix="myoglove-firmware-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@cache
def compiled(name, *options):
    """`name`.c from this folder, built for this machine."""
    require(shutil.which("cc"), "a C compiler")
    program = scratch() / name
    command = ["cc", "-O1", "-Wall", "-Werror", "-I", CORE, "-o", program, HERE / f"{name}.c", *options]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return program


@cache
def with_core(name):
    """`name`.c and the core, under the address and undefined-behaviour sanitizers."""
    probe = ["cc", "-x", "c", "-", "-o", scratch() / "probe", *SANITIZERS]
    works = shutil.which("cc") and not subprocess.run(probe, input=b"int main(){}", capture_output=True).returncode
    require(works, "a C compiler with sanitizers")
    return compiled(name, *SANITIZERS, *sorted(CORE.glob("*.c")))


class Board:
    def __init__(self):
        self.scans = 0
        self.emg = None
        """A function of scan and channel that gives an EMG input, of 4096."""

    def emg_at(self, scan, channels):
        return [self.emg(scan, channel) for channel in range(channels)] if self.emg else [0] * channels

    def close(self):
        pass


class Simulated(Board):
    def __init__(self, kind):
        super().__init__()
        self._core = Core(kind, KINDS[kind][0])

    def tick(self, sensors, emergency, received):
        self._core.receive(received)
        outputs = self._core.tick(sensors, emergency)
        sent, self._core.sent = bytes(self._core.sent), bytearray()
        return outputs, sent


class Host(Board):
    def __init__(self, kind):
        super().__init__()
        command = [with_core("host_board"), str(GLOVES.index(kind))]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=NO_HEAP)

    def tick(self, *inputs):
        self._process.stdin.write(self._request(*inputs))
        self._process.stdin.flush()
        return self._reply(self._process.stdout)

    def ticks(self, inputs):
        """Many at once, which ends the board's life."""
        replies = io.BytesIO(self._process.communicate(b"".join(self._request(*tick) for tick in inputs))[0])
        return [self._reply(replies) for _ in inputs]

    def _request(self, sensors, emergency, received):
        emg = [value for n in range(TICK_MS) for value in self.emg_at(self.scans + n, 4)]
        self.scans += TICK_MS
        return struct.pack("=28h", *[*sensors, *[0] * 10][:10], *emg, emergency, len(received)) + received

    def _reply(self, stream):
        reply = stream.read(14)
        assert reply, "the core crashed"
        switches, *motors, count = struct.unpack("=7h", reply)
        return Outputs(switches, motors), stream.read(count)

    def close(self):
        self._process.communicate()
        assert self._process.returncode == 0


class _Pins(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int) for name in ("high_b", "low_b", "high_d")),
        ("steps", ctypes.c_int * 5),
        ("sent_count", ctypes.c_int),
        ("sent", ctypes.c_ubyte * 4096),
    )


@cache
def _simavr():
    require(Path("/usr/include/simavr").is_dir(), "simavr (see .ci/toolchains)")
    library = ctypes.CDLL(str(compiled("uno_board", "-O2", "-shared", "-fPIC", "-lsimavr")))
    library.uno_new.restype = ctypes.POINTER(_Pins)
    library.uno_flash.restype = ctypes.c_void_p
    return library


class Uno(Board):
    """The shipped image in simavr, wired as docs/firmware.md says."""

    def __init__(self, kind, image=None, address=0):
        super().__init__()
        self._stepper = kind == "stepper"
        image = image or read_image(image_path("uno", kind))
        self._uno = _simavr().uno_new(image, len(image), address)

    def tick(self, sensors, emergency, received):
        ms = 1 if self.emg else TICK_MS
        for _ in range(TICK_MS // ms):
            emg = self.emg_at(self.scans, 1 if self._stepper else 5)
            inputs = [*sensors, *emg] if self._stepper else [*emg, *sensors]
            millivolts = (ctypes.c_int * 6)(*((value + 2) * 5000 // 4092 for value in inputs))
            _simavr().uno_run(self._uno, ms, received, len(received), millivolts, emergency)
            self.scans, received = self.scans + ms, b""
        pins = self._uno.contents
        sent, steps = ctypes.string_at(pins.sent, pins.sent_count), list(pins.steps)
        pins.sent_count, pins.steps[:] = 0, [0] * 5
        return Outputs(ENABLE * (pins.low_b & 1), steps) if self._stepper else Outputs(pins.high_d >> 3), sent

    def hang(self):
        _simavr().uno_hang(self._uno)

    def flash(self):
        return ctypes.string_at(_simavr().uno_flash(self._uno), 32768)

    def close(self):
        _simavr().uno_free(self._uno)
