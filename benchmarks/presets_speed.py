"""The time of one prediction, and of the whole chain, for each published system at its paper's rate.

    python benchmarks/presets_speed.py

Each is trained by its own protocol on the simulated person. It fails if a preset's prediction takes 1 ms or more.
"""

import sys
import time

from myoglove.app.comparison import FIFTEEN
from myoglove.app.config import Config, load_config
from myoglove.app.protocol import Cue
from myoglove.app.rehearsal import perform, synthetic_model
from myoglove.processors.decoding import decode
from myoglove.processors.trial import time_prediction
from myoglove.streams.devices.person import SyntheticPerson

LIMIT_MS, HOLD_S = 1.0, 5.0


def measure(name: str, config: Config) -> float:
    model = synthetic_model(config)
    take = perform(SyntheticPerson(config.source.synthetic, take=1), [Cue(cue, HOLD_S) for cue in model.classes[::-1]])
    prediction_ms, start_s = time_prediction(model, take), time.process_time()
    decode(model, take.samples)
    speed = HOLD_S * len(model.classes) / max(time.process_time() - start_s, 1e-6)
    print(f"{name:22} {prediction_ms:6.3f} ms a prediction, decodes at {speed:5.0f} times real time", flush=True)
    return prediction_ms


if __name__ == "__main__":
    slowest_ms = max(measure(name, load_config(name)) for name in ("sexog", "trigger", "mirror", "wavelet", "maestro"))
    print("\nmirror with each of its fifteen decoders:")
    for kind in FIFTEEN:
        measure(kind, load_config("mirror").changed({"decoder": kind}, kind))
    sys.exit(slowest_ms >= LIMIT_MS)
