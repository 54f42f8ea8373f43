"""A run's memory over time, while it also records 64 channels at 2 kHz: python -m benchmarks.memory [MINUTES]"""

import argparse
import tempfile
import time
from pathlib import Path

from myoglove.app.bench.measures import Rig
from myoglove.app.bench.transmitter import Transmitter
from myoglove.app.config import load_config


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("minutes", type=float, nargs="?", default=10)
    minutes = parser.parse_args().minutes
    config = load_config()
    wide = config.changed({"source": {"synthetic": {"channels": 64, "rate_hz": 2000}}}, "the benchmark")
    with (
        tempfile.TemporaryDirectory() as folder,
        Transmitter(wide) as other,
        Rig(config, 8, 200, Path(folder)).run("synthetic", "sim", "--also", other.name) as run,
    ):
        run.said("Running")
        for tenth in range(1, 11):
            time.sleep(6 * minutes)
            size_mb = (Path(folder) / "run.xdf").stat().st_size / 1e6
            print(f"{tenth * minutes / 10:5.1f} min: {run.memory_mb():.1f} MB in memory, {size_mb:.0f} MB recorded")


if __name__ == "__main__":
    main()
