import os
import shutil
import sys

import numpy as np
import pytest

from myoglove.processors.errors import MyogloveError
from myoglove.streams.devices.myo_gatt import UUIDS
from myoglove.streams.emulators.myo_band import Band
from tests.streams.devices.simulation import Heard, connect, noise
from tests.support import myoglove, require

FEED = noise("myo")


@pytest.fixture(scope="module")
def bluez(tmp_path_factory):
    require(sys.platform == "linux" and shutil.which("dbus-daemon"), "dbus-daemon")
    from tests.streams.devices.bluez import private_bluez

    bands = [Band("C0:FF:EE:00:00:01", FEED), Band("C0:FF:EE:00:00:02", FEED)]
    with (
        private_bluez(tmp_path_factory.mktemp("bus"), bands) as (service, address),
        pytest.MonkeyPatch.context() as env,
    ):
        env.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
        yield service


def test_the_characteristics_are_those_of_the_makers_header():
    shorts = {handle: uuid[4:8] for handle, uuid in UUIDS.items() if uuid.endswith("-a904-deb9-4748-2c7f4a124842")}
    assert shorts == {0x17: "0201", 0x19: "0401", 0x1C: "0402", 0x2B: "0105", 0x2E: "0205", 0x31: "0305", 0x34: "0405"}


def test_a_band_is_read_through_bleak_and_again_after_it_was_out_of_range(bluez):
    bluez.in_range = near = list(bluez.bands)[:1]
    with connect("myo:ble") as driver:
        heard = Heard(driver).samples(100)
        assert np.array_equal(heard.emg.values, FEED.at(200)[: heard.count]) and len(heard.stream(1)) > 10
        assert driver.status()["battery_percent"] == 87 and bluez.bands[near[0]].never_sleep
        bluez.in_range = []
        heard.until(lambda: heard.markers)
        bluez.in_range = near
        heard.samples(10)
    assert [marker.split()[0] for marker in heard.markers] == ["device:lost", "device:reconnected"]
    assert bluez.connected is None


def test_one_of_several_bands_is_chosen_by_address(bluez):
    bluez.in_range = list(bluez.bands)
    with pytest.raises(MyogloveError, match=r"Several.*\n.*myo:ble@C0:FF"):
        connect("myo:ble")
    with connect("myo:ble@c0:ff:ee:00:00:02"):
        assert bluez.connected.endswith("02")


def test_bluetooth_that_is_switched_off_says_so(bluez):
    bluez.power(False)
    try:
        with pytest.raises(MyogloveError, match=r"No powered Bluetooth.*dongle"):
            for _ in range(10):  # until bleak has heard of it
                connect("myo:ble@C0:FF:EE:00:00:01").thing.close()
    finally:
        bluez.power(True)


def test_a_computer_without_bluetooth_says_so(tmp_path):
    require(sys.platform == "linux", "Linux")
    no_bus = {**os.environ, "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={tmp_path / 'none'}"}
    assert "Bluetooth is not available" in myoglove("doctor", "--source", "myo:ble", ok=False, env=no_bus).stderr
