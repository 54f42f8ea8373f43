import re
import shutil
import subprocess

from tests.support import ROOT, require

FIRMWARE = ROOT / "firmware"


def test_the_shipped_images_are_what_the_source_builds_to_without_a_warning(tmp_path):
    require(all(map(shutil.which, ["make", "arduino-builder", "arm-none-eabi-gcc"])), "toolchains (see .ci/toolchains)")
    command = ["make", "-s", "-j2", "-C", FIRMWARE, "check", f"BUILD={tmp_path}"]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
    for program in [*tmp_path.glob("*.elf"), *tmp_path.glob("*/*.elf")]:
        assert not re.search(rb"\0(malloc|calloc|_sbrk)\0", program.read_bytes()), f"{program.name} has a heap"
