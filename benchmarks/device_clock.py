"""The error of each driver's timestamps against its emulator, with 100 ppm of drift and bursts 16 ms apart.

    python -m benchmarks.device_clock [--minutes 60] [--phases 1] [DEVICE ...]

Time is simulated, and every delivery is noticed a random 0.3 ms late on average. The error is the largest of any
sample, beyond a constant offset. Each phase is another moment between two bursts at which sampling starts.
"""

import argparse

from myoglove.streams.emulators import EMULATORS
from tests.streams.devices.simulation import timing_error_ms


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("devices", nargs="*", default=list(EMULATORS), metavar="DEVICE")
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--phases", type=int, default=1)
    args = parser.parse_args()
    phases_s = [0.001 + 0.016 * number / args.phases for number in range(args.phases)]
    print(f"{'error in ms':14}{'fast clock':>12}{'slow clock':>12}")
    for device in args.devices:
        worst = [
            max(timing_error_ms(device, 60 * args.minutes, drift_ppm, phase_s) for phase_s in phases_s)
            for drift_ppm in (100, -100)
        ]
        print(f"{device:14}{worst[0]:12.2f}{worst[1]:12.2f}", flush=True)


if __name__ == "__main__":
    main()
