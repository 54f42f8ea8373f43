"""A board closed around its glove's physics, at the far end of a line that can be mistreated. Time is simulated."""

import random
from collections import deque

from myoglove.actuators import Glove, GloveSettings, protocol
from myoglove.actuators.ports import Port
from myoglove.actuators.protocol import TICK_MS, Status
from myoglove.actuators.simulation.drive import ENABLE, Outputs
from myoglove.actuators.simulation.port import KINDS
from myoglove.processors.errors import MyogloveError
from myoglove.streams.devices import frames
from myoglove.streams.devices.frames import Message
from tests.firmware.boards import Host, Simulated, Uno
from tests.firmware.stm32 import Stm32

BOARDS = {"simulated": Simulated, "host": Host, "uno": Uno, "stm32": Stm32}
EVERY = [
    *(f"simulated-{kind}" for kind in KINDS),
    *(f"{board}-{kind}" for board in ("host", "stm32") for kind in ("pneumatic", "tendon", "stepper")),
    "uno-pneumatic",
    "uno-stepper",
]
TICK_S, STEP_S = TICK_MS / 1000, 0.048


def those(*words):
    """The set-ups whose board or kind is one of `words`."""
    return [name for name in EVERY if set(name.split("-")) & set(words)]


class Bench(Port):
    """To the driver, a real glove's port. What the tests judge is the physics and the pins, not what is reported."""

    name = "the bench"

    def __init__(self, setup, **table):
        board, self.kind = setup.split("-")
        shared = {key: table.pop(key) for key in list(table) if key in GloveSettings.model_fields}
        self.settings = GloveSettings.parse({**shared, self.kind: table}, "the test")
        self.targets = self.settings.of(self.kind).targets()
        self.poses = list(self.targets)
        self.board, self.physics = BOARDS[board](self.kind), KINDS[self.kind][1](self.settings)
        self.now, self.outputs, self.markers, self.samples, self.trace = 1000.0, Outputs(), [], [], []
        self.emergency = self.deaf = self.mute = self.unplugged = False
        self.delay_s = 0.0
        self.random = random.Random(1)
        self.to_host, self._to_board = b"", deque()
        self._commanded_at = 0.0

    def open(self):
        if self.unplugged:
            raise MyogloveError("no such port")

    def read(self):
        if self.unplugged:
            raise OSError
        data, self.to_host = self.to_host, b""
        return data

    def write(self, frame):
        if self.unplugged:
            raise OSError
        if not self.deaf:
            self._to_board.append((self.now + self.delay_s, frame))

    def close(self):
        pass

    def pause(self, seconds):
        """Lets time pass with no host at all."""
        for _ in range(round(seconds / TICK_S)):
            received = b""
            while self._to_board and self._to_board[0][0] <= self.now:
                received += self._to_board.popleft()[1]
            self.outputs, sent = self.board.tick(self.physics.sensors(), self.emergency, received)
            self.to_host += b"" if self.mute or self.unplugged else sent
            self.physics.advance(self.outputs, TICK_S)
            self.now += TICK_S
            self.trace.append(self.position)

    @property
    def position(self):
        """The true pressure, flexions or angles."""
        physics = self.physics
        return (
            [physics.kpa]
            if self.kind == "pneumatic"
            else [*(physics.degrees if self.kind == "joints" else physics.percent)]
        )

    def at(self, pose):
        tolerance = 1 if self.kind == "pneumatic" and abs(self.targets[pose][0]) <= 5 else 3
        return all(abs(at - to) <= tolerance for at, to in zip(self.position, self.targets[pose], strict=True))

    def letting_go(self):
        """Whether the outputs are those of the safe state."""
        if self.kind == "tendon":
            unwinding = self.outputs.switches & ENABLE and set(self.outputs.motors) == {-1000}
            return bool(unwinding) or (self.slack() and not self.outputs.switches)
        return not self.outputs.switches

    def slack(self):
        if self.kind == "tendon":
            return max(self.physics.wound) < 1
        return self.letting_go() and (self.kind != "pneumatic" or abs(self.physics.kpa) < 1)

    def connect(self):
        self.glove = Glove(self, self.kind, self.settings, self.poses, STEP_S, lambda: self.now)
        return self.glove

    def turn(self, pose=None, effort=0.5, age_s=0.0):
        """One turn of the actuator stage. Without a pose, no command has come."""
        self.pause(2 * TICK_S)
        if pose is not None and self.now - self._commanded_at > STEP_S - TICK_S:
            self._commanded_at = self.now
            self.glove.command(self.poses.index(pose) if pose in self.poses else pose, effort, self.now - age_s)
        chunk, markers = self.glove.poll()
        self.samples.append(chunk)
        self.markers += markers

    def run(self, seconds, *command, **options):
        self.until(lambda end=self.now + seconds: self.now >= end, seconds + 1, lambda: self.turn(*command, **options))

    def until(self, condition, within_s, turn):
        """Takes turns until `condition` holds, which must be in time. Returns how long that took."""
        start = self.now
        while not condition():
            turn()
            assert self.now - start <= within_s, f"not in {within_s} s: at {self.position}, after {self.markers}"
        return self.now - start

    def reach(self, pose, within_s=4):
        return self.until(lambda: self.at(pose), within_s, lambda: self.turn(pose))

    def grip(self):
        """Connects, arms and closes the fist."""
        self.connect().arm()
        self.reach("fist")
        return self.glove


class Wire:
    """Talks to a bench's board with no driver and no guard between, to show what the firmware does by itself."""

    def __init__(self, bench):
        self.bench, self.status = bench, None
        self.limits = bench.settings.of(bench.kind).limits(bench.settings.max_hold_s)
        self.encode, self._decode = frames.Encoder(), frames.Decoder()
        self.wait(0.04)

    def send(self, message, payload=b""):
        self.bench.write(self.encode(message, payload))

    def wait(self, seconds=0.032):
        self.bench.pause(seconds)
        for frame in self._decode(self.bench.read()):
            if frame.message == Message.STATUS:
                self.status = Status.unpack(frame.payload, len(self.limits.ranges))

    def configure(self):
        self.send(Message.CONFIGURE, self.limits.pack())
        self.wait()
        self.bench.until(lambda: self.status.flags & protocol.READY, 2, self.wait)
        return self

    def arm(self):
        self.send(Message.ARM, protocol.pack_arm(self.status))

    def move(self, target="fist"):
        """One turn toward a pose, or toward one raw number on every channel."""
        targets = self.bench.targets.get(target) or [target / 100] * len(self.limits.ranges)
        self.send(Message.MOVE, protocol.pack_move(self.status, [protocol.hundredths(value) for value in targets]))
        self.wait()

    def grip(self):
        self.configure().arm()
        self.bench.until(lambda: self.bench.at("fist"), 4, self.move)
        return self
