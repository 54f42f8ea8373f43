"""Helpers that many tests share."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from myoglove.processors.chunk import Chunk

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
COMMAND = [sys.executable, "-P", "-m", "myoglove"]


def require(present, what):
    """Skips the test without `what`, except in CI, where nothing may be missing."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def shared(relative):
    """The path of public data that is kept beside the project."""
    require((SHARED / relative).exists(), f"../shared/{relative}")
    return SHARED / relative


def myoglove(*words, ok=True, timeout=120, **options):
    """Runs the command to its end. With `ok=False` it must fail as for a user's mistake: briefly, with no traceback."""
    done = subprocess.run(
        [*COMMAND, *map(str, words)],
        capture_output=True,
        encoding="utf-8",
        stdin=subprocess.DEVNULL,
        timeout=timeout,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert (done.returncode == 0) == ok, done.stdout + done.stderr
    if not ok:
        assert 1 <= len([line for line in done.stderr.splitlines() if not line.startswith("Note:")]) <= 2, done.stderr
    return done


def wait_for(condition, what, timeout=30):
    """Returns the first true result of `condition`."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.005)
    return result


def in_pieces(step, chunk, rng):
    """Feeds `chunk` to `step` in random pieces, empty ones and single samples among them, and joins the output."""
    cuts = rng.integers(0, len(chunk) + 1, rng.integers(1, 30))
    edges = np.sort(np.r_[0, 0, cuts, cuts[::3], np.minimum(cuts[::2] + 1, len(chunk)), len(chunk)])
    return Chunk.join([step(chunk[edges[i] : edges[i + 1]]) for i in range(len(edges) - 1)])


def real_recordings(folder, person):
    """One person's real EMG: the rate, and (group, emg, labels) for each recording."""
    with np.load(shared(f"data/{folder}/{person}.npz")) as file:
        cuts = np.cumsum(file["length"])[:-1]
        emgs, labels = np.split(file["emg"].astype(float), cuts), np.split(file["classes"][file["label"]], cuts)
        return float(file["rate"]), list(zip(file["group"], emgs, labels, strict=True))


def write_csv(path, emg, labels=None):
    header = [f"ch{c + 1}" for c in range(emg.shape[1])] + ["label"] * (labels is not None)
    rows = [[f"{value:.6g}" for value in row] + ([] if labels is None else [labels[i]]) for i, row in enumerate(emg)]
    path.write_text("".join(",".join(row) + "\n" for row in [header, *rows]), encoding="utf-8")
    return path


def can_run(*command):
    """Whether a tool is there, and this user may use it in this way."""
    return bool(shutil.which(command[0])) and subprocess.run(command, capture_output=True).returncode == 0
