"""The twin of firmware/glove/src/tendon.c, which explains it."""

from collections.abc import Sequence

from ..protocol import UNKNOWN, Limits, Mode, Reason
from .drive import ENABLE, FULL, Drive, Outputs, Progress, clamp, divide, per_tick, plausible, scaled, ticks

FORCE_AT_ZERO, FORCE_AT_100_N = 205, 18_637
_RELEASE_TICKS = ticks(900)
_DEADBAND = 150


class _Finger:
    def __init__(self) -> None:
        self.pulling, self.opening = Progress(), Progress()
        self.setpoint = self.wound = self.duty = self.implausible = 0
        self.taut = False


class TendonDrive(Drive):
    channels = 5

    def __init__(self) -> None:
        super().__init__()
        self._fingers = [_Finger() for _ in range(5)]
        self._released = 0

    def accepts(self, limits: Limits) -> bool:
        return (
            5 <= limits.speed <= 100
            and 200 <= limits.force <= 1500
            and all(
                r.low == 0 <= r.high <= FULL
                and plausible(r.straight)
                and plausible(r.flexed)
                and abs(r.flexed - r.straight) >= 400
                for r in limits.ranges
            )
        )

    def idle(self, out: Outputs) -> None:
        self.mode = Mode.RELEASE
        self.safe = self.ready = self._released == _RELEASE_TICKS
        if not self.safe:
            self._released += 1
            out.switches, out.motors = ENABLE, [-1000] * 5

    def tick(self, sensors: Sequence[int], targets: Sequence[int] | None, out: Outputs) -> Reason | None:
        fault = None
        for n, finger in enumerate(self._fingers):
            sound = plausible(sensors[n]) and plausible(sensors[5 + n])
            finger.implausible = 0 if sound else min(finger.implausible + 1, 5)
            if sound:
                self.measured[n] = scaled(sensors[n], *self.limits.ranges[n][2:])
                self.force[n] = scaled(sensors[5 + n], FORCE_AT_ZERO, FORCE_AT_100_N)
            elif finger.implausible == 5:
                self.measured[n] = self.force[n] = UNKNOWN
                fault = Reason.SENSOR
        if targets is None or fault:
            for finger, flexion in zip(self._fingers, self.measured, strict=True):
                finger.setpoint, finger.taut = clamp(flexion, 0, FULL), False
                finger.wound = finger.duty = finger.pulling.ticks = finger.opening.ticks = 0
            self.idle(out)
            return fault
        for n, finger in enumerate(self._fingers):
            if self._move(finger, targets[n], clamp(self.measured[n], -15_000, 15_000), self.force[n]):
                fault = Reason.STALL
            out.motors[n] = finger.duty
        out.switches, self._released, self.safe, self.ready = ENABLE, 0, False, False
        self.mode = Mode.SUPPLY if any(out.motors) else Mode.HOLD
        return fault

    def _move(self, finger: _Finger, target: int, flexion: int, force: int) -> bool:
        finger.wound = clamp(finger.wound + divide(finger.duty, 20), 0, max(flexion, 0))
        stalled = finger.pulling.watch(finger.duty > 0 and finger.wound >= flexion, flexion, 100) >= ticks(200)
        finger.taut = flexion > 2500 and (finger.taut or finger.duty > 0)
        lagging = finger.taut and flexion - finger.setpoint > 3000
        jammed = finger.opening.watch(lagging, -flexion, 100) >= ticks(1000)
        step = per_tick(self.limits.speed)
        lead = 0 if force >= self.limits.force - self.limits.force // 4 else 1000
        finger.setpoint = min(finger.setpoint + clamp(target - finger.setpoint, -step, step), max(flexion, 0) + lead)
        error = min(finger.setpoint, target) - flexion if finger.setpoint > flexion else finger.setpoint - flexion
        if force > self.limits.force:
            finger.duty = -500
        elif finger.setpoint > flexion:
            finger.duty = min(250 + error, 750) if error > _DEADBAND and target and lead else 0
        else:
            finger.duty = max(error - 250, -1000) if error < -_DEADBAND else 0
        return stalled or jammed
