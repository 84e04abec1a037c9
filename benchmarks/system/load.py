"""CPU time, memory and delay of the real commands, fed in real time. Linux only; keep it idle."""

import argparse
import math
import os
import statistics
import subprocess
import threading
import time
from bisect import bisect
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from entrants import MENDCAST
from reel import FPS, bundled, looped
from stage import START_UP, Screen, feed, free_port, start, watch

from mendcast.lab.clips import Clip
from mendcast.lab.metrics import psnr

_UNSCORED = 2  # seconds
_RECENT = 10  # frames


class Case(NamedTuple):
    size: tuple[int, int]
    rate: str
    link: str | None = None
    fps: int = FPS
    latency: int = 150  # ms


CASES = {
    "360p-lossy": Case((640, 360), "1M", "--loss 10% --delay 20ms"),
    "720p-lossy": Case((1280, 720), "3M", "--loss 10% --delay 20ms"),
    "720p": Case((1280, 720), "3M"),
    "720p-short": Case((1280, 720), "3M", latency=40),
    "1080p": Case((1920, 1080), "6M"),
    "short": Case((640, 360), "4M", "--loss 2% --delay 5ms --rate 4M", fps=60, latency=40),
}


def cpu_seconds(process: subprocess.Popen[bytes]) -> float:
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def megabytes(process: subprocess.Popen[bytes], field: str = "VmHWM") -> float:
    """The peak by default."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) / 1024


def delays_of(clip: Clip, captures: list[float], screens: list[Screen]) -> list[float]:
    """Milliseconds, for each frame. A picture is of the recent frame that it is most like."""
    delays, newest = [math.inf] * len(captures), -1
    for (_, before), (shown_at, luma) in pairwise([(0.0, None), *screens]):
        end = bisect(captures, shown_at)
        recent = range(max(newest + 1, end - _RECENT), end)
        if recent and not np.array_equal(before, luma):
            newest = max(recent, key=lambda at: psnr(clip.pictures[at].y[::3, ::3], luma[::3, ::3]))
            delays[newest] = 1000 * (shown_at - captures[newest])
    return delays


def measure(path: str, seconds: float, case: Case) -> str:
    size, rate, link, fps, latency = case
    clip, screens = looped(path, seconds * fps / FPS, size), list[Screen]()
    clip = replace(clip, format=replace(clip.format, fps=Fraction(fps)))
    near, far = (f"127.0.0.1:{free_port()}" for _ in range(2))
    with ExitStack() as closing:
        receive = [MENDCAST, "receive", far, "--output", "-", "--latency", f"{latency}ms"]
        send = [MENDCAST, "send", "-", near if link else far, "--max-bitrate", rate]
        sender = start(closing, send, stdin=subprocess.PIPE)
        receiver = start(closing, receive, stdout=subprocess.PIPE)
        relay = [start(closing, [MENDCAST, "netem", near, far, *link.split()])] if link else []
        arguments = receiver.stdout, clip.format, True, screens
        threading.Thread(target=watch, args=arguments, daemon=True).start()
        time.sleep(START_UP)
        before = [cpu_seconds(process) for process in (sender, receiver, *relay)]
        captures = feed(sender.stdin, clip, y4m=True)
        after = [cpu_seconds(process) for process in (sender, receiver, *relay)]
        time.sleep(0.3)
        memory = f"{megabytes(sender):.0f} + {megabytes(receiver):.0f}"
    cores = " + ".join(f"{(b - a) / seconds:.2f}" for a, b in zip(before, after, strict=True))
    delays = delays_of(clip, captures, screens)[_UNSCORED * fps :]
    name = f"{size[1]}p{fps}, {rate}, {latency} ms, {link or 'direct'}"
    shown = statistics.fmean(delay < math.inf for delay in delays)
    shares = f"{shown:.1%} | {statistics.fmean(delay <= latency for delay in delays):.1%}"
    return f"| {name} | {cores} | {memory} | {shares} | {statistics.median(delays):.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clip", default=bundled("bigbuckbunny"))
    parser.add_argument("--seconds", type=float, default=12)
    parser.add_argument("--case", action="append", choices=CASES, help="by default, all")
    options = parser.parse_args()
    columns = "cores: sender + receiver + link | peak MB | new pictures | on time"
    print(f"| case | {columns} | median delay, ms |\n" + "|---" * 6 + "|")
    for name in options.case or CASES:
        print(measure(options.clip, options.seconds, CASES[name]), flush=True)


if __name__ == "__main__":
    main()
