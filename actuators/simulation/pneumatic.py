"""The twin of firmware/glove/src/pneumatic.c, which explains it."""

from collections.abc import Sequence

from ..protocol import UNKNOWN, Limits, Mode, Reason
from .drive import (
    DRAW,
    FILL,
    PUMP,
    SEAL,
    VACUUM_PUMP,
    Drive,
    Outputs,
    Progress,
    clamp,
    divide,
    per_tick,
    plausible,
    scaled,
    ticks,
)

CALIBRATIONS = {1: (2048, 3632), 2: (164, 3850)}
"""What each sensor reads at 0 and at 100 kPa."""
_WINDOW = 64
_VENTED = 200
_VENT_TICKS = ticks(1500)


class PneumaticDrive(Drive):
    channels = 1

    def __init__(self) -> None:
        super().__init__()
        self._progress = Progress()
        self._pressure = self._filtered = self._zero = self._setpoint = self._held_at = self._lost = 0
        self._sum = self._count = self._mean = self._vented = self._implausible = self._over = self._last_raw = 0
        self._sign = 1
        self._started = self._has_mean = self._zeroed = self._changed = False

    def accepts(self, limits: Limits) -> bool:
        low, high, *_ = limits.ranges[0]
        return (
            0 <= limits.sensor <= 2
            and 1 <= limits.pumps <= 2
            and (0 if limits.sensor == 2 else -4000) <= low <= 0
            and 500 <= high <= 9000
            and 5 <= limits.speed <= 150
            and 100 <= limits.tolerance <= 1000
            and 100 <= limits.fine_tolerance <= 500
            and 10 <= limits.fill_speed <= 300
        )

    def idle(self, out: Outputs) -> None:
        self.mode = Mode.RELEASE

    def tick(self, sensors: Sequence[int], targets: Sequence[int] | None, out: Outputs) -> Reason | None:
        self._vented = min(self._vented + 1, _VENT_TICKS) if self.mode == Mode.RELEASE else 0
        target = targets[0] if targets else 0
        band = (self.limits.tolerance if abs(target) > 500 else self.limits.fine_tolerance) // 2
        fault = self._measure(sensors[0], band) if self.limits.sensor else self._reckon(sensors[0])
        self._control(target, band)
        known = self.measured[0] != UNKNOWN
        vented = abs(self._pressure) <= (_VENTED if self._zeroed else 400) if known else self._vented == _VENT_TICKS
        self.safe, self.ready = self.mode == Mode.RELEASE and vented, self._zeroed
        suction = VACUUM_PUMP if self.limits.pumps == 2 else PUMP
        out.switches = (0, SEAL, SEAL | FILL | PUMP, SEAL | DRAW | suction)[self.mode]
        return fault

    def _reckon(self, raw: int) -> Reason | None:
        step = per_tick(self.limits.fill_speed)
        self._pressure += step if self.mode == Mode.SUPPLY else -step if self.mode == Mode.VACUUM else 0
        if self._vented == _VENT_TICKS:
            self._pressure, self._zeroed = 0, True
        return self._sensor_fault(raw >= 40)

    def _sensor_fault(self, wrong: bool) -> Reason | None:
        self._implausible = min(self._implausible + 1, 5) if wrong else 0
        return Reason.SENSOR if self._implausible == 5 else None

    def _measure(self, raw: int, band: int) -> Reason | None:
        fault = self._sensor_fault(not plausible(raw))
        if fault:
            self.measured[0] = UNKNOWN
            return fault
        if plausible(raw):
            reading = scaled(raw, *CALIBRATIONS[self.limits.sensor])
            self._filtered = divide(self._filtered + reading, 2) if self._started else reading
            self._started = True
        self._pressure = self.measured[0] = self._filtered - self._zero
        limit = self.limits.ranges[0]
        self._over = 0 if limit.low - 1000 <= self._pressure <= limit.high + 1000 else min(self._over + 1, 10)
        overload = Reason.OVERLOAD if self._over == 10 and self._zeroed else None
        venting, pumping = self._watch_vent(), self._watch_pump(raw, band)
        return overload or venting or pumping or (Reason.LEAK if self._lost > 1500 else None)

    def _watch_vent(self) -> Reason | None:
        if self.mode != Mode.RELEASE:
            self._sum = self._count = 0
            self._has_mean = False
            return None
        self._sum, self._count = self._sum + self._filtered, self._count + 1
        if self._count < _WINDOW:
            return None
        mean = divide(self._sum, _WINDOW)
        steady = self._has_mean and abs(mean - self._mean) <= 15
        self._sum, self._count, self._mean, self._has_mean = 0, 0, mean, True
        if steady and abs(mean) > 400:
            return Reason.VENT
        if steady:
            self._zero, self._zeroed = mean, True
        return None

    def _watch_pump(self, raw: int, band: int) -> Reason | None:
        pumping = self.mode in (Mode.SUPPLY, Mode.VACUUM)
        stuck = self._progress.watch(pumping, self._sign * self._pressure, min(band, 100))
        self._changed = stuck > ticks(100) and (self._changed or raw != self._last_raw)
        self._last_raw = raw
        self._lost -= 0 if pumping else clamp(self._lost, -1, 1)
        return None if stuck < ticks(300) else Reason.LEAK if self._changed else Reason.STUCK

    def _control(self, target: int, band: int) -> None:
        sign = -1 if target < 0 else 1
        low, high, *_ = self.limits.ranges[0]
        level, goal = sign * self._pressure, min(target, high - 200) if sign > 0 else clamp(-low - 50, 0, -target)
        was, pump = self.mode, Mode.SUPPLY if sign > 0 else Mode.VACUUM
        if not target or sign != self._sign or level < -_VENTED:
            self._sign, self._setpoint, self.mode = sign, 0, Mode.RELEASE
            self._progress.anchor = level
            return
        start = self._setpoint or clamp(level, 0, goal)
        self._setpoint = min(start + per_tick(self.limits.speed), goal)
        ceiling = min(self._setpoint + band, high) if sign > 0 else self._setpoint + band
        if was == Mode.HOLD:
            self.mode = pump if level < self._setpoint - band else Mode.RELEASE if level > ceiling else was
        elif level >= self._setpoint if was == pump else level <= self._setpoint:
            self.mode = Mode.HOLD
        if self.mode == Mode.HOLD and was != Mode.HOLD:
            self._held_at = level
        elif self.mode != Mode.HOLD and was == Mode.HOLD:
            self._lost = clamp(self._lost + clamp(self._held_at - level, -500, 500), -2000, 2000)
