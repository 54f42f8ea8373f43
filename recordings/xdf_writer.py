"""Writes XDF 1.0, chunk by chunk, so that the file is whole after every flush."""

import struct
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum
from io import RawIOBase
from pathlib import Path
from typing import Any

import numpy as np

from ..processors.chunk import Chunk
from .description import header_of, to_xml
from .recording import Recording, SampleFormat

MAGIC = b"XDF:"
BOUNDARY = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")
DTYPES = {"float32": "<f4", "double64": "<f8", "int8": "i1", "int16": "<i2", "int32": "<i4", "int64": "<i8"}
FORMAT_VERSION = 1
"""The version of what myoglove adds to XDF: the `myoglove` element of the file header, and the marker vocabulary."""

_ROWS_PER_CHUNK = 4096


class Tag(IntEnum):
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    STREAM_FOOTER = 6


@dataclass
class _Tally:
    format: SampleFormat
    sample_count: int = 0
    first_timestamp: float = 0.0
    last_timestamp: float = 0.0


class XdfWriter:
    """Collects chunks in memory until `flush`. Every sample keeps its own timestamp, so gaps stay gaps.

    `file` is unbuffered. `about` goes into the file header's `myoglove` element.
    """

    def __init__(self, file: RawIOBase, about: dict[str, Any] | None = None) -> None:
        self._file = file
        self._pending = [MAGIC]
        self._whole_bytes = 0
        self._streams: dict[int, _Tally] = {}
        header = {
            "version": "1.0",
            "datetime": datetime.now().astimezone().strftime("%Y-%m-%dT%H:%M:%S%z"),
            "myoglove": {**(about or {}), "format_version": FORMAT_VERSION},
        }
        self._add(Tag.FILE_HEADER, to_xml(header).encode())

    def add_stream(self, header: str, sample_format: SampleFormat) -> int:
        """Adds a stream by its XML header, and returns its id."""
        stream = len(self._streams) + 1
        self._streams[stream] = _Tally(sample_format)
        self._add(Tag.STREAM_HEADER, struct.pack("<I", stream) + header.encode())
        return stream

    def add_samples(self, stream: int, chunk: Chunk) -> None:
        if not len(chunk):
            return
        tally = self._streams[stream]
        if not tally.sample_count:
            tally.first_timestamp = float(chunk.times[0])
        tally.last_timestamp = float(chunk.times[-1])
        tally.sample_count += len(chunk)
        self._add(Tag.SAMPLES, struct.pack("<I", stream) + _varlen(len(chunk)) + _encode(chunk, tally.format))

    def add_clock_offset(self, stream: int, stream_time: float, offset_s: float) -> None:
        """Notes that at `stream_time`, the stream's clock plus `offset_s` gave the recorder's."""
        self._add(Tag.CLOCK_OFFSET, struct.pack("<Idd", stream, stream_time, offset_s))

    def add_boundary(self) -> None:
        self._add(Tag.BOUNDARY, BOUNDARY)

    def add_footers(self) -> None:
        for stream, tally in self._streams.items():
            footer = {key: repr(value) for key, value in vars(tally).items() if key != "format"}
            self._add(Tag.STREAM_FOOTER, struct.pack("<I", stream) + to_xml(footer).encode())

    def flush(self) -> None:
        """Writes what is pending. If the disk refuses, cuts the file back to its last whole chunk and raises."""
        data = memoryview(b"".join(self._pending))
        self._pending.clear()
        written = 0
        try:
            while written < len(data):
                written += self._file.write(data[written:]) or 0
        except OSError:
            self._file.truncate(self._whole_bytes)
            raise
        self._whole_bytes += written

    def _add(self, tag: Tag, content: bytes) -> None:
        self._pending += [_varlen(len(content) + 2) + struct.pack("<H", tag), content]


def write_xdf(recording: Recording, path: Path) -> None:
    """Writes a whole recording."""
    with path.open("wb", buffering=0) as file:
        writer = XdfWriter(file, recording.header.get("myoglove"))
        for stream in recording.streams:
            number = writer.add_stream(header_of(stream.spec), stream.spec.format)
            for time in stream.samples.times[[0, -1]] if len(stream.samples) else [0.0]:
                writer.add_clock_offset(number, time, 0.0)
            for start in range(0, len(stream.samples), _ROWS_PER_CHUNK):
                writer.add_samples(number, stream.samples[start : start + _ROWS_PER_CHUNK])
                writer.add_boundary()
                writer.flush()
        writer.add_footers()
        writer.flush()


def _varlen(number: int) -> bytes:
    width = 1 if number < 1 << 8 else 4 if number < 1 << 32 else 8
    return bytes([width]) + number.to_bytes(width, "little")


def _encode(chunk: Chunk, sample_format: SampleFormat) -> bytes:
    if sample_format == "string":
        parts = []
        for time, row in zip(chunk.times, chunk.values, strict=True):
            parts.append(struct.pack("<Bd", 8, time))
            texts = [text if isinstance(text, bytes) else text.encode(errors="replace") for text in row]
            parts += [_varlen(len(text)) + text for text in texts]
        return b"".join(parts)
    layout = [("width", "u1"), ("time", "<f8"), ("values", DTYPES[sample_format], (chunk.values.shape[1],))]
    rows = np.empty(len(chunk), layout)
    rows["width"], rows["time"], rows["values"] = 8, chunk.times, chunk.values
    return rows.tobytes()
