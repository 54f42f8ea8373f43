"""The source stage: a device's samples onto LSL."""

from collections.abc import Callable
from contextlib import closing

from ...processors.chunk import Chunk
from ...processors.recipe import WindowSettings
from ...streams import lsl
from ...streams.devices import open_device, split_source
from ...streams.devices.device import LONGEST_PACKET_S, Device, EndOfData, Marker, Packets
from ...streams.devices.settings import SourceSettings
from .link import Link, Status

_TURN_S = 0.05


class Publisher:
    """Publishes what a device sends. A second source's streams are numbered: EMG-2."""

    def __init__(self, link: Link, device: Device, suffix: str = "") -> None:
        self._link, self._device = link, device
        # The EMG comes last, so that whoever sees it knows that the rest is there.
        specs = reversed(device.streams)
        self._outlets = [link.publish(spec, spec.desc.get("role", spec.type) + suffix) for spec in specs][::-1]
        plan, rate_hz = link.plan, device.streams[0].rate_hz
        decoded = plan.model and not suffix
        window = WindowSettings.parse(plan.config["window"], "[window]").samples(rate_hz) if decoded else ()
        self._packets = Packets(rate_hz, *window)
        self._held: list[Chunk] = []
        self._held_until = 0.0
        self._samples = 0
        self.ended = False
        self.first_reader: Callable[[Chunk], object] | None = None
        """Is given each packet of EMG before it is published."""

    def start(self) -> None:
        self._device.prepare(self._link.elapsed_s, self._packets)
        self._device.start()

    def turn(self, longest_s: float = _TURN_S) -> None:
        if not (self._link.in_step or self.first_reader):
            self._packets.forget_windows()
        try:
            news = self._device.read(min(longest_s, _TURN_S))
        except EndOfData:
            news, self.ended = (), True
        complete = False
        for item in news:
            if isinstance(item, Marker):
                self._link.mark(item.text, item.time)
            elif item.stream:
                self._outlets[item.stream].push(item.chunk)
            else:
                complete |= self._hold(item.chunk)
        if complete or self.ended or (self._held and lsl.now() > self._held_until):
            self.flush()
            lsl.give_way()

    def flush(self) -> None:
        """Sends the EMG that was waiting for its packet to fill."""
        held, self._held = self._held, []
        if held:
            packet = held[0] if len(held) == 1 else Chunk.join(held)
            if self.first_reader:
                self.first_reader(packet)
            self._outlets[0].push(packet)

    def status(self) -> Status:
        emg = self._device.streams[0]
        figures = {"channels": len(emg.channels), "rate_hz": emg.rate_hz, "simulated": emg.simulated}
        return {**figures, "samples": self._samples, **self._device.status()}

    def _hold(self, emg: Chunk) -> bool:
        complete = self._packets.add(len(emg))
        if not (complete or self._held):
            self._held_until = lsl.now() + 2 * LONGEST_PACKET_S  # the device may have fallen silent
        self._held.append(emg)
        self._samples += len(emg)
        return complete


def open_source(link: Link, place: int = 0) -> Device:
    plan = link.plan
    settings = SourceSettings.parse(plan.config.get("source", {}), "[source]")
    if place:  # the choice of channels is about the EMG that is decoded
        changes = {"channels": None, "names": None}
    else:
        changes = {"replay": settings.replay.model_copy(update={"streams": (*settings.replay.streams, *plan.joined)})}
    return open_device(link.inherited.get("address", plan.sources[place]), settings.model_copy(update=changes))


def run(link: Link) -> None:
    plan, place = link.plan, int(link.name.partition("-")[2] or 1) - 1
    if split_source(plan.sources[place])[0] == "lsl" and (plan.lab if place else plan.lab_source):
        lsl.open_to_lab(plan.peers)
    with closing(open_source(link, place)) as device:
        publisher = Publisher(link, device, f"-{place + 1}" * bool(place))
        link.report(publisher.status())
        link.begin()
        publisher.start()
        while link.carry_on(publisher.status) and not publisher.ended:
            for order in link.orders():
                if order["do"] == "cue":
                    device.cue(order["name"])
            publisher.turn()
        publisher.flush()
        link.report(publisher.status())
        if publisher.ended:
            link.finished()
            while link.carry_on(publisher.status):
                lsl.sleep_until(lsl.now() + 0.02)
