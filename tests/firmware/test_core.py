import subprocess

import numpy as np
import pytest

from myoglove.actuators.protocol import State
from myoglove.streams.devices import frames
from myoglove.streams.devices.frames import GLOVES, Message
from tests.actuators.bench import Bench, Wire
from tests.firmware.boards import NO_HEAP, Host, Simulated, with_core

KINDS = GLOVES[:3]


@pytest.mark.parametrize("kind", KINDS)
def test_rule_5_no_sequence_of_bytes_takes_an_output_past_its_ceiling(kind):
    command = [with_core("fuzz"), str(GLOVES.index(kind)), "1", "600000"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=NO_HEAP)
    assert done.returncode == 0, done.stderr
    armings, lowest, furthest, newtons = map(float, done.stdout.split())
    # The fuzz proves something only if it came close.
    assert armings > 100 and furthest > (87 if kind == "pneumatic" else 97)
    assert {"pneumatic": lowest < -38, "tendon": newtons > 11, "stepper": True}[kind]


class Logged(Simulated):
    def __init__(self, kind):
        super().__init__(kind)
        self.inputs, self.results = [], []

    def tick(self, *inputs):
        self.inputs.append(inputs)
        self.results.append(super().tick(*inputs))
        return self.results[-1]


def comparable(result):
    """All but the identity, in which the boards rightly differ."""
    return result[0], [frame for frame in frames.Decoder()(result[1]) if frame.message != Message.IDENTITY]


@pytest.mark.parametrize(
    ("kind", "table"), [*((kind, {}) for kind in KINDS), ("pneumatic", {"sensor": "none", "pumps": 1})]
)
def test_the_simulated_glove_and_the_firmware_agree_bit_for_bit(kind, table):
    bench = Bench(f"simulated-{kind}", max_hold_s=4, **table)
    bench.board, random = Logged(kind), bench.random
    wire, states = Wire(bench), set()
    for mishap in ["", "leak", "stuck", "unplugged", "stall", "spastic", "noise", "button", "silence", "object"]:
        bench.physics.mishaps, bench.emergency = set(), False
        wire.send(Message.HELLO)
        wire.wait(1)
        wire.configure().arm()
        for move in range(4):
            target = random.choice(["fist", "sphere", "open", random.randrange(-32768, 32768)]) if move else "fist"
            for _ in range(random.randrange(10, 35)):
                wire.move(target)
                states.add(wire.status.state)
            bench.physics.mishaps, bench.emergency = {mishap}, mishap == "button"
            bench.physics.object_at = [92 if mishap != "object" else 70] * 5
            bench.write(random.randbytes(400 * (mishap == "noise")))
            wire.wait(0.3 * (mishap == "silence"))
    assert states >= {State.ARMED, State.DISARMED} and (table or State.FAULT in states)
    for simulated, real in zip(bench.board.results, Host(kind).ticks(bench.board.inputs), strict=True):
        assert comparable(simulated) == comparable(real)


@pytest.mark.parametrize(
    ("setup", "channels", "rate_hz"),
    [("host-tendon", 4, 500), ("uno-pneumatic", 2, 1000), ("uno-stepper", 1, 1000), ("stm32-tendon", 2, 1000)],
)
def test_the_board_samples_emg_without_a_gap_while_it_moves_the_glove(setup, channels, rate_hz):
    bench = Bench(setup)
    bench.board.emg = lambda scan, channel: 100 + 16 * (scan % 200) + 200 * channel
    glove = bench.connect()
    tap = glove.share()
    tap.sampling = frames.pack_sampling(tap.identity, channels, rate_hz)
    glove.arm()
    start = bench.now
    bench.reach("fist")
    firsts, blocks = zip(*(frames.unpack_samples(payload) for _, payload in tap.receive(0)), strict=True)
    bench.board.close()
    counts = np.concatenate(blocks).astype(int) << 12 - tap.identity.adc_bits
    assert list(firsts) == [0, *np.cumsum([len(block) for block in blocks])[:-1]]
    assert (bench.now - start - 0.25) * rate_hz < len(counts) <= (bench.now - start) * rate_hz
    expected = counts[0, 0] + 16_000 // rate_hz * np.arange(len(counts))[:, None] + 200 * np.arange(channels)
    assert np.abs((counts - expected + 1600) % 3200 - 1600).max() <= 20  # a scan may straddle a change of the input
