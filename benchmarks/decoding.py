"""`mendcast decode` against FFmpeg on one thread: x264's stream to Y4M in a pipe.

python benchmarks/decoding.py CLIP... [--size 1280x720] [--qp 27] [--frames 300]

Needs the ffmpeg command, with libx264. Time is CPU time; start-up is measured on a stream of one
frame and taken off.
"""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

FFMPEG = ["ffmpeg", "-nostdin", "-loglevel", "error"]
X264 = "-c:v libx264 -preset veryfast -tune zerolatency,psnr -profile:v baseline -threads 1"
MENDCAST = str(Path(sys.executable).with_name("mendcast"))


def encode(clip: str, stream: Path, size: str, qp: int, frames: int) -> None:
    shape = ["-an", "-s", size, "-pix_fmt", "yuv420p", "-frames:v", str(frames), "-qp", str(qp)]
    coding = [*X264.split(), "-x264-params", "keyint=infinite"]
    subprocess.run([*FFMPEG, "-y", "-i", clip, *shape, *coding, stream], check=True)


def commands(stream: Path) -> tuple[list[str], list[str]]:
    one_thread = ["-threads", "1"]
    peer = [*FFMPEG, *one_thread, "-i", str(stream), *one_thread, "-f", "yuv4mpegpipe", "-"]
    return [MENDCAST, "decode", str(stream), "-"], peer


def cpu_seconds(command: list[str]) -> float:
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        while os.read(process.stdout.fileno(), 1 << 20):
            pass
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command[0]} failed")
    return usage.ru_utime + usage.ru_stime


def least_seconds(stream: Path, repeats: int) -> list[float]:
    rounds = [[cpu_seconds(command) for command in commands(stream)] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", nargs="+")
    parser.add_argument("--size", default="1280x720")
    parser.add_argument("--qp", type=int, default=27)
    parser.add_argument("--frames", type=int, default=300)
    parser.add_argument("--repeats", type=int, default=5)
    flags = parser.parse_args()
    if not shutil.which("ffmpeg"):
        sys.exit("this benchmark needs the ffmpeg command")
    with TemporaryDirectory() as folder:
        whole, first = Path(folder, "whole.264"), Path(folder, "first.264")
        for clip in flags.clips:
            encode(clip, whole, flags.size, flags.qp, flags.frames)
            encode(clip, first, flags.size, flags.qp, 1)
            times = zip(*(least_seconds(s, flags.repeats) for s in (whole, first)), strict=True)
            ours, peer = (total - start_up for total, start_up in times)
            print(
                f"{Path(clip).stem:20} mendcast {ours:.3f} s   FFmpeg {peer:.3f} s"
                f"   speed {peer / ours:.2f}x"
            )


if __name__ == "__main__":
    main()
