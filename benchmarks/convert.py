"""Time and peak memory of `myoglove convert` on 16 channels at 2 kHz, for a quarter of the length and for all of it.

    python benchmarks/convert.py [--minutes 60] [xdf:fif csv:xdf ...]

The signal is noise, with a cue every 5 s and a glove's pressure at 50 Hz. Needs Linux or macOS, and 5 GB of disk.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from myoglove.processors.chunk import Chunk
from myoglove.recordings.description import header_of
from myoglove.recordings.markers import MARKERS
from myoglove.recordings.recording import Channel, StreamSpec
from myoglove.recordings.xdf_writer import XdfWriter

RATE_HZ, CHANNELS, FLUSHES_PER_S = 2000, 16, 10
ROUTES = ["xdf:xdf", "xdf:fif", "xdf:edf", "xdf:bdf", "xdf:bids", "xdf:csv", "csv:xdf", "csv:bdf", "bdf:xdf", "fif:xdf"]


def record(path: Path, seconds: int) -> None:
    """Writes an XDF file in small chunks, as a recorder does."""
    electrodes = tuple(Channel(f"ch{number + 1}", "EMG", "microvolts") for number in range(CHANNELS))
    specs = (
        StreamSpec("EMG", "EMG", electrodes, RATE_HZ),
        StreamSpec("Glove", "Pressure", (Channel("measured", "Pressure", "kPa"),), 50),
    )
    rng = np.random.default_rng(0)
    with path.open("wb", buffering=0) as file:
        writer = XdfWriter(file)
        *signals, markers = (writer.add_stream(header_of(spec)) for spec in (*specs, MARKERS))
        for flush in range(seconds * FLUSHES_PER_S):
            now = flush / FLUSHES_PER_S
            for stream, spec in zip(signals, specs, strict=True):
                values = rng.normal(0, 50, (int(spec.rate_hz) // FLUSHES_PER_S, len(spec.channels)))
                writer.add_samples(stream, Chunk.regular(values, spec.rate_hz, now))
                if now % 5 == 0:
                    writer.add_clock_offset(stream, now, rng.normal(0, 2e-5))
            if now % 5 == 0:
                writer.add_samples(
                    markers, Chunk(np.array([now]), np.array([["cue:fist" if now % 10 else "cue:rest"]]))
                )
            writer.flush()
        writer.add_footers()
        writer.flush()


def convert(source: Path, out: Path) -> tuple[float, float]:
    """The command's CPU seconds and peak gigabytes."""
    command = [sys.executable, "-P", "-m", "myoglove", "convert", source, out, "--overwrite"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(process.communicate()[1].decode())
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def measure(routes: list[str], seconds: int) -> list[tuple[float, float]]:
    results = []
    with tempfile.TemporaryDirectory() as folder:
        original = Path(folder, "in.xdf")
        record(original, seconds)
        for route in routes:
            first, second = route.split(":")
            source, out = (
                original.with_suffix(f".{first}"),
                Path(folder, "bids" if second == "bids" else f"out.{second}"),
            )
            if not source.exists():
                for earlier in set(Path(folder).glob("in.*")) - {original}:
                    earlier.unlink()
                convert(original, source)
            results.append(convert(source, out))
            if out.is_file():
                out.unlink()
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("routes", nargs="*", default=ROUTES, metavar="FROM:TO")
    parser.add_argument("--minutes", type=int, default=60)
    args = parser.parse_args()
    quarter, whole = (measure(args.routes, args.minutes * seconds) for seconds in (15, 60))
    print(f"{'route':10}{'CPU s':>8}{'peak GB':>9}  time for 4 times the length")
    for route, (short_s, _), (long_s, peak_gb) in zip(args.routes, quarter, whole, strict=True):
        print(f"{route:10}{long_s:8.1f}{peak_gb:9.2f}  {long_s / short_s:.1f} times")


if __name__ == "__main__":
    main()
