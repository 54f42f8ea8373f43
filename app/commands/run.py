"""Run the live pipeline: EMG in, the glove moving."""

import argparse
from pathlib import Path

from .. import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_source(parser, required=False)
    options.add_glove(parser)
    parser.add_argument("--model", type=Path, help="a model from `myoglove train`")
    parser.add_argument("--record", type=Path, metavar="OUT.xdf", help="record every stream")
    options.add_config(parser)
    options.add_duration(parser)
    options.add_views(parser)
    options.add_others(parser)
    options.add_overwrite(parser)


def run(args: argparse.Namespace) -> int:
    from ...processors.errors import MyogloveError
    from ..config import model_and_config
    from ..live import attend
    from ..planning import make_plan
    from ..rehearsal import fitting

    if args.also and not args.record:
        raise MyogloveError("--also names streams to record, so it needs --record OUT.xdf.")
    model, config = model_and_config(args.model, args.config)
    if model.recipe.policy.needs_emg and not args.source:
        raise MyogloveError("Say where the EMG comes from with --source, such as: --source synthetic")
    config = fitting(config, model).changed(options.source_changes(args), "the command line")
    more = {"arm": args.arm, "console_port": None, **options.others(args)}
    plan = make_plan(config, args.source, model, args.glove, args.record, args.overwrite, **more)
    return attend(plan, args.duration, args.headless)
