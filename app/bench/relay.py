"""A bare pylsl relay, the yardstick for a stage: `python -m myoglove.app.bench.relay IN OUT`."""

import sys

from ...streams.lsl import library


def relay(source: str, target: str) -> None:
    """Copies one stream to another until the first is lost."""
    lsl = library()
    info = lsl.resolve_byprop("source_id", source, 1, 120.0)[0]
    inlet = lsl.StreamInlet(info, recover=False, as_numpy=True)
    outlet = lsl.StreamOutlet(
        lsl.StreamInfo(target, "Relay", info.channel_count(), info.nominal_srate(), info.channel_format(), target)
    )
    while True:
        values, times = inlet.pull_chunk(timeout=1.0, min_samples=1)
        if len(times):
            outlet.push_chunk(values, float(times[-1]))


if __name__ == "__main__":
    relay(*sys.argv[1:])
