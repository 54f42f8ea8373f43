"""Chooses and names the EMG channels of any source."""

from collections.abc import Sequence
from dataclasses import replace

from ...processors.errors import MyogloveError
from .device import Device, Marker, Samples
from .settings import SourceSettings


class Chosen(Device):
    def __init__(self, device: Device, settings: SourceSettings) -> None:
        self._device = device
        emg = device.streams[0]
        wanted = None if device.chooses_channels else settings.channels
        self._columns = [_column(str(channel), emg.labels) for channel in wanted] if wanted else None
        channels = [emg.channels[column] for column in self._columns or range(len(emg.channels))]
        if settings.names:
            if len(settings.names) != len(channels):
                raise MyogloveError(f"source.names has {len(settings.names)} names for {len(channels)} channels.")
            channels = [replace(channel, label=name) for channel, name in zip(channels, settings.names, strict=True)]
        self.streams = [replace(emg, channels=tuple(channels)), *device.streams[1:]]

    def start(self) -> None:
        self._device.start()

    def read(self, timeout_s: float) -> Sequence[Samples | Marker]:
        news = self._device.read(timeout_s)
        if self._columns is None:
            return news
        return [
            Samples(0, item.chunk.with_values(item.chunk.values[:, self._columns]))
            if isinstance(item, Samples) and item.stream == 0
            else item
            for item in news
        ]

    def close(self) -> None:
        self._device.close()

    def status(self) -> dict[str, float | str]:
        return self._device.status()

    def cue(self, name: str) -> None:
        self._device.cue(name)


def _column(channel: str, labels: Sequence[str]) -> int:
    folded = [label.casefold() for label in labels]
    if channel.casefold() in folded:
        return folded.index(channel.casefold())
    if channel.isdecimal() and 1 <= int(channel) <= len(labels):
        return int(channel) - 1
    raise MyogloveError(f"The source has no channel {channel!r}. Choose by number, or from: {', '.join(labels)}.")
