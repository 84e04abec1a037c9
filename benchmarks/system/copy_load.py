"""CPU time and memory of `send --copy` and its receiver, with 1080p at 8 Mbit/s. Linux only."""

import argparse
import json
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from entrants import MENDCAST
from load import cpu_seconds, megabytes
from reel import bundled
from stage import START_UP, free_port, start

_CODING = "-an -s 1920x1080 -r 30 -t 4 -c:v libx264 -preset superfast -bf 0 -g 60"
_RATE = "-b:v 8M -minrate 8M -maxrate 8M -bufsize 4M"
_KEY = "--key", "a long passphrase"
# Whether it is piped, the link, and the flags of both ends.
CASES = {
    "file": (False, "", ()),
    "pipe": (True, "", ()),
    "lossy": (False, "--loss 5% --delay 20ms --rate 20M", ()),
    "key": (False, "", _KEY),
}


def measure(clip: Path, case: str, seconds: float) -> str:
    (piped, link, flags), stats = CASES[case], clip.with_name(f"{case}.jsonl")
    near, far = (f"127.0.0.1:{free_port()}" for _ in range(2))
    target, output = near if link else far, clip.with_name(f"{case}.mkv")
    with ExitStack() as closing:
        receive = MENDCAST, "receive", far, "--output", output, "--stats", stats, *flags
        receiver = start(closing, receive)
        if link:
            start(closing, [MENDCAST, "netem", near, far, *link.split()])
        time.sleep(START_UP / 2)
        source, pipes = (clip, "--loop"), {}
        if piped:
            camera = (
                "ffmpeg",
                "-re",
                "-stream_loop",
                "-1",
                "-i",
                clip,
                *["-c", "copy", "-f", "h264", "-"],
            )
            writer = start(closing, camera, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
            closing.callback(writer.stdout.close)
            source, pipes = ("-",), {"stdin": writer.stdout}
        sender = start(closing, [MENDCAST, "send", *source, target, "--copy", *flags], **pipes)
        time.sleep(START_UP)
        before = [cpu_seconds(process) for process in (sender, receiver)]
        time.sleep(seconds)
        after = [cpu_seconds(process) for process in (sender, receiver)]
        memory = f"{megabytes(sender):.0f} + {megabytes(receiver):.0f}"
        earlier, *_, last = map(json.loads, stats.read_text().splitlines()[-5:])
    cores = " + ".join(f"{(b - a) / seconds:.2f}" for a, b in zip(before, after, strict=True))
    took = last["unix_seconds"] - earlier["unix_seconds"]
    fps, rate = ((last[key] - earlier[key]) / took for key in ("exact_frames", "received_bytes"))
    return f"| {case} | {cores} | {memory} | {fps:.0f} | {rate / 125e3:.1f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clip", default=bundled("bigbuckbunny"))
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--case", action="append", choices=CASES, help="by default, all")
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        clip, coding = Path(folder, "clip.mp4"), f"{_CODING} {_RATE}".split()
        subprocess.run(["ffmpeg", "-v", "error", "-i", options.clip, *coding, clip], check=True)
        print("| case | cores: sender + receiver | peak MB | exact frames/s | Mbit/s |")
        print("|---" * 5 + "|")
        for case in options.case or CASES:
            print(measure(clip, case, options.seconds), flush=True)


if __name__ == "__main__":
    main()
