"""Chooses and names the EMG channels of any source."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...processors.errors import MyogloveError
from .device import Device, Marker, Packets, Samples
from .settings import SourceSettings


class Chosen(Device):
    def __init__(self, device: Device, settings: SourceSettings) -> None:
        self._device = device
        emg = device.streams[0]
        wanted = None if device.chooses_channels else settings.channels
        self._columns = columns_of(wanted, emg.labels) if wanted else None
        channels = [emg.channels[column] for column in self._columns or range(len(emg.channels))]
        if settings.names:
            if len(settings.names) != len(channels):
                raise MyogloveError(f"source.names has {len(settings.names)} names for {len(channels)} channels.")
            if len({name.strip().casefold() for name in settings.names} - {""}) != len(channels):
                raise MyogloveError("source.names must differ from one another, and none may be empty.")
            channels = [replace(channel, label=name) for channel, name in zip(channels, settings.names, strict=True)]
        self.streams = [replace(emg, channels=tuple(channels)), *device.streams[1:]]

    def prepare(self, elapsed_s: float, packets: Packets) -> None:
        self._device.prepare(elapsed_s, packets)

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


def columns_of(wanted: Sequence[str | int], labels: Sequence[str]) -> list[int]:
    """Where each channel is, given its name, its number from 1, or a range such as `1-4`."""
    columns = [column for channel in wanted for column in _columns(str(channel).strip(), labels)]
    for column in columns:
        if columns.count(column) > 1:
            raise MyogloveError(f"Channel {labels[column]} is chosen twice. Name each channel once.")
    return columns


def _columns(channel: str, labels: Sequence[str]) -> Sequence[int]:
    folded = [label.casefold() for label in labels]
    if channel.casefold() in folded:
        return [folded.index(channel.casefold())]
    if span := re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", channel):
        first, last = int(span[1]), int(span[2] or span[1])
        if 1 <= first <= last <= len(labels):
            return range(first - 1, last)
    raise MyogloveError(
        f"The source has no channel {channel!r:.60}. Choose by number, or from: {', '.join(labels):.300}."
    )
