"""The host's half of the safety rules, against a real glove's port in simulated time."""

import json
import math

import numpy as np
import pytest

from myoglove.actuators import Glove, GloveSettings
from myoglove.actuators.protocol import Limits, Mode, State
from myoglove.actuators.simulation.port import simulated_port
from myoglove.processors.chunk import Chunk
from myoglove.processors.errors import MyogloveError
from myoglove.streams.devices import frames
from myoglove.streams.devices.frames import Message
from tests.actuators.bench import STEP_S


@pytest.fixture
def setup():
    return "simulated-pneumatic"


def overhear(bench):
    """The frames that the host sends from now on."""
    heard, write, decode = [], bench.write, frames.Decoder()
    bench.write = lambda frame: (heard.extend(decode(frame)), write(frame))
    return heard


def test_rule_1_an_arm_before_the_first_command_waits_for_it(bench):
    bench.connect().arm()
    bench.run(3)
    assert bench.markers == [] and bench.letting_go()
    bench.reach("fist")


def test_an_arm_works_although_the_glove_was_not_polled_for_a_while(bench):
    glove = bench.connect()
    bench.pause(3)
    glove.arm()
    glove.command(bench.poses.index("fist"), 1, bench.now)
    bench.reach("fist")


def test_a_glove_whose_clock_stood_still_is_stamped_rightly_and_can_be_armed_again(bench):
    glove = bench.connect()
    bench.now += 0.2
    bench.run(0.7, "rest")
    assert bench.now - Chunk.join(bench.samples).times[-1] < 0.03
    glove.arm()
    bench.reach("fist")


def test_rule_1_an_arm_that_cannot_take_effect_soon_lapses(bench):
    glove = bench.connect()
    bench.run(0.1, "rest")
    glove.arm()
    bench.run(2.1)
    bench.run(0.5, "fist")
    assert bench.slack() and [marker[:14] for marker in bench.markers] == ["stop:not armed"]


def test_rule_1_a_stop_cancels_an_arm_that_is_still_on_its_way(bench):
    glove = bench.connect()
    bench.delay_s = 0.1
    glove.arm()
    bench.until(lambda: glove.status()["pose"] == "rest" and bench._to_board, 0.2, lambda: bench.turn("rest"))
    glove.stop("asked")
    bench.run(1, "fist")
    assert max(bench.trace) == [0] and bench.markers == ["stop:asked"]


def test_rule_1_a_glove_is_not_armed_by_releasing_the_emergency_stop(bench):
    glove = bench.grip()
    bench.emergency = True
    bench.run(0.1, "fist")
    glove.arm()
    bench.emergency = False
    bench.run(1, "fist")
    assert bench.slack() and len(bench.markers) == 3
    assert all("emergency stop" in marker for marker in bench.markers[1:])


def test_rule_1_a_glove_that_is_plugged_in_again_waits_to_be_armed(bench):
    glove = bench.grip()
    bench.unplugged = True
    bench.run(1.5, "fist")
    glove.arm()
    assert glove.status()["state"] == "disconnected" and not glove.safe
    bench.unplugged = False
    bench.run(3, "fist")
    assert bench.slack() and glove.safe
    assert bench.markers == ["arm", "stop:the glove's cable is out", "stop:not armed: the glove's cable is out"]
    glove.arm()
    bench.reach("fist")


def test_rule_2_closing_lets_go_at_once_and_twice_is_harmless(bench):
    glove = bench.grip()
    glove.close()
    glove.close()
    bench.pause(0.008)
    assert bench.letting_go()


def test_rule_2_a_stop_that_is_lost_on_the_line_is_sent_again(bench):
    glove = bench.grip()
    bench.deaf = True
    glove.stop("asked")
    bench.deaf = False
    bench.until(bench.letting_go, 0.13, lambda: bench.turn("fist"))


@pytest.mark.parametrize(("age_s", "why"), [(0.251, "too old"), (-0.06, "from the future")])
def test_rule_3_a_command_that_is_not_fresh_is_never_acted_on(bench, age_s, why):
    bench.connect().arm()
    bench.run(0.4, "rest", age_s=0.24)
    assert bench.glove.armed
    bench.run(0.6, "fist", age_s=age_s)
    assert max(bench.trace) == [0]
    assert bench.markers == ["arm", f"skip:a command for the glove was {why}", "stop:commands are overdue"]


def test_rule_3_a_command_may_be_250_ms_later_than_the_step_and_no_more(bench):
    glove = bench.grip()
    glove.command(bench.poses.index("fist"), 1, bench.now)
    assert bench.until(bench.letting_go, 1, bench.turn) == pytest.approx(STEP_S + 0.26, abs=0.012)


def test_rule_3_a_last_command_that_comes_late_does_not_put_off_venting_past_500_ms(bench):
    glove, stamp = bench.grip(), bench.now
    bench.run(0.23)
    glove.command(bench.poses.index("fist"), 1, stamp)
    bench.until(bench.letting_go, 1, bench.turn)
    assert bench.now - stamp == pytest.approx(0.1 + STEP_S + 0.26, abs=0.012)


def test_rule_3_a_stream_cannot_buy_time_by_declaring_a_low_rate(bench):
    bench.grip().expect(bench.poses, 100)
    bench.until(bench.letting_go, 2.3, bench.turn)


def test_rule_3_a_fresh_command_after_a_silence_does_not_carry_on(bench):
    glove = bench.grip()
    bench.pause(0.4)
    heard = overhear(bench)
    glove.command(bench.poses.index("fist"), 1, bench.now)
    assert [frame.message for frame in heard] == [Message.STOP]


def test_rule_3_a_line_that_lags_ever_more_lets_go(bench):
    bench.grip()
    while not bench.letting_go():
        bench.delay_s += 0.004
        bench.turn("fist")
        assert bench.delay_s < 0.55


def test_rule_4_a_glove_that_cannot_be_heard_is_stopped(bench):
    bench.grip()
    bench.mute = True
    bench.until(bench.letting_go, 0.28, lambda: bench.turn("fist"))


@pytest.mark.parametrize("pose", [math.nan, math.inf, -math.inf, -1, 6, 5.5, 1e300])
def test_rule_5_a_pose_that_is_no_pose_never_reaches_the_glove(bench, pose):
    bench.connect().arm()
    bench.run(0.2, "rest")
    bench.run(0.5, pose)
    assert max(map(abs, np.ravel(bench.trace))) == 0 and not bench.glove.armed


@pytest.mark.parametrize("field", ["effort", "age_s"])
def test_rule_5_a_command_with_nan_never_reaches_the_glove(bench, field):
    bench.connect().arm()
    bench.run(0.5, "fist", **{field: math.nan})
    assert max(bench.trace) == [0]


def test_rule_5_the_host_sends_nothing_beyond_the_patients_limits(setup, make_bench):
    bench = make_bench(setup, max_kpa=45, assistance="proportional", targets_kpa={"fist": 88})
    heard = overhear(bench)
    bench.connect().arm()
    bench.run(1.5, "fist", effort=1e9)
    bench.glove.aim("fist", [1000])
    bench.run(0.5, "fist", effort=1e9)
    (limits,) = {Limits.unpack(frame.payload) for frame in heard if frame.message == Message.CONFIGURE}
    targets = {int.from_bytes(frame.payload[4:], "little") for frame in heard if frame.message == Message.MOVE}
    assert targets == {limits.ranges[0].high} == {4500} and 40 < max(bench.trace)[0] <= 45


@pytest.mark.parametrize("setup", ["simulated-pneumatic", "simulated-stepper", "simulated-joints"])
def test_rule_5_a_grip_is_let_go_at_its_hold_time_until_a_release_is_commanded(setup, make_bench):
    bench = make_bench(setup, max_hold_s=4)
    glove = bench.grip()
    bench.run(0.1, "rest")
    bench.until(lambda: bench.markers[-1].startswith("device:the glove let go"), 3, lambda: bench.turn("fist"))
    bench.run(5, "fist")
    assert bench.at("rest") and glove.armed
    bench.run(1.6, "rest")
    bench.reach("fist")
    assert len(bench.markers) == 2


def test_rule_5_an_exoskeleton_is_ramped_and_limited_by_the_host(make_bench):
    bench = make_bench("simulated-joints", speed_deg_per_s=40, max_deg=60)
    bench.grip()
    trace = np.array(bench.trace)
    assert trace.max() <= 60 and np.abs(trace[50:] - trace[:-50]).max() <= 40 * 0.2 + 0.5


def test_rule_5_noise_from_the_glove_lets_go(bench):
    bench.grip()

    def noisy():
        bench.to_host += bench.random.randbytes(9)
        bench.turn("fist")

    bench.until(bench.letting_go, 0.15, noisy)
    assert bench.markers[-1] == "stop:noise on the line"


@pytest.mark.parametrize(("kpa", "fault"), [(40, "does not follow"), (95, "far beyond")])
def test_rule_6_the_host_finds_what_a_broken_firmware_overlooks(bench, kpa, fault):
    glove = bench.grip()
    drive = bench.board._core._drive

    def oblivious(sensors, targets, out):
        drive.measured, drive.mode = [100 * kpa], Mode.HOLD

    drive.tick = oblivious
    bench.until(lambda: glove.status()["fault"], 2.1, lambda: bench.turn("fist"))
    bench.run(0.05, "fist")
    assert fault in glove.status()["fault"] and glove._line.status.state == State.DISARMED


def test_rule_6_a_fault_that_came_while_the_cable_was_out_is_not_cleared_by_reconnecting(bench):
    glove = bench.grip()
    bench.unplugged = True
    bench.physics.mishaps.add("unplugged")
    bench.run(0.5, "fist")
    bench.physics.mishaps.clear()
    bench.unplugged = False
    bench.run(2, "fist")
    assert "sensor is unplugged" in glove.status()["fault"]


@pytest.mark.parametrize(
    ("fitted", "configured"), [("mpx5100", "ssc015pd"), ("ssc015pd", "mpx5100"), ("ssc015pd", "none")]
)
def test_rule_6_another_sensor_than_the_configured_one_is_refused_at_the_start(setup, make_bench, fitted, configured):
    bench = make_bench(setup, sensor=configured, min_kpa=0)
    bench.physics = make_bench(setup, sensor=fitted, min_kpa=0).physics
    with pytest.raises(MyogloveError, match="sensor"):
        bench.connect()


@pytest.mark.parametrize("sensor", ["ssc015pd", "mpx5100"])
def test_a_sensor_is_zeroed_while_vented(setup, make_bench, sensor):
    bench = make_bench(setup, sensor=sensor, min_kpa=0)
    bench.physics.offset_kpa = 2.5
    bench.connect().arm()
    bench.physics.offset_kpa = -1.5
    bench.run(1, "rest")
    bench.run(1.5, "sphere")
    assert bench.position[0] == pytest.approx(40, abs=0.7)


@pytest.mark.parametrize(
    ("assistance", "effort", "kpa"),
    [("full", 0, 70), ("proportional", 0, 28), ("proportional", 0.5, 49), ("as_needed", 1, 28), ("as_needed", 0, 70)],
)
def test_effort_scales_a_grip_where_that_is_switched_on(setup, make_bench, assistance, effort, kpa):
    bench = make_bench(setup, assistance=assistance)
    bench.connect().arm()
    bench.run(1.5, "fist", effort=effort)
    assert bench.position[0] == pytest.approx(kpa, abs=1.5)
    bench.run(1.5, "open", effort=effort)
    assert bench.at("open")


@pytest.mark.parametrize("setup", ["simulated-pneumatic", "simulated-tendon", "simulated-stepper", "simulated-joints"])
@pytest.mark.parametrize("speed", [None, 5])
def test_a_sound_glove_has_no_fault_under_restless_commands(setup, make_bench, speed):
    key = {"pneumatic": "speed_kpa_per_s", "joints": "speed_deg_per_s"}.get(setup.split("-")[1], "speed_percent_per_s")
    bench = make_bench(setup, assistance="proportional", **({key: speed} if speed else {}))
    bench.connect().arm()
    for _ in range(25):
        pose, seconds = bench.random.choice(bench.poses), bench.random.choice([0.05, 0.05, 0.3, 1.5])
        bench.run(seconds, pose, effort=bench.random.random())
    assert bench.markers == ["arm"]
    json.dumps(bench.glove.status(), allow_nan=False)


class Simulation:
    def __init__(self, **table):
        self.now, self.markers, settings = 50.0, [], GloveSettings.parse(table, "the test")
        self.port = simulated_port("pneumatic", settings, lambda: self.now)
        self.glove = Glove(self.port, "pneumatic", settings, ["fist"], 0.01, lambda: self.now)

    def fist(self, seconds):
        for _ in range(round(seconds * 100)):
            self.now += 0.01
            self.glove.command(0, 1, self.now)
            self.markers += self.glove.poll()[1]
        return self.port.physics.kpa


@pytest.mark.parametrize("frozen_s", [2, 3600])
def test_a_simulated_glove_vents_while_its_process_is_frozen_and_then_arms_itself(frozen_s):
    simulation = Simulation()
    assert simulation.fist(1.5) > 65 and simulation.glove.spec.simulated
    simulation.now += frozen_s
    samples, _ = simulation.glove.poll()
    assert samples.values[-1, 0] == pytest.approx(0, abs=0.5)
    venting = samples.times[samples.values[:, 2] == Mode.RELEASE][0]
    assert venting - (simulation.now - frozen_s) == pytest.approx(0.25, abs=0.03)
    assert simulation.fist(2) > 65


def test_a_simulated_glove_stays_stopped_until_it_is_armed():
    simulation = Simulation()
    simulation.fist(0.5)
    simulation.glove.stop("asked")
    assert simulation.fist(1.5) == 0
    simulation.glove.arm()
    assert simulation.fist(1.5) > 65


@pytest.mark.parametrize(("fault", "marker"), [("leak", "fault:a leak"), ("cable", "stop:the glove stopped answering")])
def test_a_simulated_glove_shows_the_configured_fault_and_stays_vented(fault, marker):
    simulation = Simulation(simulation={"fault": fault, "after_s": 2})
    assert simulation.fist(1.9) > 65 and simulation.fist(6) == 0
    assert len(simulation.markers) == 2 and simulation.markers[1].startswith(marker)
