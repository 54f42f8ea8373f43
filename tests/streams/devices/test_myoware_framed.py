import numpy as np
import pytest

from myoglove.actuators.protocol import TICK_MS
from myoglove.streams.emulators.emulator import Faults, Pacer
from myoglove.streams.emulators.myoware import FirmwareEmulator
from tests.firmware.boards import Uno
from tests.streams.devices.simulation import listen, noise


class RealImage(FirmwareEmulator):
    """The shipped Uno image in simavr, in the emulator's place."""

    def join(self, peer, now):
        super().join(peer, now)
        self.board, self._heard = Uno("pneumatic"), b""
        self.board.emg = lambda scan, channel: 400 + 16 * (scan % 100) + 1000 * channel
        self.pacer = Pacer(1000 / TICK_MS, self.faults, now)

    def hear(self, peer, data, now):
        self._heard += data

    def sample(self, packets):
        for _ in packets:
            heard, self._heard = self._heard, b""
            self.stream([self.board.tick([164], False, heard)[1]])


def test_the_driver_reads_the_real_firmware_on_a_port_of_its_own():
    uno = RealImage(noise("myoware"), Faults())
    heard = listen(uno, 0.6)
    uno.board.close()
    volts = heard.emg.values
    assert heard.device.streams[0].desc["acquisition"]["board"] == "uno"
    assert heard.count > 280 and heard.status["lost_samples"] == 0
    assert np.median(np.diff(volts[:, 0])) == pytest.approx(2 * 16 * 5 / 4096, abs=0.005)  # every second scan
    assert np.median(volts[:, 1] - volts[:, 0]) == pytest.approx(1000 * 5 / 4096, abs=0.03)
