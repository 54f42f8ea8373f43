"""The source stage: a device's samples onto LSL."""

from contextlib import closing

from ...processors.recipe import WindowSettings
from ...streams import lsl
from ...streams.devices import open_device, split_source
from ...streams.devices.device import Device, EndOfData, Marker, Packets
from ...streams.devices.settings import SourceSettings
from .link import Link, Status


class Publisher:
    """Publishes what a device sends. A second source's streams are numbered: EMG-2."""

    def __init__(self, link: Link, device: Device, suffix: str = "") -> None:
        self._link, self._device = link, device
        # The EMG comes last, so that whoever sees it knows that the rest is there.
        specs = reversed(device.streams)
        self._outlets = [link.publish(spec, spec.desc.get("role", spec.type) + suffix) for spec in specs][::-1]
        self._samples = 0
        self.ended = False

    def start(self) -> None:
        plan, rate_hz = self._link.plan, self._device.streams[0].rate_hz
        window = WindowSettings.parse(plan.config["window"], "[window]").samples(rate_hz) if plan.model else ()
        self._device.prepare(self._link.elapsed_s, Packets(rate_hz, *window))
        self._device.start()

    def turn(self, timeout_s: float) -> None:
        try:
            news = self._device.read(timeout_s)
        except EndOfData:
            self.ended = True
            return
        for item in news:
            if isinstance(item, Marker):
                self._link.mark(item.text, item.time)
            else:
                self._outlets[item.stream].push(item.chunk)
                self._samples += len(item.chunk) * (item.stream == 0)

    def status(self) -> Status:
        emg = self._device.streams[0]
        figures = {"channels": len(emg.channels), "rate_hz": emg.rate_hz, "simulated": emg.simulated}
        return {**figures, "samples": self._samples, **self._device.status()}


def run(link: Link) -> None:
    plan, number = link.plan, link.name.partition("-")[2]
    address = plan.sources[int(number or 1) - 1]
    if split_source(address)[0] == "lsl" and (plan.lab if number else plan.lab_source):
        lsl.open_to_lab(plan.peers)
    settings = SourceSettings.parse(plan.config.get("source", {}), "[source]")
    if number:  # the choice of channels is about the EMG that is decoded
        settings = settings.model_copy(update={"channels": None, "names": None})
    else:
        replay = settings.replay.model_copy(update={"streams": (*settings.replay.streams, *plan.joined)})
        settings = settings.model_copy(update={"replay": replay})
    with closing(open_device(address, settings)) as device:
        publisher = Publisher(link, device, f"-{number}" * bool(number))
        link.begin()
        publisher.start()
        while link.carry_on(publisher.status) and not publisher.ended:
            for order in link.orders():
                if order["do"] == "cue":
                    device.cue(order["name"])
            publisher.turn(0.05)
        link.report(publisher.status())
        if publisher.ended:
            link.finished()
            while link.carry_on(publisher.status):
                lsl.sleep_until(lsl.now() + 0.02)
