"""Measure this machine's delays beside bare LSL's, and a run's start-up time, CPU and memory.

It runs real pipelines on the simulated person and glove, with the recorder on. Close other programs first.
"""

import argparse

from .. import options

_LAYOUTS = ((8, 200.0), (16, 2000.0))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)
    text = "how long each measurement lasts (default: 10)"
    parser.add_argument("--duration", type=options.positive, default=10.0, metavar="S", help=text)
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")


def run(args: argparse.Namespace) -> None:
    import json
    import os
    import tempfile
    from pathlib import Path

    from ...processors.errors import MyogloveError
    from ..bench.measures import Rig, help_s
    from ..config import load_config
    from ..terminal import progress_bar

    config, figures = load_config(args.config), {}
    if not config.policy.needs_emg:
        raise MyogloveError("Passive training decodes nothing, so it has no delay to measure. Choose another preset.")
    with tempfile.TemporaryDirectory() as folder, progress_bar("Measuring") as progress:
        for done, (channels, rate_hz) in enumerate(_LAYOUTS):
            rig = Rig(config, channels, rate_hz, Path(folder))
            found = {"decision_ms": rig.decision_ms(), **rig.delay(args.duration)}
            progress((done + 0.5) / len(_LAYOUTS))
            found |= rig.delay_to_port(args.duration) if hasattr(os, "openpty") else {}
            figures[f"{channels} channels at {rate_hz:g} Hz"] = found | rig.footprint(args.duration)
            progress((done + 1) / len(_LAYOUTS))
    if args.json:
        print(json.dumps({**figures, "help_s": help_s()}, indent=1))
        return
    for layout, found in figures.items():
        print(layout, *_lines(found), sep="\n  ")
    print(f"myoglove --help takes {help_s():.2f} s")


def _lines(found: dict[str, float]) -> list[str]:
    def spread(name: str) -> str:
        return f"median {found[f'{name}_median_ms']:.2f} ms, 99th percentile {found[f'{name}_p99_ms']:.2f} ms"

    ratio, extra_ms = found["pose_median_ms"] / found["relays_median_ms"], found["pose_p99_ms"] - found["relays_p99_ms"]
    return [
        f"Newest sample to Pose      {spread('pose')}",
        f"Three bare LSL relays      {spread('relays')}",
        f"Beside the relays          median {ratio:.2f} times theirs, 99th percentile {extra_ms:+.2f} ms",
        *([f"Newest sample to the port  {spread('port')}"] if "port_median_ms" in found else []),
        f"Computing one decision     {found['decision_ms']:.3f} ms",
        f"From run to the first pose {found['first_pose_s']:.1f} s",
        f"All processes together     {found['cpu_percent']:.0f}% of one core, {found['memory_mb']:.0f} MB",
    ]
