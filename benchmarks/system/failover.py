"""The longest gap between pictures while a real interface goes down, returns and is renumbered.

Two links behind NAT, with a key. Linux and root only. Each link is shaped to 1.5 Mbit/s, and has
no delay but for its queue.

    python benchmarks/system/failover.py [--runs 3] [--via all]
"""

import argparse
import json
import math
import subprocess
import sys
import time
from contextlib import ExitStack
from itertools import pairwise

from entrants import MENDCAST
from namespaces import TwoModems

KEY, PORT, STUDIO = "a passphrase for two modems", 5004, "10.0.9.2"
STEP_SECONDS, _LAST_PICTURE = 4.0, 0.2
_SHAPER = "tbf rate 1500kbit burst 3000 latency 100ms"


def watch() -> None:
    """In the studio: when each picture came that is not mostly a guess."""
    from mendcast.api import BlockingReceiver

    with BlockingReceiver(f":{PORT}", key=KEY, once=True) as receiver:
        times: list[tuple[float, bool]] = []
        print(flush=True)
        for frame in receiver:
            if not times:
                print(flush=True)
            if frame.concealed.mean() < 0.5:
                times.append((time.monotonic(), frame.exact))
    print(json.dumps(times))


def gaps(via: list[str]) -> dict[str, tuple[float, float]]:
    """For each step, the longest gap between pictures, and between exact ones."""
    with ExitStack() as closing:
        network = TwoModems(closing)
        for link in "modem1", "modem2":
            network.camera.run(f"tc qdisc add dev {link} root {_SHAPER}")
        studio = network.studio.start([sys.executable, __file__, "--watch"], stdout=subprocess.PIPE)
        assert studio.stdout is not None
        studio.stdout.readline()
        send = MENDCAST, "send", "scene", f"{STUDIO}:{PORT}"
        flags = "--key", KEY, "--max-bitrate", "2M", *(f"--via={name}" for name in via)
        camera = network.camera.start([*send, *flags])
        studio.stdout.readline()
        starts: dict[str, float] = {}
        for name, change in {"steady": lambda: None, **network.mishaps()}.items():
            starts[name] = time.monotonic()
            change()
            time.sleep(STEP_SECONDS)
        ends = [*starts.values(), time.monotonic()][1:]
        camera.terminate()
        pictures = json.loads(studio.stdout.readline())
    times = [at for at, _ in pictures], [at for at, is_exact in pictures if is_exact]
    return {
        name: (_longest(times[0], start, end), _longest(times[1], start, end))
        for (name, start), end in zip(starts.items(), ends, strict=True)
    }


def _longest(times: list[float], start: float, end: float) -> float:
    """Of the gaps that end in that time; infinite if the pictures do not come back."""
    gaps = (later - earlier for earlier, later in pairwise(times) if start < later <= end)
    return max(gaps, default=math.inf) if times[-1] > end - _LAST_PICTURE else math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--via", action="append")
    parser.add_argument("--watch", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.watch:
        watch()
        return
    runs = [gaps(options.via or ["modem1", "modem2"]) for _ in range(options.runs)]
    print("| step | longest gap in each run, ms | between exact pictures |\n|---|---|---|")
    for name in runs[0]:
        cells = (", ".join(f"{1000 * run[name][kind]:.0f}" for run in runs) for kind in (0, 1))
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
