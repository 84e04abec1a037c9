"""Long runs at 10 % loss: hours on the virtual clock, or the real commands' memory (Linux)."""

import argparse
import json
import statistics
import subprocess
import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from itertools import cycle, islice
from pathlib import Path

from entrants import MENDCAST
from extras import KEY, chatter, echo, with_sound
from load import megabytes
from reel import bundled, looped
from stage import free_port, start

from mendcast.lab.call import Call, Ends
from mendcast.lab.clock import VirtualClock
from mendcast.netem.model import Lane, LinkSettings
from mendcast.server.settings import SenderSettings

LINK = LinkSettings(loss=0.1, delay=0.03)
FPS = 5
ROWS = 6


def virtual(hours: int, drift: float) -> None:
    """RTP timestamps wrap every 13.3 hours."""
    clip, clock = looped(bundled("bikes"), 10, (64, 48)), VirtualClock()
    pictures = islice(cycle(clip.pictures), hours * 3600 * FPS)
    ends = Ends(SenderSettings(max_bitrate=60e3), receiver_clock_rate=1 + drift)
    lanes = Lane(LINK, 1).carry, Lane(LINK, 2).carry
    call = Call(clock, pictures, replace(clip.format, fps=Fraction(FPS)), ends, *lanes, seed=1)
    print("| hour | median delay, ms | 99th percentile | exact | media packets so far |")
    print("|---" * 5 + "|")
    for hour in range(1, hours + 1):
        clock.run(until=lambda end=3600 * hour: clock.now >= end)
        frames, call.scorer.frames = call.scorer.frames, []
        delays = statistics.quantiles([1000 * (frame.delay or 1e9) for frame in frames], n=100)
        exact = statistics.fmean(frame.exact for frame in frames)
        packets = call.sender.statistics.media_packets
        print(f"| {hour} | {delays[49]:.1f} | {delays[98]:.1f} | {exact:.1%} | {packets} |")


def real(minutes: float) -> None:
    """With everything on. Libraries' pages are left out, as the kernel drops those that idle."""
    near, far = (f"127.0.0.1:{free_port()}" for _ in range(2))
    entrance, exit = free_port(), free_port()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as closing:
        stats, clip = Path(folder, "stats"), str(with_sound(bundled("bikes"), folder))
        paths, key = ("--via", "127.0.0.1", "--via", "127.0.0.2"), ("--key", KEY)
        sending = "--loop", "--size", "320x136", "--max-bitrate", "500k", "--audio"
        outputs = "--output", f"{folder}/recording.mkv", "--stats", str(stats)
        commands = (
            ["send", clip, near, *sending, *paths, *key, "--data-listen", str(entrance)],
            ["netem", near, far, "--loss", "10%", "--delay", "30ms"],
            ["receive", far, *outputs, *key, "--data-to", f"127.0.0.1:{exit}"],
        )
        running = [start(closing, [MENDCAST, *c], stdout=subprocess.DEVNULL) for c in commands]
        start(closing, echo(exit))
        start(closing, chatter(entrance))
        print("| minute | MB in the heap: sender | link | receiver | median age, ms | messages |")
        print("|---" * 6 + "|")
        begin = time.monotonic()
        for minute in (1, *(minutes * row / ROWS for row in range(1, ROWS + 1))):
            time.sleep(max(0.0, begin + 60 * minute - time.monotonic()))
            memory = " | ".join(f"{megabytes(process, 'RssAnon'):.1f}" for process in running)
            last_minute = [*map(json.loads, stats.read_text().splitlines()[-60:])]
            age = 1000 * statistics.median(line["age_seconds"] or 0 for line in last_minute)
            messages = last_minute[-1]["received_messages"]
            print(f"| {minute:g} | {memory} | {age:.0f} | {messages} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    length = parser.add_mutually_exclusive_group(required=True)
    length.add_argument("--virtual-hours", type=int)
    length.add_argument("--real-minutes", type=float)
    parser.add_argument("--ppm", type=float, default=200, help="the receiver's clock's lead")
    options = parser.parse_args()
    if options.virtual_hours:
        virtual(options.virtual_hours, options.ppm * 1e-6)
    else:
        real(options.real_minutes)


if __name__ == "__main__":
    main()
