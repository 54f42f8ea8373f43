"""The three steps from EMG to pose. Training, offline decoding and the live stages all run these."""

import numpy as np

from .chunk import Chunk
from .model import Model
from .parts import Evidence
from .windows import Windows

CONTEXT = ("activation", "usable")
"""The last channels of Features. They go round the decoder, to the policy."""

POSE_CHANNELS = ("pose", "effort")


def feature_names(model: Model) -> list[str]:
    """The channels of Features."""
    names = [
        name
        for place, feature in enumerate(model.recipe.features)
        for name in feature.names(model.channels, model.learnt(f"features.{place}"))
    ]
    kept = model.learnt("selection").get("columns", range(len(names)))
    return [*(names[column] for column in kept), *CONTEXT]


class FeatureStep:
    """EMG to Features."""

    def __init__(self, model: Model) -> None:
        recipe = self._recipe = model.recipe
        self._model = model
        self._filters = [f.start(model.rate_hz, model.learnt(f"filters.{i}")) for i, f in enumerate(recipe.filters)]
        self._windows = Windows(*recipe.window.samples(model.rate_hz), len(model.channels))
        self._width = len(feature_names(model))

    def __call__(self, emg: Chunk) -> Chunk:
        model = self._model
        signal = emg.with_values(emg.values.astype(float))
        for step in self._filters:
            signal = step(signal)
        newest, windows = self._windows(signal)
        if not len(newest):
            return Chunk.empty(self._width)
        features = np.hstack(
            [
                feature.compute(windows, model.rate_hz, model.learnt(f"features.{place}"))
                for place, feature in enumerate(self._recipe.features)
            ]
        )
        features = features[:, model.learnt("selection").get("columns", slice(None))]
        rest, peak = model.learnt("activation").get("range", (0.0, 1.0))
        activation = (np.abs(windows).mean(axis=(1, 2)) - rest) / (peak - rest)
        usable = np.isfinite(features).all(axis=1)
        return Chunk(emg.times[newest], np.column_stack([features, activation, usable]))


class DecoderStep:
    """Features to Probabilities."""

    def __init__(self, model: Model) -> None:
        self._predict = model.recipe.decoder.start(model.learnt("decoder"))
        self._width = len(model.classes)

    def __call__(self, features: Chunk) -> Chunk:
        if not len(features):
            return Chunk.empty(self._width)
        return features.with_values(self._predict(features.values[:, : -len(CONTEXT)]))


class PolicyStep:
    """Probabilities, with the `CONTEXT` of the same windows as further channels, to Pose."""

    def __init__(self, model: Model) -> None:
        self._decide = model.recipe.policy.start(model.classes, model.step_s)
        self._model, self._poses = model, model.poses
        self._at_rest = Evidence(np.array([name == "rest" for name in model.classes], float), 0.0)

    def __call__(self, chunk: Chunk) -> Chunk:
        poses = np.empty((len(chunk), len(POSE_CHANNELS)))
        for row, values in enumerate(chunk.values):
            activation, usable = values[-len(CONTEXT) :]
            trusted = usable == 1 and np.isfinite(values).all()
            evidence = Evidence(values[: -len(CONTEXT)], float(activation)) if trusted else self._at_rest
            pose = self._poses.index(self._model.pose_for(self._decide(evidence)))
            poses[row] = pose, min(max(evidence.activation, 0.0), 1.0)
        return chunk.with_values(poses)
