"""Runs a plan."""

import math
import threading
import time
from collections import deque
from typing import Any, Self

from ...actuators import is_simulated
from ...processors.errors import MyogloveError
from ...recordings.markers import MARKERS, cue_marker
from ...streams.contracts import source_id
from ...streams.lsl import now
from ...streams.outlet import Outlet
from ..plan import Plan
from .child import Child, Message
from .launch import Process, launch, spawn

HUNG_S = 1.0
CRASHES, CRASH_SPAN_S = 4, 10.0
"""A stage that ends this often within this time, or this often in a row without getting to work, ends the run."""

_TICK_S = 0.1
_SILENCE_S = {"starting": 90.0, "ready": 15.0, "running": HUNG_S, "gone": math.inf}
_CATCH_UP_S = 0.6
_QUIT_S = {"actuator": 3.5, "recorder": 30.0}
_OPTIONAL = ("console",)


class Supervisor:
    """Owns the stage processes and the run's Markers stream. Its methods may be called from any thread.

    No data flows until every stage has subscribed, so the first sample reaches them all.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.ended = threading.Event()
        """Set when the run should be stopped: its data has ended, or `failure` says what went wrong."""
        self.running = threading.Event()
        self.failure: str | None = None
        self.alerts: list[str] = []
        self.events: deque[tuple[float, str]] = deque(maxlen=32)
        self._lock = threading.Condition()
        self._children: dict[str, Child] = {}
        self._deaths: dict[str, list[float]] = {name: [] for name in plan.stages}
        self._failed_starts = dict.fromkeys(plan.stages, 0)
        self._causes: dict[str, str] = {}
        self._directory: dict[str, str] = {}
        self._addresses: dict[str, str] = {}
        self._started = self._stopped = 0.0
        self._stopping = self._closed = False
        self._real_glove = plan.glove is not None and not is_simulated(plan.glove)
        self._armed_by: Child | None = None
        self._disarmed: str | None = None
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Returns at once. `running` is set when data flows."""
        processes = launch(self.plan.stages)
        try:
            self._markers = Outlet(MARKERS, source_id(self.plan.run, "Markers"))
        except BaseException:
            for process in processes:
                process.kill()
            raise
        with self._lock:
            self._directory["Markers"], self._addresses["Markers"] = self._markers.uid, self._markers.address
            for name, process in zip(self.plan.stages, processes, strict=True):
                self._adopt(name, process)
        self._watcher.start()

    def wait_until_running(self) -> None:
        """Raises the reason if the run cannot start."""
        while not self.running.wait(0.02):
            if self.ended.is_set():
                raise MyogloveError(self.failure or "The run was stopped while it was starting.")

    def arm(self) -> None:
        with self._lock:
            actuator = self._children.get("actuator")
            if actuator and actuator.state == "running":  # an arm must never wait, and take effect by surprise
                self._armed_by = self._disarmed = None
                actuator.tell("arm")

    def disarm(self, reason: str = "user") -> None:
        with self._lock:
            self._disarmed = reason
            if actuator := self._children.get("actuator"):
                actuator.tell("disarm", reason=reason)

    def cue(self, name: str) -> None:
        """Marks that the person is now asked for `name`. A simulated person follows."""
        with self._lock:
            self.mark(cue_marker(name))
            for child in self._children.values():
                if child.name.startswith("source"):
                    child.tell("cue", name=name)

    def mark(self, text: str, time: float | None = None) -> None:
        with self._lock:
            if not self._closed:
                self.events.append((now() if time is None else time, text))
                self._markers.push_text(text, self.events[-1][0])

    def snapshot(self) -> dict[str, Any]:
        """The state of the run and each stage's latest figures, as JSON values."""
        with self._lock:
            stages = {
                name: {
                    "state": child.state,
                    "pid": child.pid,
                    "restarts": len(self._deaths[name]),
                    "status": child.status,
                }
                for name, child in self._children.items()
            }
            elapsed_s = (self._stopped or now()) - self._started if self._started else 0.0
            return {
                "running": self.running.is_set() and not self._stopping,
                "elapsed_s": elapsed_s,
                "stages": stages,
                "streams": dict(self._directory),
                "events": list(self.events),
                "alerts": list(self.alerts),
                "failure": self.failure,
            }

    def stop(self) -> None:
        """Stops the actuator, then the rest, and the recorder last. Stopping twice is harmless."""
        with self._lock:
            if self._stopping:
                self._lock.wait_for(lambda: self._closed)
                return
            self._stopping, self._stopped = True, now()
            self.ended.set()
            self._quit(["actuator"])
            self._quit([name for name in self._children if name not in ("actuator", "recorder")])
            self._lock.wait(0.05)  # for the last marker to reach the recorder
            self._quit(["recorder"])
            self._closed = True
            self._markers.close()
            self._lock.notify_all()
        self._watcher.join()

    def _quit(self, names: list[str]) -> None:
        children = [self._children[name] for name in names if name in self._children]
        for child in children:
            child.tell("quit")
            if child.state == "starting" and not child.published:
                child.kill("it was still starting")
        for child in children:
            if not self._lock.wait_for(lambda c=child: c.state == "gone", _QUIT_S.get(child.name, 2.0)):
                child.kill("it did not stop")
                self._lock.wait_for(lambda c=child: c.state == "gone", 5.0)

    def _adopt(self, name: str, process: Process) -> None:
        self._children[name] = child = Child(name, process, self.plan, self._hear)
        child.tell("streams", uids=dict(self._directory), addresses=dict(self._addresses))

    def _hear(self, child: Child, message: Message) -> None:
        with self._lock:
            match message["say"]:
                case "status":
                    child.status, child.reading = message["status"] or child.status, message["reading"]
                case "marker":
                    self.mark(message["text"], message["time"])
                    if self.plan.passive and message["text"] == "arm":
                        self._children["policy"].tell("armed")
                case "alert":
                    self.alerts.append(message["text"])
                case "published":
                    role = message["role"]
                    self._directory[role], self._addresses[role] = message["uid"], message["address"]
                    child.published.append(message["uid"])
                    for other in self._children.values():
                        other.tell("streams", uids=dict(self._directory), addresses=dict(self._addresses))
                case "ready":
                    child.state, child.ready_at = "ready", time.monotonic()
                case "error":
                    child.reason, child.refused = message["text"], True
                case "finished" if child.name in ("source", "recorder"):
                    self.ended.set()
                case "arm":
                    self.arm()
                    self._armed_by = child
                case "disarm":
                    self.disarm(message["reason"])
                case "cue":
                    self.cue(message["name"])
                case "end":
                    self.ended.set()
                case "gone":
                    self._bury(child)
            self._release()

    def _release(self) -> None:
        """Lets ready stages begin, once all others read what they publish."""
        waiting = [child for child in self._children.values() if child.state == "ready"]
        if not waiting or self._stopping or self.failure:
            return
        needed = [child for child in self._children.values() if child.name not in _OPTIONAL]
        if not self._started:
            if not all(
                child.state == "ready" and set(self._directory.values()) <= set(child.reading) for child in needed
            ):
                return
            self._started = now()
            self.running.set()
            for child in reversed(waiting):
                self._go(child, 0.0)
            return
        for child in waiting:
            if child.name == "recorder" and self._markers.uid not in child.reading:
                continue  # the marker that reports its gap must reach the file
            read = all(set(child.published) <= set(other.reading) for other in needed if other.state == "running")
            if read or time.monotonic() - child.ready_at > _CATCH_UP_S:
                self._go(child, now() - self._started)

    def _go(self, child: Child, elapsed_s: float) -> None:
        child.state, self._failed_starts[child.name] = "running", 0
        if child.name == "actuator" and self._disarmed:
            child.tell("disarm", reason=self._disarmed)
        child.tell("go", elapsed_s=elapsed_s)
        if cause := self._causes.pop(child.name, None):
            self.mark(f"restart:{child.name}: {cause}")

    def _bury(self, child: Child) -> None:
        name, worked = child.name, child.state == "running"
        child.state = "gone"
        self._lock.notify_all()
        if self._stopping or self.failure:
            return
        if child is self._armed_by or (name in self.plan.path and self._real_glove):
            self.disarm(f"the {name} ended")
        self._deaths[name].append(time.monotonic())
        self._failed_starts[name] += not worked
        recent = sum(time.monotonic() - death < CRASH_SPAN_S for death in self._deaths[name])
        if child.refused and (not self._started or (name in _OPTIONAL and not worked and recent == 1)):
            self._fail(child.cause())
        elif not self._started and name not in _OPTIONAL:
            self._fail(f"The {name} stage could not start: {child.cause()}")
        elif max(recent, self._failed_starts[name]) >= CRASHES:
            self._fail(f"The {name} stage keeps failing, so the run was stopped: {child.cause()}")
        else:
            self._causes.setdefault(name, child.cause())
            self.mark(f"fault:the {name} stage ended: {child.cause()}")
            if name == "recorder":
                self.alerts.append(
                    f"The recorder was restarted at {now() - self._started:.0f} s; the file has a gap there."
                )
            self._adopt(name, spawn(name))

    def _fail(self, reason: str) -> None:
        self.failure = reason
        self.disarm("the run failed")
        self.ended.set()

    def _watch(self) -> None:
        """Tells the stages that we are alive, and kills one that has stopped telling us."""
        awake_since = last = time.monotonic()
        with self._lock:
            while not self._closed:
                moment = time.monotonic()
                if moment - last > HUNG_S / 2:  # we were held up ourselves, so their silence proves nothing
                    awake_since = moment
                last = moment
                for child in self._children.values():
                    child.tell("ping", **({"view": self.snapshot()} if child.name == "console" else {}))
                    silent_s = moment - max(child.heard, awake_since)
                    if silent_s > _SILENCE_S[child.state] * (1 + self._stopping):
                        child.kill("it hung")
                self._release()
                self._lock.wait(_TICK_S)
