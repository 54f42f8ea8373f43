"""A seeded campaign of faults against a live run, with an outside check of the safety rules. Linux only.

    python -m benchmarks.faults TRAINING.csv PLAYED.csv --faults 200 --minutes 30

Both files are 8 channels of Myo data at 200 Hz, the first labelled with poses. The second plays in a loop through the
Myo emulator and the real driver. The glove is a simulated one on a pseudo-terminal, which the run takes for real.
"""

import argparse
import os
import random
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import psutil

from benchmarks.faults_audit import Fault, Findings, audit
from myoglove.actuators.protocol import State
from myoglove.app.bench.subject import COMMAND, Subject
from myoglove.app.bench.wired import WiredGlove
from myoglove.recordings.readers import ReadOptions, emg_of, read_recording
from myoglove.streams.emulators import emulator_named
from myoglove.streams.emulators.emulator import Faults
from myoglove.streams.emulators.feed import Recorded
from myoglove.streams.emulators.server import Server
from myoglove.streams.lsl import now

STAGES = ("source", "features", "decoder", "policy", "actuator", "recorder", "console")
STRIKES = [
    *((how, stage) for how in ("kill", "terminate", "hang", "pause") for stage in STAGES),
    *[("unplug", "source"), ("unplug", "glove"), ("pause", "supervisor")] * 2,
]
BURDENS = ("stall the disk", "flood the console", "load the CPUs")
RATE_HZ = 200.0
_RECOVERY_S = 30.0


class Campaign:
    def __init__(self, run: Subject, band: Server, glove: WiredGlove, keyboard: int, folder: Path, seed: int) -> None:
        self._run, self._band, self._glove, self._keyboard, self._folder = run, band, glove, keyboard, folder
        self._random = random.Random(seed)
        self.faults: list[Fault] = []
        self.arms: list[float] = []

    def wage(self, count: int, seconds: float) -> None:
        """Every kind of strike comes once before any comes again. Every third is made under a burden."""
        end, deck = now() + seconds, []
        while len(self.faults) < count or now() < end:
            deck = deck or self._random.sample(STRIKES, len(STRIKES))
            burden = BURDENS[len(self.faults) // 3 % 3] if len(self.faults) % 3 == 2 else None
            self._arm()
            with self._under(burden):
                time.sleep(self._random.uniform(0.3, 2.5))
                self.faults.append(self._strike(*deck.pop(), burden))
            time.sleep(0.3)
        self._arm()

    def _arm(self) -> None:
        """Presses the arm key, as a therapist would, until the glove is armed."""
        deadline = now() + _RECOVERY_S
        while not self._armed():
            if now() > deadline:
                raise SystemExit(f"The run did not recover from {self.faults[-1:]}: {self._run.lines[-12:]}")
            self.arms.append(now())
            os.write(self._keyboard, b"a")
            while not self._armed() and now() < self.arms[-1] + 2.5:  # a wish to arm lapses after 2 s
                time.sleep(0.02)

    def _armed(self) -> bool:
        return bool(self._glove.statuses) and self._glove.statuses[-1][1].state == State.ARMED

    def _strike(self, how: str, target: str, burden: str | None) -> Fault:
        lasting_s = self._random.uniform(0.05, 0.8) if how == "pause" else self._random.uniform(0.6, 2.0)
        if how == "unplug":
            began = now()
            self._plug(target, False)
            time.sleep(lasting_s)
            self._plug(target, True)
            return Fault(how, target, burden, began, lasting_s, None)
        process = next(p for p in self._run.processes() if target == "supervisor" or target in p.cmdline()[:6])
        began = now()
        process.send_signal({"kill": signal.SIGKILL, "terminate": signal.SIGTERM}.get(how, signal.SIGSTOP))
        if how == "pause":
            time.sleep(lasting_s)
            with suppress(psutil.NoSuchProcess):
                process.resume()
            return Fault(how, target, burden, began, lasting_s, None)
        if burden == "stall the disk" and (how, target) == ("terminate", "recorder"):
            (self._folder / "stall").unlink()  # it is right to wait for the disk for ever
        back = self._run.said(f"restart:{target}", began, _RECOVERY_S)[0]
        time.sleep(0.6)  # the glove must now stay disarmed by itself
        return Fault(how, target, burden, began, back - began, back - began)

    def _plug(self, target: str, plugged: bool) -> None:
        if target == "glove":
            self._glove.plugged = plugged
        else:
            (self._band.plug if plugged else self._band.unplug)()

    @contextmanager
    def _under(self, burden: str | None) -> Iterator[None]:
        with ExitStack() as stack:
            if burden == "stall the disk":
                (self._folder / "stall").touch()
                stack.callback((self._folder / "stall").unlink, missing_ok=True)
            elif burden == "load the CPUs":
                for _ in range(os.cpu_count() or 1):
                    stack.callback(
                        stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"])).kill
                    )
            elif burden == "flood the console":
                done = threading.Event()
                flood = threading.Thread(target=self._flood, args=[done])
                flood.start()
                stack.callback(flood.join)
                stack.callback(done.set)
            yield

    def _flood(self, done: threading.Event) -> None:
        """Asks this run's own console for its page, up to 500 times a second, and never reads the answers."""
        address = urlsplit([line for _, line in self._run.lines if line.startswith("Console: ")][-1].split()[1])
        request = f"GET /?{address.query} HTTP/1.1\r\nHost: {address.netloc}\r\n\r\n".encode()
        with ExitStack() as connections:
            for _ in range(500):
                with suppress(OSError):
                    connection = connections.enter_context(socket.create_connection(("127.0.0.1", address.port), 0.2))
                    connection.sendall(request * 5)
                if done.wait(0.01):
                    return


def campaign(training: Path, played: Path, faults: int, seconds: float, seed: int, folder: Path) -> Findings:
    options, model, record = ReadOptions(RATE_HZ), folder / "person.model", folder / "campaign.xdf"
    subprocess.run(
        [*COMMAND, "train", training, "--rate", str(RATE_HZ), "--out", model], check=True, capture_output=True
    )
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-o", folder / "stall.so", Path(__file__).with_name("stall.c")], check=True
    )
    emg = emg_of(read_recording(played, options), options).samples.values
    environment = {**os.environ, "LD_PRELOAD": str(folder / "stall.so"), "STALL_FLAG": str(folder / "stall")}
    with ExitStack() as stack:
        keyboard, terminal = os.openpty()
        stack.callback(os.close, keyboard)
        stack.callback(os.close, terminal)
        band = stack.enter_context(Server(emulator_named("myo")(Recorded(emg, RATE_HZ), Faults())))
        glove = stack.enter_context(WiredGlove(folder))
        words = ["--source", band.source, "--glove", glove.address, "--model", model, "--record", record]
        with Subject(*words, stdin=terminal, env=environment) as run:
            run.said("Console: ")
            waged = Campaign(run, band, glove, keyboard, folder, seed)
            waged.wage(faults, seconds)
            processes = run.processes()
        time.sleep(0.3)
    findings = audit(waged.faults, waged.arms, glove.statuses, read_recording(record), emg)
    findings.breaches += [f"process {process.pid} outlived the run" for process in processes if process.is_running()]
    findings.breaches += [f"the run exited with {run.process.returncode}"] * bool(run.process.returncode)
    (folder / "run.log").write_text("".join(f"{at:.3f} {line}\n" for at, line in run.lines), encoding="utf-8")
    kinds = Counter(fault.how for fault in waged.faults) + Counter(
        fault.burden for fault in waged.faults if fault.burden
    )
    findings.figures = {"faults": len(waged.faults), **kinds, **findings.figures}
    return findings


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("training", type=Path)
    parser.add_argument("played", type=Path)
    parser.add_argument("--faults", type=int, default=200, help="at least so many")
    parser.add_argument("--minutes", type=float, default=30, help="at least so long")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="myoglove-faults-"))
    psutil.cpu_times_percent()  # the next call covers the time since this one
    findings = campaign(args.training, args.played, args.faults, 60 * args.minutes, args.seed, folder)
    findings.figures["time that the machine's host withheld, %"] = getattr(psutil.cpu_times_percent(), "steal", 0.0)
    for name, figure in findings.figures.items():
        print(f"{name}: {figure:.4g}")
    print(*findings.breaches or ["No rule was broken."], f"The recording and the log are in {folder}", sep="\n")
    return bool(findings.breaches)


if __name__ == "__main__":
    sys.exit(main())
