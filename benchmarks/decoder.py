"""The default decoder on real EMG beyond the five standard tasks, and its speed.

    python -m benchmarks.decoder [--data ../shared/data] [--every N] [PART ...]

The parts are sittings, perturbed, refresh, unknown, signs and speed. `--every 3` takes every third person of `moves`.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from myoglove.app.config import load_config
from myoglove.processors.chunk import Array, Chunk
from myoglove.processors.decoding import decode
from myoglove.processors.evaluation import Evaluation, evaluate
from myoglove.processors.model import Model
from myoglove.processors.parts import Take
from myoglove.processors.refresh import refresh
from myoglove.processors.training import train

FOUR = {"rest", "flexion", "extension", "fist"}
HALF, ONE_REPETITION = 6300, 2000  # samples of a recording in `moves`


def people(folder: Path, every: int = 1) -> list[list[list[Take]]]:
    """For each person and each of their groups, the recordings."""
    found = []
    for path in sorted(folder.glob("*.npz"))[::every]:
        with np.load(path) as file:
            cuts, rate_hz = np.cumsum(file["length"])[:-1], float(file["rate"])
            emgs, labels = np.split(file["emg"].astype(float), cuts), np.split(file["classes"][file["label"]], cuts)
            found.append([[] for _ in range(file["group"].max() + 1)])
            for group, emg, cues in zip(file["group"], emgs, labels, strict=True):
                found[-1][group].append(Take(path.stem, Chunk.regular(emg, rate_hz), cues))
    if not found:
        raise SystemExit(f"There is no data in {folder}. Give its parent with --data.")
    return found


def cut(takes: list[Take], start: int, stop: int | None = None) -> list[Take]:
    return [Take(take.name, take.samples[start:stop], take.labels[start:stop]) for take in takes]


def only(takes: list[Take], classes: set[str], inside: bool = True) -> list[Take]:
    return [take for take in takes if (set(np.unique(take.labels)) <= classes) == inside]


def altered(takes: list[Take], change: Callable[[Array], Array]) -> list[Take]:
    return [replace(take, samples=take.samples.with_values(change(take.samples.values))) for take in takes]


def fit(takes: list[Take], validate: bool = False) -> Model:
    samples = takes[0].samples
    channels = [f"ch{number + 1}" for number in range(samples.values.shape[1])]
    rate_hz = round(1 / (samples.times[1] - samples.times[0]))
    return train(load_config().recipe, takes, rate_hz, channels, validate=validate).model


def show(title: str, results: list[Evaluation]) -> None:
    """Means over people; for the delay, the median."""
    line = f"{title:42} accuracy {np.mean([result.accuracy for result in results]):6.1%}"
    if all(result.answers for result in results):
        clean, wrong = np.mean([(result.clean, result.wrong_per_min) for result in results], axis=0)
        delays_ms = [result.delay_ms for result in results if result.delay_ms is not None]
        line += f"  clean {clean:6.1%}  wrong {wrong:.2f}  delay {np.median(delays_ms or np.nan):.0f}"
    print(line, flush=True)


def halves(takes: list[Take], at: int = HALF) -> Evaluation:
    return evaluate(fit(cut(takes, 0, at)), cut(takes, at))


def sittings(data: Path, every: int) -> None:
    later = [sitting for person in people(data / "moves", every) for sitting in person[1:]]
    show("moves-4, second and third sittings", [halves(only(sitting, FOUR)) for sitting in later])
    show("moves-8, second and third sittings", [halves(sitting) for sitting in later])


def perturbed(data: Path, every: int) -> None:
    from scipy.signal import resample_poly

    def weak(takes: list[Take]) -> list[Take]:
        rng, resting = np.random.default_rng(0), takes[0].samples.values[200:800].std(axis=0).mean()
        return altered(takes, lambda x: x / 4 + resting * rng.standard_normal(x.shape))

    def fast(take: Take) -> Take:
        return Take("", Chunk.regular(resample_poly(take.samples.values, 5, 1), 1000), np.repeat(take.labels, 5))

    found = [only(person[1], FOUR) for person in people(data / "moves", every)]
    show("moves-4, second sitting", [halves(takes) for takes in found])
    show("  a quarter of the signal, in noise", [halves(weak(takes)) for takes in found])
    show("  4 channels", [halves(altered(takes, lambda x: x[:, ::2])) for takes in found])
    show("  2 channels", [halves(altered(takes, lambda x: x[:, 2::4])) for takes in found])
    show("  resampled to 1 kHz", [halves([*map(fast, takes)], 5 * HALF) for takes in found])


def refreshed(data: Path, every: int) -> None:
    found = [(fit(cut(only(p[1], FOUR), 0, HALF)), only(p[2], FOUR)) for p in people(data / "moves", every)]
    show("moves-4, next sitting, not refreshed", [evaluate(model, cut(takes, HALF)) for model, takes in found])
    for title, order, shown in (
        ("  refreshed", np.arange(8), 3),
        ("  flipped, turned and refreshed", np.roll(np.arange(8)[::-1], 3), 3),
        ("  the same, from two gestures", np.roll(np.arange(8)[::-1], 3), 2),
    ):
        worn = [(model, altered(takes, lambda x, order=order: x[:, order])) for model, takes in found]
        show(title, [evaluate(refresh(m, cut(t[-shown:], 0, ONE_REPETITION)).model, cut(t, HALF)) for m, t in worn])


def unknown(data: Path, every: int) -> None:
    hand = {"rest", "fist", "open"}
    cases = {
        "moves-4, other four gestures": [
            (cut(only(p[1], FOUR), 0, HALF), cut(only(p[1], FOUR, False), HALF)) for p in people(data / "moves", every)
        ],
        "holds: fist and open, four wrist gestures": [
            (only([take for group in p[:4] for take in group], hand), p[4]) for p in people(data / "holds")
        ],
    }
    for title, pairs in cases.items():
        models = [(fit(taught), tested) for taught, tested in pairs]
        moved = np.mean([evaluate(model, tested).unknown_moved for model, tested in models])
        print(f"{title:42} off rest for {moved:.0%} of the unknown gestures", flush=True)


def signs(data: Path, _: int) -> None:
    found = [[[take for take in group if len(take.labels) > 150] for group in p] for p in people(data / "signs")]
    show(
        "signs, first half of a sitting, then second",
        [evaluate(fit(t[: len(t) // 2]), t[len(t) // 2 :]) for t, _ in found],
    )


def speed(data: Path, _: int) -> None:
    first, second = people(data / "moves", 99)[0][:2]
    began = time.process_time()
    model = fit(first, validate=True)
    trained = time.process_time()
    seconds = sum(decode(model, take.samples).times[-1] for take in second)
    print(f"Training on seven minutes: {trained - began:.1f} s of CPU")
    print(f"Decoding: {seconds / (time.process_time() - trained):.0f} times real time")


PARTS = {
    "sittings": sittings,
    "perturbed": perturbed,
    "refresh": refreshed,
    "unknown": unknown,
    "signs": signs,
    "speed": speed,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", default=list(PARTS))
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--every", type=int, default=1, metavar="N")
    args = parser.parse_args()
    if wrong := set(args.parts) - set(PARTS):
        parser.error(f"unknown part {', '.join(wrong)}; the parts are {', '.join(PARTS)}")
    for part in args.parts:
        PARTS[part](args.data, args.every)


if __name__ == "__main__":
    main()
