"""Open the therapist's console in a browser: a whole visit, from the signal check to the report."""

import argparse

from .. import options
from ..visit.options import add_library

_TURN_S = 0.05


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_library(parser)
    text = "offer this configuration beside the presets; may be repeated"
    parser.add_argument("--config", action="append", default=[], metavar="FILE", help=text)
    parser.add_argument("--port", type=options.port, default=0, metavar="N", help="the port (default: any)")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(args: argparse.Namespace) -> None:
    import threading
    import webbrowser

    from ...processors.errors import MyogloveError
    from ...recordings.patients import Library
    from ..console.server import Server
    from ..console.visit_desk import VisitDesk
    from ..live import ending_on_signals
    from ..terminal import printable
    from ..visit.setups import preset_name

    library = Library(args.library)
    desk = VisitDesk(library, [preset_name(name) for name in args.config])

    def move_on() -> None:
        while not desk.ended.wait(_TURN_S):
            desk.tick()

    with ending_on_signals(desk.ended.set), Server(args.port, desk.answer) as server:
        print(f"Console: {server.address}", flush=True)
        print(printable(f"Patients are kept in {library.folder}. Ctrl-C ends the console."), flush=True)
        if not args.no_browser:
            threading.Thread(target=webbrowser.open, args=(server.address,), daemon=True).start()
        mover = threading.Thread(target=move_on, daemon=True)
        mover.start()
        try:
            while mover.is_alive():
                desk.arming.check()
                mover.join(_TURN_S)
        finally:
            desk.close()
    if desk.state()["unsafe"]:
        raise MyogloveError("The glove was stopped, but did not confirm that it let go. Check the hand.")
