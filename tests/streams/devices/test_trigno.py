import random
import socket

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from myoglove.processors.errors import MyogloveError
from myoglove.streams.devices.trigno_rows import Rows
from myoglove.streams.devices.wires import TcpWire, host_and_port
from myoglove.streams.emulators.emulator import Faults
from myoglove.streams.emulators.server import Server
from myoglove.streams.emulators.trigno import TrignoEmulator
from myoglove.streams.lsl import now
from tests.streams.devices.simulation import Heard, connect, emulate, in_random_pieces, listen, noise, simulated
from tests.support import wait_for


def parser():
    """Takes bytes and gives rows, with the clock's wait at the start already over."""
    rows = Rows(16, [0, 1, 2], 2000, limit=10, scale=1)
    rows(bytes(64), 0.0), rows(b"", 0.2)
    return lambda data: rows(data, 0.0005).values.tolist()


def sensor_rows(seed, count):
    rows = np.zeros((count, 16), "<f4")
    rows[:, :3] = np.random.default_rng(seed).uniform(-0.011, 0.011, (count, 3))
    return rows


@settings(max_examples=30)
@given(st.integers(0, 999))
def test_rows_split_across_reads_come_out_whole(seed):
    rows = sensor_rows(seed, 30)
    assert in_random_pieces(parser(), rows.tobytes(), random.Random(seed)) == rows[:, :3].tolist()


@settings(max_examples=100)
@given(st.binary(min_size=1, max_size=200).filter(lambda data: len(data) % 64), st.integers(0, 999))
def test_bytes_that_put_the_rows_out_of_step_are_noticed_and_no_shifted_row_passes(garbage, seed):
    parse = parser()
    with pytest.raises(ConnectionError, match="out of step"):
        parse(garbage + sensor_rows(seed, 27).tobytes())


def test_one_impossible_row_is_only_dropped():
    rows = sensor_rows(0, 10)
    rows[4, 1] = np.nan
    assert parser()(rows.tobytes()) == np.delete(rows, 4, axis=0)[:, :3].tolist()


@pytest.mark.parametrize("first_index", [0, 1])
@pytest.mark.parametrize("closed_ports", [(), (50043, 50044)])
def test_paired_sensors_are_found_in_any_slots_with_their_accelerometers(first_index, closed_ports):
    emulator = emulate("trigno", options={"slots": [2, 5, 16], "first_index": first_index})
    with simulated(emulator, closed_ports) as simulation, connect(simulation.source) as driver:
        heard = Heard(driver).during(0.5)
    emg, acc = driver.streams
    assert emg.labels == ("ch2", "ch5", "ch16") and "5 SID-1005" in emg.desc["acquisition"]["sensors"]
    assert heard.emg.values == pytest.approx(emulator.feed.at(2000)[: heard.count], abs=0.17)
    assert acc.labels[3:6] == ("ch5_acc_x", "ch5_acc_y", "ch5_acc_z") and acc.rate_hz == pytest.approx(
        148.148, abs=1e-3
    )
    assert heard.stream(1).values[:, 3:6] == pytest.approx(np.tile([0, 1, 0], (len(heard.stream(1)), 1)), abs=1e-6)
    assert abs(heard.stream(1).times[-1] - heard.emg.times[-1]) < 0.002 and emulator.pacer is None


@pytest.mark.parametrize(("asked", "rate_hz"), [(None, 2000), (1111, 1111.111), (1926, 1925.926)])
def test_it_sets_its_rate_and_byte_order_whatever_they_were(asked, rate_hz):
    emulator = emulate("trigno")
    emulator.flags |= {"ENDIAN": "BIG", "UPSAMPLE": "OFF" if asked is None else "ON"}
    heard = listen(emulator, 1, rate_hz=asked)
    assert heard.device.streams[0].rate_hz == pytest.approx(rate_hz) and heard.status["lost_samples"] == 0
    assert heard.count == pytest.approx(rate_hz, abs=30)


def test_a_rate_that_it_does_not_have_is_refused_with_those_it_has():
    with pytest.raises(MyogloveError, match="2000 or 1111 or 1926 Hz, not 500"):
        listen(emulate("trigno"), 1, rate_hz=500)


class Answering(TrignoEmulator):
    """Gives other answers to commands that hold one of the keys of `answers`."""

    def __init__(self, channels, answers, **options):
        self._answers = answers
        super().__init__(noise("trigno", channels), Faults(), **options)

    def _answer(self, peer, command, now):
        other = next((answer for key, answer in self._answers.items() if key in command), None)
        return other or super()._answer(peer, command, now)


def test_an_old_version_that_knows_few_commands_is_asked_for_its_rate():
    unknown = ("MASTER", "UPSAMPLE", "BACKWARDS", "STARTINDEX", "COUNT", "ACTIVE", "UNITS", "SERIAL")
    emulator = Answering(2, dict.fromkeys(unknown, "INVALID COMMAND"), slots=[3, 4])
    emulator.flags["UPSAMPLE"] = "OFF"
    emg, acc = listen(emulator, 0.3).device.streams
    assert emg.labels == ("ch3", "ch4") and emg.rate_hz == pytest.approx(1925.926) and len(acc.channels) == 6


def test_a_sensor_with_several_channels_shifts_the_later_ones():
    answers = {"1 EMGCHANNELCOUNT": "4", "1 AUXCHANNELCOUNT": "0", "2 STARTINDEX": "5"}
    emulator = Answering(5, answers | {f"{slot} PAIRED": "NO" for slot in (3, 4, 5)})
    heard = listen(emulator, 0.3)
    assert heard.emg.values == pytest.approx(emulator.feed.at(2000)[: heard.count], abs=0.17)
    assert heard.device.streams[1].labels == ("ch5_acc_x", "ch5_acc_y", "ch5_acc_z")


def test_a_refusal_to_start_and_a_closed_data_port_are_explained():
    with pytest.raises(MyogloveError, match="refuses to start"):
        listen(Answering(3, {"START": "CANNOT COMPLETE"}), 1)
    with simulated(emulate("trigno"), range(50041, 50045)), pytest.raises(MyogloveError, match=r"50043.*firewall"):
        connect("trigno:simulated")


def test_another_program_is_displaced_only_if_it_is_not_recording():
    with Server(emulate("trigno")) as server, connect(server.source) as first:
        with connect(server.source) as second:
            Heard(second).samples(1)
            with pytest.raises(MyogloveError, match="Another program is recording"):
                connect(server.source)
        assert first.streams == second.streams


def test_a_stream_left_running_by_a_crash_is_stopped_first():
    with Server(emulate("trigno")) as server:
        crashed = TcpWire(*host_and_port(server.address))
        crashed.write(b"START\r\n\r\n")
        wait_for(lambda: server.emulator.pacer, "the start")
        crashed.close()
        wait_for(lambda: not server.emulator.peers, "the disconnection")
        with connect(server.source) as driver:
            heard = Heard(driver).samples(1)
        assert heard.emg.values[:20] == pytest.approx(server.emulator.feed.at(2000)[:20], abs=0.17)


@pytest.mark.parametrize("trouble", ["a stop trigger", "garbage"])
def test_it_starts_again_after(trouble):
    with Server(emulate("trigno")) as server, connect(server.source) as driver:
        heard = Heard(driver).samples(1)
        port, data = (0, b"STOPPED\r\n\r\n") if trouble == "a stop trigger" else (3, b"abcd")
        server.emulator.reply(next(peer for peer in server.emulator.peers if peer.port == port), data, 0)
        heard.until(lambda: len(heard.markers) == 2).samples(1)
    assert np.abs(heard.emg.values).max() <= 5001 and heard.emg.values.all(axis=1).mean() > 0.99


def test_a_port_that_is_closed_or_silent_gets_a_remedy_within_5_s():
    with socket.socket() as other:
        other.bind(("127.0.0.1", 0))
        source = f"trigno:127.0.0.1:{other.getsockname()[1]}"
        with pytest.raises(MyogloveError, match="Start the Trigno Control Utility"):
            connect(source)
        other.listen()
        start = now()
        with pytest.raises(MyogloveError, match="no Trigno Control Utility"):
            connect(source)
        assert now() - start < 5
