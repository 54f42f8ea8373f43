import json
import subprocess
import sys

import numpy as np
import pytest
import pyxdf

from myoglove.app.cli import main
from myoglove.processors.errors import MyogloveError
from myoglove.recordings.readers import read_recording
from myoglove.recordings.readers.units import unit_named
from tests.recordings.made import saved
from tests.support import SHARED, shared

ANSWERS = SHARED / "files/expected.json"
EXPECTED = {entry["file"]: entry["signals"] for entry in json.loads(ANSWERS.read_bytes())} if ANSWERS.exists() else {}
NEEDS = {
    "openbci-sd/OBCI-01.TXT": ["--rate", "250"],
    "arduino/serial_labelled_raw_data.txt": ["--rate", "1000"],
    "myo/pyomyo_raw_200hz.csv": ["--rate", "200", "--channels", "1-8"],
    "myo/pyomyo_rectified_50hz.csv": ["--rate", "50", "--channels", "1-8"],
}
CHANNELS_AS_STREAMS = {("analog", 69): 16, ("points", 55): 165}
"""C3D's analogs are split by kind, with the EMG first, and each point has three coordinates."""


@pytest.mark.parametrize("name", EXPECTED or ["none"])
def test_every_real_file_converts_to_its_expected_values_or_is_refused_as_it_should_be(tmp_path, capsys, name):
    command, options = ["convert", str(shared(f"files/{name}")), str(tmp_path / "out.xdf")], NEEDS.get(name, [])
    if "emg_Multimodal" in name:
        assert main(command) == 1
        assert "header is malformed" in capsys.readouterr().err
        return
    for given in range(0, len(options), 2):
        assert main(command + options[:given]) == 1
        assert options[given] in capsys.readouterr().err
    assert main(command + options) == 0
    streams, _ = pyxdf.load_xdf(tmp_path / "out.xdf")
    for signal in EXPECTED[name]:
        count = CHANNELS_AS_STREAMS.get((signal["name"], signal["channel_count"]), signal["channel_count"])
        shape = (count, signal["nominal_rate_hz"] or 0, signal["sample_count"])
        info, values = next((s["info"], s["time_series"]) for s in streams if shape_of(s) == shape)
        streams = [stream for stream in streams if stream["info"] is not info]
        if signal["first_value"] is not None:
            ends = [signal["first_value"], signal["last_value"]]
            assert values[[0, -1], 0] == pytest.approx(ends, rel=1e-7, abs=1e-12)
        unit = "".join(signal["unit"] or "").split(" ")[0]
        if unit in ("uV", "mV", "V", "g", "G", "°/s", "mm", "microvolts", "dps"):
            assert unit_named(info["desc"][0]["channels"][0]["channel"][0]["unit"][0]) == unit_named(unit)


def shape_of(stream):
    return (
        int(stream["info"]["channel_count"][0]),
        float(stream["info"]["nominal_srate"][0]),
        len(stream["time_stamps"]),
    )


@pytest.mark.parametrize("name", [name for name in EXPECTED if "vhdr" not in name] or ["none"])
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, name):
    original = shared(f"files/{name}").read_bytes()[:20_000]
    rng = np.random.default_rng(0)
    for _ in range(6):
        data = np.frombuffer(original, np.uint8)[: rng.integers(1, 2 * len(original))].copy()
        data[rng.integers(0, min(len(data), rng.choice([600, 20_000])), 3)] = rng.choice([0, 10, 44, 57, 255], 3)
        try:
            streams = read_recording(saved(tmp_path, data.tobytes())).streams
        except MyogloveError as error:
            assert "recording.dat" in str(error)
        else:
            assert all(s.samples.values.shape == (len(s.samples), len(s.spec.channels)) for s in streams)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04....", "save it as CSV"),
        (b"\x1f\x8b\x08", "Unpack"),
        (b"version https://git-lfs.github.com/spec/v1\nsize 5", "git lfs pull"),
        (bytes(range(256)) * 9, "not in a format"),
        (b"Dear colleague,\nhere it is.\n", "no rows of numbers"),
    ],
    ids=["empty", "zip", "gzip", "pointer", "binary", "prose"],
)
def test_what_is_no_recording_is_refused_with_a_remedy(tmp_path, content, message):
    with pytest.raises(MyogloveError, match=message):
        read_recording(saved(tmp_path, content))


def test_a_mistyped_name_gets_the_likely_one(tmp_path):
    with pytest.raises(MyogloveError, match=r"Did you mean session1\.xdf"):
        read_recording(saved(tmp_path, b"XDF:", "session1.xdf").with_name("sesion1.xdf"))


def test_importing_the_readers_loads_no_heavy_library():
    script = "import sys, myoglove.recordings.readers; sys.exit(bool({'scipy', 'mne', 'c3d'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-P", "-c", script]).returncode == 0
