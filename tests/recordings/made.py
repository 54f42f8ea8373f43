"""Small recordings and files, made without the readers' help."""

import struct

import numpy as np

from myoglove.processors.chunk import Chunk
from myoglove.recordings.markers import MARKERS
from myoglove.recordings.recording import Channel, Recording, Stream, StreamSpec

BOUNDARY = b"\x01\x12\x05\x00" + bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")


def noise(rows, columns, scale=100.0, seed=0):
    return np.round(np.random.default_rng(seed).normal(0, scale, (rows, columns)), 3)


def table(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def saved(folder, content, name="recording.dat"):
    """Named so that only the content can tell the format."""
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def stream(kind, values, rate_hz, times=None, unit="", labels=None, name=None, desc=None):
    labels = labels or [f"{kind.lower()}{number + 1}" for number in range(values.shape[1])]
    channels = tuple(Channel(label, kind, unit) for label in labels)
    sample_format = {"float64": "double64"}.get(values.dtype.name, values.dtype.name)
    times = np.arange(len(values)) / rate_hz if times is None else times
    return Stream(StreamSpec(name or kind, kind, channels, rate_hz, sample_format, desc or {}), Chunk(times, values))


def markers(*pairs):
    texts = np.array([[text] for _, text in pairs], object)
    return Stream(MARKERS, Chunk(np.array([time for time, _ in pairs], float), texts))


def recording(*streams):
    return Recording("made", streams)


def texts(marker_stream):
    samples = marker_stream.samples
    return [(round(time, 6), row[0]) for time, row in zip(samples.times.tolist(), samples.values, strict=True)]


def chunk(tag, content):
    return b"\x04" + struct.pack("<IH", len(content) + 2, tag) + content


def xdf(*chunks, header="<info><version>1.0</version></info>"):
    return b"XDF:" + chunk(1, header.encode()) + b"".join(chunks)


def xdf_header(number, kind="EMG", channels=1, rate_hz=100, form="float32", name=None, more=""):
    xml = (
        f"<info><name>{name or kind}</name><type>{kind}</type><channel_count>{channels}</channel_count>"
        f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{form}</channel_format>{more}</info>"
    )
    return chunk(2, struct.pack("<I", number) + xml.encode())


def xdf_samples(number, times, rows):
    """A time of None is omitted. A row is an array, or a text."""
    content = [struct.pack("<IBI", number, 4, len(times))]
    for time, row in zip(times, rows, strict=True):
        content.append(b"\0" if time is None else struct.pack("<Bd", 8, time))
        content.append(bytes([1, len(row.encode())]) + row.encode() if isinstance(row, str) else row.tobytes())
    return chunk(3, b"".join(content))


def xdf_offset(number, time, offset):
    return chunk(4, struct.pack("<Idd", number, time, offset))


def xdf_footer(number):
    return chunk(6, struct.pack("<I", number) + b"<info></info>")
