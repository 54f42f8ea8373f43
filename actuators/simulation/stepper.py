"""The twin of firmware/glove/src/stepper.c, which explains it."""

from collections.abc import Sequence

from ..protocol import UNKNOWN, Limits, Mode, Range, Reason
from .drive import ENABLE, FULL, Drive, Outputs, Progress, clamp, divide, plausible, scaled, ticks

STRAIGHT, FLEXED = 512, 3584
STEP = 10
_ACCELERATION = 16
_TICKS_PER_S = ticks(1000)


class _Axis:
    def __init__(self) -> None:
        self.homing = Progress()
        self.position = self.velocity = self.phase = self.implausible = 0
        self.homed = False


class StepperDrive(Drive):
    channels = 5
    grip_above = 2500

    def __init__(self) -> None:
        super().__init__()
        self._axes = [_Axis() for _ in range(5)]

    def accepts(self, limits: Limits) -> bool:
        return 5 <= limits.speed <= 100 and all(0 <= r.low <= r.high <= FULL for r in limits.ranges)

    def idle(self, out: Outputs) -> None:
        self.mode, self.safe = Mode.RELEASE, True
        self.ready = UNKNOWN not in self.measured

    def tick(self, sensors: Sequence[int], targets: Sequence[int] | None, out: Outputs) -> Reason | None:
        fault = None
        for n, axis in enumerate(self._axes):
            axis.implausible = 0 if plausible(sensors[n]) else min(axis.implausible + 1, 5)
            if not axis.implausible:
                self.measured[n] = scaled(sensors[n], STRAIGHT, FLEXED)
            elif axis.implausible == 5:
                self.measured[n], fault = UNKNOWN, Reason.SENSOR
        if targets is None or fault:
            for axis, measured in zip(self._axes, self.measured, strict=True):
                axis.position, axis.homed = clamp(measured, -15_000, 15_000), False
                axis.velocity = axis.phase = axis.homing.ticks = 0
                axis.homing.anchor = -axis.position
            self.idle(out)
            return fault
        homed = all(axis.homed for axis in self._axes)
        for n, axis in enumerate(self._axes):
            limit, measured = self.limits.ranges[n], clamp(self.measured[n], -15_000, 15_000)
            if not axis.homed and measured <= limit.low + 100:
                axis.position, axis.velocity, axis.phase, axis.homed = measured, 0, 0, True
            if homed:
                out.motors[n] = self._step(axis, targets[n], self.limits.speed * STEP, limit)
            elif not axis.homed:
                out.motors[n] = self._step(axis, -FULL, min(self.limits.speed, 40) * STEP, Range(limit.low - 500, 0))
            if abs(measured - axis.position) > 800 or axis.homing.watch(not axis.homed, -measured, 100) > ticks(600):
                fault = Reason.STALL
        out.switches, self.safe, self.ready = ENABLE, False, False
        moving = any(axis.velocity for axis in self._axes)
        self.mode = Mode.HOME if not homed else Mode.SUPPLY if moving else Mode.HOLD
        return fault

    def _step(self, axis: _Axis, target: int, speed: int, limit: Range) -> int:
        away = divide(target - axis.position, STEP)
        braking = axis.velocity * away > 0 and axis.velocity**2 >= 2 * _ACCELERATION * _TICKS_PER_S * abs(away)
        wanted = 0 if braking or not away else speed if away > 0 else -speed
        axis.velocity += clamp(wanted - axis.velocity, -_ACCELERATION, _ACCELERATION)
        axis.phase += axis.velocity
        steps = divide(axis.phase, _TICKS_PER_S)
        axis.phase -= steps * _TICKS_PER_S
        lowest, highest = divide(limit.low - axis.position, STEP), divide(limit.high - axis.position, STEP)
        allowed = clamp(steps, min(lowest, 0), max(highest, 0))
        if allowed != steps:
            axis.velocity = 0
        axis.position += allowed * STEP
        return allowed
