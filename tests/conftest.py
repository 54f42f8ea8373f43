import os
import signal

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # as the command does, before NumPy reads them
    os.environ.setdefault(name, "1")

import pytest
from hypothesis import HealthCheck, settings

from myoglove.app import rehearsal
from myoglove.app.config import load_config
from myoglove.recordings.model_file import save_model
from myoglove.streams import lsl

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("seeded")

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores Ctrl-C, and so would its children
os.environ["MYOGLOVE_LSL_SESSION"] = f"tests-{os.getpid()}"  # tests that run side by side see only their own streams
lsl.library()  # confines LSL to this machine before any test can use it


@pytest.fixture(scope="session")
def synthetic_model(tmp_path_factory):
    """The path of a default model of the simulated person, who knows rest, fist and open."""
    path = tmp_path_factory.mktemp("model") / "synthetic.model"
    save_model(rehearsal.synthetic_model(load_config()), path)
    return path


@pytest.fixture(scope="session", autouse=True)
def surroundings(tmp_path_factory):
    """Confines other people's LSL programs to this machine too, and keeps tests out of the user's patient library."""
    folder = tmp_path_factory.mktemp("surroundings")
    (folder / "lsl_api.cfg").write_text(lsl.configuration())
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LSLAPICFG", str(folder / "lsl_api.cfg"))
        patch.setenv("MYOGLOVE_LIBRARY", str(folder / "patients"))
        yield
