"""The actuator stage: the newest pose to the glove, and the glove's sensors onto LSL."""

import time
from contextlib import closing

from ...actuators import Glove, GloveSettings, is_simulated, open_glove
from ...processors.errors import MyogloveError
from ...streams.contracts import poses_of
from ...streams.lsl import now
from ...streams.outlet import Outlet
from .link import Link

_TURN_S = 0.02
_GO_SAFE_S = 2.0


def run(link: Link) -> None:
    address = link.plan.glove or ""
    settings = GloveSettings.parse(link.plan.config.get("glove", {}), "[glove]")
    poses = link.subscribe("Pose")
    if poses.spec.desc.get("replayed") == "true" and not link.plan.follow_replay:
        raise MyogloveError("This Pose stream is a replay. To let it move the glove, pass --follow-replay.")
    with closing(open_glove(address, settings, poses_of(poses.spec), 1 / (poses.spec.rate_hz or 1000))) as glove:
        outlet = link.publish(glove.spec)
        link.begin(idle=glove.poll)
        poses.pull()
        if link.plan.arm and not link.elapsed_s:  # after a restart, a real glove waits to be armed again
            glove.arm()
        try:
            while link.carry_on(glove.status):
                chunk = poses.pull(_TURN_S)
                for order in link.orders():
                    if order["do"] == "arm":
                        glove.arm()
                    elif order["do"] == "disarm":
                        glove.stop(order["reason"])
                if not link.attended and not is_simulated(address) and glove.status()["armed"]:
                    glove.stop("the supervisor does not answer")
                if len(chunk):
                    glove.command(float(chunk.values[-1, 0]), float(chunk.values[-1, 1]), float(chunk.times[-1]))
                _publish(glove, outlet, link)
        finally:
            _go_safe(glove, outlet, link)


def _publish(glove: Glove, outlet: Outlet, link: Link) -> None:
    readings, events = glove.poll()
    outlet.push(readings)
    for event in events:
        link.mark(event)


def _go_safe(glove: Glove, outlet: Outlet, link: Link) -> None:
    """Stops the glove, and goes on publishing until it is safe, so that the recording shows it."""
    glove.stop("exit")
    deadline = now() + _GO_SAFE_S
    while True:
        time.sleep(_TURN_S)
        _publish(glove, outlet, link)
        link.carry_on(glove.status)
        if glove.safe or now() > deadline:
            break
    link.report({**glove.status(), "safe": glove.safe})
