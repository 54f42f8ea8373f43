"""The terminal's side of `myoglove glove`."""

import argparse
import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager

from ..actuators import Glove, GloveSettings, check_poses, open_glove
from ..actuators.address import parse_address
from ..actuators.exercise import Exercise, Step
from ..actuators.kinds.tendon import Tendon
from ..processors.errors import MyogloveError
from ..recordings.patients import Library
from ..streams.lsl import now
from .config import Table, load_config, merge
from .keyboard import keyboard
from .live import ending_on_signals

_STOP_KEYS = " \x1bsq"
_GO_SAFE_S = 2.0
_REST_S = 2.0


def try_glove(args: argparse.Namespace) -> int:
    name, port = parse_address(args.glove)
    patient = Library(args.library).get(args.patient) if args.patient else None
    table = load_config(args.config).glove.model_dump(mode="json")
    table = merge(table, patient.details().glove if patient else {}) | {"assistance": "full"}
    if args.fault:
        if port:
            raise MyogloveError("--fault is for a simulated glove, such as: --glove sim")
        table = merge(table, {"simulation": {"fault": args.fault.casefold()}})
    settings = GloveSettings.parse(table, "[glove]")
    kind = settings.of(name)
    poses = [pose.casefold() for pose in args.poses or kind.targets()]
    check_poses(args.glove, settings, poses)
    if port and not args.arm and args.action != "sensors":
        raise MyogloveError("This moves a real glove. Have the emergency stop within reach, and add --arm.")
    if args.action == "targets" and not sys.stdin.isatty():
        raise MyogloveError("Targets are adjusted by key, so this needs a terminal.")

    def changes(pose: str, values: Sequence[float]) -> Table:
        return {name: {kind.targets_key: {pose: values[0] if len(values) == 1 else list(values)}}}

    def store(pose: str, values: Sequence[float]) -> None:
        if patient:
            patient.update(lambda details: {"glove": merge(details.glove, changes(pose, values))})
            print(f"Stored {pose} = {_numbers(values)} {kind.unit} for {args.patient}.")
        else:
            print(
                f"Not stored without --patient. For a configuration: glove.{name}.{kind.targets_key}.{pose} = ", end=""
            )
            print(changes(pose, values)[name][kind.targets_key][pose])

    keys: list[str] = []
    with closing(open_glove(args.glove, settings, (), 0.0)) as glove, _attended(glove, keys) as wait:
        exercise = Exercise(glove, kind, now, wait)
        print(f"{'Simulated ' + name if port is None else name.capitalize()} glove, in {kind.unit}. Space stops.")
        if args.action == "sensors":
            return _show_sensors(exercise, glove, args.hold)
        exercise.arm()
        if args.action == "sweep":
            return int(not _show(exercise.sweep(args.steps, args.hold)) and kind.measures())
        if args.action == "poses":
            return _show_loops(exercise, poses, args.hold, args.loops)
        for pose in poses if args.poses else [pose for pose in poses if pose != "rest"]:
            values = _adjust(
                exercise, pose, keys, lambda v, p=pose: GloveSettings.parse(merge(table, changes(p, v)), "")
            )
            try:
                exercise.hold("rest", _REST_S)
            finally:  # only now, since a slow disk would keep the hand waiting
                if values:
                    store(pose, values)
        return 0


@contextmanager
def _attended(glove: Glove, keys: list[str]) -> Iterator[Callable[[float], None]]:
    """Yields a wait that collects `keys` and heeds a stop. However the block ends, the glove is made safe."""
    signals: list[None] = []
    with ending_on_signals(lambda: signals.append(None)), keyboard() as read_keys:

        def wait(seconds: float) -> None:
            pressed = read_keys(seconds).lower()
            if signals or any(key in pressed for key in _STOP_KEYS):
                raise MyogloveError("Stopped by you.")
            keys.extend(pressed)

        try:
            yield wait
        finally:
            glove.stop("exit")
            deadline = time.monotonic() + _GO_SAFE_S
            while not glove.safe and time.monotonic() < deadline:
                time.sleep(0.01)
                glove.poll()
            if not glove.safe:
                print("The glove did not confirm that it is vented or slack. Check the hand.", file=sys.stderr)


def _show_loops(exercise: Exercise, poses: Sequence[str], seconds: float, loops: int) -> int:
    completed = sum(_show(exercise.loop(poses, seconds)) for _ in range(loops))
    if not exercise.kind.measures():
        print("This glove has no sensor, so nothing could be checked.")
        return 0
    print(f"{completed} of {loops} loops completed within tolerance.")
    return int(completed < loops)


def _show(steps: Iterable[Step]) -> bool:
    """Returns whether every step was reached."""
    reached = True
    for step in steps:
        verdict = "NOT REACHED" if step.reached_s is None else f"reached in {step.reached_s:.1f} s"
        result = "not measured" if math.isnan(step.measured[0]) else f"measured {_numbers(step.measured)}  {verdict}"
        print(f"{step.pose:9} target {_numbers(step.target)}  {result}", flush=True)
        reached &= step.reached_s is not None
    return reached


def _show_sensors(exercise: Exercise, glove: Glove, seconds: float) -> int:
    kind, end, due = exercise.kind, time.monotonic() + seconds, 0.0
    print(" ".join(kind.channels))
    while time.monotonic() < end or not due:
        samples = exercise.turn(None)
        if glove.status()["state"] == "disconnected":
            raise MyogloveError("The glove stopped answering. Check its cable.")
        if len(samples) and time.monotonic() >= due:
            due, values = time.monotonic() + 0.5, list(samples.values[-1])
            volts = "  volts " + " ".join(f"{v:.2f}" for v in kind.volts(values)) if isinstance(kind, Tendon) else ""
            print(_numbers(values) + volts, flush=True)
    return 0


def _adjust(
    exercise: Exercise, pose: str, keys: list[str], check: Callable[[Sequence[float]], object]
) -> tuple[float, ...] | None:
    """Starts at rest, so that the hand is only ever taken as far as someone has asked. None if the pose is skipped."""
    channels, usual = exercise.kind.channels, exercise.targets[pose]
    rest = exercise.targets["rest"]
    step = 0.5 if pose == "open" and len(channels) == 1 else 2.0
    choice = f" 1 to {len(channels)} choose one of {', '.join(channels)}; 0 the whole pose." * (len(channels) > 1)
    print(f"\n{pose} is now {_numbers(usual)}.")
    print(f"+ goes further, - back, Enter takes the new target, n keeps the old.{choice}")
    reach = max(abs(to - at) for to, at in zip(usual, rest, strict=True)) or math.inf
    whole = [(to - at) / reach for to, at in zip(usual, rest, strict=True)]
    direction = whole if any(whole) or len(channels) > 1 else [-1.0 if pose == "open" else 1.0]
    exercise.aim(pose, rest)
    keys.clear()
    adjusted = False
    while True:
        samples = exercise.turn(pose)
        key, targets = keys.pop(0) if keys else "", exercise.targets[pose]
        if key in ("\n", "\r", "n"):
            print()
            return None if key == "n" or not adjusted else tuple(round(value, 1) for value in targets)
        if key in ("+", "=", "-"):
            change = -step if key == "-" else step
            wanted = exercise.kind.limited([at + change * share for at, share in zip(targets, direction, strict=True)])
            try:
                check(wanted)
                exercise.aim(pose, wanted)
                adjusted = True
            except MyogloveError:
                print("\a", end="")
        elif len(channels) > 1 and key and key in "012345678"[: len(channels) + 1]:
            direction = whole if key == "0" else [float(n + 1 == int(key)) for n in range(len(channels))]
        if len(samples):
            print(f"\rtarget {_numbers(targets)}  measured {_numbers(samples.values[-1])} ", end="", flush=True)


def _numbers(values: Iterable[float]) -> str:
    return " ".join("    ?" if math.isnan(value) else f"{value:z5.1f}" for value in values)
