"""The twin of firmware/glove/src/core.c: messages, arming, and the guards that every kind of glove has."""

import struct

from ...streams.devices import frames
from ...streams.devices.frames import Frame, Identity, Message
from .. import protocol
from ..protocol import STATUS_TICKS, TICK_MS, Limits, Reason, State, Status
from .drive import Drive, Outputs, clamp, ticks

_TIMEOUT_MS = 250
_MAX_HOLD_S = 300
_NOISE_COST, _NOISE_LIMIT = ticks(500), ticks(1000)


class Core:
    def __init__(self, kind: str, drive: type[Drive]) -> None:
        self.sent = bytearray()
        self.time_ms = 0
        self._identity = Identity("simulated", kind, 0, 12, 3300)
        self._drive = drive()
        self._encode, self._decode = frames.Encoder(), frames.Decoder()
        self._configured = self._armed = self._faulted = self._emergency = False
        self._reason = Reason.POWER_UP
        self._targets = [0] * drive.channels
        self._checksum = self._epoch = self._heard = self._phase = 0
        self._quiet = self._noise = self._held = self._released = 0
        self._moving = False

    def receive(self, data: bytes) -> None:
        for piece in data.split(b"\0")[:-1]:  # frame by frame, so that noise and frames count in their order
            self._take(piece + b"\0")
        self._take(data[data.rfind(0) + 1 :])

    def tick(self, sensors: list[int], emergency: bool) -> Outputs:
        self.time_ms = (self.time_ms + TICK_MS) % 2**32
        self._emergency = emergency
        self._noise = max(self._noise - 1, 0)
        if self._armed:
            self._quiet += 1
            if emergency:
                self._disarm(Reason.EMERGENCY_STOP)
            elif self._quiet >= ticks(_TIMEOUT_MS):
                self._disarm(Reason.TIMEOUT)
        self._time_hold()
        out = Outputs()
        if not self._configured:
            self._drive.idle(out)
        elif (fault := self._drive.tick(sensors, self._targets if self._moving else None, out)) and not self._faulted:
            self._disarm(fault)
            self._faulted, out = True, Outputs()
        self._phase = (self._phase + 1) % STATUS_TICKS
        if not self._phase:
            self._report()
        return out

    def _take(self, data: bytes) -> None:
        self._decode.corrupt = 0
        found = self._decode(data)
        self._noise = min(self._noise + _NOISE_COST * self._decode.corrupt, _NOISE_LIMIT + _NOISE_COST)
        if self._armed and self._noise > _NOISE_LIMIT:
            self._disarm(Reason.NOISE)
        for frame in found:
            self._handle(frame)

    def _handle(self, frame: Frame) -> None:
        message, sequence, payload = frame
        channels = self._drive.channels
        if message == Message.STOP:
            self._disarm(Reason.STOPPED)
        elif message == Message.HELLO:
            self._disarm(Reason.STOPPED)
            self._configured, self._checksum = False, 0
            self.sent += self._encode(Message.IDENTITY, self._identity.pack())
        elif self._armed and not 0 < (sequence - self._heard) % 256 < 128:
            return
        elif message == Message.CONFIGURE and len(payload) == 16 + 8 * channels and not self._armed:
            self._configure(payload)
        elif message == Message.ARM and len(payload) == 5:
            if self._ready() and self._fresh(payload) and payload[4] == self._epoch:
                self._armed, self._quiet = True, 0
        elif message == Message.MOVE and len(payload) == 4 + 2 * channels:
            if self._armed and self._fresh(payload):
                pairs = zip(struct.unpack_from(f"<{channels}h", payload, 4), self._drive.limits.ranges, strict=True)
                self._targets = [clamp(target, limit.low, limit.high) for target, limit in pairs]
                self._moving, self._quiet = True, 0
        elif message != Message.SAMPLE or len(payload) != 3:
            return
        self._heard = sequence

    def _configure(self, payload: bytes) -> None:
        limits = Limits.unpack(payload)
        self._configured = 1 <= limits.hold_s <= _MAX_HOLD_S and self._drive.accepts(limits)
        self._checksum = frames.checksum(payload) if self._configured else 0
        if self._configured:
            self._drive = type(self._drive)()
            self._drive.limits = limits
            self._faulted = False
        self._disarm(Reason.STOPPED if self._configured else Reason.REFUSED)

    def _fresh(self, payload: bytes) -> bool:
        return (self.time_ms - int.from_bytes(payload[:4], "little")) % 2**32 <= _TIMEOUT_MS

    def _ready(self) -> bool:
        blocked = self._armed or self._faulted or self._emergency or self._noise > _NOISE_LIMIT
        return self._configured and self._drive.ready and not blocked

    def _time_hold(self) -> None:
        drive = self._drive
        if self._moving and any(
            target > max(limit.low, 0) + drive.grip_above
            for target, limit in zip(self._targets, drive.limits.ranges, strict=True)
        ):
            self._held, self._released = self._held + 1, 0
            if self._held > drive.limits.hold_s * ticks(1000):
                self._disarm(Reason.HOLD_TIME)
        elif self._released < ticks(1000):
            self._released += 1
        else:
            self._held = 0

    def _disarm(self, reason: Reason) -> None:
        self._armed = self._moving = False
        self._targets = [0] * self._drive.channels
        self._epoch = (self._epoch + 1) % 256
        if not self._faulted:
            self._reason = reason

    def _report(self) -> None:
        drive = self._drive
        state = State.FAULT if self._faulted else State.ARMED if self._armed else int(self._configured)
        flags = (
            protocol.SAFE * (self._configured and drive.safe)
            + protocol.READY * self._ready()
            + protocol.EMERGENCY_STOP * self._emergency
        )
        head = (self.time_ms, state, self._reason, flags, drive.mode, self._epoch, self._heard, self._checksum)
        self.sent += self._encode(Message.STATUS, Status(*head, drive.measured, self._targets, drive.force).pack())
