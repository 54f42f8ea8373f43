"""Record sources and other LSL streams to XDF, without decoding."""

import argparse
from pathlib import Path

from .. import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser, required=False)
    parser.add_argument("--out", type=Path, required=True, metavar="OUT.xdf", help="the recording")
    options.add_config(parser)
    options.add_duration(parser)
    options.add_others(parser)
    options.add_overwrite(parser)
    parser.add_argument("--headless", action="store_true", help="plain lines for the live view")


def run(args: argparse.Namespace) -> int:
    from ...processors.errors import MyogloveError
    from ..config import load_config
    from ..live import attend
    from ..planning import make_plan

    if not args.source and not args.also:
        raise MyogloveError("Say what to record: --source SOURCE, --also NAME, or both.")
    config = load_config(args.config).changed(options.source_changes(args), "the command line")
    plan = make_plan(config, args.source, record=args.out, overwrite=args.overwrite, **options.others(args))
    return attend(plan, args.duration, args.headless)
