import os
import pty
import select
import subprocess

import pytest

from tests.live import load, markers
from tests.support import COMMAND, wait_for


@pytest.fixture
def terminal():
    ours, theirs = pty.openpty()
    yield ours, theirs
    os.close(ours)
    os.close(theirs)


def test_demo_shows_the_run_obeys_the_keys_and_ends_with_a_summary(tmp_path, terminal):
    (tmp_path / "demo.xdf").write_text("an earlier demo")
    keyboard, tty = terminal
    screen = bytearray()

    def shows(text):
        while select.select([keyboard], [], [], 0)[0]:
            screen.extend(os.read(keyboard, 65536))
        return text.encode() in screen

    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen([*COMMAND, "demo"], stdin=tty, stdout=tty, stderr=tty, cwd=tmp_path, env=environment) as demo:
        try:
            for text in ("Calibrating", "✓ decoder", "simulated person", "ms old", "kPa", "%"):
                wait_for(lambda text=text: shows(text), text, timeout=90)
            wait_for(lambda: shows("open, effort") or shows("fist, effort"), "a move")
            os.write(keyboard, b" ")
            wait_for(lambda: shows("stop:user"), "the stop")
            os.write(keyboard, b"q")
            wait_for(lambda: shows(f"Recording: {tmp_path / 'demo-2.xdf'}"), "the summary")
            assert demo.wait(30) == 0
        finally:
            demo.kill()
    streams = load(tmp_path / "demo-2.xdf")
    assert streams["EMG"]["info"]["desc"][0]["simulated"] == ["true"]
    assert {"cue:rest", "arm", "stop:user"} <= set(markers(streams))
    assert (tmp_path / "demo.xdf").read_text() == "an earlier demo"
