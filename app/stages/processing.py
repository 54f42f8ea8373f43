"""The features, decoder and policy stages: each is one step in a runner."""

from collections import Counter, deque
from collections.abc import Callable
from contextlib import closing
from statistics import median

import numpy as np

from ...processors.chunk import Array, Chunk, Step
from ...processors.join import Held, Join
from ...processors.kinds import BUILT_IN
from ...processors.model import Model
from ...processors.parts import REST
from ...processors.steps import CONTEXT, DecoderStep, FeatureStep, PolicyStep
from ...recordings.compatible import adapt
from ...recordings.recording import StreamSpec
from ...streams import contracts
from ...streams.companion import Companion
from ...streams.lsl import now, sleep_until
from ...streams.outlet import Outlet
from ...streams.runner import Runner
from ...streams.warm_up import WarmUp
from .link import Link, Status
from .source import Publisher, open_source

_CATCH_UP_S = 0.03


def run_features(link: Link) -> None:
    model = link.plan.load_model()
    outlet = link.publish(contracts.features_spec(model))
    if link.plan.reads_directly:
        return _pass_on_too(link, model, outlet)
    emg = link.subscribe("EMG")
    runner = _features_runner(link, model, emg.spec, outlet)
    link.begin()
    while link.carry_on():
        runner.turn(emg)


def _pass_on_too(link: Link, model: Model, outlet: Outlet) -> None:
    """Reads another program's EMG, and publishes it as this run's once the features are on their way."""
    with closing(open_source(link)) as device:
        publisher = Publisher(link, device)
        runner = _features_runner(link, model, device.streams[0], outlet)
        publisher.first_reader = runner.feed
        link.begin()
        publisher.start()
        while link.carry_on(lambda: {"source": publisher.status()}):
            publisher.turn(runner.wait_s())
        publisher.flush()
        link.report({"source": publisher.status()})


def _features_runner(link: Link, model: Model, emg: StreamSpec, outlet: Outlet) -> Runner:
    in_its_unit = adapt(emg, "The source", model)
    beside = [_held(link, place, join) for place, join in enumerate(model.recipe.beside)]

    def make_step() -> Step:
        step = FeatureStep(model, beside=beside)
        return lambda chunk: step(in_its_unit(chunk))

    # A double must leave no trace. It would take samples from the streams beside, and a user's part may do anything.
    recipe = model.recipe
    harmless = not beside and all(part.kind in BUILT_IN for part in (*recipe.filters, *recipe.features))
    warm_up = WarmUp(make_step(), model.step_s) if harmless else None
    return Runner(make_step, emg.rate_hz, outlet, link.mark, *recipe.window.samples(model.rate_hz), warm_up)


def _held(link: Link, place: int, join: Join) -> Callable[[Array], Array]:
    inlet, held, stale = link.subscribe(contracts.joined_role(place)), Held(join), None
    contracts.check_channels(inlet.spec, contracts.joined_spec(join))

    def at(times: Array) -> Array:
        nonlocal stale
        held.add(inlet.pull())
        if stale is False and not held.reaches(times[-1]):  # after a hiccup of the machine, it may be just behind
            held.add(inlet.pull(_CATCH_UP_S))
        values = held(times)
        missing = not np.isfinite(values[-1]).all()
        if stale is not None and missing != stale:
            link.mark(f"quality:{join.stream} {'is stale or has no value' if missing else 'is back'}")
        stale = None if stale is None and missing else missing
        return values

    return at


def run_decoder(link: Link) -> None:
    model = link.plan.load_model()
    outlet = link.publish(contracts.probabilities_spec(model))
    features = link.subscribe("Features")
    contracts.check_channels(features.spec, contracts.features_spec(model))
    runner = Runner(lambda: DecoderStep(model), features.spec.rate_hz, outlet, link.mark)
    link.begin()
    latest = np.zeros(len(model.classes))
    while link.carry_on(lambda: {"probabilities": dict(zip(model.classes, latest.tolist(), strict=True))}):  # noqa: B023
        if output := runner.turn(features):
            latest = output.values[-1]


def run_policy(link: Link) -> None:
    model = link.plan.load_model()
    outlet = link.publish(contracts.pose_spec(model))
    tally = _Tally(model)
    turn = _by_the_clock(link, model, outlet) if link.plan.passive else _by_the_decoder(link, model, outlet)
    link.begin()
    while link.carry_on(tally.status):
        if output := turn():
            tally.add(output)
    link.report(tally.status())


def _by_the_decoder(link: Link, model: Model, outlet: Outlet) -> Callable[[], Chunk | None]:
    features, probabilities = link.subscribe("Features"), link.subscribe("Probabilities")
    contracts.check_channels(features.spec, contracts.features_spec(model))
    contracts.check_channels(probabilities.spec, contracts.probabilities_spec(model))
    with_context = Companion(features, slice(-len(CONTEXT), None))

    def make_step() -> Step:
        step = PolicyStep(model)
        return lambda chunk: step(with_context(chunk))

    runner = Runner(make_step, probabilities.spec.rate_hz, outlet, link.mark)

    def turn() -> Chunk | None:
        with_context.read_ahead()  # while the decoder works
        return runner.turn(probabilities)

    return turn


def _by_the_clock(link: Link, model: Model, outlet: Outlet) -> Callable[[], Chunk | None]:
    """Passive training. It starts again from rest whenever the glove is armed."""
    step, due = PolicyStep(model), 0.0
    relaxed = np.array(
        [[*(name == REST for name in model.classes), *(name != "activation" for name in CONTEXT)]], float
    )

    def turn() -> Chunk | None:
        nonlocal step, due
        sleep_until(min(due, now() + 0.1))
        if any(order["do"] == "armed" for order in list(link.orders())):
            step = PolicyStep(model)
        if now() < due:
            return None
        due = max(due + model.step_s, now() + model.step_s / 2)
        pose = step(Chunk(np.array([now()]), relaxed))
        outlet.push(pose)
        return pose

    return turn


class _Tally:
    """What the policy has commanded, for the live view and the summary."""

    def __init__(self, model: Model) -> None:
        self._names = model.poses
        self._pose, self._effort = 0, 0.0
        self._stamp: float | None = None
        self._moves: Counter[str] = Counter()
        self._delays_s: deque[float] = deque(maxlen=200)

    def add(self, poses: Chunk) -> None:
        self._stamp, self._effort = float(poses.times[-1]), float(poses.values[-1, 1])
        self._delays_s.append(now() - self._stamp)
        for pose in poses.values[:, 0].tolist():
            if pose != self._pose:
                self._pose = int(pose)
                self._moves[self._names[self._pose]] += 1

    def status(self) -> Status:
        if self._stamp is None:
            return {}
        return {
            "pose": self._names[self._pose],
            "effort": self._effort,
            "stamp": self._stamp,
            "delay_ms": 1000 * median(self._delays_s),
            "moves": dict(self._moves),
        }
