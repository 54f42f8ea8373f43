"""List, add, change, export and delete the patients of the library."""

import argparse
from pathlib import Path

from .. import options
from ..visit.options import add_library

_ACTIONS = {
    "list": "list the patients (the default)",
    "show": "show a patient's limits, models, visits and tests",
    "add": "add a patient",
    "set": "change a patient's side, notes or limits",
    "use": "go back to an earlier model",
    "sollerman": "export a patient's Sollerman tests as CSV",
    "export": "write all that is kept about a patient to a zip archive",
    "delete": "delete all that is kept about a patient",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_library(parser)
    actions = parser.add_subparsers(title="actions", dest="action", metavar="ACTION")
    for name, text in _ACTIONS.items():
        action = actions.add_parser(name, help=text, description=text)
        add_library(action, default=argparse.SUPPRESS)
        if name != "list":
            action.add_argument("id", metavar="ID", help="a pseudonym, such as P-017")
        if name in ("add", "set"):
            side = {"type": str.casefold, "choices": ("left", "right"), "required": name == "add"}
            action.add_argument("--side", **side, help="the affected side")
            action.add_argument("--notes", metavar="TEXT", help="free text, which reports show")
            text = "a value of the [glove] table, such as pneumatic.max_kpa=60; may be repeated"
            action.add_argument("--limit", action="append", default=[], metavar="KEY=VALUE", help=text)
        if name == "use":
            action.add_argument("model", type=int, metavar="N", help="the model's number, as `show` lists it")
        if name in ("sollerman", "export"):
            action.add_argument("--out", type=Path, required=True, metavar="FILE", help="the file to write")
            options.add_overwrite(action)
        if name == "delete":
            action.add_argument("--yes", action="store_true", help="do not ask first")


def run(args: argparse.Namespace) -> None:
    from ...recordings.files import check_output, replacing
    from ...recordings.patients import Library
    from ...recordings.patients.sollerman import sollerman_csv
    from ..terminal import printable, show_notes
    from ..visit import listing
    from ..visit.limits import change_patient, checked, limits_from

    library = Library(args.library)
    match args.action:
        case "add":
            checked(glove := limits_from(args.limit))
            text = f"Added {library.add(args.id, args.side, args.notes or '', glove).id} to {library.folder}."
        case "show" | "set" | "use":
            patient = library.get(args.id)
            if args.action == "set":
                change_patient(patient, args.side, args.notes, limits_from(args.limit))
            elif args.action == "use":
                patient.use_model(args.model)
            text = listing.one_patient(patient)
        case "sollerman" | "export":
            patient = library.get(args.id)
            check_output(args.out, args.overwrite)
            with replacing(args.out) as draft, draft.open("wb") as file:
                if args.action == "export":
                    patient.export(file)
                else:
                    file.write(sollerman_csv(patient.id, patient.sollerman_tests()))
            text = f"Wrote {args.out}."
        case "delete":
            library.check_kept(args.id)
            if not args.yes:
                _confirm(args.id)
            library.delete(args.id)
            text = f"Deleted {args.id}."
        case _:
            patients, problems = library.patients()
            show_notes(problems)
            text = listing.all_patients(patients, library.folder)
    print(printable(text))


def _confirm(patient_id: str) -> None:
    import sys

    from ...processors.errors import MyogloveError

    if not (sys.stdin and sys.stdin.isatty()):
        raise MyogloveError(f"Deleting {patient_id!r} cannot be undone. Pass --yes if you mean it.")
    print(f"This deletes every model, recording and test of {patient_id!r}. Type yes to go on: ", end="", flush=True)
    if sys.stdin.readline().strip().casefold() != "yes":
        raise MyogloveError("Nothing was deleted.")
