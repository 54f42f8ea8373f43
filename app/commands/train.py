"""Train a model from labelled recordings."""

import argparse
from pathlib import Path

from .. import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="CSV with a label column, or XDF with cues")
    parser.add_argument("--out", type=Path, required=True, metavar="MODEL", help="the model file to write")
    options.add_config(parser)
    options.add_reading(parser)
    options.add_overwrite(parser)


def run(args: argparse.Namespace) -> None:
    from dataclasses import replace

    from ...processors.training import train
    from ...recordings.files import check_output
    from ...recordings.model_file import save_model
    from ...recordings.readers import ReadOptions
    from ..config import keeping, load_config
    from ..inputs import read_labelled
    from ..terminal import printable, progress_bar, show_notes

    config = load_config(args.config)
    check_output(args.out, args.overwrite)
    with progress_bar("Training") as progress:
        data = read_labelled(args.files, ReadOptions.of(args))
        trained = train(config.recipe, data.takes, data.spec.rate_hz, data.spec.labels, progress)
    about = {**trained.model.about, "unit": data.spec.channels[0].unit, "simulated": data.spec.simulated}
    save_model(keeping(replace(trained.model, about=about), config), args.out)
    show_notes([*data.notes, *trained.notes])
    print(printable(f"Wrote {args.out}, which knows: {', '.join(trained.model.classes)}."))
