"""The CPU time to conceal one frame, for each method, beside that to decode a whole one.

python benchmarks/concealing.py CLIP... [--size 1280x720] [--loss 20%] [--conceal astec]
"""

import argparse
import time
from pathlib import Path
from statistics import fmean

import numpy as np

from mendcast.codec.conceal.interface import Concealment, Damage
from mendcast.codec.conceal.registry import METHODS, concealment
from mendcast.codec.decoder import Decoder
from mendcast.common.units import parse_share, parse_size
from mendcast.lab.clips import load_clip
from mendcast.lab.papers.concealment import Frames, Setting, encode

SECONDS = 2


class Timed:
    def __init__(self, method: Concealment) -> None:
        self.method = method
        self.milliseconds: list[float] = []

    def conceal(self, damage: Damage) -> None:
        start = time.thread_time()
        self.method.conceal(damage)
        self.milliseconds.append(1000 * (time.thread_time() - start))


def measure(frames: Frames, method: Concealment, loss: float) -> tuple[list[float], float]:
    """Each frame loses that share of its rows, and the next one starts from a whole copy."""
    random, timed = np.random.default_rng(1), Timed(method)
    decoder, decoding = Decoder(timed), 0.0
    decoder.decode(frames[0])
    for rows in frames[1:]:
        kept = random.permutation(len(rows))[max(1, round(loss * len(rows))) :]
        decoder.copy().decode([rows[index] for index in kept])
        start = time.thread_time()
        decoder.decode(rows)
        decoding += time.thread_time() - start
    return timed.milliseconds, 1000 * decoding / (len(frames) - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", nargs="+")
    parser.add_argument("--size", type=parse_size, default="1280x720")
    parser.add_argument("--loss", type=parse_share, default="20%")
    parser.add_argument("--conceal", action="append", help="the default is every method")
    parser.add_argument("--refine", choices=("map", "off"), default="off")
    flags = parser.parse_args()
    for clip in flags.clips:
        frames = encode(load_clip(clip, flags.size, seconds=SECONDS), Setting(None, flags.loss))
        for name in flags.conceal or METHODS:
            times, decoding = measure(frames, concealment(name, flags.refine), flags.loss)
            print(
                f"{Path(clip).stem:20} {name:14} mean {fmean(times):6.2f} ms   worst"
                f" {max(times):6.2f} ms   {fmean(times) / decoding:5.2f}x a whole frame's decoding"
            )


if __name__ == "__main__":
    main()
