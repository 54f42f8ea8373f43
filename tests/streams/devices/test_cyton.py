import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from myoglove.processors.errors import MyogloveError
from myoglove.streams.devices.cyton_packets import PacketFinder, channel_setting, counts_of, microvolts_per_count
from myoglove.streams.emulators.cyton import CytonEmulator
from myoglove.streams.emulators.emulator import Faults
from myoglove.streams.emulators.feed import Recorded
from tests.streams.devices.simulation import Heard, connect, emulate, in_random_pieces, listen, noise, simulated


def packet(number, body, footer=0xC0):
    return bytes((0xA0, number % 256)) + body + bytes((footer,))


def test_readings_are_signed_big_endian_and_scaled_as_documented():
    body = bytes.fromhex("000001 ffffff 7fffff 800000 010203 000000 000000 fffffe") + bytes(6)
    assert counts_of([packet(0, body)]).tolist() == [[1, -1, 2**23 - 1, -(2**23), 0x010203, 0, 0, -2]]
    assert microvolts_per_count(24) == pytest.approx(0.02235174, abs=1e-8)


def test_channel_settings_are_the_documented_ones():
    assert channel_setting(0, True, 24, bipolar=True) == b"x1060100X"
    assert channel_setting(0, True, 24, bipolar=False) == b"x1060110X"
    assert channel_setting(8, False, 1, bipolar=True) == b"xQ101000X"


@settings(max_examples=50)
@given(st.binary(max_size=600), st.integers(0, 999))
def test_any_bytes_give_the_same_packets_in_any_pieces_and_the_stream_is_found_again(garbage, seed):
    rng = random.Random(seed)
    packets = [packet(number, rng.randbytes(30)) for number in range(250, 270)]
    data = garbage + b"".join(packets)
    found = in_random_pieces(PacketFinder(), data, rng)
    assert found == PacketFinder()(data) and found[-17:] == packets[-17:]


@pytest.mark.parametrize("footer", [0xC0, 0xC1, 0xC6])
def test_data_that_is_full_of_headers_and_footers_is_read_from_any_starting_byte(footer):
    rng = random.Random(1)
    packets = [packet(number, bytes(rng.choices((0xA0, footer), k=30)), footer) for number in range(20)]
    for start in range(1, 34):
        assert PacketFinder()(b"".join(packets)[start:]) == packets[1:]


def test_a_packet_cut_anywhere_is_dropped_even_where_data_stands_in_for_its_footer():
    packets = [packet(number, bytes([0xC0] * 30)) for number in range(8)]
    for length in range(1, 33):
        data = b"".join(packets[:3]) + packets[3][:length] + b"".join(packets[4:])
        assert in_random_pieces(PacketFinder(), data, random.Random(length)) == packets[:3] + packets[4:]


def test_a_packet_in_sequence_is_passed_on_without_waiting_for_the_next():
    find = PacketFinder()
    assert len(find(packet(0, bytes(30)) + packet(1, bytes(30)))) == 2
    assert len(find(packet(2, bytes(30)))) == 1


def test_used_channels_are_bipolar_at_the_chosen_gain_and_the_others_are_off():
    emulator = emulate("cyton", Recorded(np.tile([300_000.0, -12.0, 5.0], (10, 1)), 250, "microvolts"))
    heard = listen(emulator, 0.3, channels=["1-2"], cyton={"gain": 8})
    assert emulator.on[:8].tolist() == [True] * 2 + [False] * 6 and emulator.bipolar[:2].all()
    assert heard.emg.values[0] == pytest.approx([300_000, -12], abs=0.04)  # beyond the range of gain 24
    assert emulator.pacer is None


def test_a_daisy_is_left_out_for_twice_the_rate_when_none_of_its_channels_is_used():
    assert listen(emulate("daisy"), 0.3, channels=[1, 8]).device.streams[0].rate_hz == 250
    assert listen(emulate("daisy"), 0.3, channels=[1, 9]).device.streams[0].rate_hz == 125


def test_a_rate_that_it_does_not_have_is_refused():
    with pytest.raises(MyogloveError, match="samples at 250 Hz, not 1000"):
        listen(emulate("cyton"), 0.1, rate_hz=1000)


def test_a_board_left_streaming_is_taken_over_even_if_its_data_looks_like_replies():
    emulator = emulate("cyton", Recorded(np.full((10, 8), 0x242424 * microvolts_per_count(24)), 250, "microvolts"))
    with simulated(emulator) as simulation:
        emulator.hear(None, b"b", simulation.now_s - 1)
        with connect(simulation.source) as driver:
            assert driver.streams[0].desc["acquisition"]["firmware"] == "v3.1.2"
            assert Heard(driver).samples(10).count


def test_firmware_that_confirms_nothing_is_read_too():
    class Terse(CytonEmulator):
        def reply(self, peer, data, at_s):
            if b"OpenBCI" in data:
                super().reply(peer, b"Some board $$$", at_s)

    assert listen(Terse(noise("cyton"), Faults()), 1).count > 240


def test_bursts_half_a_second_apart_get_even_timestamps():
    heard = listen(emulate("cyton", burst_ms=500, drift_ppm=100), 30)
    assert heard.count > 29 * 250 and heard.status["lost_samples"] == 0 and not heard.markers
    assert np.diff(heard.emg.times) == pytest.approx(0.004, rel=0.002)
