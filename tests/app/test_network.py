"""Two machines, made of network namespaces that are joined to each other and to nothing else."""

import json
import secrets
import subprocess
from types import SimpleNamespace

import pytest

from myoglove.streams.lsl import now
from tests.live import Running, load
from tests.support import can_run, require


def ip(*words):
    return subprocess.run(["ip", *words], check=True, capture_output=True, text=True).stdout


@pytest.fixture
def lab():
    require(can_run("unshare", "--net", "--time", "--fork", "ip", "link"), "root, iproute2 and namespaces")
    bench, bed = names = [f"myoglove-{secrets.token_hex(3)}" for _ in range(2)]
    try:
        for name in names:
            ip("netns", "add", name)
        ip("-n", bench, "link", "add", "wire", "type", "veth", "peer", "name", "wire", "netns", bed)
        for number, name in enumerate(names, 1):
            ip("-n", name, "link", "set", "wire", "addrgenmode", "none")  # IPv6 would chatter by itself
            ip("-n", name, "address", "add", f"192.0.2.{number}/24", "dev", "wire")
            ip("-n", name, "link", "set", "lo", "up")
            ip("-n", name, "link", "set", "wire", "up")
            ip("-n", name, "route", "add", "default", "dev", "wire")
        yield SimpleNamespace(bench=["ip", "netns", "exec", bench], bed=["ip", "netns", "exec", bed], names=names)
    finally:
        for name in names:
            subprocess.run(["ip", "netns", "delete", name], check=False)


def packets_sent(name):
    return json.loads(ip("-n", name, "-json", "-stats", "link", "show", "wire"))[0]["stats64"]["tx"]["packets"]


def test_nothing_leaves_the_machine_unless_asked(lab, tmp_path, synthetic_model):
    words = ["--source", "synthetic", "--glove", "sim", "--model", synthetic_model, "--also", "eeg", "--duration", 1]
    for more, silent in ([], True), (["--lab"], False):
        with Running("run", *words, *more, "--record", tmp_path / f"{silent}.xdf", prefix=lab.bed) as run:
            run.end(None)
        assert (packets_sent(lab.names[1]) == 0) == silent


def test_source_and_recorder_on_another_machine_and_a_partition_in_the_middle_of_a_fist(lab, tmp_path, synthetic_model):
    (tmp_path / "fist.toml").write_text('[source.synthetic]\ngestures = ["fist"]\nrest_between = false\n')
    bench = [*lab.bench, "unshare", "--time", "--monotonic", "3600"]
    source = ["source", "--source", "synthetic", "--run", "far", "--config", tmp_path / "fist.toml", "--lab"]
    words = ["--source", "lsl:myoglove-far-EMG", "--lab-source", "--glove", "sim", "--model", synthetic_model]
    watch = ["--also", "myoglove-Pose", "--lab", "--peer", "192.0.2.2", "--out", tmp_path / "far.xdf"]
    with Running("stage", *source, prefix=bench) as far, Running("record", *watch, prefix=bench) as recorder:
        far.says("Publishing")
        with Running("run", *words, "--record", tmp_path / "near.xdf", "--headless", prefix=lab.bed) as run:
            run.says("target 70", times=2)
            recorder.says("found myoglove-Pose")
            recorder.end()
            ip("-n", lab.names[0], "link", "set", "wire", "down")
            cut = now()
            run.says("has gone silent")
            ip("-n", lab.names[0], "link", "set", "wire", "up")
            healed = now()
            run.says("target 70", times=run.output.count("target 70") + 1)
            run.end()
    near, far = load(tmp_path / "near.xdf"), load(tmp_path / "far.xdf")
    times, target = near["Pressure"]["time_stamps"], near["Pressure"]["time_series"][:, 1]
    assert target[times < cut - 0.1][-1] == 70
    assert not target[(times > cut + 0.5) & (times < healed)].any()
    assert target[times > healed].max() == 70
    assert abs(near["Pose"]["time_stamps"] - (far["Pose"]["time_stamps"][-1] - 3600)).min() < 1e-3
