"""How each glove and the hand in it answer the outputs. The figures are plausible ones, not measured on any glove.

`mishaps` holds what is wrong at present; on a motor glove it strikes the index finger.
"""

import math
import random
from abc import ABC, abstractmethod

from ..kinds.pneumatic import SENSORS
from ..protocol import UNKNOWN
from ..settings import GloveSettings
from . import stepper, tendon
from .drive import DRAW, ENABLE, FILL, PUMP, SEAL, VACUUM_PUMP, Outputs
from .pneumatic import CALIBRATIONS


class Physics(ABC):
    afflicted = 1
    unplugged = 0

    def __init__(self, settings: GloveSettings) -> None:
        self.mishaps: set[str] = set()
        self.random = random.Random(0)
        self._stuck_at: int | None = None

    @abstractmethod
    def advance(self, out: Outputs, seconds: float) -> None: ...

    @abstractmethod
    def _readings(self) -> list[float]: ...

    def sensors(self) -> list[int]:
        readings = [round(value + 3 * (self.random.random() - 0.5)) for value in self._readings()]
        if "stuck" not in self.mishaps or self._stuck_at is None:
            self._stuck_at = readings[self.afflicted]
        readings[self.afflicted] = self.unplugged if "unplugged" in self.mishaps else self._stuck_at
        return readings

    def _strikes(self, mishap: str, channel: int) -> bool:
        return channel == self.afflicted and mishap in self.mishaps


class Air(Physics):
    """A pump whose flow falls with pressure, a vent like an orifice, a slight leak, and a sensor with an offset."""

    afflicted = 0

    def __init__(self, settings: GloveSettings) -> None:
        super().__init__(settings)
        self.kpa = 0.0
        self.leak_per_s = 0.004
        self.offset_kpa = 0.8
        self._calibration = CALIBRATIONS.get(SENSORS.index(settings.pneumatic.sensor))
        self._suction = VACUUM_PUMP if settings.pneumatic.pumps == 2 else PUMP
        self._spin = self._spasm_s = 0.0

    def advance(self, out: Outputs, seconds: float) -> None:
        on = out.switches
        running = bool(on & (PUMP | VACUUM_PUMP)) and "stall" not in self.mishaps
        self._spin += (running - self._spin) * min(seconds / 0.03, 1)
        flow = -self.kpa * (0.6 if "leak" in self.mishaps else self.leak_per_s)
        if on & FILL and on & PUMP:
            flow += self._spin * 90 * (1 - self.kpa / 160)
        if on & DRAW and on & self._suction:
            flow -= self._spin * 25 * (1 + self.kpa / 55)
        self._spasm_s = self._spasm_s + seconds if "spastic" in self.mishaps else 0
        if on & SEAL and self._spasm_s:
            flow += 0.4 * self.kpa * math.sin(math.pi * self._spasm_s) if self._spasm_s % 4 < 2 else 0
        self.kpa += flow * seconds
        if not on & SEAL:
            self.kpa = math.copysign(max(math.sqrt(abs(self.kpa)) - 10 * seconds, 0) ** 2, self.kpa)

    def _readings(self) -> list[float]:
        if self._calibration is None:
            return [2]
        at_zero, at_100 = self._calibration
        return [min(max(at_zero + (at_100 - at_zero) * (self.kpa + self.offset_kpa) / 100, 2), 4093)]


class Tendons(Physics):
    """Geared actuators with a stop at the slack end, on fingers that spring open and may meet an object."""

    def __init__(self, settings: GloveSettings) -> None:
        super().__init__(settings)
        self.wound, self.percent, self.newtons = [0.0] * 5, [0.0] * 5, [0.0] * 5
        self.object_at = [100.0] * 5
        self._ranges = settings.tendon.limits(1).ranges

    def advance(self, out: Outputs, seconds: float) -> None:
        for n, duty in enumerate(out.motors):
            if out.switches & ENABLE and not self._strikes("stall", n):
                speed = math.copysign(max(abs(duty) - 100, 0) * 0.14, duty)
                self.wound[n] = min(max(self.wound[n] + speed * seconds, 0), 100)
            own = min(self.percent[n] + 100 * seconds, 60) if self._strikes("spastic", n) else 0
            self.percent[n] = min(max(self.wound[n], own), self.object_at[n])
            self.newtons[n] = max(self.wound[n] - self.object_at[n], 0) * 1.5

    def _readings(self) -> list[float]:
        flex = [
            r.straight + (r.flexed - r.straight) * at / 100 for r, at in zip(self._ranges, self.percent, strict=True)
        ]
        per_newton = (tendon.FORCE_AT_100_N - tendon.FORCE_AT_ZERO) / 100
        return flex + [min(tendon.FORCE_AT_ZERO + per_newton * newtons, 4093) for newtons in self.newtons]


class Spools(Physics):
    """Spools that lose their steps against a finger that resists, and turn freely when unpowered."""

    def __init__(self, settings: GloveSettings) -> None:
        super().__init__(settings)
        self.percent = [20.0] * 5

    def advance(self, out: Outputs, seconds: float) -> None:
        for n, steps in enumerate(out.motors):
            if self._strikes("stall", n):
                continue
            spastic = self._strikes("spastic", n)
            if not out.switches & ENABLE:
                self.percent[n] += ((60 if spastic else 20) - self.percent[n]) * min(3 * seconds, 1)
            elif not (spastic and steps < 0 and self.percent[n] < 60):
                self.percent[n] += steps * stepper.STEP / 100

    def _readings(self) -> list[float]:
        return [stepper.STRAIGHT + (stepper.FLEXED - stepper.STRAIGHT) * percent / 100 for percent in self.percent]


class Springs(Physics):
    """Joints that follow their motors through springs, and sink back to rest when those are slack."""

    afflicted = 4
    unplugged = UNKNOWN

    def __init__(self, settings: GloveSettings) -> None:
        super().__init__(settings)
        self._rest = settings.joints.targets()["rest"]
        self.degrees = list(self._rest)

    def advance(self, out: Outputs, seconds: float) -> None:
        for n, rest in enumerate(self._rest):
            goal = out.motors[n] / 100 if out.switches & ENABLE else rest
            if not self._strikes("stall", n):
                goal = max(goal, 60) if self._strikes("spastic", n) else goal
                self.degrees[n] += (goal - self.degrees[n]) * min(seconds / 0.08, 1)

    def _readings(self) -> list[float]:
        return [100 * degrees for degrees in self.degrees]
