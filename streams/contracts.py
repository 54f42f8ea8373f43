"""The streams that the stages publish. docs/streams.md describes them for other programs."""

from collections.abc import Sequence
from dataclasses import replace

from ..processors.errors import MyogloveError
from ..processors.join import Join
from ..processors.model import Model
from ..processors.steps import POSE_CHANNELS, feature_names
from ..recordings.description import as_list
from ..recordings.recording import Channel, StreamSpec


def source_id(run: str, role: str) -> str:
    """Unique to a run, and the same after a restart. A role is a stream's type, numbered if a run has several."""
    return f"myoglove-{run}-{role}"


def as_published(spec: StreamSpec, role: str) -> StreamSpec:
    """`spec` under its role's name, telling readers that its timestamps are exact and must not be smoothed."""
    name = f"myoglove-{role}" + "-simulated" * spec.simulated
    return replace(spec, name=name, desc={**spec.desc, "synchronization": {"can_drop_samples": "true"}})


def features_spec(model: Model) -> StreamSpec:
    return _derived("Features", feature_names(model), model)


def joined_spec(join: Join) -> StreamSpec:
    return StreamSpec("myoglove-Joined", "Joined", tuple(Channel(name, "misc") for name in join.names), 0.0, "double64")


def joined_role(place: int) -> str:
    return f"Joined-{place + 1}" if place else "Joined"


def probabilities_spec(model: Model) -> StreamSpec:
    return _derived("Probabilities", model.classes, model)


def pose_spec(model: Model) -> StreamSpec:
    return replace(_derived("Pose", POSE_CHANNELS, model), desc={"poses": {"pose": list(model.poses)}})


def poses_of(spec: StreamSpec) -> list[str]:
    """The names that a Pose stream's `pose` channel indexes."""
    table = spec.desc.get("poses")
    names = as_list(table.get("pose")) if isinstance(table, dict) else []
    if spec.labels[:2] != POSE_CHANNELS[:2] or not names or not all(isinstance(name, str) for name in names):
        raise MyogloveError(
            f"{spec.name!r} is not a Pose stream: it needs the channels pose and effort, and names in desc/poses/pose."
        )
    return names


def check_channels(found: StreamSpec, expected: StreamSpec) -> None:
    """Refuses a derived stream that was made for another model."""
    if found.labels != expected.labels or found.format == "string":
        raise MyogloveError(
            f"{found.name!r} is not this model's {expected.type} stream, which has {len(expected.labels)} channels: "
            f"{', '.join(expected.labels):.200}. Give every stage the same model."
        )


def _derived(kind: str, labels: Sequence[str], model: Model) -> StreamSpec:
    channels = tuple(Channel(label, "misc") for label in labels)
    return StreamSpec(f"myoglove-{kind}", kind, channels, 1 / model.step_s, "double64")
