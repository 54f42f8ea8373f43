"""A stream that has gone must hold up neither the file nor the streams that remain."""

import subprocess
import sys
import time
import weakref
from contextlib import closing

import psutil

from myoglove.recordings.markers import MARKERS
from myoglove.recordings.xdf_writer import XdfWriter
from myoglove.streams import discovery
from myoglove.streams.lsl import now
from myoglove.streams.outlet import Outlet
from myoglove.streams.recorder import Recorder
from tests.support import wait_for

FOLLOWER = """
import sys
from myoglove.streams import discovery, recorder
(following := recorder.Recorder(print)).follow(discovery.at(sys.argv[1]), foreign=False)
print(flush=True)
sys.stdin.read()
"""


def test_file_is_whole_and_the_recorder_free_before_an_inlet_is_closed(tmp_path):
    path, recorder, at_close = tmp_path / "last.xdf", Recorder(print), []
    with closing(Outlet(MARKERS, "last-words")) as outlet, path.open("wb", buffering=0) as file:
        recorder.follow(discovery.at(outlet.address), foreign=False)
        weakref.finalize(
            recorder._tracks[0].inlet, lambda: at_close.append((path.read_bytes(), recorder._lock.locked()))
        )
        with closing(Outlet(MARKERS, "other-words")) as other:
            recorder.follow(discovery.at(other.address), foreign=False)
            outlet.push_text("the last marker", now())
            wait_for(lambda: recorder._tracks[0].inlet.waiting, "the marker")
            recorder.write(XdfWriter(file), last=True)
    assert b"the last marker" in path.read_bytes()
    assert at_close == [(path.read_bytes(), False)]


def test_search_for_a_lost_stream_leaves_most_of_the_ports_to_others():
    with closing(Outlet(MARKERS, "soon-lost")) as outlet:
        command = [sys.executable, "-P", "-c", FOLLOWER, outlet.address]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as follower:
            follower.stdout.readline()
            outlet.close()
            sockets = psutil.Process(follower.pid).net_connections
            wait_for(lambda: len(sockets("udp")) > 2, "the search")
            time.sleep(2)
            assert len(sockets("udp")) <= 16
