from contextlib import closing

import numpy as np
import pytest

from myoglove.processors.chunk import Chunk
from myoglove.processors.errors import MyogloveError
from myoglove.recordings.recording import Channel, StreamSpec
from myoglove.streams import discovery
from myoglove.streams.companion import Companion
from myoglove.streams.inlet import Inlet, StreamLost
from myoglove.streams.lsl import now
from myoglove.streams.outlet import Outlet
from myoglove.streams.runner import Runner
from myoglove.streams.subscription import Subscription
from myoglove.streams.warm_up import WarmUp
from tests.live import Sender
from tests.support import wait_for

SPEC = StreamSpec("numbers", "Misc", (Channel("n"),), 100.0, "double64")


@pytest.fixture
def wire():
    """An outlet, and a subscription to it."""
    outlet = Outlet(SPEC, "numbers")
    subscription = Subscription(discovery.by_uid(outlet.uid, 10), lambda: None, foreign=False)
    with closing(outlet), closing(subscription):
        yield outlet, subscription


def arrive(wire, samples):
    wire[0].push(Chunk.regular(np.arange(samples, dtype=float)[:, None], 100, now() - samples / 100))
    wait_for(lambda: wire[1]._current[0]._inlet.samples_available() == samples, "the samples")


@pytest.mark.parametrize(("backlog", "published", "marks"), [(80, 80, 0), (300, 1, 1)])
def test_slow_consumer_catches_up_or_skips_to_the_present_and_says_so(wire, backlog, published, marks):
    said = []
    with closing(Outlet(SPEC, "copy")) as copy:
        arrive(wire, backlog)
        output = Runner(lambda: lambda chunk: chunk, 100, copy, said.append).turn(wire[1])
    assert (len(output), output.values[-1, 0]) == (published, backlog - 1)
    assert [text.partition(":")[0] for text in said] == ["skip"] * marks


def test_windows_end_on_the_same_samples_after_a_skip(wire):
    with closing(Outlet(SPEC, "copy")) as copy:
        arrive(wire, 303)
        output = Runner(lambda: lambda chunk: chunk, 100, copy, print, first=20, stride=5).turn(wire[1])
    assert output.values[:, 0].tolist() == [300, 301, 302]


@pytest.mark.parametrize(("samples", "warm_ups"), [(5, 1), (6, 0)])
def test_warm_up_follows_only_regular_input_and_publishes_nothing(wire, monkeypatch, samples, warm_ups):
    moment, doubled = 100.0, []
    monkeypatch.setattr("myoglove.streams.runner.now", lambda: moment)
    warm_up = WarmUp(lambda chunk: doubled.append(chunk) or chunk, 0.05)
    runner = Runner(lambda: lambda chunk: chunk, 100, wire[0], print, 5, 5, warm_up)
    runner.feed(Chunk.regular(np.zeros((samples, 1)), 100))
    moment += runner.wait_s()
    runner.wait_s()
    runner.feed(Chunk.regular(np.ones((1, 1)), 100))
    assert len(doubled) == warm_ups
    assert wire[1].pull(10, samples + 1).values[:, 0].tolist() == [0] * samples + [1]


def test_chunk_of_the_wrong_width_never_reaches_liblsl(wire):
    with pytest.raises(ValueError, match="cannot have the shape"):
        wire[0].push(Chunk(np.zeros(3), np.zeros((3, 2))))


def test_companion_gives_the_sample_of_each_time_and_nan_once_it_is_stale(wire):
    wire[0].push(Chunk(np.array([10.0, 10.01, 10.02]), np.array([[1.0], [2.0], [3.0]])))
    found = Companion(wire[1], slice(None))(Chunk(np.array([9.0, 10.0, 10.01, 10.1, 11.0]), np.empty((5, 0)))).values
    np.testing.assert_array_equal(found[:, 0], [np.nan, 1, 2, 3, np.nan])


def test_companion_reads_ahead_once_so_nothing_piles_up_while_nobody_asks(wire):
    companion = Companion(wire[1], slice(None))
    for time in (10.0, 10.01):
        wire[0].push(Chunk(np.array([time]), np.array([[time]])))
        wait_for(lambda: wire[1]._current[0].waiting, "the sample")
        companion.read_ahead()
        assert wire[1]._current[0].waiting == (time > 10)
    assert companion(Chunk(np.array([10.0, 10.01]), np.empty((2, 0)))).values[:, 0].tolist() == [10.0, 10.01]


def test_foreign_stream_without_a_source_id_is_found_again_unless_it_has_changed():
    with Sender("shy", source_id=""):
        subscription = Subscription(discovery.require("shy", 10), lambda: discovery.by_name("shy"), foreign=True)
    with closing(subscription):
        wait_for(lambda: not len(subscription.pull()) and not subscription.connected, "the loss")
        with Sender("shy", source_id=""):
            wait_for(lambda: len(subscription.pull(0.1)), "samples again")
        with Sender("shy", 3, source_id=""), pytest.raises(MyogloveError, match="came back with other channels"):
            wait_for(lambda: subscription.pull(0.1) is None, "the refusal")


def test_address_reaches_its_own_outlet_and_no_other_on_that_port():
    with closing(Outlet(SPEC, "numbers")) as outlet:
        assert Inlet(discovery.at(outlet.address)).spec == SPEC
        with pytest.raises(StreamLost):
            Inlet(discovery.at(outlet.address.replace(outlet.uid, "an-earlier-outlet")))


def test_control_character_in_a_description_leaves_the_header_readable():
    with closing(Outlet(SPEC, "bell\x07")) as outlet:
        assert Inlet(discovery.by_uid(outlet.uid, 10)).header.count("bell\ufffd") == 1
