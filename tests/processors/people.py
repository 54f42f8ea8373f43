"""The simulated person, and models of them. They exercise the software; figures on them say nothing about people."""

from dataclasses import replace
from functools import cache

import numpy as np

from myoglove.app.config import load_config
from myoglove.app.protocol import Cue
from myoglove.app.rehearsal import perform
from myoglove.processors.decoding import decode
from myoglove.processors.training import train
from myoglove.streams.devices.person import SyntheticPerson
from myoglove.streams.devices.settings import SyntheticSettings

RATE_HZ = 200.0


def record(names, seconds=2.5, take=1, **person):
    """A take of the cues `names`, in turn."""
    settings = SyntheticSettings(**{"rate_hz": RATE_HZ, "channels": 8, **person})
    made = perform(SyntheticPerson(settings, take), [Cue(name, seconds) for name in names])
    return changed(made, lambda values: values.astype(float))


def rounds(gestures=("fist", "open"), count=3):
    return ["rest", *(name for gesture in gestures * count for name in (gesture, "rest"))]


def changed(take, change):
    return replace(take, samples=take.samples.with_values(change(take.samples.values.copy())))


def trained(takes, rate_hz=RATE_HZ, preset="default", validate=False):
    channels = [f"ch{number + 1}" for number in range(takes[0].samples.values.shape[1])]
    return train(load_config(preset).recipe, takes, rate_hz, channels, validate=validate)


@cache
def model_of(gestures=("fist", "open"), preset="default", rate_hz=RATE_HZ, **person):
    return trained([record(rounds(gestures), take=0, rate_hz=rate_hz, **person)], rate_hz, preset).model


def moves(model, take):
    """The poses that the hand takes, one after another."""
    poses = decode(model, take.samples).poses
    return poses[np.r_[True, poses[1:] != poses[:-1]]].tolist()
