import sys

import numpy as np
import pytest
from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams

from myoglove.processors.errors import MyogloveError
from myoglove.streams.emulators.server import Server
from tests.streams.devices.simulation import Heard, connect, emulate, listen
from tests.support import myoglove, wait_for


@pytest.mark.parametrize(("device", "board"), [("cyton", BoardIds.CYTON_BOARD), ("daisy", BoardIds.CYTON_DAISY_BOARD)])
def test_brainflows_own_driver_reads_our_emulator_and_gets_the_microvolts_that_ours_gets(device, board):
    ours = listen(emulate(device), 1).emg.values[:50]
    BoardShim.disable_board_logger()
    with Server(emulate(device)) as server:
        params = BrainFlowInputParams()
        params.serial_port = server.address
        shim = BoardShim(board, params)
        shim.prepare_session()
        try:
            shim.start_stream()
            wait_for(lambda: shim.get_board_data_count() > 51, "BrainFlow's samples")
            theirs = shim.get_board_data()[BoardShim.get_emg_channels(board)].T
        finally:
            shim.release_session()
    theirs = theirs[1:] if device == "daisy" else theirs  # it keeps the invalid first pair
    assert np.abs(ours).max() > 4000 and ours == pytest.approx(theirs[:50], abs=0.001)


def test_a_serial_board_is_read_through_brainflow_with_its_loss_counted_and_again_after_an_unplug():
    with Server(emulate("cyton", loss=0.2)) as server, connect(f"brainflow:0:{server.address}") as driver:
        heard = Heard(driver).samples(200)
        assert driver.status()["lost_percent"] == pytest.approx(20, abs=6)
        assert heard.emg.values[0] == pytest.approx(server.emulator.feed.at(250)[0], abs=0.02)
        server.unplug()
        server.plug()
        heard.until(lambda: len(heard.markers) == 2).samples(10)
    assert [marker.split()[0] for marker in heard.markers] == ["device:lost", "device:reconnected"]


def test_a_ganglions_packet_numbers_show_its_loss(tmp_path):
    """BrainFlow plays a file back as a Ganglion, which puts two samples in a packet and counts from 100 to 199."""
    kept = np.array([number for number in range(1200) if number // 2 % 4 != 3])
    rows = np.zeros((len(kept), BoardShim.get_num_rows(1)))
    rows[:, 0], rows[:, 1], rows[:, BoardShim.get_timestamp_channel(1)] = 100 + kept // 2 % 100, kept, kept / 200
    np.savetxt(tmp_path / "ganglion.tsv", rows, "%.6f", "\t")
    params = {"file": str(tmp_path / "ganglion.tsv"), "master_board": 1}
    with connect("brainflow:playback_file", brainflow={"params": params}) as driver:
        heard = Heard(driver).samples(200)
        assert (driver.streams[0].rate_hz, len(driver.streams[0].channels)) == (200, 4)
        assert driver.status()["lost_samples"] == heard.emg.values[-1, 0] + 1 - heard.count > 60


def test_the_synthetic_board_is_marked_as_simulated():
    with connect("brainflow:Synthetic_Board") as driver:
        assert driver.streams[0].simulated and Heard(driver).samples(5).emg.values.shape[1] == 16


@pytest.mark.parametrize(
    ("source", "params", "message"),
    [
        ("brainflow", {}, "such as ganglion"),
        ("brainflow:ganglon", {}, "such as ganglion"),
        ("brainflow:cyton", {}, "brainflow:cyton:PORT"),
        ("brainflow:cyton", {"port": "x"}, "allowed: serial_port"),
        ("brainflow:cyton", {"ip_port": "x"}, "must be a number"),
    ],
)
def test_mistakes_get_a_remedy(source, params, message):
    with pytest.raises(MyogloveError, match=message):
        connect(source, brainflow={"params": params})


def test_a_silent_port_is_given_up_on_and_the_program_ends_cleanly(tmp_path):
    (tmp_path / "quick.toml").write_text("[source.brainflow]\ntimeout_s = 1", encoding="utf-8")
    with Server(emulate("myoware", off=True)) as server:
        source = f"brainflow:cyton:{server.address}"
        done = myoglove("doctor", "--source", source, "--config", tmp_path / "quick.toml", ok=False)
    assert done.returncode == 1 and "did not answer in 1 s" in done.stderr


@pytest.mark.parametrize(
    ("source", "library", "module", "extra"),
    [
        ("brainflow:0", "brainflow.board_shim", "brainflow_board", "brainflow"),
        ("myo:ble", "bleak", "myo_bluetooth", "ble"),
    ],
)
def test_a_missing_extra_is_named(source, library, module, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.delitem(sys.modules, f"myoglove.streams.devices.{module}", raising=False)
    with pytest.raises(MyogloveError, match=f"'{extra}' extra"):
        connect(source)
