"""CPU time, memory and delay of the real commands, fed in real time. Linux only; keep it idle."""

import argparse
import os
import statistics
import subprocess
import threading
import time
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path

from entrants import MENDCAST
from reel import bundled, looped
from stage import START_UP, Screen, feed, free_port, start, watch

CASES = [
    ((640, 360), "1M", "--loss 10% --delay 20ms"),
    ((1280, 720), "3M", "--loss 10% --delay 20ms"),
    ((1280, 720), "3M", None),
    ((1920, 1080), "6M", None),
]


def cpu_seconds(process: subprocess.Popen[bytes]) -> float:
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def megabytes(process: subprocess.Popen[bytes], field: str = "VmHWM") -> float:
    """The peak by default."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) / 1024


def measure(path: str, seconds: float, size: tuple[int, int], rate: str, link: str | None) -> str:
    clip, screens = looped(path, seconds, size), list[Screen]()
    near, far = (f"127.0.0.1:{free_port()}" for _ in range(2))
    with ExitStack() as closing:
        receive = [MENDCAST, "receive", far, "--output", "-"]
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
    shown = screens[: len(captures)]
    fresh = sum((a[1] != b[1]).any() for a, b in pairwise(shown)) + 1
    delay = statistics.median(time - at for (time, _), at in zip(shown, captures, strict=False))
    case = f"{size[1]}p30, {rate}, {link or 'direct'}"
    return f"| {case} | {cores} | {memory} | {fresh / len(captures):.1%} | {1000 * delay:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clip", default=bundled("bigbuckbunny"))
    parser.add_argument("--seconds", type=float, default=12)
    options = parser.parse_args()
    print("| case | cores: sender + receiver + link | peak MB | new pictures | median delay, ms |")
    print("|---" * 5 + "|")
    for case in CASES:
        print(measure(options.clip, options.seconds, *case), flush=True)


if __name__ == "__main__":
    main()
