"""What emulated devices share: a clock of their own, and faults on request. They do no I/O and are told the time."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from ...processors.errors import MyogloveError
from .feed import Feed


@dataclass(frozen=True)
class Faults:
    """`loss`, `garbage` and `cut` are shares of the data packets."""

    drift_ppm: float = 0.0
    """How much faster its clock runs than the computer's."""
    burst_ms: float = 0.0
    """Packets leave together, this far apart."""
    loss: float = 0.0
    garbage: float = 0.0
    """Random bytes follow such a packet."""
    cut: float = 0.0
    """Such a packet lacks its end."""
    off: bool = False
    """The part on the arm is switched off, while its dongle or base station is not."""


class Peer(Protocol):
    """A program at the other end. `port` counts from the device's first."""

    port: int

    def send(self, data: bytes) -> None: ...


class Pacer:
    """Says which packets are due. Packet n is complete n + 1 periods of the device's clock after the start."""

    def __init__(self, packet_rate_hz: float, faults: Faults, start_s: float) -> None:
        self.period_s = 1 / (packet_rate_hz * (1 + faults.drift_ppm * 1e-6))
        self.start_s, self._burst_s = start_s, faults.burst_ms / 1000
        self._sent = 0

    def due(self, now: float) -> range:
        if self._burst_s:
            now = math.floor(now / self._burst_s + 1e-6) * self._burst_s
        due = range(self._sent, math.floor((now - self.start_s) / self.period_s + 1e-4))
        self._sent += len(due)
        return due

    @property
    def next_s(self) -> float:
        moment = self.start_s + (self._sent + 1) * self.period_s
        return math.ceil(moment / self._burst_s - 1e-6) * self._burst_s if self._burst_s else moment


class Emulator(ABC):
    kind: str
    """The kind of source that reads it."""
    inputs: int
    usual_inputs: int
    """How many of them the simulated person wears."""
    rate_hz: float
    """Its rate, unless a driver sets another."""
    ports = 0
    """How many TCP ports in a row it serves. With none, it is a serial device."""
    baud: int | None = None
    """The speed at which it must be read, if that matters."""

    def __init__(self, feed: Feed, faults: Faults) -> None:
        if feed.channels > self.inputs:
            raise MyogloveError(
                f"This device has {self.inputs} inputs, and the recording {feed.channels}. Choose some with --channels."
            )
        self.feed, self.faults = feed, faults
        self.peers: list[Peer] = []
        self.pacer: Pacer | None = None
        self._random = random.Random(0)
        self._replies: list[tuple[float, Peer, bytes]] = []
        feed.blocks(self.rate_hz)  # resampling a long recording must not keep a driver waiting
        self.power_up()

    @abstractmethod
    def power_up(self) -> None:
        """Forgets every setting."""

    @abstractmethod
    def hear(self, peer: Peer, data: bytes, now: float) -> None: ...

    @abstractmethod
    def sample(self, packets: range) -> None:
        """Sends these packets."""

    def join(self, peer: Peer, now: float) -> None:
        self.peers.append(peer)

    def leave(self, peer: Peer) -> None:
        self.peers.remove(peer)
        self._replies = [reply for reply in self._replies if reply[1] is not peer]

    def unplug(self) -> None:
        self.pacer = None
        self.power_up()

    def tick(self, now: float) -> None:
        while self._replies and self._replies[0][0] <= now:
            _, peer, data = self._replies.pop(0)
            peer.send(data)
        if self.pacer and (packets := self.pacer.due(now)):
            self.sample(packets)

    @property
    def next_tick_s(self) -> float:
        return min(self._replies[0][0] if self._replies else math.inf, self.pacer.next_s if self.pacer else math.inf)

    def reply(self, peer: Peer, data: bytes, at_s: float) -> None:
        """Replies leave in order."""
        self._replies.append((at_s, peer, data))

    def stream(self, packets: Iterable[bytes], port: int = 0) -> None:
        """Sends data packets through the faults."""
        faults = self.faults
        data = b"".join(map(self._spoil, packets) if faults.loss or faults.garbage or faults.cut else packets)
        for peer in [peer for peer in self.peers if peer.port == port and data]:
            peer.send(data)

    def _spoil(self, packet: bytes) -> bytes:
        chance, faults = self._random, self.faults
        if chance.random() < faults.loss:
            return b""
        if chance.random() < faults.cut:
            packet = packet[: chance.randrange(1, len(packet))]
        return packet + (chance.randbytes(chance.randint(1, 40)) if chance.random() < faults.garbage else b"")
